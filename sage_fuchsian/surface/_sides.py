"""
Coordinates of its own for each side of a polygon, however far out that side is.

For a side, turn the upper half-plane about the centre i until the side lies on a circle |z| = r
with r < 1, and the polygon outside it. Then the element of the side is z -> -r^2 / z, into the
coordinates of its partner, and a turn about i leads to those of any other side. A point near a
distant side has small coordinates, and floating point keeps all their digits. So the radius of the
polygon costs no precision. Only a very long side does, and then more bits are taken.

Each point carries a bound on its error, as a hyperbolic distance. Isometries keep distances, so
those errors only add up.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from sage.all import RealField

from sage_fuchsian.combinatorics._ranges import ranges
from sage_fuchsian.fields._types import Ball, Number
from sage_fuchsian.geometry._certificate import PROPER
from sage_fuchsian.geometry._lorentz import Matrix, determinant
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.kernel._balls import Balls
from sage_fuchsian.quaternions._frame import row
from sage_fuchsian.runtime._memory import Meter
from sage_fuchsian.surface._polygon import FloatPolygon
from sage_fuchsian.surface._precise import Blurred

_SHARP = 0.005  # the error of a point may be this, times the reach if that is below 1


class Points(NamedTuple):
    """Points x + iy, each in the coordinates of a side."""

    side: np.ndarray
    x: np.ndarray
    y: np.ndarray
    error: np.ndarray

    def at(self, chosen: np.ndarray) -> Points:
        """The points with some indices."""
        return Points(*(part[chosen] for part in self))


def _pole(m: Matrix) -> tuple[Number, ...]:
    """The radius of the side of a matrix; and a vector toward that side, with its length."""
    a, b, c, d = m
    outer, inner = ((u * u + v * v).sqrt() for u, v in ((a + d, b - c), (a - d, b + c)))
    root, y = determinant(m).sqrt(), a * b + c * d
    x = b * b + d * d - a * a - c * c
    return (root + root) / (outer + inner), x, y + y, outer * inner


def _corner(g: Matrix, h: Matrix) -> tuple[Number, ...]:
    """
    For two consecutive sides: the radius of the second, and the tangent of half the turn to it.

    Then, if they cross, e^(2s) on each, where s is the distance of the corner from the top of the
    circle, counted toward the other side.
    """

    def end(r: Number, s: Number) -> Number:
        far, near = s - s * t * r, s + s * t * r
        return (r + t + far) * (r + t - far) / ((near + r - t) * (near - r + t))

    (r, x, y, size), (s, u, v, other) = _pole(g), _pole(h)
    t = (x * v - y * u) / (size * other + x * u + y * v)
    return s, t, end(r, s), end(s, r)


def _half_turn(g: Matrix, h: Matrix) -> Ball:
    """Half that turn, from Arb's balls. Past a free side it may be a right angle or more."""
    (_, x, y, size), (_, u, v, other) = _pole(g), _pole(h)
    return x.parent().pi() / 2 - ((x * v - y * u) / (size * other - x * u - y * v)).arctan()


class SideCoordinates:
    """The numbers are doubles if ``bits`` is 53, and else Sage's real numbers in NumPy's arrays."""

    def __init__(self, floats: FloatPolygon[Polygon], bits: int, meter: Meter) -> None:
        self.floats, polygon = floats, floats.exact
        self.meter, self.number_bytes = meter, 8 if bits == 53 else 80 + bits // 8
        meter.check(len(polygon.rows) * (400 + 30 * self.number_bytes))
        self.polygon, self.bits, self.count = polygon, bits, len(polygon.rows)
        self.unit = self.numbers(2.0) ** (7 - bits)  # some 100 roundings
        self.proper = np.array([polygon.kinds == PROPER, np.roll(polygon.kinds == PROPER, -1)])
        self.radii, half_turns, highs, lows = self._corners()
        # A point of side k lies between the values low and high of |z + r|^2 / |z - r|^2.
        self.low = np.where(self.proper[0], 1 / lows, 0 * lows)
        self.high = np.where(self.proper[1], np.roll(highs, -1), self.numbers(np.inf))
        # The angles of three rounds are summed in two parts, so that differences keep their digits.
        turns = np.tile(half_turns, 3)
        self._step = turns[: self.count].sum() / 2**50
        whole = self.numbers(np.floor((turns / self._step).astype(float)))
        self._coarse, self._fine = np.cumsum(whole), np.cumsum(turns / self._step - whole)
        self._drift = self.numbers(self.count**2 * 2.0**-48)  # their error, in units
        self._angles = 2 * ((self._coarse + self._fine) * self._step).astype(float)
        starts, stops = (
            self._angles + np.tile(_angle((1 - 2 / (end + 1)) * 2 * r, 1 - r * r), 3)
            for end, r in ((self.low, self.radii), (self.high, self.radii))
        )
        self._starts = np.minimum.accumulate(starts[::-1])[::-1]
        self._stops = np.maximum.accumulate(stops)

    def numbers(self, values: np.ndarray | float) -> np.ndarray:
        """Doubles in the working precision. Sage would round a mixed sum or product to a double."""
        values = np.atleast_1d(values)
        return values if self.bits == 53 else np.frompyfunc(RealField(self.bits), 1, 1)(values)

    def _corners(self) -> np.ndarray:
        """The radii and the half turns to full precision, and the two ends to half of it."""
        polygon, proper = self.polygon, self.proper[0]
        wanted = np.array([self.bits - 3] * 2 + [self.bits // 2] * 2)
        values, good = self.numbers(np.ones((4, self.count))), np.zeros(self.count, dtype=bool)
        if self.bits == 53:
            after = tuple(map(Balls, self.floats.matrices[:4]))
            found = _corner(tuple(x[np.arange(self.count) - 1] for x in after), after)
            values, errors = (np.array([x.data[k] for x in found]) for k in (0, 2))
            values[2:, ~proper], errors[2:, ~proper] = 1, 0
            good[:] = (errors < values * 2.0 ** -wanted[:, None]).all(axis=0)
            values[1] = np.arctan(values[1])
        for k in np.flatnonzero(~good).tolist():
            self.meter.check()
            precision, count = 4 * self.bits, 4 if proper[k] else 2
            while True:
                g, h = (polygon.chart.entries(row(polygon.rows, j), precision) for j in (k - 1, k))
                radius, _, *ends = _corner(g, h)
                balls = [radius, _half_turn(g, h), *ends][:count]
                if all(x.accuracy() >= bits for x, bits in zip(balls, wanted.tolist())):
                    break
                precision *= 2
            values[:count, k] = [RealField(self.bits)(x.mid()) for x in balls]
        return values

    def half_turns(self, own: np.ndarray | int, sides: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """
        Half the angles from some sides to others, and bounds on their errors in units.

        The others are numbered through three rounds, and the first are in the middle round.
        """
        coarse, fine = (part[sides] - part[own + self.count] for part in (self._coarse, self._fine))
        turns = (coarse + fine) * self._step
        return turns, abs(turns) + self._drift

    def _turned(self, points: Points, sides: np.ndarray) -> Points:
        """Points in the coordinates of other sides, which are numbered through three rounds."""
        (own, x, y, error), n = points, self.count
        turn, doubt = self.half_turns(own, sides)
        cos, sin = np.cos(turn), np.sin(turn)
        upper, lower = x * cos - sin, x * sin + cos
        scale = 1 / (lower * lower + (y * sin) ** 2)
        size = abs(x) + y
        error = error + self.unit * (size + doubt) * (1 + size * doubt) / y
        return Points(sides % n, (upper * lower + y * y * cos * sin) * scale, y * scale, error)

    def depth(self, points: Points) -> np.ndarray:
        """The sinh of the distance from the line of each point's side; negative beyond it."""
        r = self.radii[points.side]
        return (points.x**2 + points.y**2 - r * r) / (2 * r * points.y)

    def across(self, points: Points, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray, Points]:
        """
        The pairs of a point and a side that faces it, with a distance whose sinh is within a reach.

        Return the indices of the points, the sides, and the images under the sides' elements.
        """
        # Seen from the centre, such a side overlaps the disc about the point.
        x, y = 2 * points.x, 1 - points.x**2 - points.y**2
        spread = reach * points.y
        sine = (2.04 * spread / (np.sqrt(x * x + y * y) + spread / 999)).astype(float)
        middle = self._angles[points.side + self.count] + np.where(sine < 1, _angle(x, y), 0)
        width = np.where(sine < 1, np.arcsin(sine.clip(0, 1)), np.pi) + 1e-13
        first = np.searchsorted(self._stops, middle - width)
        stop = np.searchsorted(self._starts, middle + width)
        self.meter.check((stop - first).clip(0).sum() * (50 + 16 * self.number_bytes))
        owner, sides = ranges(first, stop)
        near, reach = self._turned(points.at(owner), sides), reach[owner]
        if not (near.error < _SHARP * np.minimum(reach, 1)).all():
            raise Blurred
        (side, x, y, error), r, depth = near, self.radii[near.side], self.depth(near)
        along = ((x + r) ** 2 + y * y) / ((x - r) ** 2 + y * y)
        beyond = along / np.minimum(np.maximum(along, self.low[side]), self.high[side])
        square = depth * depth + (1 + depth * depth) * (beyond - 1) ** 2 / (4 * beyond)
        kept = np.flatnonzero((square <= (1.02 * reach) ** 2) & (depth >= -2 * error))
        side, x, y, error = near.at(kept)
        scale = r[kept] ** 2 / (x * x + y * y)
        error = error + self.unit * abs(x) / y
        return owner[kept], side, Points(self.polygon.pairing[side], -x * scale, y * scale, error)

    def in_disc(self, points: Points) -> tuple[np.ndarray, np.ndarray]:
        """
        The points w in one disc about the centre, within 1e-13; and their scales sqrt(1 - |w|^2).

        For the distance d of two points, sinh(d/2) is |u - v| over their two scales.
        """
        _, x, y, _ = points
        scale = 1 / (x * x + (1 + y) ** 2)
        real, imaginary = (1 - x * x - y * y) * scale, 2 * x * scale
        w = real.astype(float) + 1j * imaginary.astype(float)
        return w * np.exp(1j * self._angles[points.side]), np.sqrt(4 * y * scale).astype(float)

    def depths(self, points: Points, side: int) -> np.ndarray:
        """Upper bounds on the sinh of the distances from the line of a side, with its sign."""
        seen = self._turned(points, np.full(len(points.x), side + self.count))
        depth, error = self.depth(seen).astype(float), seen.error.astype(float) + 1e-15
        return np.where(error < 0.5, depth + 2 * error * (1 + abs(depth)), np.inf)


def _angle(y: np.ndarray, x: np.ndarray) -> np.ndarray:
    return np.arctan2(y.astype(float), x.astype(float))
