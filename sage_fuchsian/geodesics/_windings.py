"""
How far a short geodesic can wind round a cusp, on a surface with funnels.

Put the cusp at infinity and the centre at the height 1. If the horoball above the height H meets
none of its translates, then each hyperbolic element has |c| >= 1 / H, and an axis of length L has a
radius of at most H sinh(L/2). In finite area H is never far below the width of the cusp. With
funnels it may be as low as e^(-L/2) for the systole L, and there would be e^(L/2) tiles to try.
"""

from __future__ import annotations

import numpy as np

from sage_fuchsian.combinatorics._gluing import minimal_cycles
from sage_fuchsian.geometry._certificate import IDEAL
from sage_fuchsian.surface._sides import Points, SideCoordinates


class Windings:
    """The height H for each corner; it is infinite if the corner is no cusp, or the area finite."""

    def __init__(self, sides: SideCoordinates) -> None:
        self.sides, polygon = sides, sides.polygon
        cycles = minimal_cycles(polygon.pairing)[2]
        cusps = (polygon.kinds == IDEAL) & bool(polygon.gluing.shape.funnels)
        cusps &= np.bincount(cycles, ~cusps)[cycles] == 0  # and no corner of the cycle is free
        heights = np.zeros(sides.count)
        for corner in np.flatnonzero(cusps).tolist():
            sides.meter.check()
            cycle = cycles[corner]
            heights[cycle] = max(heights[cycle], self._height(corner, cycles == cycle))
        self._heights = np.where(cusps, heights[cycles], np.inf)

    def _height(self, corner: int, in_cycle: np.ndarray) -> float:
        """
        One above all the sides that do not end at a corner, and the horoballs at the other corners.

        If the centre sees a point at the angle 2u from the cusp, that point is cot(u). So a side
        from u to w has the radius sin(w - u) / (2 sin(u) sin(w)), and the horoball of the height H
        at u has the diameter 1 / (H sin(u)^2).
        """
        sides, count = self.sides, self.sides.count
        turns, doubts = sides.half_turns(corner, corner + np.arange(2 * count))
        halves = np.tile(np.roll(np.arctan(sides.radii), -corner), 2)
        doubts = sides.unit * (doubts + halves + halves[0])
        # Of the two ways round, the shorter keeps more digits.
        starts, stops = (
            (abs(np.sin(turns + end + halves[0])) - doubts).reshape(2, count).max(axis=0)
            for end in (-halves, halves)
        )
        if not min(starts[1:].min(), stops[1:-1].min()) > 0:
            return np.inf
        radii = np.sin(2 * halves[1 : count - 1]) / (2 * starts[1:-1] * stops[1:-1])
        horoballs = 1 / starts[1:][np.roll(in_cycle, -corner)[1:]]
        return float(max([radii.max(), *horoballs]))

    def are_possible(self, points: Points, reach: np.ndarray) -> np.ndarray:
        """
        Whether each point is near enough to its side, horizontally, at each cusp of that side.

        Two points within r of that axis are at most 2 H cosh(r) sinh(L/2) apart horizontally, and
        the ``reach`` is cosh(r) sinh(L/2).
        """
        possible = np.ones(len(reach), dtype=bool)
        if np.isinf(self._heights).all():
            return possible
        (side, x, y, error), r = points, self.sides.radii[points.side]
        across = (abs(self.sides.depth(points)) - 2 * error) * y * (1 + r * r)
        for corner, end in (side, -r), ((side + 1) % self.sides.count, r):
            horizontal = across / ((x - end) ** 2 + y * y)
            possible &= ~((horizontal / reach).astype(float) > 2.1 * self._heights[corner])
        return possible
