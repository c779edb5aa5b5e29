"""
The length spectrum, complete up to a cutoff L.

1. Cover the sides of the polygon by discs, so that every closed geodesic meets one (``_discs.py``).
2. List the elements up to that length whose axes meet a disc (``_candidates.py``).
3. Sort them into conjugacy classes, by following their axes (``_classes.py``).
4. A class is not primitive if it holds a power of a shorter one.
"""

from __future__ import annotations

import logging
from functools import cmp_to_key, partial
from math import exp, inf, pi
from typing import NamedTuple

import numpy as np
from sage.all import QQ

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._types import Rational
from sage_fuchsian.geodesics._candidates import candidates
from sage_fuchsian.geodesics._classes import Classes
from sage_fuchsian.geodesics._discs import covering_discs
from sage_fuchsian.geometry._certificate import IDEAL
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.kernel._balls import Balls
from sage_fuchsian.quaternions._frame import Element, Frame, row
from sage_fuchsian.runtime._memory import Meter
from sage_fuchsian.runtime._progress import Report
from sage_fuchsian.runtime._work import Work
from sage_fuchsian.surface._polygon import FloatPolygon
from sage_fuchsian.surface._precise import Blurred
from sage_fuchsian.surface._sides import SideCoordinates

logger = logging.getLogger(__name__)
_STEP = 2.5  # of the cutoff for the systole; the work grows three to twelve times with each
_SHORTEST, _LONGEST = 1e-150, 600  # cutoffs L for which doubles still hold sinh(L/2)^2


class Length(NamedTuple):
    """The square of the trace over the norm, and one element for each geodesic that has it."""

    invariant: Gen
    elements: list[Element]


def _is_within(frame: Frame, trace_invariant: Gen, bound: Rational) -> bool:
    """Whether a length is below a rational number. It is transcendental, so never equal."""
    precision = 64
    while (gap := frame.length(trace_invariant, precision) - bound).contains_zero():
        precision *= 2
    return bool(gap < 0)


@np.errstate(all="ignore")  # where doubles overflow, the tests keep the element
def systole(polygon: FloatPolygon[Polygon], meter: Meter, report: Report) -> Length:
    """The shortest length. The cutoff rises in steps, of which one ends at the shortest side."""
    if not _has_geodesics(polygon.exact):
        raise ValueError("the group has no hyperbolic element, and so no closed geodesic")
    search, ceiling = _Search(polygon, meter, report), _shortest_side(polygon)
    bound = 2.0 if ceiling == inf else min(ceiling, 1.5 + (ceiling - 1.5) % _STEP)
    while not (found := _lengths(search, QQ(bound) * QQ(1 + 1e-9))):
        bound += _STEP
    return found[0]


@np.errstate(all="ignore")
def capped_systole(polygon: FloatPolygon[Polygon], cap: float, meter: Meter) -> float:
    """The systole, or ``cap`` if that is less. A low cap makes this much cheaper."""
    bound = QQ(min(cap, _shortest_side(polygon))) * QQ(1 + 1e-9)
    found = _lengths(_Search(polygon, meter, Work.report), bound)
    return float(polygon.exact.frame.length(found[0].invariant, 53)) if found else cap


@np.errstate(all="ignore")
def length_spectrum(
    polygon: FloatPolygon[Polygon], bound: Rational, meter: Meter, report: Report
) -> list[Length]:
    """The lengths up to a rational number."""
    if bound <= 0 or not _has_geodesics(polygon.exact):
        return []
    if not polygon.exact.gluing.shape.characteristic:  # the group is cyclic or dihedral
        only = systole(polygon, meter, report)
        return [only] if _is_within(polygon.exact.frame, only.invariant, bound) else []
    # All the geodesics have a length of about e^L / 2. By Crofton's formula, each unit of that
    # crosses 2 / pi times the length of the sides over the area.
    search, exact = _Search(polygon, meter, report), polygon.exact
    cutoff = float(min(bound, _LONGEST))
    sides = 2 * search.discs[1].sum() + cutoff / 2 * (exact.kinds == IDEAL).sum()
    crossings = exp(cutoff) * sides / (2 * pi**2 * float(exact.gluing.shape.area))
    size = 100 + (24 if exact.frame.ring.rank else 80) * len(exact.frame.one)
    meter.foresee(crossings * size)
    return _lengths(search, bound)


def _has_geodesics(polygon: Polygon) -> bool:
    """Whether the group is neither finite nor parabolic."""
    shape = polygon.gluing.shape
    return shape.characteristic < 0 or not (shape.characteristic or shape.cusps)


class _Search:
    """Steps 1 to 3, in the least precision that has not yet proved too low."""

    def __init__(self, polygon: FloatPolygon[Polygon], meter: Meter, report: Report) -> None:
        self.polygon, self.meter, self.report = polygon, meter, report
        self._take(53)

    def _take(self, bits: int) -> None:
        self._sides = SideCoordinates(self.polygon, bits, self.meter)
        self.discs = covering_discs(self._sides)

    def classes(self, cutoff: float) -> Classes:
        """All the classes up to a cutoff."""
        classes = Classes(self.polygon.exact, self.meter)
        percent = partial(self.report, f"lengths up to {cutoff:.3g}")
        while True:
            try:
                for batch in candidates(self._sides, *self.discs, cutoff, percent):
                    classes.add(*batch)
                return classes
            except Blurred:
                logger.debug("%d bits are too few", self._sides.bits)
                self._take(2 * self._sides.bits)


def _lengths(search: _Search, bound: Rational) -> list[Length]:
    frame, meter, report = search.polygon.exact.frame, search.meter, search.report
    if bound > _LONGEST:
        raise LimitError(f"lengths above {_LONGEST} are too long for doubles")
    cutoff = max(float(bound), _SHORTEST) * (1 + 1e-12)
    classes = search.classes(cutoff)
    chosen = classes.finish()
    by_length: dict[str, Length] = {}
    by_trace: dict[tuple, Length] = {}
    for k, g in enumerate(chosen):
        if k % 64 == 0:
            meter.check()
            report("exact lengths", 100 * k // len(chosen))
        # Among units the trace tells the length, and needs no PARI.
        trace = tuple(frame.standard(g)[: frame.algebra.field.degree]) if frame.unimodular else g
        if trace not in by_trace:
            value = frame.trace_invariant(g)
            by_trace[trace] = by_length.setdefault(str(value), Length(value, []))
        by_trace[trace].elements.append(g)
    field, place = frame.algebra.field, frame.algebra.place
    lengths = [
        length for length in by_length.values() if _is_within(frame, length.invariant, bound)
    ]
    exactly = cmp_to_key(lambda s, t: field.sign(s - t, place))  # type: ignore[operator]
    lengths.sort(key=lambda length: exactly(length.invariant))
    powers = []
    for length in lengths:
        most = int(cutoff / float(frame.length(length.invariant, 53).lower()) * 1.001)
        if most < 2:
            break
        meter.check(len(length.elements) * most * (100 + 40 * len(frame.one)))
        powers += [frame.power(g, k) for g in length.elements for k in range(2, most + 1)]
    repeats = classes.chosen(powers) if powers else set()
    primitive = [Length(value, [g for g in found if g not in repeats]) for value, found in lengths]
    return [length for length in primitive if length.elements]


def _shortest_side(polygon: FloatPolygon[Polygon]) -> float:
    """An upper bound on the systole if some side is hyperbolic; else infinity."""
    a, _, _, d, determinants = map(Balls, polygon.matrices)
    ratios = (a + d).middle() ** 2 / determinants.middle()
    shortest, frame = inf, polygon.exact.frame
    for k in np.argsort(ratios)[np.sort(ratios) > 3.9].tolist():
        if shortest < inf and ratios[k] > 4 + 1e-6:  # below that, doubles do not sort them
            break
        if frame.discriminant_sign(g := row(polygon.exact.rows, k)) > 0:
            length = frame.length(frame.trace_invariant(g), 53)
            shortest = min(shortest, float(length.upper()))
    if shortest < _SHORTEST:
        raise LimitError(f"a closed geodesic is shorter than {_SHORTEST}, too short for doubles")
    return shortest
