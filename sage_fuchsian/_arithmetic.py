"""The groups of an Eichler order: its units of norm 1, and the groups up to its normalizer."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from math import exp, log
from typing import Any

import numpy as np
from sage.all import QQ, Gamma0, latex

from sage_fuchsian._base import GroupBase
from sage_fuchsian._errors import CertificateError
from sage_fuchsian._group import FuchsianGroup
from sage_fuchsian._order import QuaternionOrder
from sage_fuchsian.geometry._chart import Chart
from sage_fuchsian.geometry._dirichlet import from_search
from sage_fuchsian.geometry._oracle import CentreFixed
from sage_fuchsian.geometry._points import Cartesian, Point, coordinates
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._work import Work
from sage_fuchsian.quaternions import _area, _search
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._field import Field
from sage_fuchsian.quaternions._frame import Element, Frame
from sage_fuchsian.quaternions._normalizer import Coset, Normalizer
from sage_fuchsian.quaternions._orders import Order
from sage_fuchsian.quaternions._pari import Gen, HoldsPari, isolated
from sage_fuchsian.quaternions._splitting import Factors
from sage_fuchsian.quaternions._squares import SquareClasses
from sage_fuchsian.storage import _codec

_NEAR = 30  # the cosh of the distance from the base point up to which the search is centred


class EichlerGroup(FuchsianGroup, HoldsPari):
    """What the groups of an Eichler order share. ``_unit_group`` has ``_index`` in this one."""

    _unit_group: NormOneGroup
    _index = 1
    _outer: Sequence[Element] = ()  # generators modulo the norm-one group

    def _degree(self) -> int:
        return self._unit_group._field.degree

    def __hash__(self) -> int:
        units = self._unit_group  # the key would need the order, which may not be built yet
        return hash((units._field.coefficients, _area.local_factor(units._ramified, units._level)))

    def _formula_area(self) -> Any:
        return self._known_area(Work(max_area=float("inf")))

    def _known_area(self, work: Work) -> Any:
        units = self._unit_group
        local = _area.local_factor(units._ramified, units._level)
        # Past the limit by the crude bound, the zeta value itself could take long to pin down.
        crude = _area.log_lower_bound(units._field) + log(local) - log(self._index)
        if units._field.degree > 1:
            work.check_area(exp(min(crude, 700)), exact=False)
        area = _area.field_factor(units._field) * local / self._index
        work.check_area(area)
        return area

    def _find_polygon(self, centre: Point | None, work: Work) -> Polygon:
        with work.phase("order"):
            frame = self._frame
        if centre is not None:
            x, y = self._from_base(centre)
            near = x * x + y * y + 1 < 2 * _NEAR * y
            return self._search(centre, work) if near else self._recentred(centre, work)
        x, y = self._unit_group._order.centre
        while True:
            try:
                return self._search(Cartesian(x, y), work)
            except CentreFixed:
                x += frame.base[1] / 1000

    def _from_base(self, centre: Point) -> tuple[Any, Any]:
        """A point's coordinates after the base point of the frame is moved to i."""
        (x, y), base = coordinates(centre, 64), self._frame.base
        return (x - base[0]) / base[1], y / base[1]

    def _search(self, centre: Point, work: Work) -> Polygon:
        """The polygon by collisions. Doubles serve only at a centre near the base point."""
        frame, units, (x, y) = self._frame, self._unit_group, self._from_base(centre)
        area = self._known_area(work)
        position = float(x.mid()), float(y.mid())
        search = _search.UnitSearch(
            frame, position, float(area * self._index), self._index, work.threads
        )
        compact = units._field.degree > 1 or bool(units._ramified)
        polygon = from_search(Chart(frame, centre), self._outer, search, area, compact, work)
        with work.phase("certificate"):
            self._check_members(polygon.rows)
        return polygon

    def _is_plainly_within(self, other: GroupBase) -> bool:
        if isinstance(other, EichlerGroup) and self is self._unit_group:
            mine, theirs = self._unit_group._order, other._unit_group._order
            return mine.algebra.key == theirs.algebra.key and theirs.includes(mine.basis)
        if isinstance(other, EichlerGroup) and self._unit_group == other._unit_group:
            return all(self._wrap(g) in other for g in self._outer)
        return False

    def quaternion_algebra(self) -> Any:
        return self._unit_group._order.algebra.sage

    def quaternion_order(self) -> QuaternionOrder:
        return self._unit_group._public_order

    def _normalizer(self) -> Normalizer:
        return self._unit_group._cosets_of_normalizer

    def _enlarged(self, cosets: list[Coset]) -> FuchsianGroup:
        units, cosets = self._unit_group, self._normalizer().span(cosets)
        if not cosets:
            return units
        key = str(cosets)
        if key not in units._extensions:
            normalizer = self._normalizer()
            units._extensions[key] = ExtendedGroup(
                units,
                len(cosets),
                lambda: [normalizer.element(coset) for coset in cosets],
            )
        return units._extensions[key]


class NormOneGroup(EichlerGroup):
    """O_1^* / -1 for an Eichler order, which ``make_order`` builds when it is needed."""

    def __init__(
        self,
        field: Field,
        ramified: Sequence[Gen],
        level: Factors,
        make_order: Callable[[], Order],
        modular: bool = False,
    ) -> None:
        self._field, self._ramified, self._level = field, ramified, level
        self._make_order, self._modular = make_order, modular
        self._unit_group = self
        self._extensions: dict[str, ExtendedGroup] = {}
        super().__init__()

    @staticmethod
    def _of(order: Order, modular: bool = False) -> NormOneGroup:
        """
        The group of an order. If ``modular``, its given generators are those of Sage's Gamma0.
        """
        return NormOneGroup(order.field, order.ramified, order.level, lambda: order, modular)

    @cached_property
    def _order(self) -> Order:
        return self._make_order()

    @cached_property
    def _public_order(self) -> QuaternionOrder:
        return QuaternionOrder(self._order, self)

    @cached_property
    def _frame(self) -> Frame:  # type: ignore[override]
        return self._order.frame

    @cached_property
    def _key(self) -> Hashable:  # type: ignore[override]
        return self._order.key

    @cached_property
    def _cosets_of_normalizer(self) -> Normalizer:
        return Normalizer(self._order)

    @cached_property
    @isolated
    def _given(self) -> list[Element]:
        if not self._modular:
            return super()._given
        level = self._field.norm(self._order.discriminant)
        return [self._member(g) for g in Gamma0(level).gens()]

    def _members(self, rows: np.ndarray) -> np.ndarray:
        return self._frame.are_units(rows)

    def _spanning_quaternions(self) -> list[Quaternion]:
        return self._order.elements

    def _norm_one(self) -> NormOneGroup:
        return self

    def _record(self) -> dict:
        return {"kind": "order", **_codec.order_record(self._order), "modular": self._modular}

    def _ideals(self) -> list[Gen]:
        return [self._field.product(f) for f in ([(p, 1) for p in self._ramified], self._level)]

    def _repr_(self) -> str:
        discriminant, level = map(self._field.norm, self._ideals())
        if self._field.degree == 1:
            return f"Fuchsian group of discriminant {discriminant} and level {level}"
        return (
            f"Fuchsian group of discriminant and level of norms {discriminant} and {level} over "
            f"a field of degree {self._field.degree}"
        )

    def _latex_(self) -> str:
        ideals = map(self._field.ideal_to_sage, self._ideals())
        over_q = self._field.sage is QQ
        return r"\Gamma_0^{{{}}}({})".format(
            *(latex(ideal if over_q else ideal.gens()) for ideal in ideals)
        )


class ExtendedGroup(EichlerGroup):
    """
    The norm-one group with ``rank`` quaternions that normalize it, which are found when needed.
    """

    def __init__(
        self, units: NormOneGroup, rank: int, find: Callable[[], list[Quaternion]]
    ) -> None:
        self._unit_group, self._index, self._find = units, 2**rank, find
        super().__init__()

    @cached_property
    def _quaternions(self) -> list[Quaternion]:
        return self._find()

    @cached_property
    @isolated
    def _frame(self) -> Frame:  # type: ignore[override]
        order = self._unit_group._order
        algebra, field = order.algebra, order.field
        for x in self._quaternions:
            if min(field.signs(algebra.norm(x))) <= 0:
                raise CertificateError("a generator does not have a totally positive norm")
            if not order.includes(
                algebra.left(x) * (algebra.right(algebra.inverse(x)) * order.basis)
            ):
                raise CertificateError("a generator does not normalize the order")
        return order.frame.with_classes(SquareClasses(field, map(algebra.norm, self._quaternions)))

    @cached_property
    def _outer(self) -> list[Element]:  # type: ignore[override]
        return [g for g in map(self._frame.element, self._quaternions) if g is not None]

    @cached_property
    def _transversal(self) -> dict[int, list[Element]]:
        """The products of the generators by the class of their norm; and the proof of the index."""
        frame, products = self._frame, [self._frame.one]
        for g in self._outer:
            products += [frame.multiply(g, h) for h in products]
        loops = [
            frame.product([g, h, g, h]) for g in self._outer for h in [frame.one, *self._outer]
        ]
        loops += [frame.multiply(g, g) for g in self._outer]
        are_units = self._unit_group._members
        if not are_units(frame.array(loops)).all() or are_units(frame.array(products[1:])).any():
            raise CertificateError(f"the norm-one group does not have index {self._index}")
        by_class: dict[int, list[Element]] = {}
        for g in products:
            by_class.setdefault(g[-1], []).append(g)
        return by_class

    def _members(self, rows: np.ndarray) -> np.ndarray:
        frame, found = self._frame, np.zeros(len(rows), dtype=bool)
        choices = [self._transversal[mask] for mask in rows[:, -1].tolist()]
        for partners in zip(*choices):
            found |= frame.are_units(frame.products(rows, frame.array(partners)))
        return found

    @cached_property
    def _key(self) -> Hashable:  # type: ignore[override]
        algebra = self._unit_group._order.algebra
        return self._unit_group._key, tuple(map(algebra.normalized, self._quaternions))

    def _record(self) -> dict:
        order = self._unit_group._order
        extra = [_codec.quaternion_record(order.algebra, x) for x in self._quaternions]
        return {"kind": "normalizer", **_codec.order_record(order), "generators": extra}

    def _repr_(self) -> str:
        return f"Extension of index {self._index} of the {self._unit_group}"

    def _latex_(self) -> str:
        return rf"{latex(self._unit_group)} \cdot 2^{{{len(bin(self._index)) - 3}}}"
