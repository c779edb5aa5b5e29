"""
Reduction of arrays of floating-point points, with every result proved.

Doubles propose a word for each point. The kernel's balls apply it, and show that the image lies in
the polygon. The few points for which they cannot are reduced exactly.
"""

from __future__ import annotations

import logging
from typing import NamedTuple

import numpy as np

from sage_fuchsian.geometry._chart import CENTRE
from sage_fuchsian.geometry._lorentz import inner
from sage_fuchsian.geometry._points import Image, coordinates, point_of_double
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.kernel._balls import Balls
from sage_fuchsian.quaternions._frame import Element, elements
from sage_fuchsian.surface._polygon import FloatPolygon

logger = logging.getLogger(__name__)

STRETCH = 4096


class Images(NamedTuple):
    """
    Points (u + iv) / (s + it) of the half-plane about the centre i, in the kernel's balls.

    ``height`` is the imaginary part times s^2 + t^2, kept apart because it would cancel. Each point
    is the image of a given one under a word in the circles, and then faces a side.
    """

    u: Balls
    v: Balls
    s: Balls
    t: Balls
    height: Balls
    letters: np.ndarray
    starts: np.ndarray
    faced: np.ndarray


def proposed_images(polygon: FloatPolygon, z: np.ndarray) -> Images:
    """The images of some points under the words that doubles propose."""
    errors = 1e-15 * (2 + abs(polygon.centre) / (z.imag + polygon.centre.imag))
    letters, starts, faced = polygon.exact.tiling.propose_all(polygon.in_disc(z), errors)
    (x0, y0), y = polygon.centre_in_balls(len(z)), Balls.exact(z.imag)
    parts = Balls.exact(z.real) - x0, y, y0, Balls.exact(np.zeros(len(z))), y * y0
    state, lengths = np.array([part.data for part in parts]), np.diff(starts)
    for step in range(lengths.max()):
        moving = np.flatnonzero(lengths > step)
        a, b, c, d, scale = map(Balls, polygon.matrices[:, :, letters[starts[moving] + step]])
        u, v, s, t, height = map(Balls, state[:, :, moving])
        moved = a * u + b * s, a * v + b * t, c * u + d * s, c * v + d * t, height * scale
        state[:, :, moving] = [part.data for part in moved]
    return Images._make([*map(Balls, state), letters, starts, faced])


class ReducedArray:
    """The ``images`` in a polygon of a flat array of doubles, and on demand the elements."""

    def __init__(self, polygon: FloatPolygon[Polygon], points: np.ndarray) -> None:
        self.polygon, self.images, exact = polygon, points.copy(), polygon.exact
        self._words: list[tuple[np.ndarray, np.ndarray]] = []  # for each stretch, with their starts
        self._exact: dict[int, Element] = {}
        proved = np.full(len(points), not len(exact.rows))
        if polygon.fits_balls:
            with np.errstate(all="ignore"):
                for k in range(0, len(points), STRETCH):
                    proved[k : k + STRETCH] = self._reduce_in_balls(self.images[k : k + STRETCH])
        logger.debug("%d of %d points need exact arithmetic", (~proved).sum(), len(points))
        for k in np.flatnonzero(~proved).tolist():
            point = point_of_double(complex(points[k]))
            self._exact[k], _ = exact.reducer.reduce(exact.frame.one, point)
            image = Image(exact.frame, self._exact[k], point)
            self.images[k] = complex(*(part.mid() for part in coordinates(image, 64)))

    def element(self, k: int) -> Element:
        """The element that takes point k to its image."""
        exact = self.polygon.exact
        if k in self._exact or not self._words:
            return self._exact.get(k, exact.frame.one)
        (letters, starts), place = self._words[k // STRETCH], k % STRETCH
        word = letters[starts[place] : starts[place + 1]]
        return exact.frame.product(elements(exact.rows[word[::-1]]))

    def _reduce_in_balls(self, points: np.ndarray) -> np.ndarray:
        """Overwrite points with their images, and return for which that is proved."""
        exact, count = self.polygon.exact, len(points)
        u, v, s, t, height, letters, starts, faced = proposed_images(self.polygon, points)
        self._words.append((letters, starts))
        image = s * s + t * t, u * s + v * t, u * u + v * v
        before, side, after = (
            tuple(part[(faced + step) % len(exact.rows)] for part in exact.normals)
            for step in (-1, 0, 1)
        )
        margin, scale = inner(image, side), inner(CENTRE, side)
        proved = margin.sign() > 0
        for other in before, after:  # the margin is least at this side, so positive at all
            proved &= (inner(image, other) * scale - margin * inner(CENTRE, other)).sign() > 0
        x0, y0 = self.polygon.centre_in_balls(count)
        size, real, imaginary = image[0], x0 * image[0] + y0 * image[1], y0 * height
        for part, reference in (size, size), (imaginary, imaginary), (real, imaginary):
            proved &= part.data[2] < 2.0**-56 * reference.middle()
        points.real, points.imag = real.middle() / size.middle(), imaginary.middle() / size.middle()
        return proved
