"""Sparse matrices over the group algebra F₂[G] of a finite abelian group.

G is a product of cyclic groups, given by their orders. Over the trivial group `()` these are plain binary matrices.
"""

import math
from dataclasses import dataclass

import numpy as np

from qbp_stim.algebra import gf2
from qbp_stim.algebra.gf2 import BinaryMatrix, Indices


@dataclass(frozen=True, eq=False)
class GroupMatrix:
    """A list of terms: term i adds the group element `shifts[i]` to the entry (`rows[i]`, `columns[i]`)."""

    shape: tuple[int, int]
    group: tuple[int, ...]
    rows: Indices
    columns: Indices
    shifts: Indices

    @classmethod
    def from_binary(cls, matrix: BinaryMatrix) -> "GroupMatrix":
        rows, columns = (indices.astype(np.int64) for indices in matrix.nonzero())
        return cls(matrix.shape, (), rows, columns, np.zeros((len(rows), 0), np.int64))

    @classmethod
    def identity(cls, size: int, group: tuple[int, ...]) -> "GroupMatrix":
        diagonal = np.arange(size, dtype=np.int64)
        return cls((size, size), group, diagonal, diagonal, np.zeros((size, len(group)), np.int64))

    @property
    def T(self) -> "GroupMatrix":
        """The matrix whose expansion is the transpose of this one's."""
        return GroupMatrix(self.shape[::-1], self.group, self.columns, self.rows, -self.shifts)

    def kron(self, other: "GroupMatrix") -> "GroupMatrix":
        """The Kronecker product over F₂[G], with this matrix's index slowest."""
        rows = np.add.outer(self.rows * other.shape[0], other.rows).ravel()
        columns = np.add.outer(self.columns * other.shape[1], other.columns).ravel()
        shifts = (self.shifts[:, None] + other.shifts[None]).reshape(len(rows), len(self.group))
        shape = (self.shape[0] * other.shape[0], self.shape[1] * other.shape[1])
        return GroupMatrix(shape, self.group, rows, columns, shifts)

    def expand(self) -> BinaryMatrix:
        """The binary matrix, with the group's index fastest. A term s joins column element g to row element g + s."""
        order = math.prod(self.group)
        elements = np.indices(self.group).reshape(len(self.group), order)
        rows = np.repeat(self.rows[:, None], order, axis=1)
        for axis, length in enumerate(self.group):
            rows = rows * length + (self.shifts[:, axis, None] + elements[axis]) % length
        columns = np.add.outer(self.columns * order, np.arange(order))
        return gf2.from_entries(rows.ravel(), columns.ravel(), (self.shape[0] * order, self.shape[1] * order))
