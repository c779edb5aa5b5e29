"""Subgroups of finite index that are found by their cosets (end of section 4)."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from math import prod
from typing import cast

import numpy as np
from sage.all import Infinity

from sage_fuchsian._errors import require
from sage_fuchsian.families._eichler import NormOne
from sage_fuchsian.families._family import Family
from sage_fuchsian.fields._codec import malformed, part
from sage_fuchsian.fields._types import Json, Rational
from sage_fuchsian.fields._units import chosen, positive_units, relations
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._source import Compute
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._codec import lattice_record, order_record, read_lattice, read_order
from sage_fuchsian.quaternions._cosets import Cosets, Suborder
from sage_fuchsian.quaternions._frame import Element, Frame, elements
from sage_fuchsian.quaternions._norms import element_of_norm
from sage_fuchsian.quaternions._orders import Order, checked_order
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
            self._found = Cosets(
                self.frame, elements(polygon.rows), self.quaternion_label, share, work
            )
        return self._found

    def least_index(self) -> int:
        """A lower bound on the index that costs nothing."""
        return 1

    def known_area(self, work: Work) -> Rational:
        outer = self.parent.known_area(work)
        if outer is not None:
            work.check_area(outer * self.least_index(), exact=False)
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

    def has_finite_area(self) -> bool:
        return self.parent.has_finite_area()

    def verify(self, polygon: Polygon) -> None:
        self.parent.verify(self.parent.default_polygon())
        super().verify(polygon)

    def at_default_centre(self, compute: Compute, work: Work) -> Polygon:
        return compute(self.parent.default_polygon(work).chart.centre, None)


class SuborderUnits(Cover):
    """O_1^* / -1 for an order that is not Eichler, inside the group of a maximal order."""

    kinds = ("suborder",)

    def __init__(self, order: Order, ambient: Order | None = None) -> None:
        self.order, self.ambient = order, ambient or ambient_order(order)
        super().__init__(NormOne.of_order(self.ambient), Suborder(order, self.ambient))
        self.prepare()

    def certify_input(self) -> None:
        self.parent.certify_input()
        order = checked_order(self.order.algebra, self.order.basis)
        require(self.ambient.includes(order.basis), "the maximal order does not contain the order")

    @cached_property
    def key(self) -> Hashable:  # type: ignore[override]
        return self.order.key

    def least_index(self) -> int:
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

    def describe(self) -> dict:
        maximal = lattice_record(self.order.algebra, self.ambient.basis)
        return {"kind": "order", **order_record(self.order), "maximal": maximal}

    @classmethod
    def read(cls, data: Json) -> Family:
        order = read_order(data)
        ambient = checked_order(order.algebra, read_lattice(order.algebra, part(data, "maximal")))
        if ambient.level:
            raise malformed("the maximal order is not maximal")
        return SuborderUnits(order, ambient)

    def __str__(self) -> str:
        return f"Fuchsian group of the {self.order}"

    def latex(self) -> str:
        return r"\Gamma(\mathcal{O})"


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
