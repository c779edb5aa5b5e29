"""
The Hilbert cusp forms of level DN that are new at D, with the spaces of the lower levels.

By Atkin and Lehner, a newform f of level DM occurs in the level DN as f(dz), once for each divisor
d of N / M. So the dimension of the new subspace is a sum over the lower levels, in which each prime
has the coefficients 1, -2, 1.

The number of the primes of D tells where the forms are found: on a Shimura curve, or on a totally
definite algebra.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from itertools import product
from math import inf, prod

from sage.all import QQ, ZZ, identity_matrix

from sage_fuchsian.families._eichler import NormOne
from sage_fuchsian.fields._classes import class_number
from sage_fuchsian.fields._field import Factors, Field, norm_of_prime
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._types import Polynomial, SageMatrix
from sage_fuchsian.hecke._eigenvalues import Eigenvalues
from sage_fuchsian.hecke._limits import check_classes, check_space
from sage_fuchsian.hecke._matrices import InIntegers, OnNewforms
from sage_fuchsian.hecke.curves._cohomology import Cohomology
from sage_fuchsian.hecke.curves._curve import CONJUGATION
from sage_fuchsian.hecke.curves._dimensions import curve_dimension, needs_domains
from sage_fuchsian.hecke.curves._homology import on_whole_homology
from sage_fuchsian.hecke.curves._shimura import ShimuraCurve, shimura_curve
from sage_fuchsian.hecke.definite._classes import IdealClasses, ideal_classes
from sage_fuchsian.hecke.definite._dimensions import definite_dimension
from sage_fuchsian.hecke.definite._forms import DefiniteForms
from sage_fuchsian.hecke.definite._points import Points
from sage_fuchsian.hecke.engine._algebra import HeckeAlgebra
from sage_fuchsian.hecke.engine._module import HeckeModule
from sage_fuchsian.hecke.engine._orbits import Orbit
from sage_fuchsian.hecke.engine._source import HeckeSource
from sage_fuchsian.hecke.engine._splitting import galois_orbits
from sage_fuchsian.quaternions._splitting import require_coprime
from sage_fuchsian.runtime._cache import BoundedCache, cached
from sage_fuchsian.runtime._limits import Limits
from sage_fuchsian.runtime._work import Work

_LARGE = 100  # the dimension of the coefficients from which a definite algebra is faster


class HilbertForms:
    """The forms of a discriminant, a level and a weight. Nothing is computed until needed."""

    def __init__(
        self,
        field: Field,
        ramified: Sequence[Gen],
        level: Factors,
        weight: int,
        above: HilbertForms | None = None,
    ) -> None:
        require_coprime(ramified, level)
        self.field, self.algebra = field, HeckeAlgebra(field, ramified, level, weight)
        # A space and those below it share these. Each public call sets the limits anew.
        self.limits: Limits = above.limits if above else Limits()
        self._reductions: BoundedCache = above._reductions if above else BoundedCache(swept=True)
        self._by_level: dict[str, HilbertForms] = above._by_level if above else {}
        self._by_level[str(level)] = self

    def _below(self, most: int | None) -> Iterator[tuple[HilbertForms, tuple[int, ...]]]:
        """The spaces of the divisors of N, with the drops in their exponents, up to ``most``."""
        algebra = self.algebra
        ranges = (range(min(e, e if most is None else most) + 1) for _, e in algebra.level)
        for drops in product(*ranges):
            level = [(p, e - drop) for (p, e), drop in zip(algebra.level, drops) if e > drop]
            if str(level) not in self._by_level:
                HilbertForms(self.field, algebra.ramified, level, algebra.weight, self)
            yield self._by_level[str(level)], drops

    @cached_property
    def cheapest(self) -> HilbertForms:
        """
        The space with the same newforms in which they are found with the least work.

        A prime that moves to D turns a factor N(p) + 1 of the dimension into N(p) - 1. So all that
        divide DN once go there, or all but one: that decides between the sources. A curve has
        its operators sooner, but its cocycles cost more as the coefficients grow.
        """
        field, factors, weight = self.field, self.algebra.factors, self.algebra.weight
        once = [prime for prime, e in factors if e == 1]
        definite = (weight - 1) ** field.degree > _LARGE if once else field.degree % 2 == 0
        D = once[: len(once) - (len(once) + field.degree + (not definite)) % 2]
        if list(self.algebra.ramified) == D:
            return self
        return HilbertForms(field, D, [pair for pair in factors if pair[0] not in D], weight)

    @contextmanager
    def working(
        self,
        max_memory: float,
        max_steps: float,
        progress: bool | None,
        primes: Factors = (),
        largest: int = 0,
    ) -> Iterator[None]:
        """
        Check the limits, and show progress.

        They must allow the space, and the operators of some primes or of the ``largest`` norm.
        """
        norms = [norm_of_prime(prime) for prime, _ in primes if prime not in self.algebra.ramified]
        check_space(self.algebra, max([largest, *norms]), max_memory, max_steps)
        self.limits.max_memory, self.limits.progress = max_memory, progress
        with self.limits.watched():
            yield

    # ----- dimensions

    def checked_dimension(
        self, new: bool, max_area: float, max_terms: float, max_points: float, max_classes: float
    ) -> int:
        """The dimension for a call that has no limit on memory, but these instead."""
        field, algebra = self.field, self.algebra
        if algebra.is_definite:
            check_classes(algebra, max_terms, max_classes)
        elif needs_domains(field):
            group = NormOne.of_ideals(field, field.degree - 1, algebra.ramified, algebra.level)
            work = Work(max_area=max_area, asked=True)
            work.check_area(group.known_area(work) * class_number(field))
        self.limits.progress = None
        return self.dimension(new, max_terms=max_terms, max_points=max_points)

    @cached
    def dimension(self, new: bool, *, max_terms: float = inf, max_points: float = inf) -> int:
        """That of the whole space, or of its new subspace."""
        limits = {"max_terms": max_terms, "max_points": max_points}
        if not new and self.algebra.is_definite:
            return definite_dimension(self.classes, self.algebra.level, self.algebra.weight)
        if not new:
            return curve_dimension(self.algebra, self.limits, **limits)
        return sum(
            prod((1, -2, 1)[drop] for drop in drops) * space.dimension(False, **limits)
            for space, drops in self._below(2)
        )

    # ----- operators

    @cached_property
    def curve(self) -> ShimuraCurve:
        """The curve on which the forms are found."""
        return shimura_curve(self.field, self.algebra.ramified, self.algebra.level)

    @cached_property
    def classes(self) -> IdealClasses:
        """Or the ideal classes of the definite algebra."""
        return ideal_classes(self.field, self.algebra.ramified, self.limits)

    @cached_property
    def _functions(self) -> DefiniteForms:
        points = Points(self.classes, self.algebra.level, self.limits)
        return DefiniteForms(points, self.algebra.weight, self.dimension(False))

    @cached_property
    def module(self) -> HeckeModule:
        """The space in the engine."""
        algebra, limits = self.algebra, self.limits
        source: HeckeSource = (
            self._functions
            if algebra.is_definite
            else Cohomology(self.curve, algebra.weight, self.dimension(False), limits)
        )
        return HeckeModule(algebra, source, limits, self._reductions)

    @cached_property
    def orbits(self) -> list[Orbit]:
        """The Galois orbits of newforms, in order."""
        return galois_orbits(self.module, self.dimension(True)) if self.dimension(True) else []

    @cached_property
    def newforms(self) -> list[Eigenvalues]:
        """The eigenvalues of each orbit."""
        return [self.eigenvalues(number, {}) for number in range(len(self.orbits))]

    def eigenvalues(self, number: int, known: dict) -> Eigenvalues:
        """Those of one orbit. It is not looked for as long as they are ``known``."""
        return Eigenvalues(self.algebra, lambda: self.orbits[number], known, self.limits)

    def hecke_polynomial(self, factors: Factors, new: bool) -> Polynomial:
        """The characteristic polynomial of T_n."""
        if not self.dimension(new):
            return ZZ["x"].one()
        if self.dimension(new) == self.dimension(False):
            return self.module.hecke_polynomial(factors)
        return prod(orbit.hecke_polynomial(factors) for orbit in self.orbits)

    def matrix(self, kind: str, factors: Factors, new: bool) -> SageMatrix:
        """The rational matrix of T_n or W_n, for the kinds "T" and "W"."""
        if not self.dimension(new) or not factors:
            return identity_matrix(QQ, self.dimension(new)).__copy__()
        return self._basis(new).matrix(kind, factors)

    @cached
    def _basis(self, new: bool) -> InIntegers | OnNewforms:
        algebra, limits = self.algebra, self.limits
        if algebra.weight > 2:
            spaces = self._below(0 if new else None)
            newforms = [(f, drops) for space, drops in spaces for f in space.newforms]
            return OnNewforms(algebra, newforms, limits)
        limits.check_memory("the rational basis", 330 * self.dimension(False) ** 2)
        old_primes = [
            algebra.level[drops.index(1)]
            for space, drops in self._below(int(new))
            if sum(drops) == 1 and space.dimension(False)
        ]
        wanted = old_primes, self.dimension(new), limits
        if algebra.is_definite:
            return InIntegers(algebra, self._functions.in_integers, None, *wanted)
        homology = partial(on_whole_homology, self.curve, limits=limits)
        return InIntegers(algebra, homology, CONJUGATION, *wanted)
