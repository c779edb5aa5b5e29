"""Subgroups of finite index that are found by their cosets (end of section 4)."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from functools import cached_property
from math import prod
from typing import cast

import numpy as np
from sage.all import Infinity

from sage_fuchsian._errors import require
from sage_fuchsian.combinatorics._gluing import Shape
from sage_fuchsian.combinatorics._permutations import image, product, table_of
from sage_fuchsian.families._eichler import NormOne
from sage_fuchsian.families._family import Family
from sage_fuchsian.fields._codec import malformed, part
from sage_fuchsian.fields._types import Json, Rational
from sage_fuchsian.fields._units import chosen, positive_units, relations
from sage_fuchsian.geometry._points import rational_point
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._source import Compute
from sage_fuchsian.kernel._cosets import follow
from sage_fuchsian.quaternions._actions import Action, suborder_action
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._codec import lattice_record, order_record, read_lattice, read_order
from sage_fuchsian.quaternions._cosets import first_element, orbit, schreier_generators
from sage_fuchsian.quaternions._frame import Element, Frame
from sage_fuchsian.quaternions._norms import element_of_norm
from sage_fuchsian.quaternions._orders import Order, checked_order
from sage_fuchsian.quaternions._splitting import ambient_order
from sage_fuchsian.runtime._work import Work


class Cover(Family):
    """A subgroup that is known by the table of its cosets. A subclass makes that."""

    parent: Family

    def __init__(self, parent: Family) -> None:
        self.parent = parent
        self._table: np.ndarray | None = None
        self._seeds: np.ndarray | None = None
        super().__init__()

    @property
    def frame(self) -> Frame:  # type: ignore[override]
        return self.parent.frame

    @property
    def degree(self) -> int:
        return self.parent.degree

    @property
    def base(self) -> Family:
        return self.parent.base

    def above(self, work: Work) -> Family:
        """The group in which the cosets are taken: the parent, or one between the two."""
        return self.parent

    def new_table(self, work: Work) -> np.ndarray:
        """Compute the table."""
        raise NotImplementedError

    def table(self, work: Work) -> np.ndarray:
        """How the sides of the larger group's polygon permute the cosets."""
        if self._table is None:
            self._table = self.new_table(work)
        return self._table

    def least_index(self) -> int:
        """A lower bound on the index that costs nothing."""
        return 1

    def known_area(self, work: Work) -> Rational:
        outer = self.parent.known_area(work)
        if outer is not None:
            work.check_area(outer * self.least_index(), exact=False)
        area = self.above(work).default_polygon(work).gluing.shape.area
        if area is Infinity:
            return None
        area *= len(self.table(work))
        work.check_area(area)
        return area

    def shape_by_cycles(self) -> Shape:
        work = Work()
        self.known_area(work)
        self.certify_input()
        gluing, index = self.above(work).default_polygon(work).gluing, len(self.table(work))
        if index == 1:  # the trivial group has a funnel, but no cycle for it
            return gluing.shape
        orders = gluing.orders[gluing.special].tolist()
        return gluing.shape.covered(index, zip(orders, self.turns(gluing.special, work)))

    def turns(self, cycles: np.ndarray, work: Work) -> Iterator[np.ndarray]:
        """For some vertex cycles of the larger group's polygon, how each permutes the cosets."""
        outer, table = self.above(work).default_polygon(work), self.table(work)
        columns = table.T[outer.pairing]
        for k in cycles:
            yield product(columns[outer.circle_of_edge[outer.gluing.cycle(k)]], len(table))

    def members(self, rows: np.ndarray) -> np.ndarray:
        # A member has a word in the larger group, which leads from coset 0 back to it.
        outer = self.above(Work()).default_polygon()
        letters, starts, unfinished = outer.words(rows)
        table, inverses = self.table(Work()), outer.pairing.astype(np.intc)
        cosets = follow(table, inverses[letters], starts)
        for k, blocks in unfinished.items():
            cosets[k] = -1 if blocks is None else image(table, inverses, blocks, cosets[k])
        return cosets == 0

    def seeds(self, work: Work) -> np.ndarray:
        if self._seeds is None:
            above = self.above(work)
            outer, table = above.default_polygon(work), self.table(work)
            matrices = above.in_floats(outer).doubles
            self._seeds = schreier_generators(
                self.frame, outer.rows, outer.pairing, table, matrices, work
            )
        return self._seeds

    def has_finite_area(self) -> bool:
        return self.parent.has_finite_area()

    def verify(self, polygon: Polygon) -> None:
        above = self.above(polygon.work)
        above.verify(above.default_polygon())
        super().verify(polygon)

    def at_default_centre(self, compute: Compute, work: Work) -> Polygon:
        return compute(self.parent.default_polygon(work).chart.centre, None)

    def could_be_default(self, polygon: Polygon) -> bool:
        return rational_point(polygon.chart.centre) == rational_point(
            self.parent.default_polygon().chart.centre
        )


class Stabilizer(Cover):
    """The elements of a group that fix the first state of an ``action``."""

    action: Action

    def cosets(self, work: Work) -> tuple[np.ndarray, list[Hashable]]:
        """The table and the labels. For the limit, a coset counts its area, or 1/6 of its sides."""
        outer = self.above(work).default_polygon(work)
        area, (generators, derivation) = outer.gluing.shape.area, outer.minimal
        share = area if area < Infinity else len(outer.rows) / 6
        permutations, labels = orbit(self.action, self.frame, generators, outer.rows, share, work)
        return table_of(derivation, permutations), labels

    def new_table(self, work: Work) -> np.ndarray:
        return self.cosets(work)[0]

    def holds(self, g: Element) -> bool:
        return self.parent.holds(g) and self.action.fixes(self.frame.quaternion(g))


class SuborderUnits(Stabilizer):
    """O_1^* / -1 for an order that is not Eichler, inside the group of a maximal order."""

    kinds = ("suborder",)

    def __init__(self, order: Order, ambient: Order | None = None) -> None:
        self.order, self.ambient = order, ambient or ambient_order(order)
        super().__init__(NormOne.of_order(self.ambient))
        self.prepare()

    @cached_property
    def action(self) -> Action:  # type: ignore[override]
        return suborder_action(self.order, self.ambient)

    @property
    def base(self) -> Family:
        return self  # it is given by an order, and not by a condition on its parent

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

    def holds(self, g: Element) -> bool:
        return self.parent.holds(g) and self.frame.multiple(g) in self.order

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
    ambient, rows = group.ambient, group.parent.default_polygon().rows
    table, labels = group.cosets(group.limits())
    found: dict[int, Quaternion] = {}
    for mask in range(1, 1 << len(norms)):
        if not relations([*found, mask]):
            x = element_of_norm(ambient, prod(chosen(norms, mask)))
            if (label := group.action.label(x)) in labels:
                g = first_element(group.frame, rows, table, labels.index(label))
                found[mask] = algebra.multiply(x, algebra.inverse(ambient.frame.multiple(g)))
    return list(found.values())
