"""
A Shimura curve with all its components, and the operators that move between them.

For an Eichler order O, take a right ideal J_c whose norm lies in each narrow class c. The component
c is the quotient by the totally positive units of the left order O_c of J_c. An operator is given
by a left ideal A of O_c. For just one class d, the ideal J_d J_c^-1 A of O_d has a generator x with
the right signs. The double coset of x leads from the component c to d, whichever x is taken.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from dataclasses import field as attribute
from functools import cached_property, lru_cache
from math import inf

from sage_fuchsian._errors import existing
from sage_fuchsian.families._eichler import Arithmetic, NormOne
from sage_fuchsian.families._normalizers import Extension
from sage_fuchsian.fields._classes import narrow_classes
from sage_fuchsian.fields._field import Factors, Field
from sage_fuchsian.fields._pari import Gen, hermite
from sage_fuchsian.fields._units import positive_generator, positive_units
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.hecke._correspondence import Correspondence
from sage_fuchsian.hecke._limits import Limits
from sage_fuchsian.hecke._operators import coset_count
from sage_fuchsian.hecke._passage import Passage
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._ideals import lattice_product, prime_ideal
from sage_fuchsian.quaternions._maximal import maximal_order
from sage_fuchsian.quaternions._norms import Generators, element_of_norm, two_sided_ideal
from sage_fuchsian.quaternions._orders import Order
from sage_fuchsian.quaternions._ramification import algebra_with
from sage_fuchsian.quaternions._splitting import eichler_order
from sage_fuchsian.runtime._work import Work

_KEPT_OPERATORS, _KEPT_BYTES = 128, 2**25  # of the recent ones


@dataclass(frozen=True)
class Operator:
    """
    The kinds are "T" for a prime that does not divide the discriminant, "W" for the two-sided ideal
    at a prime of the discriminant or the level, "S" for a prime times the order, and "conjugation".
    """

    kind: str
    name: str = ""
    prime: Gen = attribute(default=None, compare=False)


CONJUGATION = Operator("conjugation")


class ShimuraCurve:
    """The curve of a level in a maximal order. :func:`shimura_curve` makes these."""

    def __init__(self, maximal: Order, level: Factors) -> None:
        self.algebra, self.field, self.level = maximal.algebra, maximal.field, level
        self.order = eichler_order(maximal, level)
        self.classes = narrow_classes(self.field, self.order.discriminant)
        self._bimodules: dict[tuple[int, int], Gen] = {(0, 0): self.order.basis}
        self._passages: dict[tuple[int, int], Passage] = {}
        self._generators: dict[tuple[Operator, int], tuple[int, Quaternion]] = {}
        self._recent: dict[tuple[Operator, int], tuple[int, Correspondence]] = {}

    def operator(self, kind: str, prime: Gen) -> Operator:
        """An operator of a prime."""
        return Operator(kind, str(self.field.nf.idealhnf(prime)), prime)

    @cached_property
    def _left_ideals(self) -> list[Gen]:
        """The conjugates of the J_c."""
        ideals = (prime_ideal(self.order, self.field.prime(norm)) for norm in self.classes[1:])
        return [self.order.basis, *ideals]

    def _bimodule(self, d: int, c: int) -> Gen:
        """J_d J_c^-1."""
        if (d, c) not in self._bimodules:
            right = self.algebra.conjugation * self._left_ideals[d]
            product = lattice_product(self.algebra, right, self._left_ideals[c])
            scalars = self.field.nf.idealinv(self.classes[c])
            self._bimodules[d, c] = hermite(self.order.times(scalars, product))
        return self._bimodules[d, c]

    @cached_property
    def orders(self) -> list[Order]:
        """The O_c."""
        others = range(1, len(self.classes))
        return [self.order, *(Order(self.algebra, self._bimodule(c, c)) for c in others)]

    @cached_property
    def _searches(self) -> list[Generators]:
        return list(map(Generators, self.orders))

    @cached_property
    def groups(self) -> list[Arithmetic]:
        """The group of each component. Its certificate checks the discriminant and the level."""
        return list(map(self._group, self.orders))

    def _group(self, order: Order) -> Arithmetic:
        units = NormOne(self.field, self.order.ramified, self.level, lambda: order)
        others = [element_of_norm(order, norm) for norm in positive_units(self.field)]
        return Extension(units, quaternions=others) if others else units

    def polygon(self, c: int, limits: Limits) -> Polygon:
        """That of a component. Whoever asks has checked a limit on the size."""
        work = Work(max_area=inf, max_degree=inf, max_steps=inf)
        return self.groups[c].polygon(None, work, limits.progress)

    def polygons(self, limits: Limits) -> list[Polygon]:
        """Those of all the components."""
        return [self.polygon(c, limits) for c in range(len(self.classes))]

    def correspondence(
        self, operator: Operator, c: int, limits: Limits
    ) -> tuple[int, Correspondence]:
        """The component to which an operator takes one, and the double coset that does so."""
        if (operator, c) not in self._recent:
            if (operator, c) not in self._generators:
                self._generators[operator, c] = self._generator(operator, c)
            d, x = self._generators[operator, c]
            if (c, d) not in self._passages:
                self._passages[c, d] = Passage(self.polygon(c, limits), self.polygon(d, limits))
            degree = coset_count(self.order, operator.prime) if operator.kind == "T" else 1
            sizes = [kept.nbytes for _, kept in self._recent.values()]
            room = min(_KEPT_BYTES, limits.max_memory / 4)
            while len(sizes) > _KEPT_OPERATORS or sum(sizes) > room:
                del self._recent[next(iter(self._recent))], sizes[0]
            self._recent[operator, c] = d, Correspondence(self._passages[c, d], x, degree)
        return self._recent[operator, c]

    def _generator(self, operator: Operator, c: int) -> tuple[int, Quaternion]:
        field, order, kind, prime = self.field, self.orders[c], operator.kind, operator.prime
        exponent = field.valuation(order.discriminant, prime) if kind == "W" else 1 + (kind == "S")
        norm = field.product([] if prime is None else [(prime, exponent)])
        norm = field.nf.idealdiv(norm, self.classes[c])
        signs = 1 << self.algebra.place if operator == CONJUGATION else 0
        norms = (positive_generator(field, field.nf.idealmul(norm, J), signs) for J in self.classes)
        found = next(((d, n) for d, n in enumerate(norms) if n is not None), None)
        d, scalar = existing(found, "the narrow class of an ideal")
        ideal = self._bimodule(d, c)
        if kind == "T" and field.valuation(order.discriminant, prime):
            # The adjoint of U_p has the same norm, so one order must choose for all components.
            inside = field.polmod(field.nf.idealaddtoone(self.classes[c], prime)[0])
            ideal = prime_ideal(self.order, prime, ideal, inside)
        elif kind == "T":
            ideal = prime_ideal(order, prime, ideal)
        elif kind == "S":
            ideal = hermite(order.times(prime, ideal))
        elif kind == "W":
            two_sided = two_sided_ideal(order, [(prime, exponent)])
            ideal = two_sided if d == c else lattice_product(self.algebra, ideal, two_sided)
        return d, self._searches[d].up_to_units(ideal, scalar)


def shimura_curve(field: Field, ramified: Sequence[Gen], level: Factors) -> ShimuraCurve:
    """The curve of a discriminant and a level. The last few are kept, for other weights."""
    return _curve(field, tuple(ramified), tuple(level))


@lru_cache(maxsize=24)
def _curve(field: Field, ramified: tuple[Gen, ...], level: Factors) -> ShimuraCurve:
    return ShimuraCurve(_maximal(field, ramified), list(level))


@lru_cache(maxsize=8)
def _maximal(field: Field, ramified: tuple[Gen, ...]) -> Order:
    return maximal_order(algebra_with(field, field.degree - 1, ramified))
