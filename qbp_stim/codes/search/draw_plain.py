"""Draws plain products of built-in classical codes."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from qbp_stim.codes.search.space import SearchSpace

_DRAWS = 4096


def plain_names(space: SearchSpace, random: np.random.Generator) -> Iterator[str]:
    """Products within the limits on n. Their inputs are sorted, since the order makes no difference."""
    p, q, w = space.triple
    names, shapes, odds = zip(*_plain_inputs(space), strict=True)
    chosen = np.sort(random.choice(len(names), (_DRAWS, p), p=np.array(odds) / sum(odds)), axis=1)
    lengths = np.array(shapes, float)[chosen]
    n = sum(
        np.prod([lengths[:, axis, int(axis in support)] for axis in range(p)], axis=0)
        for support in combinations(range(p), q)
    )
    for row in dict.fromkeys(map(tuple, chosen[(space.min_n <= n) & (n <= space.max_n)].tolist())):
        yield f"qbp:{p},{q},{w}:" + ",".join(names[index].format(seed=random.integers(1000)) for index in row)


def _plain_inputs(space: SearchSpace) -> Iterator[tuple[str, tuple[int, int], float]]:
    """Each input's name, its shape, and odds that fall with its length: most products of long ones are too large."""
    for bits in range(2, max(space.max_n, 8) + 1):
        members = [("ring", f"ring{bits}", bits), ("rep", f"rep{bits}", bits - 1)]
        if bits & (bits + 1) == 0:
            members.append(("hamming", f"hamming{bits.bit_length()}", bits.bit_length()))
        if bits % 4 == 0 and bits >= 8:
            members.append(("random", f"random{bits}-s{{seed}}", 3 * bits // 4))
        for kind, name, checks in members:
            if kind in space.inputs:
                odds = {"hamming": bits / 2, "random": 4}.get(kind, 1) / bits**2
                yield name, (checks, bits), odds
                if kind != "ring":
                    yield f"{name}.T", (bits, checks), odds
