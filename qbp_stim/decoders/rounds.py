"""Finds the round of each detector, in circuits whose coordinates follow any convention or none."""

import numpy as np
import numpy.typing as npt
from scipy import sparse

from qbp_stim.algebra.gf2 import BinaryMatrix, Indices
from qbp_stim.decoders.model import HERALD, KIND, ROUND, ErrorModel


def detector_rounds(model: ErrorModel) -> Indices:
    """Each detector's round, counted from 0, such that no error flips detectors more than one round apart."""
    is_herald = model.coordinate(KIND) == HERALD
    ordinary, heralds = np.flatnonzero(~is_herald), np.flatnonzero(is_herald)
    checks, rounds = model.checks[ordinary], np.zeros(len(is_herald), np.int64)
    if not len(ordinary):
        return rounds
    steps = np.unique(_times(model.coordinates[ordinary]), return_inverse=True)[1]
    rounds[ordinary] = _merge_steps(checks, steps)
    # A herald belongs with the errors that it announces, wherever it is declared.
    last = int(rounds.max())
    error_rounds = earliest(checks, rounds[ordinary], default=last + 1)
    announced = earliest(model.checks[heralds].T, error_rounds, default=last + 1)
    following = rounds[ordinary[np.minimum(np.searchsorted(ordinary, heralds), len(ordinary) - 1)]]
    rounds[heralds] = np.where(announced <= last, announced, following)
    return rounds


def earliest(matrix: "BinaryMatrix | sparse.csc_matrix[np.uint8]", times: Indices, *, default: int) -> Indices:
    """For each column, the least of `default` and the times of its rows."""
    entries, least = matrix.tocoo(), np.full(matrix.shape[1], default)
    np.minimum.at(least, entries.col, times[entries.row])
    return least


def _times(coordinates: npt.NDArray[np.float64]) -> npt.NDArray[np.float64]:
    """The coordinate that stands for time. Detectors are nearly always declared in order of time, and it shows."""
    complete = {place: coordinates[:, place] for place in np.flatnonzero(~np.isnan(coordinates).any(axis=0)).tolist()}
    rising = {place: values for place, values in complete.items() if (values[1:] >= values[:-1]).all()}
    if ROUND in rising:
        return rising[ROUND]
    for values in reversed(rising.values()):
        if len(np.unique(values)) > 2:  # With two values it may well be the kind of check.
            return values
    return complete.get(ROUND, np.arange(len(coordinates), dtype=np.float64))


def _merge_steps(checks: BinaryMatrix, steps: Indices) -> Indices:
    """Cuts the steps of time into the shortest runs that no error reaches across."""
    count = int(steps.max()) + 1
    first, last = earliest(checks, steps, default=count - 1), -earliest(checks, -steps, default=0)
    if (last - first <= 1).all():
        return steps
    reach = np.arange(count)
    np.maximum.at(reach, first, last)
    np.maximum.accumulate(reach, out=reach)
    opens_round = np.zeros(count, np.int64)
    end = reach[0] + 1
    while end < count:
        opens_round[end] = 1
        end = max(reach[end - 1], end) + 1
    return np.cumsum(opens_round)[steps]
