"""Draws the candidates of a search, by name. A batch depends on the space, the seed and its own number alone."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, islice

import numpy as np

from qbp_stim.algebra.abelian import AbelianGroup
from qbp_stim.algebra.gf2 import Indices
from qbp_stim.codes.lifted import lifted_bootstrap_product
from qbp_stim.codes.lifted_names import LiftedRecipe
from qbp_stim.codes.search.space import SearchSpace

#: The most candidates in a batch.
BATCH = 16
# Array operations on this many random choices cost about as much as assessing two candidates.
_DRAWS = 4096


def draw_batch(space: SearchSpace, seed: int, number: int) -> list[str]:
    random = np.random.default_rng([seed, number])
    return list(islice((_plain_names if space.inputs else _lifted_names)(space, random), BATCH))


def _lifted_names(space: SearchSpace, random: np.random.Generator) -> Iterator[str]:
    """Connected, inequivalent codes over one group, which encode something and meet the limit on check weight."""
    group = AbelianGroup(space.lifted_groups[random.integers(len(space.lifted_groups))])
    counts = space.term_counts[random.integers(len(space.term_counts))]
    if max(counts) > group.size:
        return
    inputs, zeros = zip(*(_polynomials(group, count, random) for count in counts), strict=True)
    # The code splits into one small code for each character, and only those where inputs vanish encode anything.
    # That gives k for a group of odd order. A factor 2ᵃ of the order multiplies it by at most 2ᵃ.
    odd_k = _k_by_vanishing_inputs(space.triple)[np.sum(zeros, axis=0, dtype=np.uint8)].sum(axis=1, dtype=np.int64)
    monomials = {monomial for shape in space.check_shapes for monomial in shape}
    products = {monomial: group.product_weights([inputs[axis] for axis in monomial]) for monomial in monomials}
    weights = np.max([sum(products[monomial] for monomial in shape) for shape in space.check_shapes], axis=0)
    (fit,) = np.nonzero((odd_k * (group.size & -group.size) >= space.min_k) & (weights <= space.max_weight))

    # Sorting by exponential clocks draws without replacement.
    clocks = random.exponential(size=len(fit)) / _favour_rare(odd_k[fit])
    seen = set()
    for row in fit[np.argsort(clocks)[: 16 * BATCH]]:
        terms = [polynomials[row] for polynomials in inputs]
        if group.is_generated_by(np.concatenate(terms)) and (form := normal_form(group, terms)) not in seen:
            seen.add(form)
            matrices = tuple(((tuple(map(tuple, group.elements[list(each)].tolist())),),) for each in form)
            yield LiftedRecipe(matrices, *space.triple[1:], group.orders).name


def normal_form(group: AbelianGroup, polynomials: list[Indices]) -> tuple[tuple[int, ...], ...]:
    """The same for inputs that differ by their order, by a monomial factor each, or by an automorphism g → gᵘ."""
    forms = []
    for terms in polynomials:
        shifted = group.sums[group.negatives[terms][:, None], terms]
        forms.append([tuple(min(shifts)) for shifts in np.sort(group.power_maps[:, shifted], axis=2).tolist()])
    return min(tuple(sorted(images, key=lambda terms: (len(terms), terms))) for images in zip(*forms, strict=True))


def _polynomials(group: AbelianGroup, count: int, random: np.random.Generator) -> tuple[Indices, np.ndarray]:
    """Random polynomials with the term 1, those with many zeros made more likely; and where each vanishes."""
    terms = np.zeros((_DRAWS // 4, 1), np.int64)
    for taken in range(1, count):
        term = random.integers(group.size - taken, size=len(terms))
        for earlier in terms.T:
            term += term >= earlier
        terms = np.sort(np.column_stack([terms, term]), axis=1)
    zeros = group.zeros(terms)
    odds = _favour_rare(zeros.sum(axis=1))
    chosen = random.choice(len(terms), _DRAWS, p=odds / odds.sum())
    return terms[chosen], zeros[chosen]


def _favour_rare(kinds: Indices) -> np.ndarray:
    """Odds that lie between drawing items evenly, which seldom finds a large k, and drawing their kinds evenly."""
    return np.asarray(np.bincount(kinds)[kinds] ** -0.75)


@cache
def _k_by_vanishing_inputs(triple: tuple[int, int, int]) -> np.ndarray:
    p, q, w = triple
    return np.array([lifted_bootstrap_product([0] * m + [1] * (p - m), 1, q, w).k for m in range(p + 1)], np.uint8)


def _plain_names(space: SearchSpace, random: np.random.Generator) -> Iterator[str]:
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
