"""Linear algebra modulo primes below 2^22, and integers of a proved size from their residues."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from math import log2

import numpy as np
from sage.all import ZZ

from sage_fuchsian.fields._pari import Gen, gp, integers
from sage_fuchsian.fields._types import Integer
from sage_fuchsian.kernel._modular import cyclic_factors, echelon, reduced

_TERMS = 1000  # so many products of residues add up to less than 2^53
_SPARE_BITS = 10  # a wrong residue would show in these
_MISFORTUNES = 30
_BLOCK = 2**14  # residues go to PARI so many at a time, as each takes some 100 bytes on the way


class Unlucky(Exception):
    """This prime, or a random choice modulo it, does not serve. Another one will."""


def residues(numbers: Iterable[Integer], prime: int) -> np.ndarray:
    """Those of least size, of integers of any size."""
    return reduced(np.array([int(n % prime) for n in numbers], dtype=float), prime)


def product(left: np.ndarray, right: np.ndarray, prime: int) -> np.ndarray:
    """The product of two matrices of residues, or of stacks of them."""
    total = left[..., :_TERMS] @ right[..., :_TERMS, :]
    for k in range(_TERMS, left.shape[-1], _TERMS):
        total = reduced(total, prime) + left[..., k : k + _TERMS] @ right[..., k : k + _TERMS, :]
    return reduced(total, prime)


def multiplied(prime: int, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The same for two matrices that may not be reduced."""
    return product(reduced(left, prime), reduced(right, prime), prime)


def solved(
    left: np.ndarray, right: np.ndarray, prime: int, report: Callable[[int], None] | None = None
) -> np.ndarray:
    """left^-1 right."""
    form, pivots = echelon(np.hstack([left, right]), prime, report=report)
    if pivots[: len(left)] != list(range(len(left))):
        raise Unlucky
    return np.ascontiguousarray(form[:, len(left) :])


def characteristic_polynomial(matrix: np.ndarray, prime: int) -> Gen:
    """PARI's polynomial modulo the prime."""
    factors = cyclic_factors(reduced(matrix, prime), prime)
    return gp("(v, p) -> vecprod([Mod(Polrev(f), p) | f <- v]) * Pol(Mod(1, p))")(factors, prime)


def coefficients(polynomial: Gen) -> list[int]:
    """Those of a polynomial modulo a prime, constant term first."""
    return integers(polynomial.lift().Vecrev())


def chinese(values: Sequence, primes: Sequence[int]) -> list[Integer]:
    """The integers of least size with a row of residues for each prime."""
    table = np.asarray(values)
    if len(primes) == 1:
        return [ZZ((c + primes[0] // 2) % primes[0] - primes[0] // 2) for c in table[0].tolist()]
    lift = gp("(r, p) -> centerlift(chinese(vector(#p, k, Mod(r[k], p[k]))))")
    width = max(_BLOCK // len(primes), 1)
    blocks = (table[:, k : k + width].tolist() for k in range(0, table.shape[1], width))
    return [ZZ(c) for block in blocks for c in lift(block, primes)]


def lucky(function: Callable[[int], object], primes: Iterable[int]) -> Iterable[tuple]:
    """The primes at which a function has a value, with those values."""
    misfortunes = 0
    for prime in primes:
        try:
            yield prime, function(prime)
            misfortunes = 0
        except Unlucky:
            if (misfortunes := misfortunes + 1) > _MISFORTUNES:
                raise ArithmeticError("a computation fails modulo every prime") from None


def lifted(
    function: Callable[[int], Iterable],
    primes: Iterable[int],
    bits: Callable[[], float],
    report: Callable[[int], None] = lambda percent: None,
) -> list[Integer]:
    """
    Integers of a proved size, from a function that gives their residues.

    They are at most 2^bits, and that may be known only after the first prime.
    """
    used: list[int] = []
    values, known = [], 0.0
    for prime, value in lucky(function, primes):
        used.append(prime)
        values.append(np.fromiter(value, dtype=np.int32))
        known += log2(prime)
        if known > bits() + 1 + _SPARE_BITS:
            break
        report(int(100 * known / (bits() + 1 + _SPARE_BITS)))
    found = chinese(values, used)
    if any(c.nbits() > bits() + 1.001 for c in found):
        raise ArithmeticError("an invariant of a Hecke operator is above Ramanujan's bound")
    return found
