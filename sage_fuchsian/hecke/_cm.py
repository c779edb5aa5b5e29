"""
CM points: the fixed points of the optimal embeddings of an imaginary quadratic order.

An embedding is known by the image of sqrt(d), a pure quaternion. Those are searched for, and
conjugated into the polygon, until there are as many classes as Eichler's formula counts.
"""

from __future__ import annotations

import logging

from sage_fuchsian._errors import LimitError
from sage_fuchsian.geometry._points import FixedPoint
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._embeddings import obstruction, square_roots
from sage_fuchsian.quaternions._frame import Element
from sage_fuchsian.quaternions._invariant import InvariantAlgebra
from sage_fuchsian.quaternions._orders import Order
from sage_fuchsian.quaternions._quadratic import QuadraticOrder
from sage_fuchsian.runtime._progress import Report

logger = logging.getLogger(__name__)


def embeddings(
    polygon: Polygon, order: Order, quadratic: QuadraticOrder, max_points: int, report: Report
) -> list[Quaternion]:
    """An image of sqrt(d) for each class, up to sign, under the units of norm 1 of an order."""
    algebra, field = order.algebra, order.field
    if field.sign(quadratic.d, algebra.place) > 0:
        raise ValueError("CM points need an imaginary quadratic order, and this one is real")
    wanted = 0 if obstruction(order, quadratic) else quadratic.cm_count(order, max_points)
    logger.debug("Eichler's formula counts %d points", wanted)
    if 2000 * wanted > max_points:
        raise LimitError(f"there are {wanted} CM points, too many to search for; raise max_points")
    classes: dict[Element, Quaternion] = {}
    search = square_roots(order, quadratic, max_points)
    while len(classes) < wanted:
        classes.update(_representative(polygon, root) for root in next(search))
        report("points", 100 * len(classes) // wanted)
    if len(classes) > wanted:
        raise ArithmeticError("there are more CM points than Eichler's formula counts")
    return list(classes.values())


def cm_points(
    polygon: Polygon,
    invariant: InvariantAlgebra,
    quadratic: QuadraticOrder,
    roots: list[Quaternion],
) -> list[tuple[FixedPoint, Quaternion]]:
    """
    For each class under a group that may be larger, its point and the image of the generator.

    The images of sqrt(d) are given in the invariant algebra, and come out normalized.
    """
    frame, algebra = polygon.frame, polygon.frame.algebra
    classes = dict(_representative(polygon, invariant.lift(root)) for root in roots)
    u, v = (invariant.tower.lift(c * quadratic.field.one) for c in quadratic.generator)
    found = []
    for key in sorted(classes):
        point, root = FixedPoint(frame, key), classes[key]
        scale = next(x / y for x, y in zip(root, frame.multiple(key)) if y)
        sign = algebra.field.sign(scale, algebra.place) * point.orientation
        found.append((point, algebra.one * u + root * v * sign))
    return found


def _representative(polygon: Polygon, root: Quaternion) -> tuple[Element, Quaternion]:
    """The least of the conjugates of a pure quaternion whose fixed points lie in the polygon."""
    frame, algebra = polygon.frame, polygon.frame.algebra
    moves = polygon.reducer.into_polygon(FixedPoint(frame, frame.primitive(root)))
    conjugates = (algebra.multiply(x, root, algebra.inverse(x)) for x in map(frame.multiple, moves))
    return min(((frame.primitive(x), x) for x in conjugates), key=lambda pair: pair[0])
