"""A centre that gives a compact domain, for a group that is given by generators."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, count, islice, starmap
from math import inf

from sage.all import RealField, matrix, vector

from sage_fuchsian.fields._types import Number, Rational
from sage_fuchsian.geometry._chart import Chart
from sage_fuchsian.geometry._dirichlet import recentred
from sage_fuchsian.geometry._lorentz import Matrix, act, determinant, inner
from sage_fuchsian.geometry._oracle import CentreFixed
from sage_fuchsian.geometry._points import Cartesian, rational_point
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._signs import Isometry
from sage_fuchsian.geometry._vertices import Vertices
from sage_fuchsian.quaternions._frame import Element, Frame, elements
from sage_fuchsian.quaternions._places import NEAR_I, ORIGIN, Base, decimal_point, decimal_points
from sage_fuchsian.runtime._work import Work

logger = logging.getLogger(__name__)
_SMALL = 300  # a domain with more sides than this is not computed again for a better centre
_MOVES = 6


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
    while not all(_is_sharp(g.values(precision), precision) for g in isometries):
        precision *= 2
    real = RealField(precision)
    sums = (matrix(real, 3, 3, 1) * len(isometries)).list()  # this damps the other eigenvalues
    for g in isometries:
        a, b, c, d = (real(x.mid()) for x in g.values(precision))
        scale = ~(a * d - b * c)
        lorentz = d * d, 2 * c * d, c * c, b * d, a * d + b * c, a * c, b * b, 2 * a * b, a * a
        sums = [old + x * scale for old, x in zip(sums, lorentz)]
    total = matrix(real, 3, 3, sums)
    point = start = vector(real, [1, near[0], near[0] ** 2 + near[1] ** 2])

    def mean(v: Number) -> Number:
        return inner(v, total * v) / inner(v, v) / len(isometries) - 1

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


def _is_sharp(g: Matrix, precision: int) -> bool:
    """Whether balls keep most of their bits, and the entries are small beside that many."""
    scale = determinant(g)
    if not scale.accuracy() > precision * 7 // 8:
        return False
    return bool(max(abs(x * x / scale).mid() for x in g) < 2 ** (precision // 8))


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

    def polygon_near(point: Base, previous: Polygon | None) -> Polygon:
        for centre in _points_near(point):
            with suppress(CentreFixed):
                return compute(Cartesian(*decimal_point(*centre)), previous)
        raise AssertionError("unreachable: the points never end")

    point = _first_point(frame, generators)
    best = polygon_near(point, None)
    for _ in range(_MOVES):
        if (moved := _next_point(best, point)) is None:
            break
        point, candidate = moved, polygon_near(moved, best)
        logger.debug("another centre, for a domain of %d sides", len(candidate.rows))
        if not radius(candidate) < radius(best) * 0.99:
            break
        best = candidate
    return best


def _points_near(point: Base) -> Iterator[Base]:
    """Points without end. Only finitely many of a compact set have a stabilizer."""
    x, y = point
    for ninths in count(1):
        yield from ((x + y * u * ninths / 9, y * (1 + v * ninths / 27)) for u, v in NEAR_I)


def _first_point(frame: Frame, generators: Sequence[Element]) -> Base:
    return balance_point(frame, generators[:_SMALL], ORIGIN) if generators else ORIGIN


def _next_point(polygon: Polygon, point: Base) -> Base | None:
    """The balance point of a polygon's sides, if a polygon there is worth computing."""
    if len(polygon.rows) > _SMALL or polygon.gluing.shape.characteristic >= 0:
        return None
    moved = balance_point(polygon.frame, elements(polygon.generators), point)
    return None if abs(moved[0] - point[0]) + abs(moved[1] - point[1]) < point[1] / 20 else moved


def could_be_compact_polygon(generators: Sequence[Element], polygon: Polygon) -> bool:
    """
    Whether :func:`compact_polygon` can end at the centre of a polygon of the same group.

    The last bits of a balance point depend on the frame, and decide whether the centre gets three
    digits or four. So both are followed, and no polygon counts as too large to go on from.
    """
    frame, wanted = polygon.frame, rational_point(polygon.chart.centre)
    if wanted is None:
        return False

    def leads_there(point: Base) -> bool:
        return any(wanted in decimal_points(*z) for z in islice(_points_near(point), 3))

    def polygons_near(point: Base) -> list[Polygon]:
        found: list[Polygon] = []
        for centre in chain.from_iterable(starmap(decimal_points, _points_near(point))):
            with suppress(CentreFixed):
                found.append(recentred(polygon, Cartesian(*centre), Work(max_steps=inf)))
            if len(found) == 2:
                break
        return found

    points = [_first_point(frame, generators)]
    if leads_there(points[0]):
        return True
    # Mostly the sides did not change in the last move, and then no other polygon is needed.
    if leads_there(_first_point(frame, elements(polygon.generators))):
        return True
    for _ in range(_MOVES):
        moved = (_next_point(other, point) for point in points for other in polygons_near(point))
        points = list({decimal_point(*point): point for point in moved if point}.values())
        if any(map(leads_there, points)):
            return True
    return False
