"""
The totally positive normalizer of an Eichler order, modulo scalars and units of norm 1.

An element that normalizes O generates a two-sided ideal c J_m, where m is a unitary divisor of
the discriminant of O. Its norm n is a generator of c^2 m. The pair (n modulo squares, m) fixes its
class, and every pair with n totally positive occurs. So the quotient is a vector space over F_2
that the class group and the signs of units determine. The pairs with m = 1 are the totally
positive units, and what comes from the 2-torsion of the class group.
"""

from __future__ import annotations

import logging
from collections.abc import Sequence
from functools import cached_property
from math import prod
from typing import NamedTuple

from sage.all import ZZ, pari

from sage_fuchsian._errors import LimitError, existing
from sage_fuchsian.fields._field import Factors
from sage_fuchsian.fields._pari import Gen, hermite, integers, isolated
from sage_fuchsian.fields._squares import SquareClasses
from sage_fuchsian.fields._units import (
    bit_mask,
    chosen,
    negative_places,
    positive_generator,
    positive_units,
    principal_generator,
    relations,
    unit_generators,
)
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._norms import generator, two_sided_ideal
from sage_fuchsian.quaternions._orders import Order

logger = logging.getLogger(__name__)
_MAX_DIVISORS = 2**16


class Coset(NamedTuple):
    """A class of the normalizer: its norm, and its divisor as a mask over the order's factors."""

    norm: Gen
    divisor: int


class Normalizer:
    """The vector space of cosets of an Eichler order."""

    def __init__(self, order: Order) -> None:
        self.order, self.field = order, order.field

    def _product(self, cosets: Sequence[Coset]) -> Coset:
        divisor = 0
        for coset in cosets:
            divisor ^= coset.divisor
        return Coset(prod((c.norm for c in cosets), start=self.field.one), divisor)

    def _factors(self, divisor: int) -> Factors:
        return chosen(self.order.factors, divisor)

    def ideal(self, divisor: int) -> Gen:
        """The unitary divisor with a mask."""
        return self.field.product(self._factors(divisor))

    @cached_property
    def units(self) -> list[Coset]:
        """A basis of the totally positive units."""
        return [Coset(u, 0) for u in positive_units(self.field)]

    @cached_property
    @isolated
    def basis(self) -> list[Coset]:
        """A basis of the whole space."""
        field, bnf = self.field, self.field.bnf
        cycles = integers(bnf.bnf_get_cyc())
        ideals = list(bnf.bnf_get_gen())
        candidates = [Coset(u, 0) for u in unit_generators(field)]
        for ideal, order in zip(ideals, cycles):
            if order % 2 == 0:
                norm = principal_generator(field, bnf.idealpow(ideal, order))
                candidates.append(Coset(existing(norm, "a generator"), 0))

        def logarithm(divisor: int) -> list[int]:
            return integers(bnf.bnfisprincipal(self.ideal(divisor), 0))

        parities = [
            bit_mask(e % 2 and order % 2 == 0 for e, order in zip(logarithm(1 << k), cycles))
            for k in range(len(self.order.factors))
        ]
        for divisor in relations(parities):  # the divisors that are squares in the class group
            halves = [
                (-e % order + order * (-e % order % 2)) // 2
                for e, order in zip(logarithm(divisor), cycles)
            ]
            square = field.product([(ideal, 2 * e) for ideal, e in zip(ideals, halves)])
            norm = principal_generator(field, bnf.idealmul(square, self.ideal(divisor)))
            candidates.append(Coset(existing(norm, "a generator"), divisor))
        masks = relations(negative_places(field, c.norm) for c in candidates)
        return [self._product(chosen(candidates, mask)) for mask in masks]

    def divisor(self, ideal: Gen) -> int:
        """The mask of a unitary divisor of the order's discriminant."""
        mask = bit_mask(self.field.valuation(ideal, prime) for prime, _ in self.order.factors)
        if self.ideal(mask) != ideal:
            raise ValueError(
                "the divisor is not unitary: it must divide discriminant * level and be prime to "
                "its cofactor"
            )
        return mask

    def _positive_norm(self, divisor: int) -> Gen | None:
        """A totally positive generator of m, or else of an odd power of it: c^2 m, canonically."""
        field, ideal = self.field, self.ideal(divisor)
        norm = positive_generator(field, ideal)
        if norm is None and (odd := ZZ(field.bnf.bnf_get_no()).odd_part()) > 1:
            norm = positive_generator(field, field.nf.idealpow(ideal, odd))
        return norm

    def atkin_lehner(self, divisor: int) -> Coset:
        """The coset of w_m. It is unique up to totally positive units."""
        norm = self._positive_norm(divisor)
        if norm is None:
            raise ValueError(
                "the divisor has no Atkin-Lehner element of totally positive norm: no odd power of "
                "it has a totally positive generator"
            )
        return Coset(norm, divisor)

    def atkin_lehner_cosets(self, divisors: Sequence[int] | None) -> list[Coset]:
        """The cosets of all the w_m that there are in the span of some divisors, by default all."""
        for divisor in divisors or ():
            self.atkin_lehner(divisor)
        if divisors is None:
            divisors = [1 << k for k in range(len(self.order.factors))]
        spanned = {0}
        for divisor in divisors:
            spanned |= {divisor ^ other for other in spanned}
            if len(spanned) > _MAX_DIVISORS:
                raise LimitError(f"there are more than {_MAX_DIVISORS} Atkin-Lehner divisors")
        norms = {m: self._positive_norm(m) for m in sorted(spanned)}
        return [Coset(norm, m) for m, norm in norms.items() if norm is not None]

    def coset_of(self, x: Quaternion) -> Coset:
        """The coset of a quaternion that normalizes the order."""
        return Coset(self.order.algebra.norm(x), self.divisor(self.order.primitive_norm(x)))

    @cached_property
    def _classes(self) -> SquareClasses:
        return SquareClasses(self.field, [coset.norm for coset in self.basis])

    def span(self, cosets: Sequence[Coset]) -> list[Coset]:
        """
        The basis of the span of some cosets that is in reduced echelon form: one for each span.
        """
        shift = len(self._classes)
        echelon: list[int] = []
        for coset in cosets:
            found = existing(self._classes.express(coset.norm), "the class of a coset")
            vector = coset.divisor << shift | found[0]
            for row in echelon:
                vector = min(vector, vector ^ row)
            if vector:
                echelon = sorted([vector, *(min(row, row ^ vector) for row in echelon)])[::-1]
        logger.debug("a group of index %d over the norm-one group", 2 ** len(echelon))
        norms = (self._classes.representative(vector % (1 << shift)) for vector in echelon)
        return [self._small(Coset(norm, v >> shift)) for norm, v in zip(norms, echelon)][::-1]

    def _small(self, coset: Coset) -> Coset:
        scalar = principal_generator(self.field, self._scalar_ideal(coset))
        return coset if scalar is None else Coset(coset.norm / scalar**2, coset.divisor)

    def _scalar_ideal(self, coset: Coset) -> Gen:
        """The ideal c for which the norm generates c^2 m."""
        square = self.field.nf.idealdiv(coset.norm, self.ideal(coset.divisor))
        if (root := self.field.ideal_root(square)) is None:
            raise ValueError("the norm of a coset is not its divisor times a square")
        return root

    @isolated
    def element(self, coset: Coset) -> Quaternion:
        """A quaternion of a coset, with exactly its norm."""
        if coset == Coset(pari(1), 0):
            return self.order.algebra.one
        ideal = two_sided_ideal(self.order, self._factors(coset.divisor))
        ideal = hermite(self.order.times(self._scalar_ideal(coset), ideal))
        return generator(self.order, ideal, coset.norm)
