"""
Linear algebra modulo primes below 2^22, and integers of a proved size from their residues.

Residues are doubles of least size, so that BLAS multiplies matrices of them exactly. Integers below
2^b are found by the Chinese remainder theorem, from moduli whose product is above 2^(b + 11). The
spare bits must come out as 0, which checks all the work.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from math import log2

import numpy as np
from sage.all import ZZ

from sage_fuchsian._errors import existing
from sage_fuchsian.fields._pari import Gen, gp, integers
from sage_fuchsian.fields._types import Integer
from sage_fuchsian.kernel._modular import TERMS_LIMIT, cyclic_factors, echelon, reduced

_LEAST_HALF = 32  # a smaller matrix is inverted faster by elimination
_SPARE_BITS = 10  # a wrong residue would show in these
_MISFORTUNES = 30  # unlucky moduli in a row, after which something must be wrong
_BLOCK = 2**14  # residues go to PARI so many at a time, as each takes some 100 bytes on the way


class Unlucky(Exception):
    """This modulus, or a random choice modulo it, does not serve. Another one will."""


def residues(numbers: Iterable[Integer], modulus: int) -> np.ndarray:
    """The residues of least size, of integers of any size."""
    return reduced(np.array([int(n % modulus) for n in numbers], dtype=float), modulus)


def product(left: np.ndarray, right: np.ndarray, modulus: int) -> np.ndarray:
    """The product of two matrices of residues, or of stacks of them."""
    total = left[..., :TERMS_LIMIT] @ right[..., :TERMS_LIMIT, :]
    for start in range(TERMS_LIMIT, left.shape[-1], TERMS_LIMIT):
        terms = slice(start, start + TERMS_LIMIT)
        total = reduced(total, modulus) + left[..., terms] @ right[..., terms, :]
    return reduced(total, modulus)


def multiplied(modulus: int, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The product of two matrices of integers that may not be reduced."""
    return product(reduced(left, modulus), reduced(right, modulus), modulus)


def solved(left: np.ndarray, right: np.ndarray, modulus: int) -> np.ndarray:
    """left^-1 right."""
    form, pivots = echelon(np.hstack([left, right]), modulus)
    if pivots[: len(left)] != list(range(len(left))):
        raise Unlucky
    return np.ascontiguousarray(form[:, len(left) :])


def inverse(matrix: np.ndarray, modulus: int, tick: Callable[[], None]) -> np.ndarray:
    """
    The inverse of a matrix. For a large one [A, B; C, D], BLAS does the work.

    It follows from those of A and of S = D - C A^-1 B, unless A is singular.
    """
    tick()
    if (k := len(matrix) // 2) >= _LEAST_HALF:
        with suppress(Unlucky):
            times = partial(product, modulus=modulus)
            A_inverse = inverse(matrix[:k, :k], modulus, tick)
            X, Y = times(A_inverse, matrix[:k, k:]), times(matrix[k:, :k], A_inverse)
            S = reduced(matrix[k:, k:] - times(matrix[k:, :k], X), modulus)
            S_inverse = inverse(S, modulus, tick)
            Z = times(S_inverse, Y)
            blocks = [[A_inverse + times(X, Z), -times(X, S_inverse)], [-Z, S_inverse]]
            return reduced(np.block(blocks), modulus)
    return solved(matrix, np.eye(len(matrix)), modulus)


def characteristic_polynomial(matrix: np.ndarray, modulus: int, copies: int = 1) -> Gen:
    """
    That of a matrix, as PARI's polynomial modulo the prime.

    If the space holds two ``copies`` of the forms, then that of one. The polynomial of any vector
    divides it, and is mostly all of it.
    """
    degree = len(matrix) // copies
    factors = cyclic_factors(reduced(matrix, modulus), modulus, degree)
    found = gp("(v, p) -> vecprod([Mod(Polrev(f), p) | f <- v]) * Pol(Mod(1, p))")(factors, modulus)
    if found.poldegree() == degree:
        return found
    root = gp("f -> my(g); if(issquare(f, &g), g / pollead(g), 0)")(found)
    return existing(root or None, "the square root of a polynomial on the cohomology")


def coefficients(polynomial: Gen) -> list[int]:
    """Those of a polynomial modulo a prime, constant term first."""
    return integers(polynomial.lift().Vecrev())


def chinese(values: Sequence, moduli: Sequence[int]) -> list[Integer]:
    """The integers of least size with a row of residues for each modulus."""
    table = np.asarray(values)
    if len(moduli) == 1:
        return [ZZ((c + moduli[0] // 2) % moduli[0] - moduli[0] // 2) for c in table[0].tolist()]
    lift = gp("(r, p) -> centerlift(chinese(vector(#p, k, Mod(r[k], p[k]))))")
    width = max(_BLOCK // len(moduli), 1)
    blocks = (table[:, k : k + width].tolist() for k in range(0, table.shape[1], width))
    return [ZZ(c) for block in blocks for c in lift(block, moduli)]


def lucky(function: Callable[[int], object], moduli: Iterable[int]) -> Iterable[tuple]:
    """The moduli at which a function has a value, with those values."""
    misfortunes = 0
    for modulus in moduli:
        try:
            yield modulus, function(modulus)
            misfortunes = 0
        except Unlucky:
            if (misfortunes := misfortunes + 1) > _MISFORTUNES:
                raise ArithmeticError("a computation fails modulo every prime") from None


def lifted(
    function: Callable[[int], Iterable],
    moduli: Iterable[int],
    bits: Callable[[], float],
    report: Callable[[int], None] = lambda percent: None,
) -> list[Integer]:
    """
    Integers of a proved size, from a function that gives their residues.

    They are at most 2^bits, and that may be known only after the first modulus.
    """
    used: list[int] = []
    values, known = [], 0.0
    for modulus, value in lucky(function, moduli):
        used.append(modulus)
        values.append(np.fromiter(value, dtype=np.int32))
        known += log2(modulus)
        if known > bits() + 1 + _SPARE_BITS:
            break
        report(int(100 * known / (bits() + 1 + _SPARE_BITS)))
    found = chinese(values, used)
    if any(c.nbits() > bits() + 1.001 for c in found):
        raise ArithmeticError("an invariant of a Hecke operator is above Ramanujan's bound")
    return found
