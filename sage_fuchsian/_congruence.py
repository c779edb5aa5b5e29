"""Subgroups of finite index that are found by their cosets (end of section 4)."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any

import numpy as np
from sage.all import Gamma, Gamma1, Infinity, latex

from sage_fuchsian._arithmetic import NormOneGroup
from sage_fuchsian._base import GroupBase
from sage_fuchsian._errors import CertificateError
from sage_fuchsian._group import FuchsianGroup
from sage_fuchsian._order import QuaternionOrder
from sage_fuchsian.combinatorics._derivation import Derivation
from sage_fuchsian.geometry._chart import Chart
from sage_fuchsian.geometry._dirichlet import from_generators
from sage_fuchsian.geometry._points import Point
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._work import Work
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._cosets import KINDS, Congruence, Cosets, Suborder
from sage_fuchsian.quaternions._frame import Element, Frame, elements
from sage_fuchsian.quaternions._maximal import maximal_order
from sage_fuchsian.quaternions._orders import Order, generated_order
from sage_fuchsian.quaternions._pari import isolated
from sage_fuchsian.quaternions._splitting import ambient_order
from sage_fuchsian.storage import _codec


class CosetGroup(FuchsianGroup):
    """The elements of a group that have the same label as 1."""

    _supergroup: FuchsianGroup

    def __init__(self, supergroup: FuchsianGroup, label: Callable[[Quaternion], Hashable]) -> None:
        self._supergroup, self._quaternion_label = supergroup, label
        self._found: Cosets | None = None
        super().__init__()

    @property
    def _frame(self) -> Frame:  # type: ignore[override]
        return self._supergroup._frame

    def _degree(self) -> int:
        return self._supergroup._degree()

    def _label(self, g: Element) -> Hashable:
        return self._quaternion_label(self._frame.quaternion(g))

    def _decomposition(self, work: Work) -> Cosets:
        """The cosets. For the limit, each counts for the area, or for 1/6 of that of a side."""
        if self._found is None:
            polygon = self._supergroup._default_polygon(work)
            area = polygon.gluing.signature._area()
            share = area if area < Infinity else len(polygon.rows) / 6

            def found(count: int) -> None:
                work.check_area(count * share, exact=False)
                work.report("cosets", count * len(polygon.rows))

            self._found = Cosets(self._frame, elements(polygon.rows), self._label, found)
        return self._found

    def _least_index(self) -> Any:
        """A lower bound on the index that costs nothing."""
        return 1

    def _known_area(self, work: Work) -> Any:
        outer = self._supergroup._known_area(work)
        if outer is not None:
            work.check_area(outer * self._least_index(), exact=False)
        area = self._supergroup._default_polygon(work).gluing.signature._area()
        if area is Infinity:
            return None
        area *= len(self._decomposition(work).representatives)
        work.check_area(area)
        return area

    def _members(self, rows: np.ndarray) -> np.ndarray:
        one = self._label(self._frame.one)
        inside = [self._supergroup._holds(g) and self._label(g) == one for g in elements(rows)]
        return np.array(inside, dtype=bool)

    def _generators(self) -> list[Element]:
        return self._decomposition(Work()).generators

    def _spanning_quaternions(self) -> list[Quaternion]:
        return self._supergroup._spanning_quaternions()

    def _find_polygon(self, centre: Point | None, work: Work) -> Polygon:
        if centre is not None:
            return self._recentred(centre, work)
        chart = self._supergroup._default_polygon(work).chart
        polygon = from_generators(chart, self._decomposition(work).generators, work)
        self._check_members(polygon.rows)
        return polygon

    def _certified(
        self,
        chart: Chart,
        rows: np.ndarray,
        pairing: np.ndarray,
        derivation: Derivation | None,
        work: Work,
    ) -> Polygon:
        """
        The whole certificate: the sides lie in the group, and Schreier's generators reduce to 1.
        """
        self._check_members(rows)
        polygon = Polygon(chart, rows, pairing, work.threads)
        if polygon.outsiders(self._decomposition(work).generators):
            raise CertificateError("the sides generate a proper subgroup")
        return polygon


class SuborderGroup(CosetGroup):
    """O_1^* / -1 for an order that is not Eichler, inside the group of a maximal order."""

    def __init__(self, order: Order, ambient: Order | None = None) -> None:
        self._order, self._ambient = order, ambient or ambient_order(order)
        super().__init__(NormOneGroup._of(self._ambient), Suborder(order, self._ambient))

    @cached_property
    def _key(self) -> Hashable:  # type: ignore[override]
        return self._order.key

    def _least_index(self) -> Any:
        # Locally the units have at least a third of the index of the orders, and the norms take
        # away at most the number of classes of units modulo squares.
        field, level = self._order.field, self._order.level
        return field.norm(field.product(level)) // (6 ** len(level) * 2**field.degree)

    def _members(self, rows: np.ndarray) -> np.ndarray:
        inside = [self._frame.multiple(g) in self._order for g in elements(rows)]
        return self._frame.are_units(rows) & np.array(inside, dtype=bool)

    def _is_plainly_within(self, other: GroupBase) -> bool:
        theirs = getattr(other, "_order", None)
        if theirs is not None and theirs.algebra.key == self._order.algebra.key:
            return theirs.includes(self._order.basis)
        return super()._is_plainly_within(other)

    @cached_property
    def _public_order(self) -> QuaternionOrder:
        return QuaternionOrder(self._order, self)

    def quaternion_order(self) -> QuaternionOrder:
        return self._public_order

    def _record(self) -> dict:
        maximal = _codec.lattice_record(self._order.algebra, self._ambient.basis)
        return {"kind": "order", **_codec.order_record(self._order), "maximal": maximal}

    def _repr_(self) -> str:
        return f"Fuchsian group of the {self._public_order}"

    def _latex_(self) -> str:
        return r"\Gamma(\mathcal{O})"


class CongruenceGroup(CosetGroup):
    """
    A congruence subgroup. ``least_index`` is a lower bound on its index.

    If ``modular``, it is Sage's Gamma1(N) or Gamma(N) in Gamma0(N), and has their generators.
    """

    def __init__(
        self, supergroup: FuchsianGroup, condition: Congruence, modular: bool, least_index: int = 1
    ) -> None:
        self._condition, self._modular, self._bound = condition, modular, least_index
        super().__init__(supergroup, condition)

    @cached_property
    @isolated
    def _given(self) -> list[Element]:
        if not self._modular:
            return super()._given
        family = Gamma1 if self._condition.kind == "gamma1" else Gamma
        return [self._member(g) for g in family(self.quaternion_order().discriminant()).gens()]

    def _least_index(self) -> Any:
        return self._bound

    @cached_property
    def _key(self) -> Hashable:  # type: ignore[override]
        condition = self._condition
        return (
            self._supergroup._key,
            condition.kind,
            str(condition.lattice),
            str(condition.e.lift()),
        )

    def _record(self) -> dict:
        condition, algebra = self._condition, self._frame.algebra
        return {
            "kind": "congruence",
            "supergroup": self._supergroup._record(),
            "type": condition.kind,
            "modular": self._modular,
            "modulus": _codec.lattice_record(algebra, condition.lattice),
            "row": _codec.quaternion_record(algebra, condition.e),
        }

    def _repr_(self) -> str:
        return f"Congruence subgroup ({self._condition.kind}) of the {self._supergroup}"

    def _latex_(self) -> str:
        name = {"principal": r"\Gamma", "gamma0": r"\Gamma_0", "gamma1": r"\Gamma_1"}
        return rf"{name[self._condition.kind]}(\mathfrak{{N}}) \cap {latex(self._supergroup)}"


def congruence_subgroup(
    group: FuchsianGroup, level: Any, kind: str, modular: bool = False
) -> FuchsianGroup:
    """A congruence subgroup, in a maximal order that holds the group."""
    if kind not in KINDS:
        raise ValueError(f'the kind must be "principal", "gamma0" or "gamma1", not {kind!r}')
    field = group._frame.algebra.field
    ideal = field.ideal(level, "level")
    least = 1
    if modular:
        least = max(1, int(level) ** (2 if kind == "principal" else 1) // 16)
    elif isinstance(group, NormOneGroup):
        # By strong approximation the group maps onto SL_2 at the primes away from its order's.
        good = [
            (p, e)
            for p, e in field.factor(ideal)
            if not field.valuation(group._order.discriminant, p)
        ]
        power = {"principal": 3, "gamma1": 2, "gamma0": 1}[kind]
        least = max(1, field.norm(field.product(good)) ** power // (4 * 2**field.degree))
    return CongruenceGroup(
        group, Congruence.of_level(_holding_order(group), ideal, kind), modular, least
    )


def _holding_order(group: GroupBase) -> Order:
    """A maximal order whose units of norm 1 include the group."""
    if isinstance(group, NormOneGroup):
        return ambient_order(group._order)
    if group._supergroup is not None and (isinstance(group, CosetGroup) or group._frame.unimodular):
        return _holding_order(group._supergroup)
    algebra, quaternions = group._frame.algebra, group._spanning_quaternions()
    maximal = maximal_order(algebra)
    if all(x in maximal for x in quaternions):
        return maximal
    try:
        return ambient_order(generated_order(algebra, quaternions))
    except ValueError:
        raise ValueError(
            "congruence subgroups need a group of integral elements of norm 1"
        ) from None
