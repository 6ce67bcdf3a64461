"""Bounds on a minimum weight."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qbp_stim.algebra import gf2

DEFAULT_SECONDS = 10.0


@dataclass(frozen=True)
class Distance:
    """A proved lower bound, and the positions of the lightest logical operator found."""

    lower: int
    witness: tuple[int, ...]

    @property
    def upper(self) -> int:
        return len(self.witness)

    @property
    def proved(self) -> bool:
        return self.lower == self.upper

    def __str__(self) -> str:
        return str(self.upper) if self.proved else f"≤{self.upper}"


def minimum_weight(checks: Any, logicals: Any, *, seconds: float = DEFAULT_SECONDS, known: Any = None) -> Distance:
    """Bounds the weight of the lightest x with `checks @ x == 0` and `logicals @ x != 0`."""
    known = gf2.null_space(checks) if known is None else known
    known = known[np.flatnonzero(gf2.multiply(known, logicals.T).getnnz(axis=1))]
    return Distance(1, tuple(known[int(np.argmin(known.getnnz(axis=1)))].indices.tolist()))
