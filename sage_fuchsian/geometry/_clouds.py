"""Reduction of arrays of floating-point points, in the kernel, with every result proved."""

from __future__ import annotations

import numpy as np
from sage.all import QQ

from sage_fuchsian.geometry._chart import origin, paired_doubles
from sage_fuchsian.geometry._lorentz import act, determinant, inner, normal
from sage_fuchsian.geometry._points import Cartesian, Image, coordinates
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.kernel._balls import Balls
from sage_fuchsian.quaternions._frame import Element

_STRETCH = 8192


def reduce_points(polygon: Polygon, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The images in the polygon of a flat array of complex doubles, and the elements."""
    frame = polygon.frame
    if not len(polygon.rows) or not len(points):
        return points.copy(), frame.array([frame.one] * len(points))
    normals = normal(polygon.chart.balls(polygon.rows), origin(len(polygon.rows)))
    inverses = polygon.rows[polygon.pairing]
    with np.errstate(all="ignore"):
        parts = [
            _reduce_stretch(polygon, normals, inverses, points[k : k + _STRETCH])
            for k in range(0, len(points), _STRETCH)
        ]
    images, rows = zip(*parts)
    return np.concatenate(images), np.concatenate(rows)


def _reduce_stretch(
    polygon: Polygon, normals: tuple, inverses: np.ndarray, points: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    frame, count = polygon.frame, len(points)
    position = polygon.chart.position(256)
    images = np.empty(count, dtype=complex)

    def exactly(k: int) -> Element:
        point = Cartesian(*(QQ(part.as_integer_ratio()) for part in (points[k].real, points[k].imag)))
        g, _ = polygon.reducer.reduce(frame.one, point)
        images[k] = complex(*(part.mid() for part in coordinates(Image(frame, g, point), 64)))
        return g

    if not all(abs(part.mid()) < 1e100 for part in position):
        return images, frame.array([exactly(k) for k in range(count)])
    p = complex(*(part.mid() for part in position))
    disc = (points - p) / (points - p.conjugate())
    error = 1e-15 * (2 + abs(p) / (points.imag + p.imag))
    words, starts, faced = polygon.tiling.propose_all(disc.real.copy(), disc.imag.copy(), error)
    rows = frame.inverses(frame.evaluate(inverses, words, starts))

    # Move the exact points by the exact elements, in balls, and prove that they land inside.
    x0, y0 = (Balls(np.repeat(c[:, None], count, axis=1)) for c in paired_doubles(position).T)
    x, y = Balls.exact(points.real) - x0, Balls.exact(points.imag)
    matrices = polygon.chart.balls(rows)
    a, b, _ = moved = act(matrices, (y0 * y0, x * y0, x * x + y * y))
    centre = origin(count)
    before, side, after = (
        tuple(part[(faced + step) % len(polygon.rows)] for part in normals) for step in (-1, 0, 1)
    )
    margin, scale = inner(moved, side), inner(centre, side)
    proved = margin.sign() > 0
    for other in before, after:  # the margin is least at this side, so positive at all
        proved &= (inner(moved, other) * scale - margin * inner(centre, other)).sign() > 0
    real, imaginary = x0 * a + y0 * b, y0 * y0 * y * determinant(matrices)
    for part, size in (a, a), (imaginary, imaginary), (real, imaginary):
        proved &= part.data[2] < 2.0**-60 * size.middle()
    images[:] = real.middle() / a.middle() + 1j * (imaginary.middle() / a.middle())
    rows[~proved] = 0
    return images, frame.completed(rows, exactly)
