import pytest
from hypothesis import given
from hypothesis import strategies as st

from qbp_stim.algebra.laurent import collect, laurent_text, parse_laurent


@pytest.mark.parametrize(
    "text",
    [
        "1 + x^2*y + y^-3",
        "1+X**2*Y+Y**-3",
        " y ^ (-3)\t+ y x x + x^0 ",
        "1+x2y+y^{−3}",
        "1 + x^3*y*x^-1 + 1*y^-3 + 0 + 0*x + x + x",
    ],
)
def test_spellings_of_one_polynomial(text):
    assert set(parse_laurent(text, 2)) == {(0, 0), (2, 1), (0, -3)}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("1 + z", "unknown variable 'z' at position 5"),
        ("1 + x*t^2", "unknown variable 't' at position 7"),
        ("1 + x; y", "';' at position 6"),
        ("x-1", "'-' at position 2.*write \\+ for minus"),
        ("2*x", "'2' at position 1"),
        ("x 2", "'2' at position 3"),
        ("x^1.5", "'.' at position 4"),
        ("x^y", "'y' at position 3"),
        ("x²", "'²' at position 2"),
        ("x^(2", "nothing at position 5"),
        ("x^2^3", "'\\^' at position 4"),
        ("x^" + "9" * 5000, "at position 3; expected a whole exponent"),
        ("1 +", "nothing at position 4"),
        ("", "nothing at position 1"),
        ("__import__('os')", "'_' at position 1"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_refused_with_its_position(text, complaint):
    with pytest.raises(ValueError, match=complaint):
        parse_laurent(text, 2)


def test_terms_that_the_group_makes_equal_cancel():
    assert collect(parse_laurent("1 + x^6 + x^-1*y^7", 2), (6, 6)) == ((5, 1),)


@given(st.lists(st.tuples(*[st.integers(-12, 12)] * 6), max_size=5))
def test_what_is_written_reads_back(terms):
    assert parse_laurent(laurent_text(collect(terms)), 6) == collect(terms)
