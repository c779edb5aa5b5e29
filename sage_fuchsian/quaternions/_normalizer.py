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
from collections.abc import Iterable, Sequence
from functools import cached_property
from math import prod
from typing import NamedTuple

from sage.all import ZZ, pari

from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._field import Field
from sage_fuchsian.quaternions._norms import generator, two_sided_ideal
from sage_fuchsian.quaternions._orders import Order
from sage_fuchsian.quaternions._pari import Gen, HoldsPari, hermite, integers, isolated
from sage_fuchsian.quaternions._splitting import Factors
from sage_fuchsian.quaternions._squares import SquareClasses

logger = logging.getLogger(__name__)


def relations(vectors: Iterable[int]) -> list[int]:
    """A basis of the relations among vectors over F_2, all as bit masks; each ends at a new one."""
    pivots: dict[int, tuple[int, int]] = {}
    found = []
    for k, vector in enumerate(vectors):
        used = 1 << k
        while vector and vector.bit_length() in pivots:
            row, combination = pivots[vector.bit_length()]
            vector, used = vector ^ row, used ^ combination
        if vector:
            pivots[vector.bit_length()] = vector, used
        else:
            found.append(used)
    return found


def combination(vectors: Sequence[int], target: int) -> int | None:
    """Which of some vectors add up to a target, if any do."""
    last = relations([*vectors, target])[-1:]
    return last[0] ^ (1 << len(vectors)) if last and last[0] >> len(vectors) else None


def chosen(items: Sequence, mask: int) -> list:
    """The items that a bit mask selects."""
    return [item for k, item in enumerate(items) if mask >> k & 1]


def _bits(flags: Iterable[object]) -> int:
    return sum(1 << k for k, flag in enumerate(flags) if flag)


def unit_generators(field: Field) -> list[Gen]:
    """-1 and fundamental units."""
    return [-field.one, *(field.polmod(u) for u in field.bnf.bnf_get_fu())]


@isolated
def unit_exponents(field: Field, unit: Gen) -> list[int]:
    """The exponents of a unit in :func:`unit_generators`."""
    *free, torsion = field.bnf.bnfisunit(unit)
    return [int(torsion.lift()), *map(int, free)]


def negative_places(field: Field, x: Gen) -> int:
    """The real places at which an element is negative."""
    return _bits(sign < 0 for sign in field.signs(x))


@isolated
def positive_units(field: Field, free_place: int | None = None) -> list[Gen]:
    """A basis, modulo squares, of the units that are positive at all places, or all but one."""
    units = unit_generators(field)
    ignored = 0 if free_place is None else 1 << free_place
    masks = relations(negative_places(field, u) & ~ignored for u in units)
    return [prod(chosen(units, mask)) for mask in masks]


@isolated
def principal_generator(field: Field, ideal: Gen) -> Gen | None:
    """A generator of an ideal, if it has one."""
    if field.degree == 1:
        return field.one * ideal[0, 0]
    exponents, element = field.bnf.bnfisprincipal(ideal, 3)
    return None if any(exponents) else field.polmod(element)


def positive_generator(field: Field, ideal: Gen) -> Gen | None:
    """A totally positive generator of an ideal, if it has one."""
    x = principal_generator(field, ideal)
    if x is None or not negative_places(field, x):
        return x
    units = unit_generators(field)
    mask = combination([negative_places(field, u) for u in units], negative_places(field, x))
    return None if mask is None else x * prod(chosen(units, mask))


class Coset(NamedTuple):
    """A class of the normalizer: its norm, and its divisor as a mask over the order's factors."""

    norm: Gen
    divisor: int


class Normalizer(HoldsPari):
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

    def _ideal(self, divisor: int) -> Gen:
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
                candidates.append(Coset(principal_generator(field, bnf.idealpow(ideal, order)), 0))

        def logarithm(divisor: int) -> list[int]:
            return integers(bnf.bnfisprincipal(self._ideal(divisor), 0))

        parities = [
            _bits(e % 2 and order % 2 == 0 for e, order in zip(logarithm(1 << k), cycles))
            for k in range(len(self.order.factors))
        ]
        for divisor in relations(parities):  # the divisors that are squares in the class group
            halves = [
                (-e % order + order * (-e % order % 2)) // 2
                for e, order in zip(logarithm(divisor), cycles)
            ]
            square = field.product([(ideal, 2 * e) for ideal, e in zip(ideals, halves)])
            norm = principal_generator(field, bnf.idealmul(square, self._ideal(divisor)))
            candidates.append(Coset(norm, divisor))
        masks = relations(negative_places(field, c.norm) for c in candidates)
        return [self._product(chosen(candidates, mask)) for mask in masks]

    def divisor(self, ideal: Gen) -> int:
        """The mask of a unitary divisor of the order's discriminant."""
        mask = _bits(self.field.valuation(ideal, prime) for prime, _ in self.order.factors)
        if self._ideal(mask) != ideal:
            raise ValueError(
                "the divisor is not unitary: it must divide discriminant * level and be prime to "
                "its cofactor"
            )
        return mask

    def _positive_norm(self, divisor: int) -> Gen | None:
        """A totally positive generator of m, or else of an odd power of it: c^2 m, canonically."""
        field, ideal = self.field, self._ideal(divisor)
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
        norms = {m: self._positive_norm(m) for m in sorted(spanned)}
        return [Coset(norm, m) for m, norm in norms.items() if norm is not None]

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
            found = self._classes.express(coset.norm)
            assert found is not None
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
        square = self.field.nf.idealdiv(coset.norm, self._ideal(coset.divisor))
        return self.field.product([(prime, e // 2) for prime, e in self.field.factor(square)])

    @isolated
    def element(self, coset: Coset) -> Quaternion:
        """A quaternion of a coset, with exactly its norm."""
        if coset == Coset(pari(1), 0):
            return self.order.algebra.one
        ideal = two_sided_ideal(self.order, self._factors(coset.divisor))
        ideal = hermite(self.order.times(self._scalar_ideal(coset), ideal))
        return generator(self.order, ideal, coset.norm)
