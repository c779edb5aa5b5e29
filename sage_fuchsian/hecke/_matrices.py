"""Rational matrices of the operators on a space of cusp forms, or on its new subspace."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial, reduce
from itertools import product
from math import prod
from operator import mul

import numpy as np
from sage.all import QQ, block_diagonal_matrix, identity_matrix, matrix, seed

from sage_fuchsian.fields._field import Factors, norm_of_prime
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._types import SageMatrix, Scalar
from sage_fuchsian.hecke._curve import CONJUGATION, Operator
from sage_fuchsian.hecke._dimensions import lower_levels
from sage_fuchsian.hecke._eigenvalues import Eigenvalues
from sage_fuchsian.hecke._forms import CuspForms
from sage_fuchsian.hecke._operators import on_homology, rational_matrix
from sage_fuchsian.hecke._splitting import orbits
from sage_fuchsian.runtime._work import check_memory

Echelon = tuple[SageMatrix, list[int]]  # a reduced echelon form, and its pivots


def basis(forms: CuspForms, new: bool) -> OnHomology | OnNewforms:
    """The basis of a space or of its new subspace, which is not 0."""
    if ("basis", new) not in forms.notes:
        forms.notes["basis", new] = (OnHomology if forms.weight == 2 else OnNewforms)(forms, new)
    return forms.notes["basis", new]


class OnHomology:
    """In weight 2: an echelon basis of the part of the homology that complex conjugation fixes."""

    def __init__(self, forms: CuspForms, new: bool) -> None:
        self.forms, self.new = forms, new

    def _whole(self, operator: Operator) -> np.ndarray:
        curve, limits = self.forms.curve, self.forms.limits
        ends = np.cumsum([0, *(len(polygon.homology.edges) for polygon in curve.polygons(limits))])
        whole = np.zeros((ends[-1], ends[-1]), dtype=np.int64)
        for c in np.flatnonzero(np.diff(ends)).tolist():
            d, correspondence = curve.correspondence(operator, c, limits)
            block = on_homology(correspondence, limits)
            whole[ends[c] : ends[c + 1], ends[d] : ends[d + 1]] = block
        return whole

    @cached_property
    def _basis(self) -> Echelon:
        forms = self.forms
        check_memory("the rational basis", 330 * forms.dimension**2, forms.limits.max_memory)
        with seed(0):  # Sage draws primes
            basis = self._fixed_part()
            for prime, exponent in forms.level if self.new else ():
                below = [(p, e - (p == prime)) for p, e in forms.level if p != prime or e > 1]
                if forms.lower(below).dimension:
                    basis = self._new_part(basis, prime, exponent)
        if basis[0].nrows() != (forms.new_dimension if self.new else forms.dimension):
            raise ArithmeticError("the homology does not agree with the formula for the dimension")
        return basis

    def _fixed_part(self) -> Echelon:
        projection = self._whole(CONJUGATION)
        projection[np.diag_indices_from(projection)] += 1
        form = rational_matrix(projection, self.forms.limits).echelon_form()
        return form[: form.rank()], list(form.pivots())

    def _new_part(self, basis: Echelon, prime: Gen, exponent: int) -> Echelon:
        """The forms that are new at a prime: those whose two traces to the level below vanish."""
        U, W = (self._on(basis, self.forms.curve.operator(kind, prime)) for kind in "TW")
        trace = U + W if exponent == 1 else U
        kernel = _left_kernel(trace.augment(W * trace))
        # A product of two reduced echelon forms is one.
        leading = [row.nonzero_positions()[0] for row in kernel.rows(copy=False)]
        return kernel * basis[0], [basis[1][k] for k in leading]

    def _on(self, basis: Echelon, operator: Operator) -> SageMatrix:
        return basis[0] * rational_matrix(self._whole(operator)[:, basis[1]], self.forms.limits)

    def _value(self, kind: str, prime: Gen) -> SageMatrix:
        operator, scalar = self.forms.term(kind, prime)
        return self._on(self._basis, operator) * scalar

    def _product(self, left: SageMatrix, right: SageMatrix) -> SageMatrix:
        """The entries grow without bound in the powers of a prime."""
        bits = left.height().nbits() + right.height().nbits()
        size = left.nrows() ** 2 * (100 + 1.5 * bits)
        check_memory("a product of matrices", size, self.forms.limits.max_memory)
        return left * right

    def matrix(self, kind: str, factors: Factors) -> SageMatrix:
        """That of T_n or W_n, for the kinds "T" and "W"."""
        one = identity_matrix(QQ, self._basis[0].nrows())
        return _composite(self.forms, kind, factors, self._value, one, self._product)


def _composite(
    forms: CuspForms,
    kind: str,
    factors: Factors,
    value: Callable[[str, Gen], SageMatrix],
    one: SageMatrix,
    multiply: Callable[[SageMatrix, SageMatrix], SageMatrix],
) -> SageMatrix:
    """T_n or W_n, from the ``value`` of each kind of operator of a prime."""
    if kind == "T":
        return forms.hecke(factors, value, one, multiply)
    return reduce(multiply, (value("W", prime) for prime, _ in factors))


def _left_kernel(rows: SageMatrix) -> SageMatrix:
    """
    Its reduced echelon basis.

    Elimination gives one relation for each row that depends on those before it. So take the rows
    backwards: then each relation starts at its own row, which no other one involves.
    """
    backwards = rows[::-1, :].transpose()
    return backwards.right_kernel_matrix(algorithm="generic", basis="pivot")[::-1, ::-1]


class OnNewforms:
    """
    In higher weight: the images f(dz) of each newform f, times the powers of its field's generator.

    Each newform comes with the exponents of the quotient of the space's level by its own.
    """

    def __init__(self, forms: CuspForms, new: bool) -> None:
        self.forms = forms
        self.newforms = [
            (Eigenvalues(forms.lower(level), k, orbit.known), drops)
            for level, drops in lower_levels(forms.level, 0 if new else None)
            for k, orbit in enumerate(orbits(forms.lower(level)))
        ]

    def matrix(self, kind: str, factors: Factors) -> SageMatrix:
        """That of T_n or W_n, for the kinds "T" and "W". Products are taken over the fields."""
        self._check_memory(self.forms.bound(factors).bit_length() if kind == "T" else 0)
        blocks = []
        for f, drops in self.newforms:
            one = identity_matrix(f.field, prod(r + 1 for r in drops))
            value = partial(self._value, f, drops)
            blocks.append(_over_q(_composite(self.forms, kind, factors, value, one, mul)))
            self.forms.limits.report("matrix", 100 * len(blocks) // len(self.newforms))
        return block_diagonal_matrix(blocks, subdivide=False)

    def _check_memory(self, bits: int) -> None:
        """An entry has about the bits of the discriminant of its field's polynomial, and these."""
        size = 0
        for f, drops in self.newforms:
            d, height = f.polynomial.degree(), max(c.nbits() for c in f.polynomial)
            size += prod(r + 1 for r in drops) * d**2 * (d * height + bits) // 4
        check_memory("the rational matrix", float(size), self.forms.limits.max_memory)

    def _value(self, f: Eigenvalues, drops: list[int], kind: str, prime: Gen) -> SageMatrix:
        """An operator of a prime on the images of one newform, over the field of that."""
        own = [p == prime for p, _ in self.forms.level]
        places = {d: k for k, d in enumerate(product(*(range(r + 1) for r in drops)))}
        local = _local(f, kind, prime, sum(r for r, mine in zip(drops, own) if mine))
        result = matrix(f.field, len(places), len(places))
        for (source, target), entry in local.items():
            for d, k in places.items():
                if all(j == source for j, mine in zip(d, own) if mine):
                    image = tuple(target if mine else j for j, mine in zip(d, own))
                    result[k, places[image]] = entry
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
    weight, norm, one = f.forms.weight, QQ(norm_of_prime(prime)), f.field.one()
    old, centre = f.forms.exponent(prime), f.central(prime)
    if kind == "W":
        sign = f.value("W", prime) if old else one
        scales = (
            centre ** (top - j) * norm ** (weight // 2 * (top - 2 * j)) for j in range(top + 1)
        )
        return {(j, top - j): sign * scale for j, scale in enumerate(scales)}
    entries = {(0, 0): f.value("T", prime), **{(j + 1, j): one for j in range(top)}}
    return entries if old else {**entries, (0, 1): -centre * norm ** (weight - 1)}
