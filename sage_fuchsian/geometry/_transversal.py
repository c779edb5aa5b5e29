"""Right cosets of one group in another, from their two polygons."""

from __future__ import annotations

import logging
from itertools import count

from sage.all import QQ, Infinity

from sage_fuchsian.geometry._points import Cartesian, Image, Point, coordinates
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.quaternions._frame import Element, elements
from sage_fuchsian.quaternions._places import decimal_point

logger = logging.getLogger(__name__)


def coset_representatives(inner: Polygon, outer: Polygon) -> list[Element] | None:
    """
    Elements of the larger group, one for each coset H g; ``None`` if there are infinitely many.
    """
    shapes = inner.gluing.shape, outer.gluing.shape
    small, large = (shape.characteristic for shape in shapes)
    # A finite index multiplies the Euler characteristic. Where that is 0, the groups are cyclic
    # or dihedral, and any infinite subgroup has finite index.
    if (small > 0) != (large > 0) or (small == 0) != (large == 0):
        return None
    if shapes[0].area is Infinity and shapes[1].area is not Infinity:
        return None
    logger.debug("Euler characteristics %s and %s", small, large)
    bound = small / large if large else Infinity
    x, y = (part.mid().exact_rational() for part in coordinates(outer.chart.centre, 64))
    x, y = decimal_point(x, y)
    for attempt in count(1):
        point = Cartesian(x + y * QQ((attempt, 1009)), y * (1 + QQ((attempt**2, 100003))))
        if (
            outer.reducer.position(
                Image(outer.frame, outer.reducer.reduce(outer.frame.one, point)[0], point)
            )
            > 0
        ):
            try:
                return _orbit(inner, outer, point, bound)
            except _OnBoundary:
                pass
    return None


class _OnBoundary(Exception):
    """A point of the orbit has more than one image in the smaller group's polygon."""


def _orbit(inner: Polygon, outer: Polygon, point: Point, bound: int) -> list[Element] | None:
    """A coset is known by its element g for which g z is inside the smaller group's polygon."""
    frame, algebra = outer.frame, outer.frame.algebra

    def label(g: Element) -> Element:
        move, _ = inner.reducer.reduce(inner.frame.one, Image(frame, g, point))
        h = frame.element(inner.frame.multiple(move)) if inner.frame is not frame else move
        assert h is not None and algebra.key == inner.frame.algebra.key
        g = frame.multiply(h, g)
        if inner.reducer.position(Image(frame, g, point)) == 0:
            raise _OnBoundary
        return g

    found = {label(frame.one): frame.one}
    queue = list(found)
    for g in queue:
        for step in elements(outer.generators):
            if (h := label(frame.multiply(g, step))) not in found:
                found[h] = h
                queue.append(h)
            if len(found) > bound:
                return None
            if len(found) == bound and outer.gluing.shape.area is not Infinity:
                return list(found.values())
    return list(found.values())
