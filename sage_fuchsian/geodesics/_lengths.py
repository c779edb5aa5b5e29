"""
The length spectrum, complete up to a cutoff L.

1. Every closed geodesic meets a side of the polygon, and not deep in a cusp. Cover those sides
   by discs of radius r. If the axis of g, of length at most L, meets the disc about z, then g
   moves z by at most d, where sinh(d/2) = cosh(r) sinh(L/2). The midpoint of z and gz lies in some
   tile, so g = h^-1 k for two elements whose tiles come within d/2 of z.
2. Keep the elements whose axes may meet the polygon, and join g to its conjugate by each side that
   the axis may meet. Two conjugates whose axes do meet the polygon are joined by a chain of the
   tiles along the axis. So the conjugacy classes are the components that hold such an element.
3. A class is not primitive if it holds a power of a shorter one.

Every comparison in doubles carries an error bound, and errs on the side of keeping an element.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from functools import cmp_to_key
from math import cosh, pi, sinh
from typing import NamedTuple

import numpy as np
from sage.all import QQ

from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._types import Ball, Rational
from sage_fuchsian.geodesics._covering import Discs, Vectors, disc_vectors, products
from sage_fuchsian.geodesics._segments import Axis
from sage_fuchsian.geometry._lorentz import act, determinant, invariant
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._vertices import Vertices
from sage_fuchsian.quaternions._frame import Element, Frame, elements, row
from sage_fuchsian.runtime._work import check_memory

logger = logging.getLogger(__name__)
Report = Callable[[str, int], None]  # is told a phase and a percentage
_ENTRIES = 2**21  # of a matrix of inner products, at one time


class Length(NamedTuple):
    """The square of the trace over the norm, and one element for each geodesic that has it."""

    invariant: Gen
    elements: list[Element]


def translation_length(frame: Frame, trace_invariant: Gen, precision: int) -> Ball:
    """The length l for which the invariant is 4 cosh(l/2)^2."""
    excess = frame.algebra.field.ball(trace_invariant - 4, frame.algebra.place, precision + 16)
    return (excess.sqrt() >> 1).arcsinh() << 1


def _is_within(frame: Frame, trace_invariant: Gen, bound: Rational) -> bool:
    """Whether a length is below a rational number. It is transcendental, so never equal."""
    precision = 64
    while (gap := translation_length(frame, trace_invariant, precision) - bound).contains_zero():
        precision *= 2
    return bool(gap < 0)


def systole(polygon: Polygon, max_memory: int, report: Report) -> Length:
    """The shortest length. The work grows threefold with each unit, so the cutoff rises by 1."""
    ceiling, bound = _shortest_side(polygon), 2.0
    while not (found := length_spectrum(polygon, QQ(min(bound, ceiling)), max_memory, report)):
        bound += 1
    return found[0]


def length_spectrum(
    polygon: Polygon, bound: Rational, max_memory: int, report: Report
) -> list[Length]:
    """The lengths up to a rational number."""
    if bound <= 0:
        return []
    frame, cutoff = polygon.frame, float(min(bound, 1000)) * (1 + 1e-12)
    _check_memory(polygon, cutoff, max_memory)
    cover = Discs(polygon, cutoff)
    classes = _Classes(polygon, cover)
    classes.extend(_candidates(polygon, cover, cutoff, report))
    by_length: dict[str, Length] = {}
    for g in classes.representatives():
        value = frame.trace_invariant(g)
        by_length.setdefault(str(value), Length(value, [])).elements.append(g)
    field, place = frame.algebra.field, frame.algebra.place
    lengths = [
        length for length in by_length.values() if _is_within(frame, length.invariant, bound)
    ]
    exactly = cmp_to_key(lambda s, t: field.sign(s - t, place))  # type: ignore[operator]
    lengths.sort(key=lambda length: exactly(length.invariant))
    powers = set()
    for length in lengths:
        most = int(cutoff / float(translation_length(frame, length.invariant, 53).lower()) * 1.001)
        for g in length.elements:
            powers |= {classes.find(frame.power(g, k)) for k in range(2, most + 1)}
    primitive = [
        Length(length.invariant, [g for g in length.elements if classes.find(g) not in powers])
        for length in lengths
    ]
    return [length for length in primitive if length.elements]


def _check_memory(polygon: Polygon, cutoff: float, max_memory: int) -> None:
    """There are about e^L / 2L geodesics, and each has segments in proportion to its length."""
    area = 2 * pi * float(polygon.gluing.shape.area)
    segments = 2 + 3 / area**0.5
    size = 400 + 60 * len(polygon.frame.one)
    estimate = (segments * size + 3000) * 2.0 ** min(cutoff * 1.4427, 900)
    check_memory(f"the spectrum up to {cutoff:.6g}", estimate, max_memory)


def _candidates(polygon: Polygon, cover: Discs, cutoff: float, report: Report) -> np.ndarray:
    """Elements whose axes may meet the polygon; one of each class up to the cutoff, at least."""
    frame = polygon.frame
    reach = cosh(cover.radius) * sinh(cutoff / 2) * (1 + 1e-9)  # sinh(d/2)
    found: set[Element] = set()
    group = max(1, int(_ENTRIES / (len(polygon.rows) * (10 + 10 * reach))))
    for first in range(0, len(cover), group):
        chosen = np.arange(first, min(first + group, len(cover)))
        discs, rows, points = _tiles(polygon, cover, chosen, reach)
        inverses = frame.inverses(rows)
        for left, right in _near_pairs(discs - first, points, 1 + 2 * reach**2):
            report(f"lengths up to {cutoff:.3g}", 100 * first // len(cover))
            batch = _distinct(frame.products(inverses[left], rows[right]))
            batch = batch[_may_be_short(polygon, batch, cutoff)]
            for part in np.array_split(batch, 1 + len(batch) * len(polygon.rows) // _ENTRIES):
                part = part[np.unique(cover.crossings(invariant(polygon.chart.balls(part)))[0])]
                found.update(map(min, elements(part), elements(frame.inverses(part))))
    logger.debug("%d discs, %d candidates", len(cover), len(found))
    return frame.array(sorted(found))


def _near_pairs(discs: np.ndarray, points: Vectors, bound: float) -> Iterator[np.ndarray]:
    """Batches of the pairs of points of one disc whose distance may have a cosh within a bound."""
    pairs, count = [], 0
    for members in np.split(np.argsort(discs, kind="stable"), np.cumsum(np.bincount(discs))[:-1]):
        for part in np.array_split(members, 1 + 8 * len(members) ** 2 // _ENTRIES):
            value, error = products(points[part], points[members])
            h, k = np.nonzero((value - error <= bound) & (part[:, None] < members))
            pairs.append([part[h], members[k]])
            if (count := count + len(h)) > 2**17:
                yield np.hstack(pairs)
                pairs, count = [], 0
    if count:
        yield np.hstack(pairs)


def _tiles(
    polygon: Polygon, cover: Discs, discs: np.ndarray, reach: float
) -> tuple[np.ndarray, np.ndarray, Vectors]:
    """
    The pairs of a disc about z and an element h for which h z may be within d/2 of the polygon.
    """
    frame = polygon.frame
    rows = frame.array([frame.one] * len(discs))
    seen = {(disc, frame.one) for disc in discs.tolist()}
    levels = []
    while len(discs):
        matrices = polygon.chart.balls(rows)
        moved = act(matrices, tuple(x[discs] for x in cover.centres))
        points = disc_vectors(moved, determinant(matrices) * cover.sizes[discs])
        levels.append((discs, rows, points))
        near, sides = cover.near_sides(points, reach)
        discs, rows = discs[near], frame.products(polygon.rows[sides], rows[near])
        new = []
        for k, key in enumerate(zip(discs.tolist(), elements(rows))):
            if key not in seen:
                seen.add(key)
                new.append(k)
        discs, rows = discs[new], rows[new]
    all_discs, all_rows, all_points = zip(*levels)
    return np.concatenate(all_discs), np.concatenate(all_rows), np.concatenate(all_points)


def _may_be_short(polygon: Polygon, rows: np.ndarray, cutoff: float) -> np.ndarray:
    """False for the elements that are certainly not hyperbolic, or certainly too long."""
    matrices = polygon.chart.balls(rows)
    trace, det = matrices[0] + matrices[3], determinant(matrices)
    square, twice = trace * trace, det + det
    bound = type(det).exact(np.full(len(rows), (2 + 2 * cosh(cutoff)) * (1 + 1e-9)))
    return ((square - twice - twice).sign() >= 0) & ((square - bound * det).sign() <= 0)


def _distinct(rows: np.ndarray) -> np.ndarray:
    """An array with most of its repeats removed: equal rows have equal hashes, and so meet."""
    if rows.dtype == object:
        return rows
    rows = rows[np.argsort(rows @ (np.arange(3, 3 + rows.shape[1]) ** 41 | 1))]
    return rows[np.r_[True, (rows[1:] != rows[:-1]).any(axis=1)]]


class _Classes:
    """Elements whose axes may meet the polygon, up to inverses, joined when conjugate."""

    def __init__(self, polygon: Polygon, cover: Discs) -> None:
        self.polygon, self.frame, self.cover = polygon, polygon.frame, cover
        self._parent: dict[Element, Element] = {}
        self._certain: list[Element] = []
        self._doubtful: list[Element] = []

    def find(self, g: Element) -> Element | None:
        """The element that stands for the component of g, if g is known."""
        g = min(g, self.frame.inverse(g))
        return self._root(g) if g in self._parent else None

    def _root(self, g: Element) -> Element:
        while self._parent[g] != g:
            self._parent[g] = g = self._parent[self._parent[g]]  # halve the path
        return g

    def extend(self, rows: np.ndarray) -> None:
        """Take in some candidates, and all their conjugates through sides."""
        frame, polygon = self.frame, self.polygon
        matrices = polygon.chart.balls(rows)
        trace, det = matrices[0] + matrices[3], determinant(matrices)
        doubtful = (trace * trace - det - det - det - det).sign() == 0
        queue = [
            g
            for g, doubt in zip(elements(rows), doubtful)
            if not doubt or frame.discriminant_sign(g) > 0
        ]
        self._parent.update(zip(queue, queue))
        size = max(1, _ENTRIES // len(polygon.rows))
        while queue:
            batch, queue = queue[-size:], queue[:-size]
            rows = frame.array(batch)
            crossed, sides, certain = self.cover.crossings(invariant(polygon.chart.balls(rows)))
            for k in np.unique(crossed).tolist():
                (self._certain if certain[k] else self._doubtful).append(batch[k])
            moved = frame.products(polygon.rows[sides], rows[crossed])
            moved = frame.products(moved, polygon.rows[polygon.pairing[sides]])
            for k, h in zip(
                crossed.tolist(), map(min, elements(moved), elements(frame.inverses(moved)))
            ):
                if h not in self._parent:
                    self._parent[h] = h
                    queue.append(h)
                self._parent[self._root(h)] = self._root(batch[k])

    def representatives(self) -> list[Element]:
        """For each class, one element whose axis meets the polygon."""
        chosen: dict[Element, Element] = {}
        for g in sorted(self._certain, key=_size):
            chosen.setdefault(self._root(g), g)
        vertices = Vertices(self.polygon)
        for g in sorted(self._doubtful, key=_size):
            if self._root(g) not in chosen:
                axis = Axis(vertices, g)
                signs = {axis.side_of(k) for k in range(len(self.polygon.edge_of_side))}
                if signs not in ({1}, {-1}):
                    chosen[self._root(g)] = g
        return list(chosen.values())


def _size(g: Element) -> tuple:
    return sum(map(abs, g)), g


def _shortest_side(polygon: Polygon) -> float:
    """An upper bound on the systole if some side is hyperbolic; else infinity."""
    matrices = polygon.chart.balls(polygon.rows)
    ratios = (matrices[0] + matrices[3]).middle() ** 2 / determinant(matrices).middle()
    for k in np.argsort(ratios)[np.sort(ratios) > 3.9].tolist():
        g = row(polygon.rows, k)
        if polygon.frame.discriminant_sign(g) > 0:
            return float(
                translation_length(polygon.frame, polygon.frame.trace_invariant(g), 53).upper()
            ) * (1 + 1e-9)
    return float("inf")
