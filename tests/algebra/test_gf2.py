import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import sparse

from qbp_stim.algebra import gf2


@given(arrays(bool, st.tuples(st.integers(0, 7), st.integers(0, 7)), fill=st.nothing()))
def test_rank_and_null_space_agree_with_counting(dense):
    width = dense.shape[1]
    vectors = (np.arange(2**width)[:, None] >> np.arange(width)) & 1
    solutions = np.sum(~(vectors @ dense.T % 2).any(axis=1))
    matrix = gf2.as_binary_matrix(dense)
    kernel = gf2.null_space(matrix)
    assert 2 ** (width - gf2.rank(matrix)) == 2 ** gf2.rank(kernel) == 2 ** kernel.shape[0] == solutions
    assert not (kernel.toarray() @ dense.T % 2).any()


def test_inverse():
    rng = np.random.default_rng(0)
    lower, upper = (np.tril(rng.integers(2, size=(70, 70)), -1) + np.eye(70, dtype=int) for _ in range(2))
    dense = rng.permutation(lower @ upper.T % 2)
    assert np.array_equal(gf2.inverse(gf2.as_binary_matrix(dense)).toarray() @ dense % 2, np.eye(70))


@pytest.mark.parametrize("convert", [list, np.float16, np.bool_, np.complex64, sparse.coo_array, sparse.lil_matrix])
def test_any_form_of_matrix_becomes_uint8_csr(convert):
    matrix = gf2.as_binary_matrix(convert([[1, 0, 1], [0, 0, 1]]))
    assert (matrix.format, matrix.dtype, matrix.toarray().tolist()) == ("csr", np.uint8, [[1, 0, 1], [0, 0, 1]])


@pytest.mark.parametrize(
    "bad",
    [
        *([[1, entry]] for entry in (2, -1, 0.5, np.nan, 257, "1", None)),
        [[1, 0], [1]],
        [1, 0],
        sparse.coo_array((np.ones(2, np.uint8), ([0, 0], [0, 0]))),
    ],
)
def test_anything_else_is_refused(bad):
    with pytest.raises(ValueError, match="the matrix"):
        gf2.as_binary_matrix(bad)


def test_an_elimination_past_the_memory_limit_is_refused():
    with pytest.raises(ValueError, match="too large to eliminate"):
        gf2.rank(sparse.identity(300_000, np.uint8, format="csr"))
