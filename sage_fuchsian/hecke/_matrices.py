"""
Rational matrices of the operators on a space of cusp forms, or on its new subspace.

In weight 2 the space is the part of a curve's homology that complex conjugation fixes, or a
definite algebra's functions less Eisenstein's. Both have operators in integers. A form is new at p
if its two traces to the level N / p vanish. The first is U_p + W_p if p divides N once, and else
U_p; the second is the first after W_p.

In higher weight the engine has only residues. So the basis consists of the f(dz) for the newforms f
of all levels, times the powers of the generator of the field of f. On these the operators are known
from the eigenvalues: U_p takes f(pdz) to f(dz), and W_p reverses the powers of p in d.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import product
from math import prod

import numpy as np
from sage.all import QQ, block_diagonal_matrix, identity_matrix, matrix, seed

from sage_fuchsian.fields._field import Factors, norm_of_prime
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._types import SageMatrix, Scalar
from sage_fuchsian.hecke._eigenvalues import Eigenvalues
from sage_fuchsian.hecke.curves._homology import rational_matrix
from sage_fuchsian.hecke.engine._algebra import HeckeAlgebra, Operator
from sage_fuchsian.runtime._limits import Limits


class InIntegers:
    """
    In weight 2: an echelon basis of some dimension, of the forms that are new at some primes.

    ``whole`` gives the operators on rows, on a lattice. The forms are those of its vectors that an
    ``involution`` fixes, if there is one.
    """

    def __init__(
        self,
        algebra: HeckeAlgebra,
        whole: Callable[..., np.ndarray],
        involution: Operator | None,
        new_at: Factors,
        dimension: int,
        limits: Limits,
    ) -> None:
        self.algebra, self._whole, self.limits = algebra, whole, limits
        projection = whole(involution)
        projection[np.diag_indices_from(projection)] += 1
        with seed(0):  # Sage draws primes
            form = rational_matrix(projection, limits).echelon_form()
            self._basis, self._pivots = form[: form.rank()], list(form.pivots())
            del projection, form
            for prime, exponent in new_at:
                self._keep_new_part(prime, exponent)
        if self._basis.nrows() != dimension:
            raise ArithmeticError("the lattice does not agree with the formula for the dimension")

    def _keep_new_part(self, prime: Gen, exponent: int) -> None:
        U, W = (self._value(kind, prime) for kind in "TW")
        trace = U + W if exponent == 1 else U
        kernel = _left_kernel(trace.augment(W * trace))
        # A product of two reduced echelon forms is one.
        leading = [row.nonzero_positions()[0] for row in kernel.rows(copy=False)]
        self._basis, self._pivots = kernel * self._basis, [self._pivots[k] for k in leading]

    def _value(self, kind: str, prime: Gen) -> SageMatrix:
        """An operator of a prime. The coordinates of a vector are its entries at the pivots."""
        operator, scalar = self.algebra.classical(kind, prime)
        images = self._whole(operator)[:, self._pivots]
        return self._basis * rational_matrix(images, self.limits) * scalar

    def _product(self, left: SageMatrix, right: SageMatrix) -> SageMatrix:
        """The entries grow without bound in the powers of a prime."""
        bits = left.height().nbits() + right.height().nbits()
        self.limits.check_memory("a product of matrices", left.nrows() ** 2 * (100 + 1.5 * bits))
        return left * right

    def matrix(self, kind: str, factors: Factors) -> SageMatrix:
        """That of T_n or W_n, for the kinds "T" and "W"."""
        one = identity_matrix(QQ, self._basis.nrows())
        return self.algebra.composite(kind, factors, self._value, one, self._product)


def _left_kernel(rows: SageMatrix) -> SageMatrix:
    """
    The reduced echelon basis of the left kernel.

    Elimination gives one relation for each row that depends on those before it. So take the rows
    backwards: then each relation starts at its own row, which no other one involves.
    """
    backwards = rows[::-1, :].transpose()
    return backwards.right_kernel_matrix(algorithm="generic", basis="pivot")[::-1, ::-1]


class OnNewforms:
    """In higher weight: newforms, each with the exponents by which its level is below N."""

    def __init__(
        self,
        algebra: HeckeAlgebra,
        newforms: list[tuple[Eigenvalues, tuple[int, ...]]],
        limits: Limits,
    ) -> None:
        self.algebra, self.newforms, self.limits = algebra, newforms, limits

    def matrix(self, kind: str, factors: Factors) -> SageMatrix:
        """That of T_n or W_n, for the kinds "T" and "W". Products are taken over the fields."""
        self._check_memory(self.algebra.bound(factors).bit_length() if kind == "T" else 0)
        blocks = []
        for f, drops in self.newforms:
            one = identity_matrix(f.field, prod(r + 1 for r in drops))
            value = partial(self._value, f, drops)
            blocks.append(_over_q(self.algebra.composite(kind, factors, value, one)))
            self.limits.report("matrix", len(blocks) / len(self.newforms))
        return block_diagonal_matrix(blocks, subdivide=False)

    def _check_memory(self, bits: int) -> None:
        """An entry has about the bits of the discriminant of its field's polynomial, and these."""
        size = 0
        for f, drops in self.newforms:
            d, height = f.polynomial.degree(), max(c.nbits() for c in f.polynomial)
            size += prod(r + 1 for r in drops) * d**2 * (d * height + bits) // 4
        self.limits.check_memory("the rational matrix", float(size))

    def _value(self, f: Eigenvalues, drops: tuple[int, ...], kind: str, prime: Gen) -> SageMatrix:
        """
        An operator of a prime on the f(dz), over the field of f.

        They are the tensor product over the primes of N, and it acts in the factor of its own.
        """
        primes = [p for p, _ in self.algebra.level]
        k = primes.index(prime) if prime in primes else len(primes)
        before, top, after = drops[:k], sum(drops[k : k + 1]), drops[k + 1 :]
        outer, inner = (prod(r + 1 for r in others) for others in (before, after))
        result = matrix(f.field, outer * (top + 1) * inner)
        for (source, target), entry in _local(f, kind, prime, top).items():
            for i, j in product(range(outer), range(inner)):
                row, column = ((i * (top + 1) + power) * inner + j for power in (source, target))
                result[row, column] = entry
        return result


def _over_q(operator: SageMatrix) -> SageMatrix:
    """A matrix over a number field, with the matrix of each entry in its place."""
    size = operator.base_ring().degree()
    if size == 1:
        return operator
    result = matrix(QQ, size * operator.nrows(), size * operator.ncols())
    for (i, j), entry in operator.dict().items():
        result.set_block(size * i, size * j, entry.matrix())
    return result


def _local(f: Eigenvalues, kind: str, prime: Gen, top: int) -> dict[tuple[int, int], Scalar]:
    """An operator on the f(p^j z) for j up to ``top``: its entries, by source and target."""
    if not top:
        return {(0, 0): f.value(kind, prime)}
    weight, norm, one = f.algebra.weight, QQ(norm_of_prime(prime)), f.field.one()
    divides_its_level, centre = f.algebra.exponent(prime), f.central(prime)
    if kind == "W":
        sign = f.value("W", prime) if divides_its_level else one
        scales = (
            centre ** (top - j) * norm ** (weight // 2 * (top - 2 * j)) for j in range(top + 1)
        )
        return {(j, top - j): sign * scale for j, scale in enumerate(scales)}
    entries = {(0, 0): f.value("T", prime), **{(j + 1, j): one for j in range(top)}}
    if not divides_its_level:  # U_p f = T_p f - S_p f(pz)
        entries[0, 1] = -centre * norm ** (weight - 1)
    return entries
