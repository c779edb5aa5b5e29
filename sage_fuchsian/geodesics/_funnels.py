"""
Where the sides of a polygon leave the convex core, which holds every closed geodesic.

The product round a cycle of free corners is hyperbolic, and its axis cuts off the funnel. If a side
has the ends u and v, its point at the distance s from the top of its circle is e^-s u + e^s v. That
lies on the line with the normal a if e^(2s) = -<u, a> / <v, a>.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import inf

import numpy as np

from sage_fuchsian.combinatorics._gluing import FUNNEL, minimal_cycles
from sage_fuchsian.geometry._lorentz import inner, invariant
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._signs import Formula, Isometry
from sage_fuchsian.geometry._vertices import End
from sage_fuchsian.quaternions._frame import Element, elements, row
from sage_fuchsian.runtime._memory import Meter


def funnel_elements(polygon: Polygon) -> Iterator[tuple[np.ndarray, Element]]:
    """For each funnel: its corners in turn, and the element whose axis cuts off the first."""
    members, starts, _ = minimal_cycles(polygon.pairing)
    orders = polygon.edge_orders[polygon.edge_of_circle[members[starts[:-1]]]]
    for k in np.flatnonzero(orders == FUNNEL).tolist():
        corners = members[starts[k] : starts[k + 1]]
        yield corners, polygon.frame.product(elements(polygon.rows[corners[::-1]]))


def core_ends(polygon: Polygon, wanted: np.ndarray, meter: Meter) -> np.ndarray:
    """
    The values of s at which the ``wanted`` sides come out of a funnel, and at which they enter one.

    An end in no funnel has NaN. A side that misses the core has an infinite value.
    """
    frame, count = polygon.frame, len(polygon.rows)
    ends = np.full((2, count), np.nan)
    for corners, boundary in funnel_elements(polygon):
        for corner in corners.tolist():
            meter.check()
            for end, side in (0, corner), (1, (corner - 1) % count):
                if wanted[side]:
                    ends[end, side] = _crossing(polygon, side, boundary)
            boundary = frame.conjugate(boundary, row(polygon.rows, corner))
    return ends


def _crossing(polygon: Polygon, side: int, g: Element) -> float:
    """The s at which the line of a side crosses an axis; infinite if it does not."""
    line = polygon.chart.normal(row(polygon.rows, side))
    axis = Formula(invariant, Isometry(polygon.frame, g))
    ends = [End(polygon.chart.centre, line, direction) for direction in (1, -1)]
    if ends[0].side_of(axis) * ends[1].side_of(axis) >= 0:
        return inf
    precision = 128
    while True:
        u, v = (inner(end.values(precision), axis.values(precision)) for end in ends)
        if (ratio := -u / v).accuracy() > 40:
            return float(ratio.log().mid()) / 2
        precision *= 4
