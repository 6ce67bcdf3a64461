from itertools import product

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.sparse.csgraph import connected_components

import qbp_stim as qs
from qbp_stim.algebra.abelian import AbelianGroup
from qbp_stim.codes.distance import Distance
from qbp_stim.codes.search.assess import DISCARDED, assess, is_connected
from qbp_stim.codes.search.draw import draw_batch
from qbp_stim.codes.search.draw_lifted import normal_form
from qbp_stim.codes.search.front import FoundCode, pareto_front
from qbp_stim.codes.search.space import SearchSpace

BICYCLE_72 = "lifted:2,1,0:6x6:x3+y+y2,x+x2+y3"


@pytest.mark.parametrize(
    "space",
    [
        SearchSpace(min_n=30, max_n=100, max_weight=16),
        SearchSpace(triple=(4, 2, 0), terms=(2,), min_n=40, max_n=100, max_weight=24),
        SearchSpace(triple=(2, 1, 0), groups=((6, 6), (15,)), terms=(3,), max_weight=6),
    ],
)
def test_drawn_codes_lie_in_the_space_and_encode_something(space):
    names = [name for number in range(3) for name in draw_batch(space, 0, number)[:4]]
    assert len(names) >= 4
    for name in names:
        code = qs.code_family(name).code()
        assert space.min_n <= code.n <= space.max_n and code.k > 0
        assert connected_components(code.hx.T @ code.hx + code.hz.T @ code.hz, directed=False)[0] == 1
        assert max(code.hx.getnnz(axis=1).max(), code.hz.getnnz(axis=1).max()) <= space.max_weight


def test_plain_products_are_drawn_within_the_limits_on_n():
    space = SearchSpace(inputs=("ring", "rep", "hamming", "random"), min_n=100, max_n=600)
    names = draw_batch(space, 0, 0)
    assert len(set(names)) == 16 and all(100 <= qs.code_family(name).code().n <= 600 for name in names)


def test_equivalent_codes_are_drawn_once():
    # Over Z₇ the trinomials with zeros are 1+x+x³ and its mirror image, up to shifts: they must match for k > 0.
    space = SearchSpace(triple=(2, 1, 0), groups=((7,),), terms=(3,))
    assert {tuple(draw_batch(space, 0, number)) for number in range(4)} - {()} == {("lifted:2,1,0:7:1+x+x3,1+x+x3",)}


def test_the_draw_knows_k_exactly_over_a_group_of_even_order():
    space = SearchSpace(groups=((4, 4),), terms=(4,), min_k=18)
    names = draw_batch(space, 0, 0)
    assert names and min(qs.code_family(name).code().k for name in names) >= 18


def test_the_normal_form_ignores_order_shifts_and_powers():
    group, a, b = AbelianGroup((31,)), np.array([0, 1, 12]), np.array([0, 3, 8])
    assert normal_form(group, [a, b]) == normal_form(group, [(5 * b + 2) % 31, (5 * a + 9) % 31])
    assert normal_form(group, [a, b]) != normal_form(group, [a, 5 * b % 31])


def test_two_codes_side_by_side_are_disconnected_even_if_checks_straddle_them():
    pair = np.array([[1, 1], [0, 1]]) @ block_diag([1] * 4, [1] * 4) % 2
    assert not is_connected(qs.CSSCode(pair, pair))
    assert is_connected(qs.xcube(3))
    doubled = "lifted:2,1,0:6x6:1+x2,1+y"
    assert assess(doubled, SearchSpace(), (), seconds=1) == DISCARDED


@pytest.mark.parametrize(
    ("name", "parameters", "basis", "weight"),
    [
        (BICYCLE_72, "[[72,12,6]]", "XZ", 6),
        ("qbp:3,1,0:ring3", "[[81,3,3]]", "Z", 6),
        ("qbp:3,2,1:ring3", "[[81,3,3]]", "X", 6),
        ("qbp:3,2,0:ring3,ring4,ring5", "[[180,21,3]]", "XZ", 12),
    ],
)
def test_d_is_the_lesser_sector_and_weight_the_heavier_check(name, parameters, basis, weight):
    found = assess(name, SearchSpace(), (), seconds=60)
    assert (found.parameters, found.weight) == (parameters, weight) and found.basis in basis


def test_limits_and_rivals_discard_a_code():
    found = assess(BICYCLE_72, SearchSpace(min_merit=6, max_distance=6, min_k=12, max_weight=12), (), seconds=60)
    assert assess(BICYCLE_72, SearchSpace(), [found], seconds=1) == DISCARDED
    for limit in ({"min_merit": 6.01}, {"min_distance": 7}, {"max_distance": 5}):
        assert assess(BICYCLE_72, SearchSpace(**limit), (), seconds=1) == DISCARDED
    assert assess(BICYCLE_72, SearchSpace(min_k=13), (), seconds=1) == "too low in k"
    assert assess(BICYCLE_72, SearchSpace(max_weight=5, inputs=("ring",)), (), seconds=1) == "too heavy"


def entry(n, k, lower, upper, weight=6):
    return FoundCode(f"{n},{k},{lower},{upper},{weight}", n, k, Distance(lower, tuple(range(upper))), "X", weight, 4)


def test_the_front_keeps_exactly_the_undominated_codes():
    every = [entry(n, k, d, d, w) for n, k, d, w in product((20, 30), (2, 4), (3, 5), (6, 8))]
    best = entry(20, 4, 5, 5)
    assert pareto_front((), every) == (best,)
    neighbours = {entry(30, 4, 5, 5), entry(20, 2, 5, 5), entry(20, 4, 3, 3), entry(20, 4, 5, 5, 8)}
    assert set(pareto_front((), [code for code in every if code != best])) == neighbours


def test_a_bound_never_displaces_a_proved_distance():
    proved, bounded = entry(20, 4, 5, 5), entry(20, 4, 4, 9)
    assert pareto_front([proved], [bounded]) == (proved, bounded)
    assert bounded.parameters == "[[20,4,≤9]]"
