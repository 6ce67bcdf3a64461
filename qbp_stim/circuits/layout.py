"""Where qubits and checks are drawn: distinct integer points of the plane, as Stim's diagrams and Crumble need."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from qbp_stim.algebra.gf2 import Indices
from qbp_stim.codes.css import CSSCode
from qbp_stim.codes.structure import ProductStructure


@dataclass(frozen=True)
class Layout:
    """Rows (x, y, branch, c1, ..., cp) for the data qubits and for each kind of check."""

    data: Indices
    checks: dict[str, Indices]


def layout(code: CSSCode) -> Layout:
    counts = (code.n, code.hx.shape[0], code.hz.shape[0])
    places = _bands(counts) if code.structure is None else _lattice(code.structure)
    data, x_checks, z_checks = np.split(places, np.cumsum(counts[:2]))
    return Layout(data, {"X": x_checks, "Z": z_checks})


def _bands(counts: tuple[int, int, int]) -> Indices:
    """Without a geometry: the X checks above the data, and the Z checks below."""
    width = math.isqrt(sum(counts)) + 1
    data_top = -(-counts[1] // width) + 1
    tops = (data_top, 0, data_top + -(-counts[0] // width) + 1)
    cells = np.concatenate([top * width + np.arange(count) for top, count in zip(tops, counts, strict=True)])
    return np.column_stack([cells % width, cells // width, np.zeros_like(cells)])


def _lattice(structure: ProductStructure) -> Indices:
    """The first two axes span a plane, and further axes set such planes side by side, alternately across and down."""
    kinds = (structure.qubit_blocks, structure.x_blocks, structure.z_blocks)
    seen: Counter[tuple[int, ...]] = Counter()
    rows = []
    for blocks in kinds:
        for branch, block in enumerate(blocks):
            # Branches on one support share their cells, so each takes its own slot within a cell.
            rows.append(np.column_stack([np.tile([seen[block.support], branch], (block.size, 1)), block.coordinates()]))
            seen[block.support] += 1
    table = np.vstack(rows)
    side = math.isqrt(max(seen.values()) - 1) + 1
    position, strides = [table[:, 0] % side, table[:, 0] // side], [side, side]
    for axis, coordinate in enumerate(table[:, 2:].T):
        if axis >= structure.p:
            steps = coordinate // 2  # A lifted product's group elements number its unit cells, which abut.
        else:
            check_count, bit_count = structure.inputs[axis].shape
            steps = coordinate ^ (bit_count > check_count)  # An open chain begins and ends with what it has more of.
        gap = 0 if structure.group else 1
        position[axis % 2] = position[axis % 2] + strides[axis % 2] * steps
        strides[axis % 2] *= int(steps.max(initial=0)) + 1 + gap
    return np.column_stack([*position, table[:, 1:]])
