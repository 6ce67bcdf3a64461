"""Finite abelian groups, with their elements numbered in C order, and the zeros of polynomials over them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
import numpy.typing as npt

from qbp_stim.algebra.gf2 import Indices, Span

Bits: TypeAlias = npt.NDArray[np.bool_]

# x⁶⁴ + x⁴ + x³ + x + 1. Remainders by it are a linear fingerprint that fits in a machine word.
_FINGERPRINT = 1 << 64 | 0b11011
_AUTOMORPHISM_TRIES = 40


def abelian_groups(order: int, factors: int) -> Iterator[tuple[int, ...]]:
    """Each abelian group of this order with at most so many cyclic factors, once: every factor divides the one before.

    >>> list(abelian_groups(72, 2))
    [(72,), (36, 2), (24, 3), (12, 6)]
    """
    if factors:
        yield (order,)
    for first in range(order // 2, 1, -1) if factors > 1 else ():
        if order % first == 0:
            yield from ((first, *rest) for rest in abelian_groups(order // first, factors - 1) if first % rest[0] == 0)


@dataclass(frozen=True)
class AbelianGroup:
    """Its methods take many polynomials at once: a row for each, holding the numbers of its terms."""

    orders: tuple[int, ...]

    @property
    def size(self) -> int:
        return math.prod(self.orders)

    @cached_property
    def elements(self) -> Indices:
        """The exponents of each element."""
        return np.indices(self.orders).reshape(len(self.orders), -1).T

    @cached_property
    def sums(self) -> Indices:
        return self._numbers(self.elements[:, None] + self.elements)

    @cached_property
    def power_maps(self) -> Indices:
        """The automorphisms g → gᵘ, one a row."""
        units = [unit for unit in range(1, self._exponent + 1) if math.gcd(unit, self._exponent) == 1]
        return self._numbers(np.multiply.outer(units, self.elements))

    @cached_property
    def negatives(self) -> Indices:
        return self._numbers(-self.elements)

    def is_generated_by(self, terms: Indices) -> bool:
        """Whether these elements lie in no proper subgroup, so that only the trivial character is 1 on them all."""
        return bool((~self._characters[terms].any(axis=0)).sum() == 1)

    def products(self, factors: Sequence[Indices]) -> Bits:
        """The coefficients, modulo 2, of each product."""
        terms = np.zeros((len(factors[0]), 1), np.int64)
        for factor in factors:
            terms = self.sums[terms[:, :, None], factor[:, None]].reshape(len(terms), -1)
        coefficients = np.zeros((len(terms), self.size), bool)
        for term in terms.T:
            coefficients[np.arange(len(terms)), term] ^= True
        return coefficients

    def rank(self, matrix: Bits) -> int:
        """The rank over GF(2) of a matrix over the group algebra, given as rows x columns x coefficients."""
        rows = matrix[:, :, self.sums].swapaxes(1, 2).reshape(len(matrix) * self.size, -1)
        return len(Span(int.from_bytes(row.tobytes()) for row in np.packbits(rows, axis=1)))

    def random_automorphism(self, order: int, random: np.random.Generator) -> Indices | None:
        """The image of each element under an automorphism of this order, if a few tries find one."""
        steps = self.orders // np.gcd.outer(self.orders, self.orders)
        for _ in range(_AUTOMORPHISM_TRIES):
            images = self._numbers(self.elements @ (steps * random.integers(self._exponent, size=steps.shape)))
            if np.count_nonzero(images) < self.size - 1:
                continue
            powers = [np.arange(self.size)]
            while ((power := images[powers[-1]]) != powers[0]).any():
                powers.append(power)
            if len(powers) % order == 0:
                return powers[len(powers) // order]
        return None

    def zeros(self, polynomials: Indices) -> Bits:
        """Whether each polynomial vanishes at each character into a field of characteristic 2.

        Where that field has more than 2⁶⁴ elements a zero may, very rarely, be reported falsely.
        """
        return np.asarray(np.bitwise_xor.reduce(self._values[polynomials], axis=1) == 0)

    @property
    def _exponent(self) -> int:
        return math.lcm(*self.orders)

    @cached_property
    def _characters(self) -> Indices:
        """Elements x characters: the power of a root of unity, whose order is the group's exponent."""
        steps = self._exponent // np.array(self.orders)
        return np.asarray((self.elements * steps) @ self.elements.T % self._exponent)

    @cached_property
    def _values(self) -> npt.NDArray[np.uint64]:
        # A field of characteristic 2 has only roots of unity of odd order.
        even = self._exponent & -self._exponent
        odd_characters = self._characters[:, ~(self._characters % even).any(axis=0)] // even
        modulus = _root_of_unity(self._exponent // even)
        powers = [_divide(_divide(1 << j, modulus)[1], _FINGERPRINT)[1] for j in range(self._exponent // even)]
        return np.array(powers, np.uint64)[odd_characters]

    def _numbers(self, exponents: Indices) -> Indices:
        return np.asarray(np.ravel_multi_index(tuple(np.moveaxis(exponents, -1, 0)), self.orders, mode="wrap"))


def _root_of_unity(order: int) -> int:
    """An irreducible polynomial over GF(2), packed in an integer, whose roots have this odd order."""
    modulus = 1 << order | 1
    for divisor in range(1, order):
        if order % divisor == 0:
            modulus = _divide(modulus, _gcd(modulus, 1 << divisor | 1))[0]
    # Sums over cyclotomic cosets span the idempotents, so together they tell all irreducible factors apart.
    for start in range(1, order):
        coset, power = set[int](), start
        while power not in coset:
            coset.add(power)
            power = 2 * power % order
        if (factor := _gcd(modulus, sum(1 << power for power in coset))) > 1:
            modulus = factor
    return modulus


def _divide(dividend: int, divisor: int) -> tuple[int, int]:
    quotient = 0
    while (shift := dividend.bit_length() - divisor.bit_length()) >= 0:
        quotient |= 1 << shift
        dividend ^= divisor << shift
    return quotient, dividend


def _gcd(left: int, right: int) -> int:
    while right:
        left, right = right, _divide(left, right)[1]
    return left
