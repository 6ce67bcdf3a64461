from collections import Counter

import numpy as np
import pytest

from qbp_stim.algebra import gf2
from qbp_stim.algebra.abelian import AbelianGroup, abelian_groups


@pytest.mark.parametrize(("order", "count"), [(1, 1), (7, 1), (8, 3), (16, 5), (36, 4), (64, 11), (72, 6)])
def test_the_number_of_abelian_groups_is_a_product_of_partition_numbers(order, count):
    assert len(set(abelian_groups(order, 6))) == count


@pytest.mark.parametrize("orders", [(7,), (63,), (127,), (15, 3), (3, 5), (9, 9), (67,), (7, 7)])
def test_over_an_odd_group_the_zeros_count_the_kernel(orders):
    group = AbelianGroup(orders)
    random = np.random.default_rng(1)
    polynomials = np.array([random.choice(group.size, count, replace=False) for count in [4] * 200])
    zeros = group.zeros(polynomials).sum(axis=1)
    for row in (0, zeros.argmax()):
        assert zeros[row] == group.size - gf2.rank(gf2.from_supports(group.sums[:, polynomials[row]], group.size))


def test_the_hamming_polynomial_has_three_zeros_whatever_the_even_part():
    assert AbelianGroup((7,)).zeros(np.array([[0, 1, 3], [0, 1, 2]])).sum(axis=1).tolist() == [3, 0]
    assert AbelianGroup((28,)).zeros(np.array([[0, 1, 3], [0, 1, 2]])).sum(axis=1).tolist() == [3, 0]


def test_product_weights_allow_for_cancellation():
    factors = list(np.random.default_rng(2).integers(12, size=(3, 50, 3)))
    expected = [
        sum(count % 2 for count in Counter((i + j + k) % 12 for i in a for j in b for k in c).values())
        for a, b, c in zip(*factors, strict=True)
    ]
    assert AbelianGroup((12,)).products(factors).sum(axis=1).tolist() == expected


@pytest.mark.parametrize("orders", [(63,), (12, 6), (4, 4, 2)])
def test_an_automorphism_respects_sums_and_has_its_order(orders):
    group = AbelianGroup(orders)
    image = group.random_automorphism(3, np.random.default_rng(0))
    assert (image[group.sums] == group.sums[image][:, image]).all()
    assert image[image[image]].tolist() == list(range(group.size)) != image.tolist()
    assert AbelianGroup((16,)).random_automorphism(3, np.random.default_rng(0)) is None


def test_rank_of_the_toric_code_checks():
    group = AbelianGroup((4, 6))
    assert group.rank(group.products([np.array([[0, 1], [0, 6]])])[None]) == 4 * 6 - 1


def test_generation():
    assert AbelianGroup((12,)).is_generated_by(np.array([4, 3]))
    assert not AbelianGroup((12,)).is_generated_by(np.array([4, 6]))
    assert not AbelianGroup((3, 3)).is_generated_by(np.array([4, 8]))
