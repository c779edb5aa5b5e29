"""
A Shimura curve with all its components (Voight, *Computing automorphic forms on Shimura curves over
fields with arbitrary class number*).

For an Eichler order O, take a right ideal J_c whose norm lies in each narrow class c. The component
c is the quotient by the totally positive units of the left order O_c of J_c. An operator is given
by a left ideal A of O_c. For just one class d, the ideal J_d J_c^-1 A of O_d has a generator x with
the right signs. The double coset of x leads from the component c to d, whichever x is taken.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache

from sage_fuchsian.families._eichler import Arithmetic, NormOne
from sage_fuchsian.families._normalizers import Extension
from sage_fuchsian.fields._classes import narrow_classes
from sage_fuchsian.fields._field import Factors, Field
from sage_fuchsian.fields._pari import Gen, hermite
from sage_fuchsian.fields._units import positive_generator, positive_units
from sage_fuchsian.hecke.curves._curve import CONJUGATION, Curve
from sage_fuchsian.hecke.engine._algebra import Operator
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._ideals import lattice_product, prime_ideal
from sage_fuchsian.quaternions._norms import Generators, element_of_norm, two_sided_ideal
from sage_fuchsian.quaternions._orders import Order
from sage_fuchsian.quaternions._ramification import order_with
from sage_fuchsian.quaternions._splitting import eichler_order
from sage_fuchsian.runtime._cache import cached


class ShimuraCurve(Curve):
    """The curve of a level in a maximal order. :func:`shimura_curve` makes these."""

    def __init__(self, maximal: Order, level: Factors) -> None:
        super().__init__(eichler_order(maximal, level))
        self.level, self.classes = level, narrow_classes(self.field, self.order.discriminant)

    @cached_property
    def _left_ideals(self) -> list[Gen]:
        """The conjugates of the J_c."""
        ideals = (prime_ideal(self.order, self.field.prime(norm)) for norm in self.classes[1:])
        return [self.order.basis, *ideals]

    @cached
    def _bimodule(self, d: int, c: int) -> Gen:
        """J_d J_c^-1, where the inverse is the conjugate over the norm."""
        if d == c == 0:
            return self.order.basis
        right = self.algebra.conjugation * self._left_ideals[d]
        product = lattice_product(self.algebra, right, self._left_ideals[c])
        return hermite(self.order.times(self.field.nf.idealinv(self.classes[c]), product))

    @cached_property
    def orders(self) -> list[Order]:
        """The O_c."""
        others = range(1, len(self.classes))
        return [self.order, *(Order(self.algebra, self._bimodule(c, c)) for c in others)]

    @cached_property
    def _searches(self) -> list[Generators]:
        return list(map(Generators, self.orders))

    @cached_property
    def groups(self) -> list[Arithmetic]:  # type: ignore[override]
        """The group of each component. Its certificate checks the discriminant and the level."""
        return list(map(self._group, self.orders))

    def _group(self, order: Order) -> Arithmetic:
        units = NormOne(self.field, self.order.ramified, self.level, lambda: order)
        others = [element_of_norm(order, norm) for norm in positive_units(self.field)]
        return Extension(units, quaternions=others) if others else units

    @cached
    def representative(self, operator: Operator, c: int) -> tuple[int, Quaternion]:
        d, norm = self._target(operator, c)
        return d, self._searches[d].up_to_units(self._ideal(operator, d, c), norm)

    def _target(self, operator: Operator, c: int) -> tuple[int, Gen]:
        """The class d, and a generator with the right signs of the norm of J_d J_c^-1 A."""
        field, prime = self.field, operator.prime
        if operator == CONJUGATION:
            factors, negative_places = [], 1 << self.algebra.place
        else:
            exponents = {"T": 1, "S": 2, "W": field.valuation(self.order.discriminant, prime)}
            factors, negative_places = [(prime, exponents[operator.kind])], 0
        ratio = field.nf.idealdiv(field.product(factors), self.classes[c])
        for d, other in enumerate(self.classes):
            norm = positive_generator(field, field.nf.idealmul(ratio, other), negative_places)
            if norm is not None:
                return d, norm
        raise ArithmeticError("an ideal lies in no narrow class")

    def _ideal(self, operator: Operator, d: int, c: int) -> Gen:
        """J_d J_c^-1 A."""
        field, order, prime = self.field, self.orders[c], operator.prime
        bimodule = self._bimodule(d, c)
        if operator == CONJUGATION:
            return bimodule
        if operator.kind == "S":
            return hermite(order.times(prime, bimodule))
        exponent = field.valuation(order.discriminant, prime)
        if operator.kind == "W":
            two_sided = two_sided_ideal(order, [(prime, exponent)])
            return two_sided if d == c else lattice_product(self.algebra, bimodule, two_sided)
        if not exponent:
            return prime_ideal(order, prime, bimodule)
        # The adjoint of U_p has the same norm, so one order must choose for all components.
        inside = field.polmod(field.nf.idealaddtoone(self.classes[c], prime)[0])
        return prime_ideal(self.order, prime, bimodule, inside)


def shimura_curve(field: Field, ramified: Sequence[Gen], level: Factors) -> ShimuraCurve:
    """The curve of a discriminant and a level. The last few are kept, for other weights."""
    return _curve(field, tuple(ramified), tuple(level))


@lru_cache(maxsize=24)
def _curve(field: Field, ramified: tuple[Gen, ...], level: Factors) -> ShimuraCurve:
    return ShimuraCurve(order_with(field, field.degree - 1, ramified), list(level))
