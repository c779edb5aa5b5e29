"""
The curve of one group G: that of an Eichler order, or a congruence subgroup.

An operator acts on this one component only if its ideal has a totally positive generator n. It is
then the double coset of an element of norm n. Complex conjugation needs a unit of the field that is
negative at the split place alone. The elements are found in the invariant algebra, and lifted to
the one in which the group was typed.
"""

from __future__ import annotations

from functools import cached_property
from math import prod

from sage_fuchsian.families._recognition import Recognition
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._units import chosen, positive_generator, positive_units
from sage_fuchsian.hecke.curves._curve import CONJUGATION, Curve
from sage_fuchsian.hecke.curves._level import Level
from sage_fuchsian.hecke.engine._algebra import Operator
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._frame import elements
from sage_fuchsian.quaternions._ideals import prime_ideal
from sage_fuchsian.quaternions._norms import generator, two_sided_ideal
from sage_fuchsian.quaternions._orders import Order
from sage_fuchsian.runtime._cache import cached
from sage_fuchsian.runtime._work import Work


class GroupCurve(Curve):
    """What the two kinds share."""

    def __init__(self, recognition: Recognition, order: Order) -> None:
        super().__init__(order)
        self.groups, self._invariant = [recognition.group], recognition.invariant

    def lift(self, x: Quaternion) -> Quaternion:
        return self._invariant.lift(x)

    @cached_property
    def _negative_unit(self) -> Gen | None:
        return positive_generator(self.field, self.field.product([]), 1 << self.algebra.place)

    def _norm(self, prime: Gen, exponent: int) -> Gen | None:
        return positive_generator(self.field, self.field.product([(prime, exponent)]))

    def _required_norm(self, prime: Gen, exponent: int) -> Gen:
        if (norm := self._norm(prime, exponent)) is None:
            raise ValueError(
                "the prime has no totally positive generator, so its Hecke operator moves between "
                "the components of the Shimura variety and does not act on this curve; use "
                "ShimuraCuspForms"
            )
        return norm

    def require_polynomial(self, operator: Operator) -> None:
        """Raise an error unless an operator is sure to have a rational polynomial on the forms."""


class QuotientCurve(GroupCurve):
    """The quotient by a group between the norm-one group of an order and its normalizer."""

    def __init__(self, recognition: Recognition) -> None:
        self.group = recognition.require_eichler()
        super().__init__(recognition, self.group.units.order)

    @property
    def has_conjugation(self) -> bool:  # type: ignore[override]
        return self._negative_unit is not None

    def can_cut_by(self, prime: Gen) -> bool:
        norm = self._norm(prime, self.field.valuation(self.order.discriminant, prime))
        # If the group has such norms, then it mostly holds the involution.
        return norm is not None and self.group.frame.classes.express(norm) is None

    @cached
    def representative(self, operator: Operator, c: int) -> tuple[int, Quaternion]:
        order, prime = self.order, operator.prime
        if operator == CONJUGATION:
            return 0, generator(order, order.basis, self._negative_unit)
        exponent = self.field.valuation(order.discriminant, prime)
        norm = self._required_norm(prime, exponent if operator.kind == "W" else 1)
        if operator.kind == "W":
            return 0, generator(order, two_sided_ideal(order, [(prime, exponent)]), norm)
        if exponent and self._divides_a_norm(prime):
            raise ValueError(
                "the operator of a prime of the level does not act on a quotient by an "
                "Atkin-Lehner involution whose divisor has that prime"
            )
        return 0, generator(order, prime_ideal(order, prime), norm)

    def _divides_a_norm(self, prime: Gen) -> bool:
        """Whether the group has an Atkin-Lehner element whose divisor has a prime."""
        quaternions = map(self.group.frame.multiple, elements(self.group.seeds(Work())))
        return any(self.field.valuation(self.order.primitive_norm(x), prime) for x in quaternions)


class CongruenceCurve(GroupCurve):
    """The quotient by any other arithmetic group. It has operators only away from its level."""

    has_conjugation = False

    def __init__(self, recognition: Recognition, level: Level) -> None:
        super().__init__(recognition, level.maximal)
        self.level = level

    def can_cut_by(self, prime: Gen) -> bool:
        return False

    @cached
    def representative(self, operator: Operator, c: int) -> tuple[int, Quaternion]:
        normalizing = self.level.away_from(operator.prime)
        norm, units = self._required_norm(operator.prime, 1), positive_units(self.field)
        for mask in range(1 << len(units)):
            for x in normalizing.elements(prod(chosen(units, mask), start=norm)):
                return 0, x
        raise ValueError(
            "the operator of the prime takes this curve to another one: modulo the level, no "
            "element whose norm generates the prime normalizes the group"
        )

    def require_polynomial(self, operator: Operator) -> None:
        _, x = self.representative(operator, 0)
        if not self.level.away_from(operator.prime).has_rational_polynomial(x, self._negative_unit):
            raise ValueError(
                "the polynomial on the cusp forms need not be rational, as the operator is not "
                "self-adjoint and commutes with no complex conjugation; that of hecke_matrix is "
                "its product with its complex conjugate"
            )
