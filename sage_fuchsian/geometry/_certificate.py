"""
The proof that a polygon is a Dirichlet domain, from its exact elements alone.

The polygon is the intersection of the half-planes of its elements, so it contains the Dirichlet
domain of the group that they generate. If it is convex, its sides are paired and its cycles close
up, then by Poincare's theorem it is a fundamental domain of that group, so the two are equal.
That the group is the one asked for is shown in ``_identity.py``.

Nothing that the search concluded is used. The two have in common only the arithmetic: exact
products, balls, and the exact sign of a polynomial.
"""

from __future__ import annotations

import logging
from collections.abc import Callable
from math import tau

import numpy as np

from sage_fuchsian._errors import CertificateError, existing, require
from sage_fuchsian.combinatorics._gluing import CUSP, FUNNEL, minimal_cycles
from sage_fuchsian.fields._types import Number
from sage_fuchsian.geometry._chart import CENTRE, Chart
from sage_fuchsian.geometry._discreteness import check_element
from sage_fuchsian.geometry._lorentz import (
    Vector,
    abscissa,
    act,
    determinant,
    height,
    inner,
    meet,
    normal,
    volume,
)
from sage_fuchsian.geometry._signs import Isometry, sign
from sage_fuchsian.kernel._balls import Balls
from sage_fuchsian.quaternions._frame import Element, row
from sage_fuchsian.runtime._threads import spread

logger = logging.getLogger(__name__)

# What the corner between two consecutive sides is.
PROPER, IDEAL, FREE = 1, 0, -1
_STRETCH = 8192


class WideCycle(CertificateError):
    """The angles of a cycle add up to more than 2 pi over the order of its transformation."""

    def __init__(self, corners: list[int], order: int) -> None:
        super().__init__(f"the angles of a vertex cycle add up to more than 2*pi/{order}")
        self.corners, self.order = corners, order


def certify_polygon(
    chart: Chart, rows: np.ndarray, pairing: np.ndarray, threads: int = 1
) -> tuple[np.ndarray, np.ndarray]:
    """
    Prove that some elements, in order, are the sides of the Dirichlet domain of their group.

    Return, for the corner at the start of each side, its kind and the order of its stabilizer.
    """
    frame, count = chart.frame, len(rows)
    require(len(pairing) == count, "the pairing does not have one entry for each side")
    require((pairing >= 0) & (pairing < count), "a side is not paired")
    require(pairing[pairing] == np.arange(count), "the pairing is not an involution")
    first = (pairing >= np.arange(count)).nonzero()[0]
    pairs = np.array([first, pairing[first]]).T.ravel()
    loops = frame.evaluate(rows, pairs, np.arange(0, len(pairs) + 1, 2), threads)
    require(frame.are_one(loops), "paired elements are not inverse")
    kinds = certify_convex(chart, rows, pairing, threads)
    logger.debug("%d sides form a convex polygon", count)
    return kinds, _cycle_orders(chart, rows, pairing, kinds, threads)


def _places(flags: np.ndarray) -> list[int]:
    return flags.nonzero()[0].tolist()


# ----- convexity. Each test is a function of the centre and of three consecutive sides.

Test = Callable[[Vector, Vector, Vector, Vector], Number]


def _square(v: Vector) -> Number:
    return inner(v, v)


def angle(m: Vector, n: Vector) -> Number:
    """The angle inside the corner of two lines that cross, from balls."""
    return (inner(m, n) / (_square(m) * _square(n)).sqrt()).arccos()


_TESTS: dict[str, Test] = {
    "moves": lambda p, before, side, after: inner(p, side),
    "height": lambda p, before, side, after: height(p, side),
    "turns": lambda p, before, side, after: volume(before, side, p),
    "proper": lambda p, before, side, after: _square(meet(before, side)),
    "apart": lambda p, before, side, after: inner(before, side),
    "long": lambda p, before, side, after: volume(before, side, after),
}


def _ball_signs(matrices: np.ndarray) -> np.ndarray:
    """The signs of all the tests, or 0, for a stretch of sides with one more at each end."""
    count = matrices.shape[2] - 2
    normals = normal(tuple(map(Balls, matrices)), CENTRE)
    sides = [tuple(x[k : k + count] for x in normals) for k in range(3)]
    return np.array([test(CENTRE, *sides).sign() for test in _TESTS.values()])


def _signs_by_balls(chart: Chart, rows: np.ndarray, threads: int) -> np.ndarray:
    """The same for all the sides. A stretch with a blurred matrix waits for the main thread."""

    def stretch(start: int) -> np.ndarray:
        return rows.take(np.arange(start - 1, min(start + _STRETCH, len(rows)) + 1), 0, mode="wrap")

    def quickly(start: int) -> np.ndarray | None:
        matrices, blurred = chart.quick_matrices(stretch(start))
        return None if blurred else _ball_signs(matrices)

    chart.embedding  # noqa: B018, as no other thread may build it
    starts = range(0, len(rows), _STRETCH)
    found = zip(starts, spread(quickly, starts, threads))
    parts = [_ball_signs(chart.matrices(stretch(k))) if x is None else x for k, x in found]
    return np.concatenate(parts, axis=1)


def certify_convex(chart: Chart, rows: np.ndarray, pairing: np.ndarray, threads: int) -> np.ndarray:
    """Check that each element gives a side, in order, once round; and classify the corners."""
    count = len(rows)
    if count == 0:
        return np.zeros(0, dtype=int)
    known = dict(zip(_TESTS, _signs_by_balls(chart, rows, threads)))

    def exactly(test: Test, k: int) -> int:
        normals = (chart.normal(row(rows, (k + step) % count)) for step in (-1, 0, 1))
        return sign(test, chart.centre, *normals)

    def signs(name: str, where: np.ndarray | bool = True) -> np.ndarray:
        for k in _places((known[name] == 0) & where):
            known[name][k] = exactly(_TESTS[name], k)
        return known[name]

    require(signs("moves") > 0, "an element fixes the centre")
    if count == 1:
        return np.array([FREE])
    upper = signs("height")
    for k in _places(upper == 0):
        upper[k] = exactly(lambda p, before, side, after: abscissa(p, side), k)
    turns = signs("turns") > 0
    in_order = (upper[1:] < upper[:-1]) | (upper[1:] == upper[:-1]) & turns[1:]
    require(in_order, "the sides do not go round the centre once, in order")
    # The sides of a parabolic element and its inverse touch: no need to prove a zero.
    open_to_doubt = known["proper"] == 0
    for k in _places(open_to_doubt):
        open_to_doubt[k] = pairing[k - 1] != k or chart.frame.discriminant_sign(row(rows, k)) != 0
    crossing = signs("proper", open_to_doubt)
    require(signs("apart", crossing <= 0)[crossing <= 0] > 0, "a side lies behind another")
    kinds = np.where(turns, crossing, FREE)
    bounded = (kinds == PROPER) & (np.concatenate([kinds[1:], kinds[:1]]) == PROPER)
    require(signs("long", bounded)[bounded] > 0, "the polygon is not convex")
    return kinds


# ----- cycles


def _cycle_orders(
    chart: Chart, rows: np.ndarray, pairing: np.ndarray, kinds: np.ndarray, threads: int = 1
) -> np.ndarray:
    """Check that each element maps its side onto its partner, and Poincare's cycle conditions."""
    frame = chart.frame
    members, starts, labels = minimal_cycles(pairing)
    lengths = starts[1:] - starts[:-1]
    proper = kinds[members[starts[:-1]]] == PROPER
    require(proper[labels] == (kinds == PROPER), "a vertex is paired with an ideal point")
    orders = np.where(proper, 1, CUSP)
    orders[labels[kinds == FREE]] = FUNNEL
    closed = orders != FUNNEL
    ends = np.concatenate([[0], lengths[closed].cumsum()])
    products = frame.evaluate(rows, pairing[members[closed.repeat(lengths)]], ends, threads)
    # If three elements have product 1, they map three corners to one another, since those are
    # equidistant from the same three points of the orbit. Three angles below pi that add up to a
    # multiple of 2 pi add up to 2 pi. So the usual cycle needs nothing more.
    usual = (proper & (lengths == 3))[closed] & frame.are_one(products)
    rotations = proper & (lengths == 1)
    if rotations.any():
        orders[rotations] = _rotation_orders(chart, rows, members[starts[:-1][rotations]])
    left = ~usual & ~rotations[closed]
    for k, cycle in zip(_places(left), closed.nonzero()[0][left].tolist()):
        g = row(products, k)
        if proper[cycle]:
            corners = members[starts[cycle] : starts[cycle + 1]].tolist()
            orders[cycle] = _proper_cycle_order(chart, rows, corners, g)
        else:
            parabolic = g != frame.one and frame.discriminant_sign(g) == 0
            require(parabolic, "the transformation of an ideal cycle is not parabolic")
    return orders[labels]


def _rotation_orders(chart: Chart, rows: np.ndarray, corners: np.ndarray) -> list[int]:
    """
    The orders of some cycles of one corner.

    The sides of g and its inverse can cross only at its fixed point, and the angle there is its
    angle of rotation, below pi. Let m be the integer nearest to 2 pi over a bound on it. If g^m is
    1, then m such angles make a multiple of 2 pi; and as they make less than 3 pi, just 2 pi.
    """
    frame, orders = chart.frame, []
    a, _, _, d = matrices = chart.balls(rows[corners])
    squares = (a + d) * (a + d) / determinant(matrices)  # 2 + 2 cos(angle)
    bounds = np.arccos(np.fmax(squares.middle() - squares.error(), 0).clip(max=4) / 2 - 1) + 1e-7
    for corner, bound in zip(corners.tolist(), bounds.tolist()):
        g, order = row(rows, corner), round(tau / bound)
        is_plain = order <= frame.greatest_order and frame.power(g, order) == frame.one
        orders.append(order if is_plain else _proper_cycle_order(chart, rows, [corner], g))
    return orders


def _proper_cycle_order(chart: Chart, rows: np.ndarray, corners: list[int], g: Element) -> int:
    """The order m of the transformation g of a cycle, whose angles must add up to 2 pi / m."""
    frame = chart.frame
    normals = [(chart.normal(row(rows, k - 1)), chart.normal(row(rows, k))) for k in corners]
    if len(corners) > 1:
        for k, (before, side), (_, target) in zip(corners, normals, normals[1:] + normals[:1]):
            arguments = Isometry(frame, row(rows, k)), before, side, target
            missed = sign(lambda h, m, n, t: inner(act(h, meet(m, n)), t), *arguments)
            require(not missed, "a side is not mapped onto its partner")
    found = frame.order(g)
    if found is None:
        check_element(frame, g)  # it fixes a vertex, so it is elliptic, and this raises
    found = existing(found, "the order of a vertex cycle")
    # The sum is a positive multiple of 2 pi / m, so a rough value tells which.
    precision = 128
    while True:
        pairs = [(m.values(precision), n.values(precision)) for m, n in normals]
        total = sum(angle(m, n) for m, n in pairs)
        turns = total * found / total.parent().pi()
        if turns < 3:
            return found
        if turns > 3:
            raise WideCycle(corners, found)
        precision *= 4
