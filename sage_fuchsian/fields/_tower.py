"""A real number field that grows by one root at a time, and its subfields."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from functools import partial
from itertools import chain, count
from math import prod

from sage.all import QQ, ZZ, pari

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._factoring import is_easy
from sage_fuchsian.fields._field import Field, field_of
from sage_fuchsian.fields._pari import Gen, denominator, gp, integers
from sage_fuchsian.fields._roots import horner
from sage_fuchsian.fields._types import Ball

MAX_TOWER = 512
_LOW_DEGREE = 32
_PRIME = 2**61 - 1


class Grown(Exception):
    """The field has just been enlarged, so the elements computed so far are out of date."""


class Tower:
    """An extension ``field`` of a ``base``, at a real place. ``start`` is the base's generator."""

    def __init__(self, base: Field, place: int, max_degree: int = MAX_TOWER) -> None:
        self.base, self.base_place, self.max_degree = base, place, max_degree
        self.field, self.place, self.start = base, place, base.generator
        self._factors: dict[str, list[Gen]] = {}

    def forget_if_large(self) -> None:
        """Go back to the base, unless the roots so far are few enough to be worth keeping."""
        base = self.base
        if self.field.degree > 4 * base.degree:
            self.field, self.place, self.start = base, self.base_place, base.generator
            self._factors = {}

    def lift(self, x: Gen) -> Gen:
        """An element of the base as one of the field."""
        return x if self.field is self.base else x.lift().subst("y", self.start) * self.field.one

    def descend(self, x: Gen) -> Gen | None:
        """An element of the field as one of the base, if it is one."""
        if self.field is self.base:
            return x
        found = _in_powers(self.field, self.start, self.base.degree, x)
        return None if found is None else self.base.element(found)

    def root(
        self, coefficients: Sequence[Gen], value: Callable[[int], Ball], largest: bool = False
    ) -> Gen:
        """
        The root of a polynomial, constant term first, whose balls are ``value(precision)``.

        If the field lacks it, it is adjoined, and ``Grown`` is raised. If it is known to be the
        ``largest`` real root, the choice is remembered.
        """
        field = self.field
        polynomial = (pari(list(coefficients)) * field.one).lift().Polrev()
        if (key := f"{polynomial} {largest}") not in self._factors:
            found = pari.nffactor(field.polynomial, polynomial)[0]
            self._factors[key] = [_monic(f * field.one) for f in found]
        factors, precision = self._factors[key], 32
        while len(factors) > 1:  # they have no common root
            precision *= 2
            x = value(precision)
            factors = [f for f in factors if self._at(f, x, precision).contains_zero()]
        if not factors:
            raise ArithmeticError("a number is not a root of its own polynomial")
        if largest:
            self._factors[key] = factors
        if factors[0].poldegree() == 1:
            return -factors[0].polcoef(0) * field.one
        self._adjoin(factors[0], value)
        raise Grown

    def radical(self, x: Gen, n: int) -> Gen:
        """The positive n-th root of a positive element."""

        def value(precision: int) -> Ball:
            return (self.field.ball(x, self.place, precision).log() / n).exp()

        if x == 1:
            return x
        if n > self.max_degree:
            raise LimitError(f"an entry has a root of an order above {self.max_degree}")
        return self.root([-x, *[0] * (n - 1), 1], value, largest=True)

    def _at(self, polynomial: Gen, x: Ball, precision: int) -> Ball:
        return horner([self.field.ball(c, self.place, precision) for c in polynomial.Vecrev()], x)

    def _adjoin(self, polynomial: Gen, value: Callable[[int], Ball]) -> None:
        old, degree = self.field, int(polynomial.poldegree())
        if old.degree * degree > self.max_degree:
            raise LimitError(
                f"the entries need a field of degree above {self.max_degree}; if a smaller field "
                "holds them, give them as its elements"
            )
        scale = _integral_scale(polynomial)
        integral = polynomial.subst("x", pari([0, 1 / scale]).Polrev()) * scale**degree
        absolute, generator, shift = pari.rnfequation(old.polynomial, integral.lift(), 1)
        field = Field(integers(absolute.Vecrev()))
        y = field.generator  # scale * root + shift * the old generator

        def ball(precision: int) -> Ball:
            return value(precision) * ZZ(scale) + old.roots[self.place].ball(precision) * ZZ(shift)

        start = self.start.lift().subst("y", generator.lift().subst("x", y)) * field.one
        self.field, self.place, self.start = field, place_of(field, y, ball), start
        self._factors = {}

    def subfield(self, elements: Sequence[Gen], small: bool = True) -> Tower:
        """
        The field that the base and some elements generate, as the base of this one.

        To make its generator ``small`` takes long in high degree.
        """
        field, t, degree = self.field, self.start, self.base.degree
        for x in elements:
            if _in_powers(field, t, degree, x) is None:
                t, degree = _primitive_element(field, x, t)
        if t is self.start:
            return self
        y = _small_generator(field, t, degree) if small else t * denominator(t)
        subfield = Field(integers(_minimal_polynomial(field, y)))
        tower = copy(self)
        tower.base, tower.start = subfield, y
        tower.base_place = place_of(
            subfield, subfield.generator, partial(field.ball, y, self.place)
        )
        return tower


def _primitive_element(field: Field, x: Gen, t: Gen) -> tuple[Gen, int]:
    """The first x + kt that generates the field of both, and its degree."""
    sums = ((y, len(_minimal_polynomial(field, y)) - 1) for y in (x + k * t for k in count()))
    return next((y, degree) for y, degree in sums if _in_powers(field, y, degree, t) is not None)


def least_degree(field: Field, x: Gen) -> int:
    """A lower bound on the degree of an element, from a large prime. It is all but always exact."""
    rank = gp(
        "(c, f, p) -> my(n = poldegree(f), t = Mod(lift(c) * Mod(1, p), f * Mod(1, p)));"
        " matrank(Mat([Colrev(lift(u), n) * Mod(1, p) | u <- powers(t, n - 1)]))"
    )
    return int(rank(x * denominator(x), field.polynomial, _PRIME))


def _minimal_polynomial(field: Field, x: Gen) -> list[Gen]:
    """Its coefficients, constant term first. In high degree PARI's own way takes far longer."""
    solutions = (_in_powers(field, x, d, x**d) for d in count(least_degree(field, x)))
    return [*-next(found for found in solutions if found is not None), 1]


def _small_generator(field: Field, t: Gen, degree: int) -> Gen:
    """The generator t of a subfield may be huge. A basis of its part of Z[y] has a small one."""
    lattice = field.columns(t.powers(degree - 1)).matrixqz(-2).mathnf()
    basis = [field.element(column) for column in lattice][::-1]
    sums = (horner(basis, k) for k in count(1))
    return next(x for x in chain(basis[::-1], sums) if x.minpoly().poldegree() == degree)


def _in_powers(field: Field, t: Gen, count: int, x: Gen) -> Gen | None:
    """The coefficients of a polynomial with ``count`` of them that takes t to x, if any."""
    found = field.columns(t.powers(count - 1)).matinverseimage(field.columns([x]))
    return found[0] if len(found) else None


def _monic(polynomial: Gen) -> Gen:
    return polynomial / polynomial.pollead()


def _integral_scale(polynomial: Gen) -> Gen:
    """A small integer s for which s times a root of a monic polynomial has an integral one."""
    scale = pari(1)
    for power, c in enumerate(polynomial.Vec()):
        while (d := denominator(_monic((c * scale**power).minpoly()))) != 1:
            scale *= prod(d.factor(limit=2**10)[0])
    return scale


def place_of(field: Field, x: Gen, value: Callable[[int], Ball]) -> int:
    """The real place at which a generator of a field has a value, given by its balls."""
    places, precision = list(range(len(field.roots))), 32
    while len(places) > 1:
        precision *= 2
        ball = value(precision)
        places = [v for v in places if field.ball(x, v, precision).overlaps(ball)]
    if not places:
        raise ArithmeticError("a real number is at no real place of its field")
    return places[0]


def tidied(field: Field, place: int) -> Tower:
    """The same field with a smaller polynomial, as an extension of the given form of it."""
    tower = Tower(field, place)
    if 1 < field.degree <= 16:
        polynomial, old = field.polynomial.polredbest(1)
        if field.degree <= 8 and is_easy(polynomial.poldisc()):  # this one is canonical
            polynomial, better = polynomial.polredabs(1)
            old = old.lift().subst("y", better)
        tower.field = Field(integers(polynomial.Vecrev()))
        tower.start = old.lift() * tower.field.one
        tower.place = place_of(tower.field, tower.start, field.roots[place].ball)
    return tower


def generated_subfield(field: Field, place: int, elements: Sequence[Gen]) -> Tower:
    """A field as an extension of the one that some elements generate, with a small polynomial."""
    tower = Tower(field_of(QQ), 0)
    tower.field, tower.place, tower.start = field, place, 0 * field.one
    tower = tower.subfield(elements, small=field.degree <= _LOW_DEGREE)
    tidy = tidied(tower.base, tower.base_place)
    start = tower.lift(tidy.descend(tidy.field.generator))
    tower.base, tower.base_place, tower.start = tidy.field, tidy.place, start
    return tower
