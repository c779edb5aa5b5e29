"""The exterior domain of any finite set of elements: its normalized boundary and its area."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing, suppress

import numpy as np
from sage.all import Infinity

from sage_fuchsian._errors import CertificateError, NotDiscreteError
from sage_fuchsian.fields._roots import balls
from sage_fuchsian.fields._types import Ball, Rational
from sage_fuchsian.geometry._basis import Exterior
from sage_fuchsian.geometry._certificate import FREE, PROPER, angle, certify_convex
from sage_fuchsian.geometry._chart import Chart
from sage_fuchsian.geometry._lorentz import height, meet
from sage_fuchsian.geometry._outline import Outline
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._signs import Formula, sign
from sage_fuchsian.quaternions._frame import Element, row
from sage_fuchsian.runtime._work import Work


def outline_of(chart: Chart, generators: Sequence[Element]) -> Outline:
    """Algorithm 2.5. The result is a ``Polygon`` if it is the Dirichlet domain of its sides."""
    with closing(Exterior(chart, Work(), None, True)) as exterior:
        given = set(map(exterior.add, generators))
        for number in set(range(exterior.store.count)) - given:
            exterior.store.leave_out(number)
        exterior.normalized_boundary()
        rows, pairing = exterior.sides(), exterior.boundary.pairing()
    with suppress(CertificateError, NotDiscreteError):
        return Polygon(chart, rows, pairing)
    kinds = certify_convex(chart, rows, pairing, 1)
    return Outline(chart, rows, pairing, kinds, np.zeros(len(rows), dtype=bool))


def first_circle(outline: Outline) -> int:
    """Where the paper starts: at the circle that ends in the vertex of least positive argument."""
    reducer, centre, count = outline.reducer, outline.chart.centre, len(outline.rows)
    one = Formula(lambda p: (p[0] - p[0], p[0] - p[0], p[0]), centre)  # the point 1 of the disc
    if reducer.position(one) >= 0:
        return 0
    side = reducer.facing(one)
    after = (side + 1) % count
    if outline.kinds[after] != PROPER:
        return side
    vertex = Formula(meet, reducer.normal(side), reducer.normal(after))
    return side if sign(height, centre, vertex) else after


def area(outline: Outline, precision: int) -> Rational | Ball:
    """The area over 2 pi: exact for a polygon, and else a ball, from the angles."""
    if isinstance(outline, Polygon):
        return outline.gluing.shape.area
    if (outline.kinds == FREE).any():
        return Infinity
    lines = [outline.chart.normal(row(outline.rows, k)) for k in range(len(outline.rows))]
    proper, working = np.flatnonzero(outline.kinds == PROPER).tolist(), precision + 64
    while True:
        field = balls(working)
        angles = (angle(lines[k - 1].values(working), lines[k].values(working)) for k in proper)
        found = (len(lines) - 2 - sum(angles, field.zero()) / field.pi()) / 2
        if found.accuracy() > precision:
            return found
        working *= 2
