"""Rational matrices of the operators on a space of cusp forms, or on its new subspace."""

from __future__ import annotations

from functools import cached_property
from itertools import product
from math import prod

import numpy as np
from sage.all import QQ, block_diagonal_matrix, matrix, seed

from sage_fuchsian.fields._field import norm_of_prime
from sage_fuchsian.fields._pari import Gen, HoldsPari
from sage_fuchsian.fields._types import SageMatrix, Scalar
from sage_fuchsian.hecke._curve import CONJUGATION, Operator
from sage_fuchsian.hecke._dimensions import lower_levels
from sage_fuchsian.hecke._eigenvalues import Eigenvalues
from sage_fuchsian.hecke._forms import CuspForms
from sage_fuchsian.hecke._operators import on_homology, rational_matrix
from sage_fuchsian.hecke._splitting import orbits
from sage_fuchsian.runtime._work import check_memory


def basis(forms: CuspForms, new: bool) -> OnHomology | OnNewforms:
    """The basis of a space or of its new subspace, which is not 0."""
    if ("basis", new) not in forms.notes:
        forms.notes["basis", new] = (OnHomology if forms.weight == 2 else OnNewforms)(forms, new)
    return forms.notes["basis", new]


class OnHomology(HoldsPari):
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
    def _basis(self) -> tuple[SageMatrix, list[int]]:
        forms, conjugation = self.forms, self._whole(CONJUGATION)
        with seed(0):  # Sage draws primes
            basis = _echelon(rational_matrix(conjugation + np.eye(len(conjugation), dtype=int)))
            # The newforms are those whose two traces to the level below vanish.
            for prime, exponent in forms.level if self.new else ():
                below = [(p, e - (p == prime)) for p, e in forms.level if p != prime or e > 1]
                if forms.lower(below).dimension:
                    U, W = (self._on(basis, forms.curve.operator(kind, prime)) for kind in "TW")
                    trace = U + W if exponent == 1 else U
                    both = trace.augment(W * trace).transpose()
                    kernel = both.right_kernel_matrix(algorithm="generic", basis="computed")
                    basis = _echelon(kernel * basis[0])
        if basis[0].nrows() != (forms.new_dimension if self.new else forms.dimension):
            raise ArithmeticError("the homology does not agree with the formula for the dimension")
        return basis

    def _on(self, basis: tuple[SageMatrix, list[int]], operator: Operator) -> SageMatrix:
        return basis[0] * rational_matrix(self._whole(operator)[:, basis[1]])

    def value(self, kind: str, prime: Gen) -> SageMatrix:
        """The matrix of an operator of a prime, of a kind that ``CuspForms.term`` takes."""
        operator, scalar = self.forms.term(kind, prime)
        return self._on(self._basis, operator) * scalar


def _echelon(rows: SageMatrix) -> tuple[SageMatrix, list[int]]:
    form = rows.echelon_form()
    return form[: form.rank()], list(form.pivots())


class OnNewforms(HoldsPari):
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
        # An entry has about as many digits as the discriminant of its field's polynomial.
        size = sum(
            prod(r + 1 for r in drops) * d**3 * max(c.nbits() for c in f.polynomial) / 4
            for f, drops in self.newforms
            for d in [f.polynomial.degree()]
        )
        check_memory("the rational matrix", float(size), forms.limits.max_memory)

    def value(self, kind: str, prime: Gen) -> SageMatrix:
        """The matrix of an operator of a prime, of a kind that ``CuspForms.term`` takes."""
        blocks = []
        for f, drops in self.newforms:
            own = [p == prime for p, _ in self.forms.level]
            places = {d: k for k, d in enumerate(product(*(range(r + 1) for r in drops)))}
            local = _local(f, kind, prime, sum(r for r, mine in zip(drops, own) if mine))
            size = f.field.degree()
            block = matrix(QQ, size * len(places), size * len(places))
            for (source, target), entry in local.items():
                entries = matrix(QQ, [[entry]]) if size == 1 else entry.matrix()
                for d, k in places.items():
                    if all(j == source for j, mine in zip(d, own) if mine):
                        image = tuple(target if mine else j for j, mine in zip(d, own))
                        block.set_block(size * k, size * places[image], entries)
            blocks.append(block)
        return block_diagonal_matrix(blocks, subdivide=False)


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
