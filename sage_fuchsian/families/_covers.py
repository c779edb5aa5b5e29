"""Subgroups of finite index that are found by their cosets (end of section 4)."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from math import prod
from typing import cast

import numpy as np
from sage.all import Gamma, Gamma1, Infinity

from sage_fuchsian.families._eichler import NormOne
from sage_fuchsian.families._family import Family, read_family
from sage_fuchsian.fields._codec import malformed, part
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._types import Json, Rational
from sage_fuchsian.fields._units import chosen, positive_units, relations
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._source import Compute
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._codec import (
    lattice_record,
    order_record,
    quaternion_record,
    read_lattice,
    read_order,
    read_quaternion,
)
from sage_fuchsian.quaternions._cosets import KINDS, Congruence, Cosets, Suborder
from sage_fuchsian.quaternions._frame import Element, Frame, elements
from sage_fuchsian.quaternions._maximal import maximal_order
from sage_fuchsian.quaternions._norms import element_of_norm
from sage_fuchsian.quaternions._orders import Order, checked_order, generated_order
from sage_fuchsian.quaternions._splitting import ambient_order
from sage_fuchsian.runtime._work import Work


class Cover(Family):
    """The elements of a group that have the same label as 1."""

    parent: Family

    def __init__(self, parent: Family, label: Callable[[Quaternion], Hashable]) -> None:
        self.parent, self.quaternion_label = parent, label
        self._found: Cosets | None = None
        super().__init__()

    @property
    def frame(self) -> Frame:  # type: ignore[override]
        return self.parent.frame

    @property
    def degree(self) -> int:
        return self.parent.degree

    def _label(self, g: Element) -> Hashable:
        return self.quaternion_label(self.frame.quaternion(g))

    def cosets(self, work: Work) -> Cosets:
        """The cosets. For the limit, each counts for the area, or for 1/6 of that of a side."""
        if self._found is None:
            polygon = self.parent.default_polygon(work)
            area = polygon.gluing.shape.area
            share = area if area < Infinity else len(polygon.rows) / 6

            def found(count: int) -> None:
                work.check_area(count * share, exact=False)
                work.report("cosets", count * len(polygon.rows))

            self._found = Cosets(self.frame, elements(polygon.rows), self._label, found)
        return self._found

    def _least_index(self) -> Rational:
        """A lower bound on the index that costs nothing."""
        return 1

    def known_area(self, work: Work) -> Rational:
        outer = self.parent.known_area(work)
        if outer is not None:
            work.check_area(outer * self._least_index(), exact=False)
        area = self.parent.default_polygon(work).gluing.shape.area
        if area is Infinity:
            return None
        area *= len(self.cosets(work).representatives)
        work.check_area(area)
        return area

    def members(self, rows: np.ndarray) -> np.ndarray:
        one = self._label(self.frame.one)
        inside = [self.parent.holds(g) and self._label(g) == one for g in elements(rows)]
        return np.array(inside, dtype=bool)

    def seeds(self, work: Work) -> Sequence[Element]:
        return self.cosets(work).generators

    def spanning_quaternions(self) -> list[Quaternion]:
        return self.parent.spanning_quaternions()

    def at_default_centre(self, compute: Compute, work: Work) -> Polygon:
        return compute(self.parent.default_polygon(work).chart.centre, None)


class SuborderUnits(Cover):
    """O_1^* / -1 for an order that is not Eichler, inside the group of a maximal order."""

    kind = "suborder"

    def __init__(self, order: Order, ambient: Order | None = None) -> None:
        self.order, self.ambient = order, ambient or ambient_order(order)
        super().__init__(NormOne.of_order(self.ambient), Suborder(order, self.ambient))

    @cached_property
    def key(self) -> Hashable:  # type: ignore[override]
        return self.order.key

    def _least_index(self) -> Rational:
        # Locally the units have at least a third of the index of the orders, and the norms take
        # away at most the number of classes of units modulo squares.
        field, level = self.order.field, self.order.level
        return field.norm(field.product(level)) // (6 ** len(level) * 2**field.degree)

    def members(self, rows: np.ndarray) -> np.ndarray:
        inside = [self.frame.multiple(g) in self.order for g in elements(rows)]
        return self.frame.are_units(rows) & np.array(inside, dtype=bool)

    def is_plainly_within(self, other: Family) -> bool:
        theirs = getattr(other, "order", None)
        if theirs is not None and theirs.algebra.key == self.order.algebra.key:
            return theirs.includes(self.order.basis)
        return super().is_plainly_within(other)

    def record(self) -> dict:
        maximal = lattice_record(self.order.algebra, self.ambient.basis)
        return {"kind": "order", **order_record(self.order), "maximal": maximal}

    @classmethod
    def read(cls, data: Json) -> Family:
        order = read_order(data)
        ambient = checked_order(order.algebra, read_lattice(order.algebra, part(data, "maximal")))
        if ambient.level or not ambient.includes(order.basis):
            raise malformed("the maximal order is not maximal, or does not contain the order")
        return SuborderUnits(order, ambient)

    def __str__(self) -> str:
        return f"Fuchsian group of the {self.order}"

    def latex(self) -> str:
        return r"\Gamma(\mathcal{O})"


class CongruenceCover(Cover):
    """
    A congruence subgroup. ``least_index`` is a lower bound on its index.

    If ``modular``, it is Sage's Gamma1(N) or Gamma(N) in Gamma0(N), and has their generators.
    """

    kind = "congruence"

    def __init__(
        self, parent: Family, condition: Congruence, modular: bool, least_index: int = 1
    ) -> None:
        self._condition, self._modular, self._bound = condition, modular, least_index
        super().__init__(parent, condition)

    @cached_property
    def given(self) -> list[Element] | None:  # type: ignore[override]
        if not (self._modular and isinstance(self.parent, NormOne)):
            return None
        classical = Gamma1 if self._condition.kind == "gamma1" else Gamma
        return self.sage_generators(classical(self.parent.ideals()[1]))

    def _least_index(self) -> Rational:
        return self._bound

    @cached_property
    def key(self) -> Hashable:  # type: ignore[override]
        condition = self._condition
        return (
            self.parent.key,
            condition.kind,
            str(condition.lattice),
            str(condition.e.lift()),
        )

    def record(self) -> dict:
        condition, algebra = self._condition, self.frame.algebra
        return {
            "kind": "congruence",
            "supergroup": self.parent.record(),
            "type": condition.kind,
            "modular": self._modular,
            "modulus": lattice_record(algebra, condition.lattice),
            "row": quaternion_record(algebra, condition.e),
        }

    @classmethod
    def read(cls, data: Json) -> Family:
        """The cosets are well defined as soon as the supergroup maps the lattice to itself."""
        parent = read_family(part(data, "supergroup"))
        algebra, kind = parent.frame.algebra, part(data, "type", str)
        if kind not in KINDS:
            raise malformed(f"{kind[:40]!r} is not a kind of congruence")
        lattice, e = read_lattice(algebra, part(data, "modulus")), part(data, "row")
        condition = Congruence(algebra, kind, lattice, read_quaternion(algebra, e))
        if not all(map(condition.is_stable, parent.spanning_quaternions())):
            raise malformed("the group does not preserve the modulus of the congruence")
        return CongruenceCover(parent, condition, part(data, "modular", bool))

    def __str__(self) -> str:
        return f"Congruence subgroup ({self._condition.kind}) of the {self.parent}"

    def latex(self) -> str:
        name = {"principal": r"\Gamma", "gamma0": r"\Gamma_0", "gamma1": r"\Gamma_1"}
        return rf"{name[self._condition.kind]}(\mathfrak{{N}}) \cap {self.parent.latex()}"


def units_of(order: Order) -> Family:
    """The norm-one group of any order."""
    return NormOne.of_order(order) if order.is_eichler else SuborderUnits(order)


def other_units(group: Family) -> list[Quaternion]:
    """Units of the order of a group whose norms are a basis of those of units, modulo squares."""
    algebra = group.frame.algebra
    norms = positive_units(algebra.field, algebra.place)
    if not isinstance(group, SuborderUnits):
        return [element_of_norm(cast(NormOne, group).order, u) for u in norms]
    # A unit x of the maximal order has the norm of one of this order O if O x = O g for some g
    # of norm 1; and then x / g is such a unit.
    ambient, cosets = group.ambient, group.cosets(Work()).representatives
    found: dict[int, Quaternion] = {}
    for mask in range(1, 1 << len(norms)):
        if not relations([*found, mask]):
            x = element_of_norm(ambient, prod(chosen(norms, mask)))
            if (g := cosets.get(group.quaternion_label(x))) is not None:
                found[mask] = algebra.multiply(x, algebra.inverse(ambient.frame.multiple(g)))
    return list(found.values())


def congruence_subgroup(group: Family, ideal: Gen, kind: str, modular: bool = False) -> Family:
    """A congruence subgroup, in a maximal order that holds the group."""
    if kind not in KINDS:
        raise ValueError(f'the kind must be "principal", "gamma0" or "gamma1", not {kind!r}')
    field = group.frame.algebra.field
    least = 1
    if modular:
        least = max(1, field.norm(ideal) ** (2 if kind == "principal" else 1) // 16)
    elif isinstance(group, NormOne):
        # By strong approximation the group maps onto SL_2 at the primes away from its order's.
        good = [
            (p, e)
            for p, e in field.factor(ideal)
            if not field.valuation(group.order.discriminant, p)
        ]
        power = {"principal": 3, "gamma1": 2, "gamma0": 1}[kind]
        least = max(1, field.norm(field.product(good)) ** power // (4 * 2**field.degree))
    return CongruenceCover(
        group, Congruence.of_level(_holding_order(group), ideal, kind), modular, least
    )


def _holding_order(group: Family) -> Order:
    """A maximal order whose units of norm 1 include the group."""
    if isinstance(group, NormOne):
        return ambient_order(group.order)
    if group.parent is not None and (isinstance(group, Cover) or group.frame.unimodular):
        return _holding_order(group.parent)
    algebra, quaternions = group.frame.algebra, group.spanning_quaternions()
    maximal = maximal_order(algebra)
    if all(x in maximal for x in quaternions):
        return maximal
    try:
        return ambient_order(generated_order(algebra, quaternions))
    except ValueError:
        raise ValueError(
            "congruence subgroups need a group of integral elements of norm 1"
        ) from None
