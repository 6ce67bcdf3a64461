"""Rewrites heralded erasures in the form that minimum-weight decoding handles best.

Stim lists an erasure as four errors, I, X, Y and Z, which each raise the herald. They add up to nothing, so OSD
spells one of them as the other three and misjudges the weight of every correction. An erased qubit is equally an X
flip and a Z flip, each a fair coin, and as such each gets its own copy of the herald.
"""

import numpy as np

from qbp_stim.algebra import gf2
from qbp_stim.algebra.gf2 import Indices
from qbp_stim.decoders.model import HERALD, KIND, ErrorModel


def split_erasures(model: ErrorModel) -> tuple[ErrorModel, Indices]:
    """An equivalent model, and the heralds whose copies follow its other detectors."""
    heralds, errors = _four_way_erasures(model)
    if not len(heralds):
        return model, heralds
    identity, _, z, y = errors.T
    count = len(model.priors)
    # Z becomes Z + I, which raises the copy instead of the herald, and Y becomes the copy's own I.
    others = np.setdiff1d(np.arange(count), y)
    change = gf2.from_entries(np.r_[others, identity], np.r_[others, z], (count, count))
    copies = gf2.from_supports(np.column_stack([z, y]).tolist(), count)
    priors = model.priors.copy()
    priors[errors] = np.minimum(2 * priors[errors], 0.5)
    split = ErrorModel(
        gf2.stack([gf2.multiply(model.checks, change), copies], count),
        priors,
        observables=gf2.multiply(model.observables, change),
        coordinates=np.vstack([model.coordinates, model.coordinates[heralds]]),
    )
    return split, heralds


def _four_way_erasures(model: ErrorModel) -> tuple[Indices, Indices]:
    """The heralds of four equally likely errors that cancel, and those errors, from the fewest detectors up."""
    is_herald = model.coordinate(KIND) == HERALD
    heralds = np.flatnonzero(is_herald & (np.diff(model.checks.indptr) == 4))
    if not len(heralds):
        return heralds, heralds
    members, sizes = model.checks[heralds], model.checks.getnnz(axis=0)
    fours = members.indices.reshape(-1, 4).astype(np.int64)
    errors = np.take_along_axis(fours, np.argsort(sizes[fours], axis=1, kind="stable"), axis=1)
    is_erasure = (
        (sizes[errors[:, 0]] == 1)
        & (gf2.multiply(members, model.checks.T).getnnz(axis=1) == 0)
        & (model.checks[is_herald].getnnz(axis=0)[errors] == 1).all(axis=1)
        & np.isclose(model.priors[errors], model.priors[errors[:, :1]], atol=0).all(axis=1)
    )
    return heralds[is_erasure], errors[is_erasure]
