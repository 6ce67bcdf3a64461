from itertools import combinations

import pytest

import qbp_stim as qs
from qbp_stim.algebra.bootstrap import redundant_solutions


def triples(largest):
    return [(p, q, w) for w, q, p in combinations(range(largest + 1), 3)]


def weights(p, q, w):
    return {t: [len(generator) for generator in found] for t, found in qs.solve_bootstrap(p, q, w).items()}


def test_adjacent_degrees_give_the_ordinary_boundary_map():
    for q, p in combinations(range(1, 8), 2):
        assert weights(p, q, q - 1) == {q + 1: [q + 1]}


def test_checks_on_vertices_give_q_generators_of_two_terms():
    for q, p in combinations(range(1, 8), 2):
        assert weights(p, q, 0) == {q + 1: [2] * q}


@pytest.mark.parametrize(
    ("triple", "reference"),
    [
        *((triple, {}) for triple in [(4, 3, 1), (5, 4, 2), (6, 5, 1), (6, 5, 3)]),
        ((5, 3, 1), {5: (5, 4)}),
        ((6, 3, 1), {5: (5, 4)}),
        ((5, 4, 1), {5: (1, 5)}),
        ((6, 4, 1), {5: (1, 5), 6: (5, 4)}),
        ((6, 4, 2), {6: (1, 15)}),
    ],
)
def test_generators_are_as_many_and_as_light_as_an_independent_solver_found(triple, reference):
    found = weights(*triple)
    assert {t: len(terms) for t, terms in found.items()} == {t: count for t, (count, _) in reference.items()}
    assert all(max(found[t]) <= terms for t, (_, terms) in reference.items())


def test_every_generator_solves_its_equation():
    for p, q, w in triples(8):
        for t, generators in qs.solve_bootstrap(p, q, w).items():
            for generator in generators:
                assert {len(monomial) for monomial in generator} == {t - q}
                # In the product with ∂₁, a set of variables appears once for each monomial inside it.
                for variables in combinations(range(t), t - w):
                    assert sum({*monomial} <= {*variables} for monomial in generator) % 2 == 0


def test_redundant_solutions_complete_the_pairs():
    generators = qs.solve_bootstrap(5, 4, 0)[5]
    every = [solution.monomials for solution in generators + redundant_solutions(generators, 5)]
    assert sorted(every) == [((i,), (j,)) for i, j in combinations(range(5), 2)]


@pytest.mark.parametrize("triple", [(2, 2, 0), (3, 1, 1), (3, 1, -1), (3, 1.5, 0), (3, True, 0), (40, 2, 0)])
def test_an_invalid_triple_is_refused(triple):
    with pytest.raises(ValueError, match=r"p > q > w|at least|integer|limit"):
        qs.solve_bootstrap(*triple)
