"""
A maximal order modulo a power of a prime, as the matrices over a finite ring.

Matrices count up to scalars, and their entries have the coordinates of ``kernel/_lines.pyx``.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._field import Field, norm_of_prime
from sage_fuchsian.fields._pari import Gen, column, denominator, gp, integer_rows, integers
from sage_fuchsian.kernel._lines import SIZE_LIMIT, ProjectiveLine
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._orders import Order
from sage_fuchsian.quaternions._splitting import matrix_units


def _quotient(field: Field, ideal: Gen) -> tuple[list[int], Gen, Gen]:
    """
    The integers modulo an ideal as a sum of cyclic groups: their orders, the matrix that takes an
    integer to its coordinates there, and a basis. If there is one group, its basis is 1.
    """
    moduli, coordinates, basis = gp(
        "J -> my([U, V, D] = matsnf(J, 1), d = [c | c <- vector(#D, k, D[k, k]), c > 1], r = #d);"
        " if(r == 1, [d, lift(U[1 .. 1, ] / Mod(U[1, 1], d[1])), matid(#J)[, 1 .. 1]],"
        " [d, U[1 .. r, ], (U^-1)[, 1 .. r]])"
    )(field.nf.idealhnf(ideal))
    return integers(moduli), coordinates, basis


class Splitting:
    """The matrices of an order modulo a power of a prime. They depend on nothing else."""

    def __init__(self, order: Order, prime: Gen, exponent: int) -> None:
        self.order, self.prime, self.exponent = order, prime, exponent
        algebra, field = order.algebra, order.field
        self.ideal = field.product([(prime, exponent)])
        self.moduli, self._coordinates, self._basis = _quotient(field, self.ideal)
        first, upper, lower, last = matrix_units(order, prime, exponent)
        scale = algebra.trace(upper, lower)  # lower over this is the true matrix unit
        self._left_column = first * scale, lower
        self._duals = first * scale, lower, upper * scale, last * scale

    def entries(self, x: Quaternion) -> list[Gen]:
        """The entries of the matrix of a quaternion, as elements of the field."""
        return [self.order.algebra.trace(dual, x) for dual in self._duals]

    @cached_property
    def _map(self) -> Gen:
        """The matrix from the coordinates in the order to those of the four entries."""
        algebra, field = self.order.algebra, self.order.field
        traces = gp("(k, v, U, O) -> matconcat([U * k[8] * 2 * m[1 .. #U, ] | m <- v]~) * O")
        lefts = list(map(algebra.left, self._duals))
        return traces(field.nf, lefts, self._coordinates, self.order.basis) % self.moduli[0]

    def matrices(self, columns: Gen) -> np.ndarray:
        """Those of some quaternions that lie in the order at the prime, by standard coordinates."""
        order, nf, p = self.order, self.order.field.nf, self.prime.pr_get_p()
        inside = order.inverse_basis * columns
        if depth := int(denominator(inside).valuation(p)):  # it comes from the other primes above p
            others = nf.idealdiv(p, nf.idealpow(self.prime, self.prime.pr_get_e()))
            unit = order.field.polmod(nf.idealaddtoone(others, self.prime)[0])
            inside = order.inverse_basis * order.algebra.scalar(unit**depth) * columns
        return self._residues(self._map * (inside * denominator(inside))).reshape(
            len(columns), 4, -1
        )

    @cached_property
    def line(self) -> ProjectiveLine:
        """The projective line over the ring."""
        field, p = self.order.field, int(self.prime.pr_get_p())
        if norm_of_prime(self.prime) ** self.exponent >= SIZE_LIMIT:
            raise LimitError(f"the norm of a power of a prime is above the limit {SIZE_LIMIT}")
        products = gp("(k, B, U) -> Mat([U * nfalgtobasis(k, nfeltmul(k, u, v)) | u <- B; v <- B])")
        table = self._residues(products(field.nf, list(self._basis), self._coordinates))
        table = table.reshape((len(self.moduli),) * 3)
        terms = np.column_stack([*table.nonzero(), table[table != 0]])
        residue = _quotient(field, self.prime)[1] * self._basis % p
        one = self._residues(self._coordinates)[0]
        return ProjectiveLine(self.moduli, terms, one, integer_rows(residue.mattranspose()), p)

    def _residues(self, columns: Gen) -> np.ndarray:
        """The elements of the ring whose coordinates stand end to end in some columns."""
        found = np.array(integer_rows(columns % self.moduli[0]), dtype=np.int64)
        return found.reshape(-1, len(self.moduli)) % self.moduli

    def with_image(self, point: int) -> Quaternion:
        """An element of the order whose matrix has rank 1, and a point of the line as its image."""
        x, y = map(self._lift, self.line.point(point))
        return self._left_column[0] * x + self._left_column[1] * y

    def _lift(self, residues: Sequence[int]) -> Gen:
        return self.order.field.polmod(self._basis * column(residues))


@lru_cache(maxsize=32)
def splitting(order: Order, prime: Gen, exponent: int) -> Splitting:
    """That of a power of a prime. The levels and the operators of a table share the last few."""
    return Splitting(order, prime, exponent)
