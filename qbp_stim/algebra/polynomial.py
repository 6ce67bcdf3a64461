"""Polynomials over GF(2) in commuting boundary operators δ¹, δ², ..., each of which squares to zero."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TypeAlias

Monomial: TypeAlias = tuple[int, ...]

_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Polynomial:
    """A sum of monomials, each an ascending tuple of 0-based indices. It prints 1-based, as in the paper.

    >>> print(Polynomial.of([(0,), (1,)]) * Polynomial.of([(0,), (2,)]))
    δ¹δ² + δ¹δ³ + δ²δ³
    """

    monomials: tuple[Monomial, ...]

    @classmethod
    def of(cls, monomials: Iterable[Iterable[int]]) -> "Polynomial":
        """The sum of the monomials, in canonical order; repeats cancel in pairs."""
        counts = Counter(tuple(sorted(monomial)) for monomial in monomials)
        return cls(tuple(sorted(monomial for monomial, count in counts.items() if count % 2)))

    def __iter__(self) -> Iterator[Monomial]:
        return iter(self.monomials)

    def __len__(self) -> int:
        return len(self.monomials)

    def __add__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial.of(self.monomials + other.monomials)

    def __mul__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial.of(a + b for a in self for b in other if set(a).isdisjoint(b))

    def __str__(self) -> str:
        terms = ("".join(f"δ{index + 1}" for index in monomial) or "I" for monomial in self)
        return " + ".join(terms).translate(_SUPERSCRIPTS) or "0"

    def embed(self, support: Sequence[int]) -> "Polynomial":
        """Renames variable i to `support[i]`."""
        return Polynomial.of((support[index] for index in monomial) for monomial in self)


def elementary_symmetric(variables: int, degree: int) -> Polynomial:
    """The sum of all monomials of one degree; with degree q − w, the paper's ∂₁."""
    return Polynomial(tuple(combinations(range(variables), degree)))
