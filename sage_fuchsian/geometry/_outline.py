"""
A convex region that isometric circles bound, whether or not its sides are paired.

Three lists run round it. The *circles* are the isometric circles that contribute a side. In the
*edges*, a circle may be cut in two at its middle. The *sides*, which users see, are the edges and
the free sides.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from sage_fuchsian.geometry._certificate import FREE, PROPER
from sage_fuchsian.geometry._chart import CENTRE, Chart
from sage_fuchsian.geometry._lorentz import end, foot, meet, normal
from sage_fuchsian.geometry._reduction import Reducer
from sage_fuchsian.kernel._balls import packed
from sage_fuchsian.kernel._location import Tiling
from sage_fuchsian.quaternions._frame import row

MIDDLE = 2  # the kind of the corner that cuts a circle in two


class Outline:
    """
    The elements of the circles, in order, and the ``kinds`` of the corners before them.

    ``pairing`` gives the circle of each inverse, or -1. The circles that are ``cut`` are those of
    involutions, and their two edges are each other's partners.
    """

    def __init__(
        self,
        chart: Chart,
        rows: np.ndarray,
        pairing: np.ndarray,
        kinds: np.ndarray,
        cut: np.ndarray,
    ) -> None:
        self.chart, self.frame, self.rows = chart, chart.frame, rows
        self.pairing, self.kinds = pairing, kinds
        self.circle_of_edge = np.repeat(np.arange(len(rows)), 1 + cut)
        self.edge_of_circle = np.arange(len(rows)) + np.cumsum(cut) - cut
        second = self.edge_of_circle[cut] + 1
        partners = np.where(pairing < 0, -1, self.edge_of_circle[pairing])
        self.edge_pairing = partners[self.circle_of_edge]
        self.edge_pairing[second - 1] = second
        self.edge_kinds = kinds[self.circle_of_edge]
        self.edge_kinds[second] = MIDDLE
        self.edge_orders = np.ones(len(self.edge_kinds), dtype=int)  # of the corners' stabilizers

    @cached_property
    def side_of_edge(self) -> np.ndarray:
        """The number that users see for an edge. A free side follows the edge that it touches."""
        free = np.roll(self.edge_kinds == FREE, -1)
        return np.arange(len(free)) + np.cumsum(free) - free

    @cached_property
    def edge_of_side(self) -> np.ndarray:
        """The edge of each side, or -1 for a free side."""
        edges = np.full(len(self.edge_kinds) + int((self.edge_kinds == FREE).sum()), -1)
        edges[self.side_of_edge] = np.arange(len(self.edge_kinds))
        return edges

    @cached_property
    def partner_of_side(self) -> np.ndarray:
        """The side of the inverse of each side's element, or -1. A free side is its own partner."""
        partners, edges = np.arange(len(self.edge_of_side)), self.edge_pairing
        partners[self.side_of_edge] = np.where(edges < 0, -1, self.side_of_edge[edges])
        return partners

    @property
    def is_compact(self) -> bool:
        """Whether all the vertices are proper."""
        return bool(len(self.kinds) and (self.kinds == PROPER).all())

    @cached_property
    def tiling(self) -> Tiling:
        """The kernel's view."""
        small, matrices = self.frame.small(self.rows), self.chart.matrices(self.rows)
        return Tiling(self.frame.ring, self.chart.embedding, small, matrices)

    @cached_property
    def normals(self) -> tuple:
        """The normals of the circles about the centre, as vectors of balls."""
        return normal(self.chart.balls(self.rows), CENTRE)

    @cached_property
    def corners(self) -> np.ndarray:
        """Where each circle starts, packed for products with ``dot_products``."""
        lines = self.normals
        a, b, c = meet(tuple(x[np.arange(len(x)) - 1] for x in lines), lines)
        corners = packed([c, -(b + b), a])
        if (free := self.kinds == FREE).any():
            a, b, c = end(foot(CENTRE, lines), meet(CENTRE, lines))
            corners[free] = packed([c, -(b + b), a])[free]
        return corners

    @cached_property
    def reducer(self) -> Reducer:
        """Exact reduction and point location."""
        rows = self.rows
        return Reducer(
            self.chart, self.tiling, lambda k: row(rows, k), quick=self.tiling.reduce_one
        )
