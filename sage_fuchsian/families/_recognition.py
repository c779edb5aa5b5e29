"""
What a group is, however it was typed: whether it is arithmetic, and whether of an Eichler order.

By Takeuchi's criterion, a group of finite area is arithmetic if and only if its invariant algebra
ramifies at all the other places of a totally real field, and its squares have integral traces.
"""

from __future__ import annotations

from functools import cached_property

from sage.all import ZZ

from sage_fuchsian._errors import existing
from sage_fuchsian.families._covers import SuborderUnits
from sage_fuchsian.families._eichler import Arithmetic, NormOne
from sage_fuchsian.families._family import Family
from sage_fuchsian.families._normalizers import extension
from sage_fuchsian.families._triangles import Triangle, is_arithmetic_triple
from sage_fuchsian.fields._field import Field
from sage_fuchsian.fields._pari import from_columns, hermite, isolated
from sage_fuchsian.fields._zeta import field_factor, local_factor
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._invariant import (
    InvariantAlgebra,
    irreducible_pair,
    normalized_order,
)
from sage_fuchsian.quaternions._maximal import maximal_overorder
from sage_fuchsian.quaternions._orders import Order
from sage_fuchsian.quaternions._splitting import ambient_order, eichler_order
from sage_fuchsian.quaternions._trees import Segment, stable_segments


def _quaternions(group: Family) -> list[Quaternion]:
    return list(map(group.frame.multiple, group.generators()))


class Recognition:
    """The arithmetic of a ``group``. Each part is found when it is first needed."""

    def __init__(self, group: Family) -> None:
        self.group, base = group, group.base
        self._units = base.units if isinstance(base, Arithmetic) else base
        self._has_order = isinstance(self._units, (NormOne, SuborderUnits))

    @cached_property
    def _base(self) -> tuple[list[Quaternion], list[Quaternion] | None]:
        """Generators of a group in which this one has finite index, and an irreducible pair."""
        generators = _quaternions(self.group.base)
        return generators, irreducible_pair(self.group.frame.algebra, generators)

    @cached_property
    @isolated
    def invariant(self) -> InvariantAlgebra:
        """The invariant algebra."""
        if self._has_order:
            return InvariantAlgebra(self._units.order.algebra)  # type: ignore[attr-defined]
        generators, pair = self._base
        if pair is None:
            self.group.base.some_polygon()  # it may not be discrete
            raise ValueError("the group is elementary, and so has no invariant field or algebra")
        return InvariantAlgebra(self.group.frame.algebra, generators, pair)

    @property
    def field(self) -> Field:
        """The invariant trace field. No order is built for it."""
        units = self._units
        return units.field if isinstance(units, NormOne) else self.invariant.algebra.field

    @cached_property
    def is_arithmetic(self) -> bool:
        """Whether the group is commensurable with that of an order."""
        base = self.group.base
        if self._has_order:
            return True
        if isinstance(base, Triangle):
            return is_arithmetic_triple(base.orders)
        if self._base[1] is None or not self.invariant.algebra.has_one_split_place:
            return False
        return self._order_of_squares(self._base[0]) is not None and base.has_finite_area()

    @isolated
    def _order_of_squares(self, own: list[Quaternion]) -> Order | None:
        algebra, generators = self.invariant.algebra, list(map(self.invariant.descend, own))
        pair = existing(irreducible_pair(algebra, generators), "an irreducible pair")
        return normalized_order(algebra, generators, pair)

    def require_arithmetic(self) -> None:
        """Raise an error unless it is."""
        if not self.is_arithmetic:
            raise ValueError(
                "this needs a group of an Eichler order or a subgroup of finite index in one, and "
                "the group is not arithmetic"
            )

    # ----- for an arithmetic group

    @cached_property
    def generators(self) -> list[Quaternion]:
        """Generators of the group, in the invariant algebra."""
        return list(map(self.invariant.descend, _quaternions(self.group)))

    @cached_property
    def ring(self) -> Order:
        """An order of squares that the group normalizes."""
        self.require_arithmetic()
        return existing(self._order_of_squares(_quaternions(self.group)), "an order")

    def maximal_order(self, order: Order) -> Order:
        """One that holds an order. In the user's algebra, it is the usual one if that does."""
        usual = self.invariant.algebra is self.invariant.own
        return ambient_order(order) if usual or not order.level else maximal_overorder(order)

    @cached_property
    @isolated
    def eichler(self) -> Arithmetic | None:
        """
        The same group as one of an Eichler order in the invariant algebra, if it is one.

        It may be so in several ways, as Gamma0(2) is conjugate to the Fricke group of level 4. Then
        the fewest Atkin-Lehner involutions are taken.
        """
        if isinstance(self.group, Arithmetic):
            return self.group
        maximal = self.maximal_order(self.ring)
        choices = stable_segments(self.ring, maximal, self.generators)
        for segments in sorted(choices, key=lambda found: sum(s.is_reversed for s in found)):
            if (found := self._as_group_of(segments, maximal)) is not None:
                return found
        return None

    def _as_group_of(self, segments: tuple[Segment, ...], maximal: Order) -> Arithmetic | None:
        """The group, if it holds the units of norm 1 of the order of some segments."""
        algebra, ring, area = maximal.algebra, self.ring, self.group.area()
        level = [(s.prime, s.length) for s in segments if s.length]
        index = field_factor(ring.field) * local_factor(maximal.ramified, level) / area
        if index not in ZZ or ZZ(index).odd_part() != 1:
            return None
        found = Order(algebra, hermite(from_columns([ring.basis, *(s.lattice for s in segments)])))
        for order in eichler_order(maximal, level), found:
            images = (algebra.conjugated(order.basis, g) for g in self.generators)
            if all(map(order.includes, images)):
                units = NormOne.of_order(order)
                group = extension(units, list(map(units.normalizer.coset_of, self.generators)))
                if group.index == index:  # it holds this group, and has the same area
                    return group
        return None

    def require_eichler(self) -> Arithmetic:
        """That group, or an error."""
        if self.eichler is None:
            raise ValueError(
                "this needs a group of an Eichler order: this one is arithmetic, but is not "
                "conjugate to a group between the units of norm 1 of such an order and their "
                "normalizer"
            )
        return self.eichler
