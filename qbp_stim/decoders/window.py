"""Sliding windows: decode a few rounds, keep the errors that start in the oldest of them, and move on."""

import hashlib
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from qbp_stim.algebra.gf2 import Indices
from qbp_stim.decoders.base import Method, Packed, Solver, Statuses, pack, unpack
from qbp_stim.decoders.model import ROUND, ErrorModel


@dataclass(frozen=True)
class _Window:
    detectors: Indices
    #: What the solver's outputs stand for: later detectors and, numbered after all detectors, observables.
    targets: Indices
    solver: Solver


def windowed_solver(method: Method, model: ErrorModel, length: int, commit: int) -> Solver:
    """Decodes `length` rounds at a time and advances by `commit`."""
    rounds = detector_rounds(model)
    round_count, detector_count = int(rounds.max(initial=0)) + 1, len(rounds)
    effects = model.effects()
    # An error that no detector sees belongs to the last window.
    first_rounds = np.full(effects.shape[1], round_count - 1)
    entries = model.checks.tocoo()
    np.minimum.at(first_rounds, entries.col, rounds[entries.row])
    target_rounds = np.r_[rounds, np.full(model.observables.shape[0], round_count)]

    windows = []
    solvers: dict[bytes, Solver] = {}
    # A perfect final readout has no errors of its own to explain its events, so it is never a window by itself.
    starts = range(0, max(round_count - max(length, 2), 0) + commit, commit)
    for start in starts:
        settled, stop = (round_count, round_count) if start == starts[-1] else (start + commit, start + length)
        detectors = np.flatnonzero((rounds >= start) & (rounds < stop))
        errors = np.flatnonzero((first_rounds >= start) & (first_rounds < stop))
        columns = effects[:, errors].tocsr()
        committed = sparse.csr_matrix(columns.multiply(first_rounds[errors] < settled))
        committed.eliminate_zeros()
        targets = np.flatnonzero((np.diff(committed.indptr) > 0) & (target_rounds >= settled))
        coordinates = model.coordinates[detectors]
        coordinates[:, ROUND : ROUND + 1] -= coordinates[:1, ROUND : ROUND + 1]
        piece = ErrorModel(
            columns[detectors], model.priors[errors], observables=committed[targets], coordinates=coordinates
        )
        # The windows in the middle of a memory are all alike, and share one solver and its working memory.
        if (key := _digest(piece)) not in solvers:
            solvers[key] = method.solver(piece.merged())
        windows.append(_Window(detectors, targets, solvers[key]))

    def solve(events: Packed) -> tuple[Packed, Statuses]:
        state = np.zeros((len(events), len(target_rounds)), np.uint8)
        state[:, :detector_count] = unpack(events, detector_count)
        worst = np.zeros(len(events), np.uint8)
        for window in windows:
            flips, statuses = window.solver(pack(state[:, _as_slice(window.detectors)]))
            state[:, window.targets] ^= unpack(flips, len(window.targets))
            np.maximum(worst, statuses, out=worst)
        return pack(state[:, detector_count:]), worst

    return solve


def detector_rounds(model: ErrorModel) -> Indices:
    """Each detector's round, counted from 0: by its third coordinate or, failing that, by its number."""
    times = model.coordinate(ROUND)
    if not np.isnan(times).any():
        return np.unique(times, return_inverse=True)[1]
    # Detectors are declared in order of time. Cut them into the shortest runs that no error reaches across.
    columns = model.checks.tocsc()
    seen = np.flatnonzero(np.diff(columns.indptr))
    reach = np.arange(len(times))
    np.maximum.at(reach, columns.indices[columns.indptr[seen]], columns.indices[columns.indptr[seen + 1] - 1])
    reach = np.maximum.accumulate(reach)
    rounds = np.zeros(len(times), np.int64)
    end = reach[0] + 1 if len(times) else 0
    while end < len(times):
        rounds[end:] += 1
        end = max(reach[end - 1], end) + 1
    return rounds


def _as_slice(indices: Indices) -> Indices | slice:
    """Slicing is many times faster than gathering."""
    if len(indices) and indices[-1] - indices[0] == len(indices) - 1:
        return slice(indices[0], indices[-1] + 1)
    return indices


def _digest(model: ErrorModel) -> bytes:
    digest = hashlib.sha256(repr(model).encode())
    for matrix in (model.checks, model.observables):
        digest.update(matrix.indptr.tobytes() + matrix.indices.tobytes())
    # Stim's sums differ in their last digits from round to round.
    digest.update(model.priors.astype(np.float32).tobytes() + model.coordinates.tobytes())
    return digest.digest()
