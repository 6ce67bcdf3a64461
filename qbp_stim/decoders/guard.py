"""Shields other people's decoders from the models and events that crash, hang or mislead them."""

import threading
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import numpy.typing as npt

from qbp_stim.algebra import gf2
from qbp_stim.decoders.base import CONVERGED, UNEXPLAINED, Packed, Solver, Statuses, pack, unpack
from qbp_stim.decoders.model import ErrorModel

Bits: TypeAlias = npt.NDArray[np.uint8]

#: Like a solver, but on one byte a bit, and only ever given events that some set of errors explains.
TrustingSolver: TypeAlias = Callable[[Bits], tuple[Bits, Statuses]]

_LEAST_PRIOR, _GREATEST_PRIOR = 1e-100, 0.5 - 1e-9


def guarded(model: ErrorModel, build: Callable[[ErrorModel], TrustingSolver]) -> Solver:
    """Wraps `build`, which then sees no empty row or column, and priors strictly between 0 and a half."""
    # An error likelier than not is assumed to happen, and its absence is decoded.
    assumed = (model.priors > 0.5).astype(np.uint8)
    assumed_events, assumed_flips = (np.asarray(matrix @ assumed) & 1 for matrix in (model.checks, model.observables))
    priors = np.clip(np.minimum(model.priors, 1 - model.priors), _LEAST_PRIOR, _GREATEST_PRIOR)

    detectors, errors = np.flatnonzero(np.diff(model.checks.indptr)), np.unique(model.checks.indices)
    tame = ErrorModel(
        model.checks[detectors][:, errors],
        priors[errors],
        observables=model.observables[:, errors],
        coordinates=model.coordinates[detectors],
    )
    inner = build(tame) if len(errors) else None
    conserved_parities = gf2.null_space(model.checks.T)
    # The peers keep their working memory in the decoder.
    lock = threading.Lock()

    def solve(packed: Packed) -> tuple[Packed, Statuses]:
        events = unpack(packed, len(assumed_events)) ^ assumed_events
        flips = np.tile(assumed_flips, (len(events), 1))
        unexplained = ((conserved_parities @ events.T) & 1).any(axis=0)
        statuses = np.where(unexplained, UNEXPLAINED, CONVERGED).astype(np.uint8)
        shots = np.flatnonzero(events.any(axis=1) & ~unexplained)
        if inner and len(shots):
            with lock:
                found, statuses[shots] = inner(np.ascontiguousarray(events[shots][:, detectors]))
            flips[shots] ^= found
        return pack(flips), statuses

    return solve
