"""Finds the detectors that guard the observables, in a circuit that has both X and Z detectors.

Belief propagation is faster and more accurate without the others, because Y errors tie the two kinds together in
many short cycles.
"""

import numpy as np
import numpy.typing as npt
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from qbp_stim.algebra.gf2 import Indices
from qbp_stim.decoders.model import HERALD, KIND, ErrorModel

# The fourth coordinate as Chromobius, Tesseract and our own circuits use it.
_X_KINDS, _Z_KINDS = (0, 1, 2), (3, 4, 5)


def memory_basis_detectors(model: ErrorModel) -> Indices:
    """The detectors of the observables' basis, with any heralds. All of them, if no others can be spared."""
    kinds = model.coordinate(KIND)
    if np.isin(kinds, (HERALD, *_X_KINDS, *_Z_KINDS)).all():
        choices = [np.isin(kinds, (HERALD, *basis)) for basis in (_X_KINDS, _Z_KINDS)]
        sufficient = [kept for kept in choices if _sees_every_logical_error(model, kept & (kinds != HERALD))]
        if len(sufficient) == 1:
            return np.flatnonzero(sufficient[0])
    kept = _linked_to_observables(model) | (kinds == HERALD)
    return np.flatnonzero(kept) if _sees_every_logical_error(model, kept) else np.arange(len(kinds))


def _sees_every_logical_error(model: ErrorModel, kept: npt.NDArray[np.bool_]) -> bool:
    """Whether each error that flips an observable, and that any check notices, is noticed by those kept."""
    noticed = model.checks[model.coordinate(KIND) != HERALD].indices
    return bool(np.isin(np.intersect1d(model.observables.indices, noticed), model.checks[kept].indices).all())


def _linked_to_observables(model: ErrorModel) -> npt.NDArray[np.bool_]:
    """A Y error is an X error and a Z error side by side, so errors that cannot be split stay within one basis."""
    effects = model.effects().astype(np.int64)
    atoms = effects[:, ~_splits_in_two(effects)]
    _, component = connected_components(atoms @ atoms.T, directed=False)
    detectors = model.checks.shape[0]
    # A herald is linked to nothing, and the errors that raise it are equally likely.
    alone = np.bincount(component)[component[:detectors]] == 1
    heralds = np.zeros(detectors, bool)
    for detector in np.flatnonzero(alone):
        priors = model.priors[model.checks.indices[model.checks.indptr[detector] : model.checks.indptr[detector + 1]]]
        heralds[detector] = len(priors) > 1 and priors.max() <= priors.min() * (1 + 1e-9)
    return np.isin(component[:detectors], component[detectors:]) | heralds


def _splits_in_two(effects: "sparse.csc_matrix[np.int64]") -> npt.NDArray[np.bool_]:
    """Which columns are the disjoint union of two others."""
    sizes = np.diff(effects.indptr)
    splits = np.zeros(len(sizes), bool)
    errors = np.flatnonzero(sizes)
    if not len(errors):
        return splits
    # A column's fingerprint is the sum of random numbers for its rows, so fingerprints add as disjoint sets do.
    fingerprints = effects.T.astype(np.uint64) @ np.random.default_rng(0).integers(
        2**64, size=effects.shape[0], dtype=np.uint64
    )
    known = np.sort(fingerprints[errors])
    first_rows = effects.indices[effects.indptr[errors]]
    order = np.argsort(first_rows, kind="stable")
    # One of the two parts starts at the same row as the whole.
    for group in np.split(errors[order], np.flatnonzero(np.diff(first_rows[order])) + 1):
        for wholes in np.array_split(group, 1 + len(group) ** 2 // 1_000_000):
            rest = fingerprints[wholes, None] - fingerprints[group]
            splits[wholes] = (known[np.searchsorted(known, rest) % len(known)] == rest).any(axis=1)
    return splits
