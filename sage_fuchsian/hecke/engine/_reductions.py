"""
An eigenspace modulo a prime, and its decomposition under one operator t.

Let F be the characteristic polynomial of t, and h a factor that is prime to F / h. Then (F / h)(t)
takes a random vector to a generator v of a summand on which t has the polynomial h. If h is
squarefree, any Hecke operator T acts there as a polynomial a(t), of degree less than d = deg h. One
linear form c tells which, through the d equations

    c(T t^i v) = sum over j of a_j c(t^(i + j) v).

Their matrix is the same for all T. So an eigenvalue costs one row of the matrix of T.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from sage_fuchsian.fields._pari import gp
from sage_fuchsian.fields._types import Polynomial
from sage_fuchsian.hecke.engine._algebra import Operator, Terms
from sage_fuchsian.hecke.engine._modular import (
    characteristic_polynomial,
    coefficients,
    inverse,
    product,
    residues,
    solved,
)
from sage_fuchsian.hecke.engine._source import Eigenspace
from sage_fuchsian.kernel._modular import krylov, reduced
from sage_fuchsian.runtime._cache import cached
from sage_fuchsian.runtime._limits import Limits


class ReducedEigenspace:
    """An eigenspace modulo a prime. Its matrices have the images of the basis as columns."""

    def __init__(self, eigenspace: Eigenspace, modulus: int, limits: Limits) -> None:
        self.eigenspace, self.modulus, self.dimension = eigenspace, modulus, eigenspace.dimension
        self._pairing = reduced(eigenspace.values(None), modulus)
        dual = np.array_equal(self._pairing, np.eye(self.dimension))
        self._inverse = None if dual else inverse(self._pairing, modulus, limits.tick)
        self.nbytes = 2**13 + 60 * self.dimension**2 + eigenspace.nbytes  # with its summands

    def matrix(self, terms: Terms) -> np.ndarray:
        """The matrix of a sum of operators."""
        values = _sum(self.eigenspace.values, terms, self.modulus, self._pairing.shape)
        return values if self._inverse is None else product(self._inverse, values, self.modulus)

    @cached
    def under(self, t: Terms) -> Decomposition:
        """Its decomposition under the one operator that splits a space."""
        return Decomposition(self.eigenspace, self._pairing, self.matrix(t), self.modulus)


def _sum(
    values: Callable[[Operator], np.ndarray], terms: Terms, modulus: int, shape: tuple
) -> np.ndarray:
    """The values of a sum of operators, from those of each."""
    total = np.zeros(shape)
    for operator, scalar in terms:
        total += reduced(values(operator), modulus) * int(scalar % modulus)
        total = reduced(total, modulus)
    return total


class Decomposition:
    """An eigenspace, the matrix of the c_i(f_j), and that of t, modulo a prime."""

    def __init__(
        self, eigenspace: Eigenspace, pairing: np.ndarray, t: np.ndarray, modulus: int
    ) -> None:
        self._eigenspace, self._pairing, self._modulus = eigenspace, pairing, modulus
        self._t = np.ascontiguousarray(t.T)  # on rows, as the kernel wants it
        self.polynomial = characteristic_polynomial(t, modulus)

    @cached_property
    def _powers(self) -> np.ndarray:
        """The images of a random vector under the powers of t."""
        size, modulus = len(self._t), self._modulus
        start = np.random.RandomState(modulus).randint(modulus // 2, size=size).astype(float)
        return krylov(start, self._t, size, modulus)

    @cached
    def summand(self, h: Polynomial) -> Summand:
        """That of a factor of the polynomial, which is given over the integers."""
        d, modulus = int(h.degree()), self._modulus
        quotient = gp("(f, v) -> f \\ Polrev(v)")(self.polynomial, h.list())
        cofactor = residues(coefficients(quotient), modulus)
        (v,) = product(cofactor[None], self._powers[: len(cofactor)], modulus)
        orbit = krylov(v, self._t, 2 * d - 1, modulus)  # the t^i v
        sequences = product(self._pairing, orbit.T, modulus)  # their values under each linear form
        c = int(sequences.any(axis=1).argmax())
        hankel = sequences[c, np.add.outer(range(d), range(d))]
        reading = solved(hankel, orbit[:d], modulus).T
        return Summand(self._eigenspace, c, reading, h, modulus)


class Summand:
    """
    The Hecke operators as elements of F_l[t] / h, which are rows of coefficients.

    ``reading`` takes row c of the values of an operator to its element.
    """

    def __init__(
        self, eigenspace: Eigenspace, c: int, reading: np.ndarray, h: Polynomial, modulus: int
    ) -> None:
        self._eigenspace, self._c, self._reading, self._modulus = eigenspace, c, reading, modulus
        self.degree = d = int(h.degree())
        self._companion = np.vstack([np.eye(d)[1:], -residues(h, modulus)[:d]])

    def element(self, terms: Terms) -> np.ndarray:
        """The element of a sum of operators."""
        row = partial(self._eigenspace.row, i=self._c)
        values = _sum(row, terms, self._modulus, (1, self._eigenspace.dimension))
        return product(values, self._reading, self._modulus)[0]

    def matrix(self, terms: Terms) -> np.ndarray:
        """The matrix of a sum of operators, on rows."""
        return self._times(self.element(terms))

    def _times(self, element: np.ndarray) -> np.ndarray:
        return krylov(element, self._companion, self.degree, self._modulus)

    @cached
    def to_numerators(self, e: Terms, f: Polynomial) -> np.ndarray:
        """The matrix of a -> a f'(e), into the powers of a generator e with the polynomial f."""
        d, modulus = self.degree, self._modulus
        powers = krylov(np.eye(d)[0], self.matrix(e), d, modulus)
        (derivative,) = product(residues(f.derivative(), modulus)[None], powers, modulus)
        return solved(powers.T, self._times(derivative).T, modulus).T
