"""
The sides of a polygon of finite area in doubles with error bounds, and discs that cover them.

A vector is a row (X, Y, T, e) of the hyperboloid about the centre, where e bounds the error of
each coordinate. The product is T T' - X X' - Y Y'.
"""

from __future__ import annotations

from math import sinh

import numpy as np

from sage_fuchsian._errors import LimitError
from sage_fuchsian.combinatorics._gluing import minimal_cycles
from sage_fuchsian.geometry._certificate import PROPER
from sage_fuchsian.geometry._chart import origin
from sage_fuchsian.geometry._lorentz import Vector, determinant, inner, invariant, meet
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.kernel._balls import Balls

Vectors = np.ndarray  # an array with four columns
_SPACING = 1.5  # of the centres of the discs along a side


class _BeyondDoubles(LimitError, ArithmeticError):
    """The polygon reaches farther than doubles can follow."""


def _relative_error(x: Balls) -> np.ndarray:
    return x.error() / abs(x.middle()) + 2.0**-52


def disc_vectors(v: Vector, scale: Balls | None = None, root: bool = False) -> Vectors:
    """Vectors of balls as rows, divided by a positive scale or by its square root."""
    parts = v[2] - v[0], -(v[1] + v[1]), v[2] + v[0]
    rows = np.transpose([x.middle() for x in parts]) / 2
    error = np.max([x.error() for x in parts], axis=0) / 2
    if scale is not None:
        doubt = _relative_error(scale)
        if not (doubt < 0.01).all():
            raise _BeyondDoubles("the domain is too thin for the length spectrum")
        divisor = np.sqrt(scale.middle()) if root else scale.middle()
        rows, error = rows / divisor[:, None], error / divisor * 1.02
        error += 2 * doubt * abs(rows).max(axis=1, initial=0)
    return np.column_stack([rows, error])


def products(u: Vectors, v: Vectors) -> tuple[np.ndarray, np.ndarray]:
    """The matrix of the products of two arrays of vectors, and bounds on its errors."""
    sizes = [abs(w[:, :3]).sum(axis=1) + 3 * w[:, 3] for w in (u, v)]
    errors = [w[:, 3] + 2.0**-51 * size for w, size in zip((u, v), sizes)]
    error = np.column_stack([errors[0], sizes[0]]) @ np.array([sizes[1], errors[1]])
    return u[:, :3] @ (v[:, :3] * [-1, -1, 1]).T, error


def _half(x: Balls) -> Balls:
    return x * Balls.exact(np.full(len(x), 0.5))


class Discs:
    """
    Discs of one ``radius`` that meet every closed geodesic up to a length.

    Their ``centres`` are exact vectors of doubles, and ``sizes`` their lengths. Circle i runs from
    corner i to corner i + 1.
    """

    def __init__(self, polygon: Polygon, cutoff: float) -> None:
        self.polygon, count = polygon, len(polygon.rows)
        centre, lines = origin(count), polygon.normals
        corners = meet(tuple(x[np.arange(count) - 1] for x in lines), lines)
        tangents = meet(centre, lines)
        self.proper = polygon.kinds == PROPER
        self.normals = disc_vectors(lines, -_half(inner(lines, lines)), root=True)
        # Proper corners are unit vectors. At an ideal one, the product with a point is a constant
        # over its height, in the coordinate in which the cusp's stabilizer is z -> z + 1.
        self.corners = disc_vectors(corners)
        finite = tuple(x[self.proper] for x in corners)
        self.corners[self.proper] = disc_vectors(finite, _half(inner(finite, finite)), root=True)
        self.corners[~self.proper] = self._cusps()
        unit_tangents = disc_vectors(tangents, -_half(inner(tangents, tangents)), root=True)
        self._place_discs(unit_tangents, cutoff)

    def __len__(self) -> int:
        return len(self.sizes)

    def _cusps(self) -> Vectors:
        """The fixed vector of z -> z + 1, of determinant 1, has product 1 / y with x + iy."""
        polygon = self.polygon
        members, starts, labels = minimal_cycles(polygon.pairing)
        words = []
        for corner in np.flatnonzero(~self.proper):
            cycle = members[starts[labels[corner]] : starts[labels[corner] + 1]]
            words.append(polygon.edge_of_circle[np.roll(cycle, -int((cycle == corner).argmax()))])
        matrices = polygon.chart.balls(polygon.evaluate(words))
        vectors = disc_vectors(invariant(matrices), determinant(matrices), root=True)
        vectors[:, :3] *= np.sign(vectors[:, 2:3])
        return vectors

    def _place_discs(self, tangents: Vectors, cutoff: float) -> None:
        """
        Space points along one side of each pair, by the signed distance s from its point nearest 0.

        A hyperbolic (a, b; c, d) has |c| >= 1 beside z -> z + 1 (Shimizu's lemma), so its axis has
        a radius of at most sinh(L/2). It comes into the cusp from height 1, where horoballs are
        disjoint, and meets a side before it has moved 1 across: below the height
        sqrt(1 + 2 sinh(L/2)). A side is cut off there. Rounding moves the points by far less than
        the margin in the radius, as long as the polygon passes the test of size.
        """
        chosen = np.flatnonzero(self.polygon.pairing >= np.arange(len(tangents)))
        normals, tangents = self.normals[chosen, :3], tangents[chosen, :3]
        height = (1 + 2 * sinh(cutoff / 2)) ** 0.5
        size = max(abs(self.corners[:, :3]).max() * height, abs(normals).max())
        if not size < 1e7 or not self.corners[:, 3].max() * size < 1e-3:
            raise _BeyondDoubles("the domain is too large for the length spectrum")
        feet = normals * normals[:, 2:] + [0, 0, 1]
        feet /= np.sqrt(1 + normals[:, 2:] ** 2)
        ends = []
        for direction, corner in (1, chosen), (-1, (chosen + 1) % len(self.corners)):
            along = (self.corners[corner, :2] * tangents[:, :2]).sum(
                axis=1
            )  # sinh s, or +-1/height
            cusp = direction * np.log(abs(along) * height + 1e-300)
            ends.append(np.where(self.proper[corner], np.arcsinh(along), cusp))
        spans = np.maximum(ends[0] - ends[1], 0)
        counts = np.floor(spans / _SPACING).astype(int) + 1
        side = np.repeat(np.arange(len(chosen)), counts)
        step = np.arange(len(side)) - np.repeat(np.cumsum(counts) - counts, counts)
        s = (ends[1][side] + (step + 0.5) * (spans / counts)[side])[:, None]
        x, y, _ = (np.cosh(s) * feet[side] + np.sinh(s) * tangents[side]).T
        self.radius = float((spans / counts).max()) / 2 + 0.02
        # The exact point above (X, Y) is not a vector of doubles; take the one above its image in
        # the upper half-plane, and let the balls carry the rest.
        t = np.sqrt(1 + x * x + y * y)
        a = np.where(x > 0, (1 + y * y) / (t + abs(x)), t + abs(x))
        real, imaginary = Balls.exact(-y / a), Balls.exact(1 / a)
        self.centres = Balls.exact(np.ones(len(a))), real, real * real + imaginary * imaginary
        self.sizes = imaginary

    def near_sides(self, points: Vectors, reach: float) -> tuple[np.ndarray, np.ndarray]:
        """The pairs of a point and a side whose distance may have a sinh of at most ``reach``."""
        value, error = products(points, self.normals)
        near, sides = np.nonzero(abs(value) - error <= reach)
        # If the nearest point of the line is beyond an end of the side, that end is the nearest.
        # The line comes within reach on a segment, so one that misses the side has both ends of
        # the side out of reach and on the same side of the perpendicular.
        w, n = points[near], self.normals[sides]
        ends = [self.corners[k] for k in (sides, (sides + 1) % len(self.corners))]
        proper = [self.proper[k] for k in (sides, (sides + 1) % len(self.corners))]
        far = np.ones(len(near), dtype=bool)
        turns = []
        for end, finite in zip(ends, proper):
            distance, doubt = _paired(w, end)
            far &= ~finite | (distance - doubt > (1 + reach**2) ** 0.5)
            turns.append(_turn(w, n, end))
        keep = ~(far & (turns[0] * turns[1] > 0))
        return near[keep], sides[keep]

    def crossings(self, axes: Vector) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The pairs of an axis and a side that may meet; and the axes that certainly cross."""
        value, error = products(disc_vectors(axes), self.corners)
        left, right = value > error, value < -error
        missed = left & np.roll(left, -1, axis=1) | right & np.roll(right, -1, axis=1)
        crossed, sides = np.nonzero(~missed)
        return crossed, sides, np.logical_and(left.any(axis=1), right.any(axis=1))


def _paired(u: Vectors, v: Vectors) -> tuple[np.ndarray, np.ndarray]:
    """The products of two arrays, row by row, with bounds on their errors."""
    sizes = [abs(w[:, :3]).sum(axis=1) + 3 * w[:, 3] for w in (u, v)]
    error = u[:, 3] * sizes[1] + v[:, 3] * sizes[0] + 2.0**-50 * sizes[0] * sizes[1]
    return (u[:, :3] * v[:, :3]) @ [-1, -1, 1], error


def _turn(*vectors: Vectors) -> np.ndarray:
    """The certain signs of the determinants of three arrays, row by row; or 0."""
    u, v, w = (tuple(Balls([x[:, k], 0 * x[:, k], x[:, 3]]) for k in range(3)) for x in vectors)
    return inner(meet(u, v), w).sign()
