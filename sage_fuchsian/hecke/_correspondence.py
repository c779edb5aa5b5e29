"""
A double coset H x G, as words in the sides of the polygon of H (Greenberg and Voight).

If it is the union of the cosets H x_i, then each g in G permutes them: x_i g = h_i x_j. On
homology the operator takes g to the sum of the h_i. On cohomology it takes a cocycle f of H to the
cocycle of G whose value at g is the sum of the x_i^-1 f(h_i).
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np
from sage.all import QQ

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._pari import HoldsPari, denominator, integer_rows
from sage_fuchsian.geometry._points import Cartesian, Image
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.kernel._hecke import DoubleCoset
from sage_fuchsian.kernel._ring import Ring
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._frame import Element

_BATCH = 2**19  # words
_TOO_LARGE = "the elements of a Hecke operator do not fit machine words"
Words = tuple[np.ndarray, np.ndarray]  # edges, end to end; and where each word starts


class Passage(HoldsPari):
    """The edges of the polygon of G, as rows that the polygon of H can reduce."""

    def __init__(self, source: Polygon, target: Polygon) -> None:
        self.source, self.target = source, target
        frame, letters = target.frame, source.letters
        if source is not target:
            if source.frame.classes.norms != frame.classes.norms:
                raise ArithmeticError("two components do not have the same classes of norms")
            change = frame.inverse_basis * source.frame.basis
            change = np.array(integer_rows(change * denominator(change)), dtype=object)
            letters = np.hstack([letters[:, :-1] @ change, letters[:, -1:]])
            letters[:, :-1] //= np.gcd.reduce(letters[:, :-1], axis=1)[:, None]
            frame = frame.with_classes(frame.classes)  # whose products lose their content
        self.ring: Ring = frame.ring
        self.letters, self.sides = frame.small(letters), frame.small(target.rows)
        if not (self.ring.rank and self.letters.any(axis=1).all() and self.sides.any(axis=1).all()):
            raise LimitError(_TOO_LARGE)

    @cached_property
    def movers(self) -> np.ndarray:
        """Generators of G."""
        return self.letters[short_edges(self.source)]


def short_edges(polygon: Polygon) -> np.ndarray:
    """One edge of each pair; those first whose elements move the centre least."""
    *entries, determinants = polygon.unit_matrices[:, 0]
    edges = np.flatnonzero(polygon.gluing.pairing > np.arange(len(polygon.gluing.pairing)))
    sizes = (np.square(entries).sum(axis=0) / determinants)[polygon.circle_of_edge[edges]]
    return edges[np.argsort(sizes, kind="stable")]


class _OnBoundary(Exception):
    """A coset has no element that takes the base point into the interior of the polygon."""


class Correspondence(HoldsPari):
    """The double coset of a quaternion x. It must be the union of ``degree`` cosets."""

    def __init__(self, passage: Passage, x: Quaternion, degree: int) -> None:
        self.passage, self.degree, algebra = passage, degree, passage.target.frame.algebra
        # It is never inverted, so the class of its norm needs no bit of the mask.
        self._first = passage.target.frame.primitive(x)
        self._orientation = algebra.field.sign(algebra.norm(x), algebra.place)
        self._cosets: DoubleCoset | None = None
        self._last: tuple[bytes, Words] | None = None

    def rows(self) -> np.ndarray:
        """The x_i, once some words have been asked for."""
        return self._cosets.rows()  # type: ignore[union-attr]

    def batches(self, edges: np.ndarray) -> Iterator[tuple[int, int, Words]]:
        """Ranges of some edges of G, each with the words h_i of its edges."""
        size = max(1, _BATCH // self.degree)
        for first in range(0, len(edges), size):
            some = edges[first : first + size]
            if self._last is None or self._last[0] != some.tobytes():
                try:
                    circles, starts = self._words(self.passage.letters[some])
                except OverflowError:
                    raise LimitError(_TOO_LARGE) from None
                letters = self.passage.target.edge_of_circle[circles].astype(np.intc)
                self._last = some.tobytes(), (letters, starts)
            yield first, first + len(some), self._last[1]

    def _words(self, rows: np.ndarray) -> Words:
        if self._cosets is not None:
            return self._cosets.words(rows)
        passage, polygon = self.passage, self.passage.target
        x, y = (c.mid().exact_rational() for c in polygon.chart.position(128))
        for attempt in range(100):  # the first base point all but always serves
            u, v = QQ((173_777 + attempt, 2**20)), QQ((1_130_981 + attempt**2, 2**20))
            exact = partial(_reduce_exactly, polygon, Cartesian(x + y * u, y * v))
            try:
                cosets = DoubleCoset(
                    passage.ring,
                    polygon.chart.embedding,
                    polygon.tiling,
                    passage.sides,
                    passage.movers,
                    self._first,
                    self.degree,
                    (float(u), float(v), self._orientation),
                    exact,
                )
                words = cosets.words(rows)
            except _OnBoundary:
                continue
            self._cosets = cosets
            return words
        raise ArithmeticError("every base point has an image on the boundary of the polygon")


def _reduce_exactly(polygon: Polygon, base: Cartesian, x: Element) -> tuple[list[int], Element]:
    """The sides that take an element to the one of its coset, and that element."""
    frame, reducer = polygon.frame, polygon.reducer
    move, blocks = reducer.reduce(frame.one, Image(frame, x, base))
    x = frame.multiply(move, x)
    if reducer.position(Image(frame, x, base)) == 0:
        raise _OnBoundary
    return [side for sides, exponent in blocks for side in list(sides) * exponent], x
