"""A centre that gives a compact domain, for a group that is given by generators."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence

from sage.all import QQ, RealField, matrix, vector

from sage_fuchsian.fields._types import Number, Rational
from sage_fuchsian.geometry._chart import Chart
from sage_fuchsian.geometry._lorentz import act, determinant, inner
from sage_fuchsian.geometry._oracle import CentreFixed
from sage_fuchsian.geometry._points import Cartesian
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._signs import Isometry
from sage_fuchsian.geometry._vertices import Vertices
from sage_fuchsian.quaternions._frame import Element, Frame, elements
from sage_fuchsian.quaternions._places import NEAR_I, decimal_point

logger = logging.getLogger(__name__)
_SMALL = 300  # a domain with more sides than this is not computed again for a better centre


def balance_point(
    frame: Frame, generators: Sequence[Element], near: tuple
) -> tuple[Rational, Rational]:
    """
    About where the sum of cosh d(z, gz) over some elements and their inverses is least.

    That sum is the quadratic form of a sum of Lorentz transformations, which keeps the cone of
    points; so its least value is at the dominant eigenvector. The iteration starts at ``near``, and
    stops when nothing moves the point far, since it would run on into a cusp or a fixed point.
    """
    isometries = [Isometry(frame, h) for g in generators for h in (g, frame.inverse(g))]
    precision = 128
    while True:
        matrices = [g.values(precision) for g in isometries]
        if all(determinant(g).accuracy() > precision * 7 // 8 for g in matrices):
            size = max(abs(x * x / determinant(g)).mid() for g in matrices for x in g)
            if size < 2 ** (precision // 8):
                break
        precision *= 2
    real = RealField(precision)
    total = matrix(real, 3, 3, 1) * len(matrices)  # the identity damps the other eigenvalues
    for g in matrices:
        entries = tuple(real(x.mid()) for x in g)
        images = [act(entries, unit) for unit in ((1, 0, 0), (0, 1, 0), (0, 0, 1))]
        total += matrix(real, images).transpose() / determinant(entries)
    point = start = vector(real, [1, near[0], near[0] ** 2 + near[1] ** 2])

    def mean(v: Number) -> Number:
        return inner(v, total * v) / inner(v, v) / len(matrices) - 1

    power = total
    for _ in range(40):
        if mean(point) < 1.1:
            break
        point = power * start
        if not inner(point, point) > (point * point) >> (precision // 2):
            return near
        power *= power
        power /= max(map(abs, power.list()))
    a, b, c = point
    height = (a * c - b * b).sqrt()
    y = (height / a).exact_rational()
    return y * (b / height * 2**30).round() / 2**30, y  # b may have run to 2^-(2^40)


def is_near(chart: Chart, generators: Sequence[Element]) -> bool:
    """Whether no element moves the centre so far that doubles would be of no help."""
    a, b, c, d = matrices = chart.balls(chart.frame.array(generators))
    return bool(
        ((a * a + b * b + c * c + d * d).middle() < 1e14 * determinant(matrices).middle()).all()
    )


def radius(polygon: Polygon) -> Number:
    """How far a polygon reaches: to its vertices if it is compact, else to its sides."""
    centre = polygon.chart.centre.values(512)
    if polygon.is_compact:
        vertices = Vertices(polygon)
        points = [vertices.vector(k)[0].values(512) for k in range(len(polygon.edge_of_side))]
    else:
        points = [
            act(Isometry(polygon.frame, g).values(512), centre) for g in elements(polygon.rows)
        ]
    squares = [inner(centre, v) ** 2 / inner(v, v) / inner(centre, centre) for v in points]
    return max(x.mid() for x in squares).sqrt().arccosh()


def compact_polygon(
    frame: Frame,
    generators: Sequence[Element],
    compute: Callable[[Cartesian, Polygon | None], Polygon],
) -> Polygon:
    """
    Compute the polygon near the balance point of the generators; then, for as long as that makes
    it smaller, near the balance point of its own sides.
    """

    def polygon_near(x: Rational, y: Rational, previous: Polygon | None) -> Polygon:
        attempt = 0
        while True:  # only finitely many points of a compact set have a stabilizer
            u, v = NEAR_I[attempt % len(NEAR_I)]
            step = QQ((attempt // len(NEAR_I) + 1, 9))
            centre = Cartesian(*decimal_point(x + y * u * step, y * (1 + v * step / 3)))
            try:
                return compute(centre, previous)
            except CentreFixed:
                attempt += 1

    point = QQ(0), QQ(1)
    point = balance_point(frame, generators[:_SMALL], point) if generators else point
    best = polygon_near(*point, None)
    for _ in range(6):
        if len(best.rows) > _SMALL or best.gluing.shape.characteristic >= 0:
            break
        moved = balance_point(frame, elements(best.generators), point)
        if abs(moved[0] - point[0]) + abs(moved[1] - point[1]) < point[1] / 20:
            break
        point, candidate = moved, polygon_near(*moved, best)
        logger.debug("another centre, for a domain of %d sides", len(candidate.rows))
        if not radius(candidate) < radius(best) * 0.99:
            break
        best = candidate
    return best
