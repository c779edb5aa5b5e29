"""Groups that are given by generators."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from sage.all import Infinity, latex

from sage_fuchsian._errors import CertificateError
from sage_fuchsian._group import FuchsianGroup
from sage_fuchsian.combinatorics._derivation import Derivation
from sage_fuchsian.geometry._centres import compact_polygon, is_near
from sage_fuchsian.geometry._certificate import certify_derivation
from sage_fuchsian.geometry._chart import Chart
from sage_fuchsian.geometry._dirichlet import from_generators
from sage_fuchsian.geometry._discreteness import check_element
from sage_fuchsian.geometry._oracle import CentreFixed
from sage_fuchsian.geometry._points import Point
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._work import Work
from sage_fuchsian.quaternions import _trigonometric
from sage_fuchsian.quaternions._algebra import Algebra, Quaternion
from sage_fuchsian.quaternions._frame import Element, Frame, elements
from sage_fuchsian.quaternions._pari import isolated
from sage_fuchsian.quaternions._squares import SquareClasses
from sage_fuchsian.storage import _codec


@isolated
def _framed(algebra: Algebra, quaternions: Sequence[Quaternion]) -> tuple[Frame, list[Element]]:
    frame = Frame(algebra, SquareClasses(algebra.field, map(algebra.norm, quaternions)))
    return frame, [g for g in map(frame.element, quaternions) if g is not None]


class GeneratedGroup(FuchsianGroup):
    """The group of some elements of a frame, which may be known to be ``discrete``."""

    def __init__(self, parts: tuple[Frame, list[Element]] | None, discrete: bool) -> None:
        if parts is not None:
            self._parts = parts
        self._discrete = discrete
        super().__init__()

    @staticmethod
    def _of(algebra: Algebra, quaternions: Sequence[Quaternion], discrete: bool = False) -> Any:
        """The group of quaternions whose norms are positive at the split place."""
        return GeneratedGroup(_framed(algebra, quaternions), discrete)

    @staticmethod
    def _within(group: FuchsianGroup, generators: list[Element]) -> GeneratedGroup:
        """A subgroup."""
        discrete = getattr(group, "_discrete", True) or bool(group._domains)
        subgroup = GeneratedGroup((group._frame, generators), discrete)
        subgroup._supergroup = group
        return subgroup

    @property
    def _frame(self) -> Frame:  # type: ignore[override]
        return self._parts[0]

    @property
    def _given(self) -> list[Element]:
        return self._parts[1]

    @cached_property
    def _given_set(self) -> set[Element]:
        return set(self._given)

    def _generators(self) -> list[Element]:
        return self._given

    def _spanning_quaternions(self) -> list[Quaternion]:
        if any(g[-1] for g in self._given):
            return super()._spanning_quaternions()
        return [self._frame.quaternion(g) for g in self._given]

    def _holds(self, g: Element) -> bool:
        return g in self._given_set or super()._holds(g)

    @cached_property
    def _key(self) -> Hashable:  # type: ignore[override]
        algebra = self._frame.algebra
        return algebra.key, tuple(algebra.normalized(self._frame.multiple(g)) for g in self._given)

    def _find_polygon(self, centre: Point | None, work: Work) -> Polygon:
        frame = self._frame

        def compute(point: Point, previous: Polygon | None) -> Polygon:
            start, generators = Derivation(len(self._given)), self._given
            start.sides = list(range(1, len(generators) + 1))
            if previous is not None and previous.derivation is not None:
                start, generators = previous.derivation, elements(previous.rows)
            discrete = self._discrete or previous is not None
            try:
                return from_generators(Chart(frame, point), generators, work, start, discrete)
            except CentreFixed as fixed:
                check_element(frame, fixed.element)
                raise

        if centre is None:
            polygon = compact_polygon(frame, self._given, compute)
        elif self._default_domain is None and is_near(Chart(frame, centre), self._given):
            polygon = compute(centre, None)
        else:
            return self._recentred(centre, work)
        with work.phase("certificate"):
            return self._of_this_group(polygon)

    def _certified(
        self,
        chart: Chart,
        rows: np.ndarray,
        pairing: np.ndarray,
        derivation: Derivation | None,
        work: Work,
    ) -> Polygon:
        """The whole certificate: the sides are words in the generators, and conversely."""
        polygon = Polygon(chart, rows, pairing, work.threads)
        polygon.derivation = derivation
        return self._of_this_group(polygon)

    def _of_this_group(self, polygon: Polygon) -> Polygon:
        if polygon.derivation is None:
            raise CertificateError("nothing shows that the sides lie in the group")
        certify_derivation(self._frame, self._given, polygon.derivation, polygon.rows)
        if polygon.outsiders(self._given):
            raise CertificateError("the sides generate a proper subgroup")
        return polygon

    def _record(self) -> dict:
        frame = self._frame
        generators = [
            _codec.quaternion_record(frame.algebra, frame.quaternion(g)) for g in self._given
        ]
        return {
            "kind": "generated",
            **_codec.algebra_record(frame.algebra),
            "generators": generators,
        }

    def _repr_(self) -> str:
        count = f"{len(self._given)} generator{'' if len(self._given) == 1 else 's'}"
        if self._supergroup is not None:
            return f"Subgroup with {count} of the {self._supergroup}"
        return f"Fuchsian group with {count}"

    def _latex_(self) -> str:
        shown = [latex(g) for g in self.gens()[:4]] + [r"\dots"] * (len(self._given) > 4)
        return rf"\left\langle {', '.join(shown)} \right\rangle"


class Triangle(GeneratedGroup):
    """A triangle group. Its field can be large, so it is built only when it is needed."""

    def __init__(self, orders: _trigonometric.Orders) -> None:
        self._orders = orders
        super().__init__(None, discrete=True)

    @cached_property
    def _parts(self) -> tuple[Frame, list[Element]]:  # type: ignore[override]
        return _framed(*_trigonometric.triangle_generators(self._orders))

    @property
    def _key(self) -> Hashable:  # type: ignore[override]
        return self._orders

    def _degree(self) -> int:
        return _trigonometric.triangle_degree(self._orders)

    def _record(self) -> dict:
        return {"kind": "triangle", "orders": list(self._orders)}

    def _repr_(self) -> str:
        return "Triangle group ({}, {}, {})".format(*(m or "Infinity" for m in self._orders))

    def _latex_(self) -> str:
        return r"\Delta({}, {}, {})".format(*(latex(m or Infinity) for m in self._orders))
