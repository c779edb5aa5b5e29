"""The segments in which a closed geodesic crosses a polygon."""

from __future__ import annotations

import logging
from typing import NamedTuple

import numpy as np

from sage_fuchsian._errors import LimitError
from sage_fuchsian.geometry._lorentz import foot, invariant, meet, volume
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._signs import Exact, Formula, Isometry, sign
from sage_fuchsian.geometry._vertices import Vertices
from sage_fuchsian.kernel._balls import dot_products, packed
from sage_fuchsian.quaternions._frame import Element, row
from sage_fuchsian.runtime._cache import cached

logger = logging.getLogger(__name__)

MAX_SEGMENTS = 10**6


class Crossing(NamedTuple):
    """The axis of ``element`` comes in through one side at ``start`` and leaves through another."""

    element: Element
    entry: int
    exit: int
    start: Exact
    end: Exact


class Axis:
    """The axis of a hyperbolic element, with a normal that is positive on its left."""

    def __init__(self, vertices: Vertices, g: Element) -> None:
        self.vertices, self.element = vertices, g
        matrix = Isometry(vertices.outline.frame, g)
        # For (a, 0; 0, d) with a > d > 0, which moves up, this is positive at the points x < 0.
        self.normal = Formula(lambda m: tuple((m[0] + m[3]) * x for x in invariant(m)), matrix)

    def side_of(self, k: int) -> int:
        """1 if a vertex is on the left, 0 if it is on the axis, -1 if it is on the right."""
        return self._side_of(k % len(self.vertices.outline.edge_of_side))

    @cached
    def _side_of(self, k: int) -> int:
        return self.vertices.side_of(k, self.normal)

    def sides_of_all(self) -> np.ndarray:
        """On which side each vertex is. The kernel's balls settle nearly all of them."""
        polygon, frame = self.vertices.outline, self.vertices.outline.frame
        matrix = polygon.chart.balls(frame.array([self.element]))
        normal = packed([(matrix[0] + matrix[3]) * x for x in invariant(matrix)])
        circles = np.arange(len(polygon.rows))
        signs = np.zeros(len(polygon.edge_of_side), dtype=int)
        known = polygon.side_of_edge[polygon.edge_of_circle[circles]]
        signs[known] = dot_products(normal, polygon.corners, 0 * circles, circles).sign()
        for k in np.flatnonzero(signs == 0).tolist():
            signs[k] = self.side_of(k)
        return signs

    def exit(self, entry: int) -> int:
        """
        The side by which a curve just left of the axis leaves the polygon, given its entry.

        Counterclockwise from the entry, the vertices are on its right up to the exit and on its
        left after that.
        """
        count = len(self.vertices.outline.edge_of_side)
        low, high = entry + 1, entry + count
        while high - low > 1:
            probe = (low + high) // 2
            low, high = (probe, high) if self.side_of(probe) <= 0 else (low, probe)
        return low % count


def closed_geodesic(polygon: Polygon, g: Element, max_segments: int) -> list[Crossing]:
    """
    The crossings of the axis of a hyperbolic element, over one translation length.

    The tiles are those that a curve just left of the axis meets. That settles where to go at a
    vertex, and counts a side along the axis once. Tiles that the axis only touches are left out.
    """
    frame, chart = polygon.frame, polygon.chart
    vertices, count = Vertices(polygon), len(polygon.edge_of_side)

    def element(side: int) -> Element:
        return row(polygon.rows, polygon.circle_of_edge[polygon.edge_of_side[side]])

    nearest = Formula(foot, chart.centre, Axis(vertices, g).normal)
    g = frame.conjugate(g, polygon.reducer.reduce(frame.one, nearest)[0])
    while True:
        axis = Axis(vertices, g)
        signs = axis.sides_of_all()
        if 1 in signs:
            break
        # The axis only touches the polygon, which is on its right: go round that vertex, or
        # across that side, until a tile reaches to the left.
        side = int(np.argmax((signs == 0) & (np.roll(signs, 1) != 0)))
        g = frame.conjugate(g, element(side))
    entry = int(np.argmax((signs > 0) & (np.roll(signs, -1) <= 0)))
    found: list[Crossing] = []
    moved, goal = frame.one, frame.inverse(g)
    while moved != goal:
        axis = Axis(vertices, g)
        side = axis.exit(entry)
        start, end = (_meeting(vertices, axis, k) for k in (entry, side))
        touches = (entry + 1) % count == side and not axis.side_of(side)
        if not touches:
            found.append(Crossing(g, entry, side, start, end))
        if len(found) > max_segments:
            raise LimitError(
                f"the geodesic has more than {max_segments} segments; raise max_segments"
            )
        step = element(side)
        g, moved = frame.conjugate(g, step), frame.multiply(step, moved)
        entry = int(polygon.partner_of_side[side])
    logger.debug("a geodesic of %d segments", len(found))
    return found


def _meeting(vertices: Vertices, axis: Axis, side: int) -> Exact:
    """Where the axis meets a side that is not along it."""
    line = vertices.line(int(vertices.outline.edge_of_side[side]))
    forward = sign(volume, axis.normal, line, vertices.outline.chart.centre) > 0
    return Formula(meet, *((axis.normal, line) if forward else (line, axis.normal)))
