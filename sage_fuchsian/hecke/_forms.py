"""A space of cusp forms: its dimension, its pieces modulo primes, and its Hecke polynomials."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from itertools import count, islice
from math import inf, isqrt, log2, prod
from typing import TypeVar

import numpy as np
from sage.all import ZZ

from sage_fuchsian.families._eichler import NormOne
from sage_fuchsian.fields._classes import class_number, primes_by_norm
from sage_fuchsian.fields._field import Factors, Field, norm_of_prime
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._types import Polynomial
from sage_fuchsian.fields._units import positive_units, principal_generator
from sage_fuchsian.fields._zeta import check_terms, local_factor
from sage_fuchsian.hecke import _dimensions
from sage_fuchsian.hecke._cohomology import Cohomology, Surface
from sage_fuchsian.hecke._curve import Operator, ShimuraCurve, shimura_curve
from sage_fuchsian.hecke._limits import Limits, check_space
from sage_fuchsian.hecke._pieces import KeptResidues, Piece, Residue, cut
from sage_fuchsian.hecke._residues import (
    characteristic_polynomial,
    coefficients,
    lifted,
    multiplied,
)
from sage_fuchsian.hecke._weights import Weight, good_prime
from sage_fuchsian.quaternions._splitting import require_coprime
from sage_fuchsian.runtime._progress import progress_bar
from sage_fuchsian.runtime._work import MAX_AREA, Work, check_memory

_Value = TypeVar("_Value")
Term = tuple[Operator, int]  # an operator of the curve, times an integer
_SMALL = 24  # a piece of this dimension is not worth cutting


class CuspForms:
    """The forms of a discriminant, a level and a weight. Nothing is computed until needed."""

    def __init__(self, field: Field, ramified: Sequence[Gen], level: Factors, weight: int) -> None:
        require_coprime(ramified, level)
        self.field, self.ramified, self.level, self.weight = field, ramified, level, weight
        self.limits = Limits()
        self._lower = {str(level): self}
        self.notes: dict = {}  # for what the layers above work out from the space
        self._ideals: list[Gen] = []
        self._primes: list[int] = []
        self._exact: dict[tuple, list[Piece]] = {}
        self._kept = KeptResidues()
        self._largest: dict[tuple, int] = {}

    def lower(self, level: Factors) -> CuspForms:
        """The space of a divisor of the level."""
        if str(level) not in self._lower:
            space = CuspForms(self.field, self.ramified, level, self.weight)
            space.limits, space._lower, space._kept = self.limits, self._lower, self._kept
            self._lower[str(level)] = space
        return self._lower[str(level)]

    @cached_property
    def factors(self) -> Factors:
        """Those of the discriminant times the level."""
        pairs = [*((prime, 1) for prime in self.ramified), *self.level]
        return sorted(pairs, key=lambda pair: self.field.prime_key(pair[0]))

    def exponent(self, prime: Gen) -> int:
        """That of a prime in the discriminant times the level."""
        return next((e for other, e in self.factors if other == prime), 0)

    def prime_number(self, k: int) -> Gen:
        """The k-th prime of the field."""
        if k >= len(self._ideals):
            self._ideals = list(islice(primes_by_norm(self.field), 2 * k + 4))
        return self._ideals[k]

    @cached_property
    def curve(self) -> ShimuraCurve:
        """The curve."""
        return shimura_curve(self.field, self.ramified, self.level)

    # ----- sizes

    @cached_property
    def dimension(self) -> int:
        """The dimension. The caller has checked one of the limits."""
        field, n, limits = self.field, self.field.degree, self.limits
        if n > 1 and positive_units(field):
            shapes = [polygon.gluing.shape for polygon in self.curve.polygons(limits)]
            found: list = [(genus, Counter(orders), *ends) for genus, orders, *ends in shapes]
        else:  # the norm-one groups of all the Eichler orders of a level have one signature
            group = self._norm_one()
            check_terms(field, limits.max_terms)
            by_formula = n == 1 or group.known_area(Work(max_area=inf)) > MAX_AREA
            if not by_formula:
                group = self.curve.groups[0]  # type: ignore[assignment]
                self.curve.polygon(0, limits)
            counts = group.counts(by_formula, limits.max_terms, limits.max_points)
            found = [counts] * class_number(field)
        return sum(_dimensions.dimension(counts, n, self.weight) for counts in found)

    @cached_property
    def new_dimension(self) -> int:
        """The dimension of the new subspace."""
        return sum(c * self.lower(level).dimension for level, c in _dimensions.new_part(self.level))

    def _norm_one(self) -> NormOne:
        return NormOne.of_ideals(self.field, self.field.degree - 1, self.ramified, self.level)

    def check_area(self, max_area: float) -> None:
        """Raise an error if the dimension needs domains, and they are too large together."""
        if self.field.degree > 1 and positive_units(self.field):
            work = Work(max_area=max_area, asked=True)
            work.check_area(self._norm_one().known_area(work) * class_number(self.field))

    @contextmanager
    def working(
        self, max_memory: float, max_steps: float, progress: bool | None, primes: Factors = ()
    ) -> Iterator[None]:
        """Check the limits for the space and the operators of some primes, and show progress."""
        norms = [norm_of_prime(prime) for prime, _ in primes if prime not in self.ramified]
        local = local_factor(self.ramified, self.level)
        check_space(self.field, local, self.weight, norms, (max_memory, max_steps))
        bar = progress_bar(progress, "%", lambda: 100)
        with bar as report, self.within(Limits(max_memory, report, progress)):
            yield

    @contextmanager
    def within(self, limits: Limits) -> Iterator[None]:
        """Work within some limits, in this space and in those of the levels below."""
        before = vars(self.limits).copy()
        try:
            vars(self.limits).update(vars(limits))
            yield
        finally:
            vars(self.limits).update(before)

    # ----- the classical operators

    def term(self, kind: str, prime: Gen) -> Term:
        """
        The kind is "T" for T_p or U_p, "W" for W_p, or "S" for N(p)^(k - 1) times the centre.

        At a prime of the discriminant, the involution of the curve is minus the classical one.
        """
        norm, ramified = norm_of_prime(prime), prime in self.ramified
        scalars = {"T": norm ** (self.weight // 2 - 1), "S": norm ** (self.weight - 1)}
        scalar = scalars.get(kind, -1 if ramified else 1)
        return self.curve.operator("W" if ramified else kind, prime), scalar

    def bound(self, factors: Factors) -> int:
        """Ramanujan's bound on the eigenvalues of T_n."""
        norm = prod(norm_of_prime(prime) ** e for prime, e in factors)
        return prod(e + 1 for _, e in factors) * (isqrt(norm ** (self.weight - 1)) + 1)

    def hecke(
        self,
        factors: Factors,
        value: Callable[[str, Gen], _Value],
        one: _Value,
        multiply: Callable[[_Value, _Value], _Value],
    ) -> _Value:
        """T_n in any ring, given the ``value`` there of each kind of operator of a prime."""
        total = one
        for prime, exponent in factors:
            before, current = one, (first := value("T", prime))
            centre = value("S", prime) if exponent > 1 and not self.exponent(prime) else None
            for _ in range(exponent - 1):
                after = multiply(first, current)
                if centre is not None:
                    after = after - multiply(centre, before)  # type: ignore[operator]
                before, current = current, after
            total = current if total is one else multiply(total, current)
        return total

    # ----- modulo primes

    def primes(self) -> Iterator[int]:
        """The primes to work modulo."""
        for k in count():
            if k == len(self._primes):
                self._primes.append(self._next_prime())
            yield self._primes[k]

    def _next_prime(self) -> int:
        ideals = [self.curve.order.discriminant, *self.curve.classes]
        avoided = prod(map(self.field.norm, ideals))
        return good_prime(self.curve.algebra, self.weight, avoided, min(self._primes, default=None))

    def involutions(self, factors: Factors = ()) -> tuple[Operator, ...]:
        """Those that are worth cutting by, and that commute with the operator of an ideal."""
        found: list[Operator] = []
        for prime, _ in self.factors:
            free = prime in self.ramified or all(prime != other for other, _ in factors)
            if free and self.dimension > _SMALL << len(found) and self.is_involution(prime):
                found.append(self.curve.operator("W", prime))
        return tuple(found)

    def is_involution(self, prime: Gen) -> bool:
        """Whether the square of the Atkin-Lehner operator of a prime is 1 for all characters."""
        ideal = self.field.product([(prime, self.exponent(prime))])
        return class_number(self.field) == 1 or principal_generator(self.field, ideal) is not None

    @cached_property
    def _surfaces(self) -> list[Surface]:
        return list(map(Surface, self.curve.polygons(self.limits)))

    def residues(self, involutions: tuple[Operator, ...], prime: int) -> list[Residue]:
        """The pieces modulo a prime. They are kept for as long as the limit on memory allows."""
        if (found := self._kept.get((self, involutions, prime))) is not None:
            return found
        if (pieces := self._exact.get(involutions)) is None:
            weight = Weight(self.curve.algebra, self.weight, prime * (self.weight > 2))
            mean = self.dimension >> len(involutions)
            guess = self._largest.get(involutions, min(mean + mean // 8 + 4, self.dimension))
            cohomology = Cohomology(self.curve, self._surfaces, weight, self.limits)
            pieces = cut(cohomology, involutions, self.dimension, prime, guess)
        found = [Residue(piece, prime) for piece in pieces]
        largest = self._largest[involutions] = max(piece.dimension for piece in pieces)
        size = 2**13 * len(pieces) + 60 * self.dimension * largest
        if self.weight == 2:
            self._exact[involutions] = pieces
        else:  # then each prime has its own cocycles and coefficients
            size += size + sum(piece.cocycles.nbytes for piece in pieces) + cohomology.nbytes
        self._kept.add((self, involutions, prime), found, size, self.limits.max_memory / 3)
        return found

    def _matrices(self, factors: Factors, prime: int) -> list[np.ndarray]:
        """T_n on each piece."""

        def on(residue: Residue) -> np.ndarray:
            def value(kind: str, ideal: Gen) -> np.ndarray:
                return residue.matrix([self.term(kind, ideal)])

            return self.hecke(factors, value, np.eye(residue.dimension), partial(multiplied, prime))

        return list(map(on, self.residues(self.involutions(factors), prime)))

    def polynomials(
        self, modulo: Callable[[int], list[Gen]], bound: int, phase: str
    ) -> list[Polynomial]:
        """Monic polynomials, from the same modulo each prime and a bound on their roots."""
        sizes: list[int] = []

        def residues(prime: int) -> list[int]:
            found = list(map(coefficients, modulo(prime)))
            sizes[:] = map(len, found)
            # The residues of the coefficients, and then the coefficients and their products.
            check_memory("the polynomial", sum(sizes) * bits() / 2, self.limits.max_memory)
            return [c for polynomial in found for c in polynomial]

        def bits() -> float:
            return (max(sizes) - 1) * log2(1 + bound)

        flat = iter(lifted(residues, self.primes(), bits, partial(self.limits.report, phase)))
        return [ZZ["x"](list(islice(flat, size))) for size in sizes]

    def polynomial(self, factors: Factors) -> Polynomial:
        """The characteristic polynomial of T_n."""
        if not self.dimension:
            return ZZ["x"].one()

        def modulo(prime: int) -> list[Gen]:
            return [characteristic_polynomial(m, prime) for m in self._matrices(factors, prime)]

        return prod(self.polynomials(modulo, self.bound(factors), "polynomial"))
