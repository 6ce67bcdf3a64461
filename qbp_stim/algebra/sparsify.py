"""Greedy ways to make a basis lighter. Each does a bounded amount of work and promises no minimum."""

from typing import Any

import numpy as np

from qbp_stim.algebra import gf2
from qbp_stim.algebra.gf2 import BinaryMatrix

_MAX_PASSES = 12
_MAX_MOVES = 20_000
_MAX_OVERLAP_WORK = 20_000_000
_MAX_ONES = 2_000_000


def lighten_modulo(rows: BinaryMatrix, others: BinaryMatrix) -> BinaryMatrix:
    """Adds rows of `others` to `rows` wherever that makes them lighter."""
    for _ in range(_MAX_PASSES):
        if not _affordable(rows, others) or not (moves := _moves(_overlaps(rows, others), 0, others.getnnz(axis=1))):
            break
        supports = list(map(set, gf2.supports(rows)))
        for a, b in moves:
            other = set(others.indices[others.indptr[b] : others.indptr[b + 1]].tolist())
            if _gain(supports[a], other) > 0:
                supports[a] ^= other
        rows = gf2.from_supports(supports, rows.shape[1])
    return rows


def lighten_basis(rows: BinaryMatrix) -> BinaryMatrix:
    """A lighter basis of the same space."""
    return lighten_dual_bases(rows, gf2.from_entries([], [], rows.shape))[0]


def lighten_dual_bases(rows: BinaryMatrix, duals: BinaryMatrix) -> tuple[BinaryMatrix, BinaryMatrix]:
    """Lowers the total weight and keeps `rows @ duals.T`: adding row b to row a goes with adding dual a to dual b."""
    for _ in range(_MAX_PASSES):
        if not (_affordable(rows, rows) and _affordable(duals, duals)):
            break
        overlaps = (_overlaps(rows, rows) + _overlaps(duals, duals)).tocoo()
        overlaps.data[overlaps.row == overlaps.col] = 0
        if not (moves := _moves(overlaps, duals.getnnz(axis=1), rows.getnnz(axis=1))):
            break
        supports, dual_supports = list(map(set, gf2.supports(rows))), list(map(set, gf2.supports(duals)))
        for a, b in moves:
            if _gain(supports[a], supports[b]) + _gain(dual_supports[b], dual_supports[a]) > 0:
                supports[a] ^= supports[b]
                dual_supports[b] ^= dual_supports[a]
        rows, duals = gf2.from_supports(supports, rows.shape[1]), gf2.from_supports(dual_supports, rows.shape[1])
    return rows, duals


def _gain(target: set[int], added: set[int]) -> int:
    return 2 * len(target & added) - len(added)


def _affordable(left: BinaryMatrix, right: BinaryMatrix) -> bool:
    work = left.getnnz(axis=0).astype(np.int64) @ right.getnnz(axis=0)
    return bool(left.nnz <= _MAX_ONES and work <= _MAX_OVERLAP_WORK)


def _overlaps(left: BinaryMatrix, right: BinaryMatrix) -> Any:
    return left.astype(np.int32) @ right.T


def _moves(overlaps: Any, row_costs: Any, column_costs: Any) -> list[tuple[int, int]]:
    """The (row, column) pairs whose overlap pays for their costs, best first."""
    entries = overlaps.tocoo()
    gains = 2 * entries.data - np.broadcast_to(row_costs, entries.shape[0])[entries.row] - column_costs[entries.col]
    rows, columns, gains = entries.row[gains > 0], entries.col[gains > 0], gains[gains > 0]
    best = np.lexsort((columns, rows, -gains))[:_MAX_MOVES]
    return list(zip(rows[best].tolist(), columns[best].tolist(), strict=True))
