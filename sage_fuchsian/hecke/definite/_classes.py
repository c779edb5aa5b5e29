"""
The classes of the right ideals of a maximal order O in a totally definite algebra.

Write the norm of an ideal J as t times the ideal that stands for its narrow class, with t totally
positive. For a totally positive weight w, Tr(w nrd(x) / t) is a positive form on J, which the class
of J fixes up to a totally positive unit in t. Its shortest vectors x give a few ideals x^-1 J,
which depend on the class alone. All these are kept, so one of them tells the class of any ideal;
and two vectors with the same one differ by a unit of the left order.

Neighbours at one prime lead to all the classes. That none is missing is proved by Eichler's mass.
"""

from __future__ import annotations

import logging
from collections.abc import Sequence
from functools import cached_property
from itertools import chain, combinations
from typing import NamedTuple

import numpy as np
from sage.all import QQ

from sage_fuchsian._errors import existing
from sage_fuchsian.fields._classes import class_number, narrow_classes, primes_by_norm
from sage_fuchsian.fields._field import Field
from sage_fuchsian.fields._pari import Gen, from_columns, gp, hermite
from sage_fuchsian.fields._types import Rational
from sage_fuchsian.fields._units import positive_generator, positive_units
from sage_fuchsian.fields._zeta import field_factor, local_factor
from sage_fuchsian.hecke.definite._local import Splitting, splitting
from sage_fuchsian.quaternions._algebra import Algebra, Quaternion
from sage_fuchsian.quaternions._ramification import order_with
from sage_fuchsian.runtime._cache import BoundedCache, cached
from sage_fuchsian.runtime._limits import Limits

logger = logging.getLogger(__name__)
_KEPT_BYTES = 2**27  # of the recent sets of classes
BYTES_OF_ARROW = 2000
_recent = BoundedCache()


def mass(field: Field, ramified: Sequence[Gen]) -> Rational:
    """The sum over the classes of 1 over the number of units, modulo those of the field."""
    return field_factor(field) * class_number(field) * local_factor(ramified, []) / 2


def bytes_of_class(field: Field) -> int:
    """About the memory that a class takes, with its keys."""
    return 2000 + 1500 * field.degree**2


class Ideal(NamedTuple):
    """A right ideal: a basis in standard coordinates, and its reduced norm."""

    lattice: Gen
    norm: Gen


class Arrows:
    """Quaternions g, each of which takes the ideal of a target class into that of a source."""

    def __init__(self, algebra: Algebra, triples: Sequence[tuple[int, int, Quaternion]]) -> None:
        self._algebra = algebra
        self.sources, self.targets, self.quaternions = map(list, zip(*triples))

    @cached_property
    def columns(self) -> Gen:
        """Their standard coordinates."""
        return self._algebra.span(self.quaternions, [1])


class IdealClasses:
    """
    An ideal of each class, the number of its ``narrow`` class, and the ``units`` of its left order.

    The first class is that of O. The units of a class come together, and start with 1.
    """

    def __init__(self, field: Field, ramified: Sequence[Gen], limits: Limits) -> None:
        self.order = order = order_with(field, None, ramified)
        self.algebra, self.field = order.algebra, field
        if order.ramified != list(ramified) or self.algebra.split_places:
            raise ArithmeticError("the definite algebra does not have its ramification")
        self.ideals: list[Ideal] = []
        self.narrow: list[int] = []
        self._narrow_classes = narrow_classes(field, order.discriminant)
        # With w = 1 a lattice may be Leech's, and have 196560 shortest vectors.
        self._weights = [
            field.one + sum(k * (w + 1) ** 2 for k, w in enumerate(field.integral_basis))
        ]
        for unit in positive_units(field):
            self._weights += [unit * w for w in self._weights]
        self._keys: dict[str, tuple[int, Quaternion]] = {}  # each is g times the ideal of a class
        self._units: list[tuple[int, int, Quaternion]] = []
        self._mass, self._identified = QQ(0), 0
        self.recent = BoundedCache()  # of the cosets of large primes
        self._find_all(mass(field, ramified), limits)
        self.units = Arrows(self.algebra, self._units)
        logger.debug("%d ideal classes, of mass %s", len(self), self._mass)

    def __len__(self) -> int:
        return len(self.ideals)

    @property
    def nbytes(self) -> int:
        """About the memory that it takes, with the cosets that are kept with it."""
        arrows = BYTES_OF_ARROW * self._identified
        return len(self) * bytes_of_class(self.field) + arrows + self.recent.nbytes

    def _find_all(self, whole: Rational, limits: Limits) -> None:
        """Start from an ideal in each narrow class. Strong approximation promises the others."""
        field, order = self.field, self.order
        self._add(Ideal(order.basis, field.nf.idealhnf(1)))
        for norm in self._narrow_classes[1:]:
            self._add(self.neighbour(0, splitting(order, field.prime(norm), 1), 0))
        local = splitting(
            order, next(p for p in primes_by_norm(field) if p not in order.ramified), 1
        )
        for i, _ in enumerate(self.ideals):  # the list grows
            for point in range(local.line.count):
                if self._mass == whole:
                    return
                limits.report("ideal classes", float(self._mass / whole))
                if self._look_up(ideal := self.neighbour(i, local, point)) is None:
                    self._add(ideal)
        if self._mass != whole:
            raise ArithmeticError("the ideal classes do not have Eichler's mass")

    # ----- the class of an ideal

    @cached
    def _form(self, norm: Gen, unit: int) -> tuple[int, Gen]:
        """The narrow class of a norm; and the form of its ideals, for one positive unit."""
        field = self.field
        for number, other in enumerate(self._narrow_classes):
            if (t := positive_generator(field, field.nf.idealdiv(norm, other))) is not None:
                return number, self.algebra.trace_form(self._weights[unit] / t)
        raise ArithmeticError("an ideal lies in no narrow class")

    def _shortest(self, ideal: Ideal, unit: int) -> Gen:
        """The shortest vectors up to sign, as columns."""
        shortest = gp(
            "(J, form) -> my(G = J~ * form * J, U); G /= content(G); U = qflllgram(G);"
            " J * U * qfminim(U~ * G * U)[3]"
        )
        return shortest(ideal.lattice, self._form(ideal.norm, unit)[1])

    def _divided(self, ideal: Ideal, x: Quaternion) -> Gen:
        """The Hermite basis of x^-1 J. It holds 1, and so all of Z_F<i, j>."""
        return hermite(self.algebra.left(self.algebra.inverse(x)) * ideal.lattice, 1)

    def _look_up(self, ideal: Ideal) -> tuple[int, Quaternion] | None:
        x = self.algebra.quaternion(self._shortest(ideal, 0)[0])
        found = self._keys.get(str(self._divided(ideal, x)))
        return found and (found[0], self.algebra.multiply(x, found[1]))

    def identify(self, ideal: Ideal) -> tuple[int, Quaternion]:
        """The class of an ideal, and the quaternion that takes the ideal of that class to it."""
        self._identified += 1
        return existing(self._look_up(ideal), "the class of an ideal")

    def _add(self, ideal: Ideal) -> None:
        """Add the class of an ideal that is in none so far."""
        algebra, number = self.algebra, len(self)
        forms = range(len(self._weights))
        vectors = algebra.quaternions(from_columns([self._shortest(ideal, k) for k in forms]))
        lattices = [self._divided(ideal, x) for x in vectors]
        keys = list(map(str, lattices))
        units: dict[tuple, tuple] = {}  # one vector may be shortest for several forms
        for x, key in zip(vectors, keys):
            g = algebra.multiply(algebra.inverse(x), vectors[0])
            if self._keys.setdefault(key, (number, g))[0] != number:
                raise ArithmeticError("an ideal class was found twice")
            if key == keys[0]:
                units.setdefault(algebra.normalized(g), (number, number, g))
        norm = self.field.nf.idealdiv(ideal.norm, algebra.norm(vectors[0]))
        self.ideals.append(Ideal(lattices[0], norm))
        self.narrow.append(self._form(ideal.norm, 0)[0])
        self._units += units.values()
        self._mass += QQ((1, len(units)))

    # ----- at a prime

    def generator(self, i: int, prime: Gen) -> Quaternion | None:
        """An element that generates the ideal of a class at a prime; ``None`` if that is 1."""
        depth = self.field.valuation(self.ideals[i].norm, prime)
        return self._generator(i, prime, depth) if depth else None

    @cached
    def _generator(self, i: int, prime: Gen, depth: int) -> Quaternion:
        """The norm is quadratic, so it has its least valuation at one or two of a basis."""
        basis = self.algebra.quaternions(self.ideals[i].lattice)
        sums = chain(basis, (x + y for x, y in combinations(basis, 2)))
        return next(x for x in sums if self.field.valuation(self.algebra.norm(x), prime) == depth)

    def localized(self, arrows: Arrows, prime: Gen) -> Arrows:
        """Some arrows between the generators at a prime, where they then lie in O."""
        algebra, ends = self.algebra, {*arrows.sources, *arrows.targets}
        generators = {i: x for i in ends if (x := self.generator(i, prime)) is not None}
        if not generators:
            return arrows
        inverses, triples = {i: algebra.inverse(x) for i, x in generators.items()}, []
        for i, j, g in zip(arrows.sources, arrows.targets, arrows.quaternions):
            g = algebra.multiply(inverses[i], g) if i in generators else g
            triples.append((i, j, algebra.multiply(g, generators[j]) if j in generators else g))
        return Arrows(algebra, triples)

    def matrices(self, arrows: Arrows, local: Splitting) -> np.ndarray:
        """The matrices of some arrows modulo a power of a prime."""
        return local.matrices(self.localized(arrows, local.prime).columns)

    def neighbour(self, i: int, local: Splitting, point: int) -> Ideal:
        """In the ideal of a class, the elements whose matrices have a point as their image."""
        algebra, order, (lattice, norm) = self.algebra, self.order, self.ideals[i]
        x, generator = local.with_image(point), self.generator(i, local.prime)
        multiples = algebra.left(x if generator is None else algebra.multiply(generator, x))
        spanning = from_columns([multiples * order.basis, order.times(local.ideal, lattice)])
        inside = lattice.matsolve(spanning).mathnfmodid(local.ideal[0, 0])
        return Ideal(lattice * inside, self.field.nf.idealmul(norm, local.ideal))


def ideal_classes(field: Field, ramified: Sequence[Gen], limits: Limits) -> IdealClasses:
    """Those of a discriminant. They serve all levels and weights, so the last few are kept."""
    key = field, tuple(ramified)
    return _recent.get(key, lambda: IdealClasses(field, ramified, limits), _KEPT_BYTES)
