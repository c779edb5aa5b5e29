"""
A double coset H x G, as words in the sides of the polygon of H (Greenberg and Voight).

If it is the union of the cosets H x_i, then each g in G permutes them: x_i g = h_i x_j. On
homology the operator takes g to the sum of the h_i. On cohomology it takes a cocycle f of H to the
cocycle of G whose value at g is the sum of the x_i^-1 f(h_i).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from sage.all import QQ

from sage_fuchsian.fields._units import balancing_scalar
from sage_fuchsian.geometry._points import Cartesian, Image
from sage_fuchsian.hecke._limits import Limits, bytes_of_coset
from sage_fuchsian.hecke._passage import Packing, Passage
from sage_fuchsian.kernel._hecke import DoubleCoset
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._frame import Element, row

_BATCH = 2**19  # words
_BYTES_OF_WORD = 100  # while its batch is worked on
Words = tuple[np.ndarray, np.ndarray]  # edges, end to end; and where each word starts


class _OnBoundary(Exception):
    """A coset has no element that takes the base point into the interior of the polygon."""


class Correspondence:
    """The double coset of a quaternion x. It must be the union of ``degree`` cosets."""

    def __init__(self, passage: Passage, x: Quaternion, degree: int) -> None:
        self.passage, self.degree, algebra = passage, degree, passage.frame.algebra
        norm = algebra.norm(x)
        # It is never inverted, so the class of its norm needs no bit of the mask.
        self._first = passage.frame.primitive(x * balancing_scalar(algebra.field, norm))
        self._orientation = algebra.field.sign(norm, algebra.place)
        self._packing = Packing(passage.frame)
        self._cosets: DoubleCoset | None = None
        self._last: tuple[bytes, Words] | None = None
        self._bytes_of_cosets = 2**14 + degree * bytes_of_coset(algebra.field)
        self.nbytes = self._bytes_of_cosets  # about the memory that it keeps, with the last words

    def rows(self) -> np.ndarray:
        """The x_i, once some words have been asked for."""
        return self._packing.unpack_all(self._cosets.rows())  # type: ignore[union-attr]

    def batches(self, edges: np.ndarray, limits: Limits) -> Iterator[tuple[int, int, Words]]:
        """Ranges of some edges of G, each with the words h_i of its edges."""
        batch = int(min(_BATCH, limits.max_memory / (4 * _BYTES_OF_WORD)))
        size, total = max(1, batch // self.degree), len(edges) * self.degree

        def report(before: int, done: int) -> None:
            limits.report("words", 100 * (before + done) // total)

        for first in range(0, len(edges), size):
            some, before = edges[first : first + size], first * self.degree
            if self._last is None or self._last[0] != some.tobytes():
                self._last = None
                rows = self._packing.pack_all(self.passage.letters[some])
                circles, starts = self._words(rows, partial(report, before))
                letters = self.passage.target.edge_of_circle.astype(np.intc)[circles]
                self._last = some.tobytes(), (letters, starts)
                self.nbytes = self._bytes_of_cosets + letters.nbytes + starts.nbytes
            if size < len(edges):
                report(before, len(some) * self.degree)
            yield first, first + len(some), self._last[1]

    def _words(self, rows: np.ndarray, report: Callable[[int], None]) -> Words:
        if self._cosets is not None:
            return self._cosets.words(rows, report)
        passage, polygon, packing = self.passage, self.passage.target, self._packing
        first = passage.frame.array([self._first, passage.frame.one])
        arrays = [packing.pack_all(array) for array in (polygon.rows, passage.movers, first)]
        x, y = (c.mid().exact_rational() for c in polygon.chart.position(128))
        for attempt in range(100):  # the first base point all but always serves
            u, v = QQ((173_777 + attempt, 2**20)), QQ((1_130_981 + attempt**2, 2**20))
            exact = partial(_reduce_exactly, passage, packing, Cartesian(x + y * u, y * v))
            try:
                cosets = DoubleCoset(
                    passage.frame.ring,
                    polygon.chart.embedding,
                    polygon.tiling,
                    *arrays,
                    self.degree,
                    (float(u), float(v), self._orientation),
                    exact,
                )
                words = cosets.words(rows, report)
            except _OnBoundary:
                continue
            self._cosets = cosets
            return words
        raise ArithmeticError("every base point has an image on the boundary of the polygon")


def _reduce_exactly(
    passage: Passage, packing: Packing, base: Cartesian, left: list[int], right: list[int]
) -> tuple[list[int], Element]:
    """The sides that take a product of two rows to the element of its coset, and its row."""
    frame, reducer = passage.frame, passage.target.reducer
    x = frame.multiply(packing.unpack(left), packing.unpack(right))
    _, blocks = reducer.reduce(reducer.frame.one, Image(frame, x, base))
    word = [side for sides, exponent in blocks for side in list(sides) * exponent]
    x = frame.product([*(row(passage.target.rows, side) for side in reversed(word)), x])
    if reducer.position(Image(frame, x, base)) == 0:
        raise _OnBoundary
    return word, packing.pack(x)
