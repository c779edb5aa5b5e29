"""The units of norm 1 of an Eichler order, and what they share with the groups above them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import cached_property
from math import exp, log

import numpy as np
from sage.all import NN, QQ, ZZ, Gamma0, latex

from sage_fuchsian._errors import LimitError, existing, require
from sage_fuchsian.combinatorics._gluing import Counts
from sage_fuchsian.families._family import Family
from sage_fuchsian.fields._codec import (
    field_record,
    ideal_record,
    listed,
    malformed,
    part,
    read_field,
    read_ideal_record,
)
from sage_fuchsian.fields._field import Factors, Field
from sage_fuchsian.fields._pari import Gen, isolated
from sage_fuchsian.fields._types import Ideal, Json, Number, Rational
from sage_fuchsian.fields._zeta import (
    MAX_TERMS,
    check_terms,
    factor_bounds,
    field_factor,
    local_factor,
    log_lower_bound,
)
from sage_fuchsian.geometry._oracle import CentreFixed
from sage_fuchsian.geometry._points import Cartesian, Point, coordinates, rational_point
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._source import Compute, Search
from sage_fuchsian.quaternions._algebra import Algebra
from sage_fuchsian.quaternions._centre import could_be_centre, sideways
from sage_fuchsian.quaternions._codec import order_record, read_order
from sage_fuchsian.quaternions._elliptic import cusp_count, elliptic_counts
from sage_fuchsian.quaternions._embeddings import MAX_POINTS
from sage_fuchsian.quaternions._frame import Element, Frame, elements
from sage_fuchsian.quaternions._maximal import maximal_order
from sage_fuchsian.quaternions._normalizer import Normalizer
from sage_fuchsian.quaternions._orders import Order, certify_eichler
from sage_fuchsian.quaternions._ramification import order_with, ramified_primes
from sage_fuchsian.quaternions._search import UnitSearch
from sage_fuchsian.quaternions._splitting import eichler_order, require_coprime
from sage_fuchsian.runtime._work import Work

_NEAR = 30  # the cosh of the distance from the base point up to which the search is centred


class Arithmetic(Family):
    """A group of an Eichler order. The norm-one group ``units`` has ``index`` in it."""

    units: NormOne
    index = 1

    @property
    def degree(self) -> int:
        return self.units.field.degree

    @property
    def compact(self) -> bool:  # type: ignore[override]
        return self.degree > 1 or bool(self.units.ramified)

    def __hash__(self) -> int:
        units = self.units  # the key would need the order, which may not be built yet
        return hash((units.field.coefficients, units.local_factor))

    def area(self, max_terms: float = MAX_TERMS) -> Rational:
        if self.polygons:
            return super().area()
        check_terms(self.units.field, max_terms)
        return self.known_area(Work(max_area=float("inf")))

    def has_finite_area(self) -> bool:
        return True

    def known_area(self, work: Work) -> Rational:
        units = self.units
        local = units.local_factor
        # Past the limit by the crude bound, the zeta value itself could take long to pin down.
        crude = log_lower_bound(units.field) + log(local) - log(self.index)
        if units.field.degree > 1:
            work.check_area(exp(min(crude, 700)), exact=False)
        area = field_factor(units.field) * local / self.index
        work.check_area(area)
        return area

    def area_bounds(self, work: Work) -> tuple[Rational, Rational] | None:
        share = QQ((self.units.local_factor, self.index))
        low, high = (share * bound for bound in factor_bounds(self.units.field))
        if high > work.max_area or high >= 2 * low:
            return super().area_bounds(work)
        work.check_area(high)  # a meter also foresees the memory
        return low, high

    def at_default_centre(self, compute: Compute, work: Work) -> Polygon:
        with work.phase("order"):
            centres = sideways(self.units.order.centre, self.frame.base)
        while True:
            with suppress(CentreFixed):
                return compute(Cartesian(*next(centres)), None)

    def could_be_default(self, polygon: Polygon) -> bool:
        centre = rational_point(polygon.chart.centre)
        if centre is None or centre == self.units.order.centre:
            return centre is not None
        return could_be_centre(self.frame, not self.compact, centre)

    def can_start_at(self, centre: Point) -> bool:
        """Doubles serve the search only at a centre near the base point of the frame."""
        x, y = self._from_base(centre)
        return bool(x * x + y * y + 1 < 2 * _NEAR * y)

    def _from_base(self, centre: Point) -> tuple[Number, Number]:
        """A point's coordinates after the base point of the frame is moved to i."""
        (x, y), base = rational_point(centre) or coordinates(centre, 64), self.frame.base
        return (x - base[0]) / base[1], y / base[1]

    def search(self, centre: Point, work: Work) -> Search:
        x, y = self._from_base(centre)
        area = float(existing(self.area_bounds(work), "the area")[0] * self.index)
        return UnitSearch(self.frame, (float(x), float(y)), area, self.index, work)

    def generators(self) -> Sequence[Element]:
        return elements(self.some_polygon().generators)

    def is_plainly_within(self, other: Family) -> bool:
        if isinstance(other, Arithmetic) and self is self.units:
            mine, theirs = self.units.order, other.units.order
            return mine.algebra.key == theirs.algebra.key and theirs.includes(mine.basis)
        if isinstance(other, Arithmetic) and self.units == other.units:
            seeds = elements(self.seeds(Work()))
            moved = (other.frame.element(self.frame.multiple(g)) for g in seeds)
            return all(g is not None and other.holds(g) for g in moved)
        return False


class NormOne(Arithmetic):
    """
    O_1^* / -1 for an Eichler order, which ``make_order`` builds when it is needed.

    If it is ``modular``, it is Sage's Gamma0(N), and has the generators of that.
    """

    kinds = ("order", "ideals")

    def __init__(
        self,
        field: Field,
        ramified: Sequence[Gen],
        level: Factors,
        make_order: Callable[[], Order],
        modular: bool = False,
    ) -> None:
        self.field, self.ramified, self.level = field, ramified, level
        self.local_factor = local_factor(ramified, level)
        self._make_order, self.modular, self.units = make_order, modular, self
        self.extensions: dict[str, Arithmetic] = {}  # the groups above it that have been made
        super().__init__()

    @staticmethod
    def of_order(order: Order, modular: bool = False) -> NormOne:
        """The group of an Eichler order."""
        return NormOne._built(order, order.level, modular)

    @staticmethod
    @isolated
    def of_level(algebra: Algebra, level: Factors, modular: bool = False) -> NormOne:
        """The group of the package's Eichler order of a level."""
        return NormOne._built(eichler_order(maximal_order(algebra), level), level, modular)

    @staticmethod
    def _built(order: Order, level: Factors, modular: bool) -> NormOne:
        group = NormOne(order.field, order.ramified, level, lambda: order, modular)
        group.prepare()
        return group

    @staticmethod
    def of_ideals(field: Field, place: int, ramified: Sequence[Gen], level: Factors) -> NormOne:
        """The group of a discriminant and a level. No algebra is built before it is needed."""

        def make_order() -> Order:
            return eichler_order(order_with(field, place, ramified), level)

        require_coprime(ramified, level)
        group = NormOne(field, ramified, level, make_order)
        ideals = [ideal_record(field, ideal) for ideal in group._ideals()]
        group.recipe = {"kind": "ideals", "field": field_record(field, place), "ideals": ideals}
        return group

    @cached_property
    def order(self) -> Order:
        """The Eichler order."""
        return self._make_order()

    @cached_property
    def frame(self) -> Frame:  # type: ignore[override]
        self.prepare()
        return self.order.frame

    @cached_property
    def key(self) -> Hashable:  # type: ignore[override]
        return self.order.key

    @cached_property
    def normalizer(self) -> Normalizer:
        """The cosets of this group in the totally positive normalizer of the order."""
        return Normalizer(self.order)

    @cached_property
    def given(self) -> list[Element] | None:  # type: ignore[override]
        return (
            self.sage_generators(Gamma0(self.field.norm(self.order.discriminant)))
            if self.modular
            else None
        )

    def certify_input(self) -> None:
        algebra = self.order.algebra
        if self.recipe is not None:
            asked = self.field.coefficients, self.recipe["field"]["place"]
            require(
                algebra.key[:2] == asked, "the algebra is not split at the place that was asked for"
            )
        certify_eichler(self.order, self.ramified, self.level)

    def members(self, rows: np.ndarray) -> np.ndarray:
        return self.frame.are_units(rows)

    def counts(self, by_formula: bool | None, max_terms: float, max_points: float) -> Counts:
        if by_formula is None and not self.polygons:
            try:
                self.known_area(Work())
            except LimitError:
                by_formula = True
        if not by_formula:
            return super().counts(False, max_terms, max_points)
        check_terms(self.field, max_terms)
        elliptic = elliptic_counts(self.field, self.ramified, self.level, max_points)
        cusps = cusp_count(self.field, self.ramified, self.level)
        cones = sum(count * QQ((q - 1, q)) for q, count in elliptic.items())
        genus = (self.area(max_terms) + 2 - cusps - cones) / 2
        return existing(ZZ(genus) if genus in NN else None, "the genus"), elliptic, cusps, 0

    def quick_counts(self) -> Counts:
        if not self.polygons and self.area() > 1000:
            with suppress(LimitError):
                return self.counts(True, MAX_TERMS, MAX_POINTS)
        return super().quick_counts()

    def stands_for(self, old: Family) -> bool:
        if self.recipe is None or self.degree == 1 or not isinstance(old, NormOne):
            return self == old
        # An earlier release let PARI choose the algebra (a, b), with b totally negative.
        algebra, place = old.order.algebra, self.recipe["field"]["place"]
        alike = algebra.key[:2] == (self.field.coefficients, place) and algebra.names == tuple(
            "ijk"
        )
        return (
            alike
            and self._ideals() == old._ideals()
            and max(old.field.signs(algebra.invariants[1])) < 0
        )

    def describe(self) -> dict:
        return {"kind": "order", **order_record(self.order), "modular": self.modular}

    @classmethod
    def read(cls, data: Json) -> Family:
        if data["kind"] == "ideals":
            field, place = read_field(part(data, "field"))
            D, N = (read_ideal_record(field, x) for x in listed(part(data, "ideals"), 2))
            return NormOne.of_ideals(field, place, ramified_primes(field, D), field.factor(N))
        order, modular = read_eichler_order(data), part(data, "modular", bool)
        if modular:
            matrices = order.algebra.is_matrices and order.field.degree == 1
            right = matrices and order.key == NormOne.of_level(order.algebra, order.level).key
            require(right, "the group is not Sage's Gamma0")
        return NormOne.of_order(order, modular)

    def _ideals(self) -> list[Gen]:
        return [self.field.product(f) for f in ([(p, 1) for p in self.ramified], self.level)]

    def ideals(self) -> list[Ideal]:
        """The discriminant and the level, as the user sees them."""
        return list(map(self.field.ideal_to_sage, self._ideals()))

    def __str__(self) -> str:
        discriminant, level = map(self.field.norm, self._ideals())
        if self.field.degree == 1:
            return f"Fuchsian group of discriminant {discriminant} and level {level}"
        return (
            f"Fuchsian group of discriminant and level of norms {discriminant} and {level} over "
            f"a field of degree {self.field.degree}"
        )

    def latex(self) -> str:
        return r"\Gamma_0^{{{}}}({})".format(*map(latex, self.ideals()))


def read_eichler_order(data: Json) -> Order:
    """The order of a description, which must be Eichler."""
    order = read_order(data)
    if not order.is_eichler:
        raise malformed("the order is not Eichler")
    return order
