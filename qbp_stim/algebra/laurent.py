"""Laurent polynomials over GF(2) in the generators of an abelian group: reading them from text, and writing them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NoReturn, TypeAlias

#: The terms of a polynomial, each as its exponents.
Laurent: TypeAlias = tuple[tuple[int, ...], ...]

#: The generators of the cyclic factors, in order.
VARIABLES = "xyzuvw"

_TOKEN = re.compile(r"\*\*|[0-9]+|\S")
_MAX_DIGITS = 9


def parse_laurent(text: str, variables: int) -> Laurent:
    """Reads a sum of monomials in the first few of `VARIABLES`. `x^2*y`, `x**2 y` and `x2y` are the same.

    >>> parse_laurent("1 + X^-2*y + y3", 2)
    ((0, 0), (-2, 1), (0, 3))
    """
    reader = _Reader(text, VARIABLES[:variables])
    terms = [reader.term()]
    while reader.take("+"):
        terms.append(reader.term())
    if reader.next:
        reader.refuse("'+', '*' or the end" + " (modulo 2, write + for minus)" * (reader.next == "-"))
    return collect(term for term in terms if term is not None)


def collect(terms: Iterable[Sequence[int]], group: Sequence[int] | None = None) -> Laurent:
    """The sum of terms, in a fixed order. With a group, exponents are reduced by its orders. Equal terms cancel."""
    if group is not None:
        terms = ([power % order for power, order in zip(term, group, strict=True)] for term in terms)
    odd = (term for term, count in Counter(map(tuple, terms)).items() if count % 2)
    return tuple(sorted(odd, key=lambda term: term[::-1]))


def laurent_text(polynomial: Laurent) -> str:
    """The short spelling, which needs no quotes in a shell.

    >>> laurent_text(((0, 0), (2, 1), (0, -3)))
    '1+x2y+y^-3'
    """

    def factor(variable: str, power: int) -> str:
        # Without the caret, x-1 would read as a difference.
        return variable if power == 1 else f"{variable}{'^' * (power < 0)}{power}"

    monomials = (
        "".join(factor(*pair) for pair in zip(VARIABLES, term, strict=False) if pair[1]) for term in polynomial
    )
    return "+".join(monomial or "1" for monomial in monomials) or "0"


class _Reader:
    def __init__(self, text: str, variables: str) -> None:
        self._text, self._variables = text, list(variables)
        self._tokens = [(match.start(), match[0]) for match in _TOKEN.finditer(text)] + [(len(text), "")]
        self._index = 0

    @property
    def next(self) -> str:
        """The token to come; empty at the end. Typeset minus signs, as pasted from a paper, count as plain ones."""
        return self._tokens[self._index][1].lower().replace("−", "-")

    def take(self, *choices: str) -> str:
        token = self.next if self.next in choices else ""
        self._index += bool(token)
        return token

    def term(self) -> list[int] | None:
        """The exponents of a product, or None if it is zero."""
        powers, is_zero = [0] * len(self._variables), False
        while True:
            if variable := self.take(*self._variables):
                powers[self._variables.index(variable)] += self._power()
            elif constant := self.take("0", "1"):
                is_zero |= constant == "0"
            else:
                self.refuse(f"0, 1 or a variable of this group ({', '.join(self._variables)})")
            if not (self.take("*") or self.next.isalpha()):
                return None if is_zero else powers

    def _power(self) -> int:
        if not self.take("^", "**"):
            touches = self._tokens[self._index][0] == self._tokens[self._index - 1][0] + 1
            return self._number() if touches and self.next.isdigit() else 1
        closing = {"(": ")", "{": "}"}.get(self.take("(", "{"))
        power = -self._number() if self.take("-") else self._number()
        if closing and not self.take(closing):
            self.refuse(repr(closing))
        return power

    def _number(self) -> int:
        if not (self.next.isascii() and self.next.isdigit() and len(self.next) <= _MAX_DIGITS):
            self.refuse(f"a whole exponent of at most {_MAX_DIGITS} digits, as in x^2")
        return int(self.take(self.next))

    def refuse(self, expected: str) -> NoReturn:
        start, token = self._tokens[self._index]
        found = (
            f"the unknown variable {token!r}" if token.isalpha() and self.next not in self._variables else repr(token)
        )
        raise ValueError(
            f"the polynomial {self._text!r} has {found if token else 'nothing'} at position {start + 1}; "
            f"expected {expected}"
        )
