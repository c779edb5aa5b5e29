"""
A double coset H x G, as words in the sides of the polygon of H.

If it is the union of the cosets H x_i, then each g in G permutes them: x_i g = h_i x_j. On homology
the operator takes g to the sum of the h_i. On cohomology it takes a cocycle f of H to the cocycle
of G whose value at g is the sum of the x_i^-1 f(h_i).

The x_i are chosen to take one base point into the interior of the polygon. So reducing x_i g gives
both x_j and the word h_i, and finds the cosets on the way.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from math import inf

import numpy as np
from sage.all import QQ

from sage_fuchsian.combinatorics._words import spelled_out
from sage_fuchsian.fields._field import Field
from sage_fuchsian.fields._pari import denominator, integer_rows
from sage_fuchsian.geometry._points import Cartesian, Image
from sage_fuchsian.hecke.curves._component import Component
from sage_fuchsian.hecke.curves._packing import Packing
from sage_fuchsian.kernel._hecke import Cosets
from sage_fuchsian.kernel._ring import ENTRY_LIMIT
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._frame import Element, Frame, row
from sage_fuchsian.runtime._limits import Limits

_BATCH = 2**19  # words
_BYTES_OF_WORD = 100  # while its batch is worked on
Words = tuple[np.ndarray, np.ndarray]  # edges, end to end; and where each word starts


class _OnBoundary(Exception):
    """A coset has no element that takes the base point into the interior of the polygon."""


class CommonFrame:
    """The ``letters`` of the edges of G, in a ``frame`` with the basis of that of H."""

    def __init__(self, source: Component, target: Component) -> None:
        self.source, self.target = source.polygon, target.polygon
        self.frame, self.letters = self.target.frame, self.source.letters
        if self.source.frame.classes.norms != self.frame.classes.norms:
            raise ArithmeticError("two components do not have the same classes of norms")
        if source is not target:
            self.frame = self.frame.with_classes(self.frame.classes)  # products lose their content
            self.letters = self._moved(self.source.frame, self.letters)
        self.generators = self.letters[source.generators]

    def _moved(self, old: Frame, rows: np.ndarray) -> np.ndarray:
        """Some elements of another frame, up to sign."""
        change = self.frame.inverse_basis * old.basis
        change = np.array(integer_rows(change * denominator(change)), dtype=object)
        moved = rows.astype(object)
        moved[:, :-1] = moved[:, :-1] @ change
        moved[:, :-1] //= np.gcd.reduce(moved[:, :-1], axis=1)[:, None]
        return moved.astype(np.int64) if abs(moved).max() < ENTRY_LIMIT else moved


def bytes_of_coset(field: Field) -> int:
    """About the memory that each coset takes, with its words."""
    return 150 + 100 * field.degree


class DoubleCoset:
    """The double coset of a quaternion x. It must be the union of ``degree`` cosets."""

    def __init__(self, common: CommonFrame, x: Quaternion, degree: int) -> None:
        self.common, self.degree, algebra = common, degree, common.frame.algebra
        # It is never inverted, so the class of its norm needs no bit of the mask.
        self._x = common.frame.primitive(x)
        self._orientation = algebra.field.sign(algebra.norm(x), algebra.place)
        self._packing = Packing(common.frame)
        self._cosets: Cosets | None = None
        self._last: tuple[bytes, Words] | None = None  # other moduli will ask for the same edges

    @property
    def nbytes(self) -> int:
        """About the memory that it keeps."""
        words = sum(array.nbytes for array in self._last[1]) if self._last else 0
        return 2**14 + self.degree * bytes_of_coset(self.common.frame.algebra.field) + words

    def representatives(self) -> np.ndarray:
        """The x_i, once some words have been asked for."""
        return self._packing.unpack_all(self._cosets.rows())  # type: ignore[union-attr]

    def batches(self, edges: np.ndarray, limits: Limits) -> Iterator[tuple[int, int, Words]]:
        """Ranges of some edges of G, each with the words h_i of its edges."""
        words_at_once = int(min(_BATCH, limits.max_memory / (4 * _BYTES_OF_WORD)))
        size, total = max(1, words_at_once // self.degree), len(edges) * self.degree

        def report(before: int, done: int) -> None:
            limits.report("words", (before + done) / total)

        for first in range(0, len(edges), size):
            some, before = edges[first : first + size], first * self.degree
            if self._last is None or self._last[0] != some.tobytes():
                self._last = None
                rows = self._packing.pack_all(self.common.letters[some])
                circles, starts = self._words(rows, partial(report, before))
                letters = self.common.target.edge_of_circle.astype(np.intc)[circles]
                self._last = some.tobytes(), (letters, starts)
            if size < len(edges):
                report(before, len(some) * self.degree)
            yield first, first + len(some), self._last[1]

    def _words(self, rows: np.ndarray, report: Callable[[int], None]) -> Words:
        """The h_i of some elements, in the circles. The first call settles the base point."""
        if self._cosets is not None:
            return self._cosets.words(rows, report)
        for attempt in range(100):  # the first base point all but always serves
            with suppress(_OnBoundary):
                cosets = self._cosets_at(173_777 + attempt, 1_130_981 + attempt**2)
                words = cosets.words(rows, report)
                self._cosets = cosets
                return words
        raise ArithmeticError("every base point has an image on the boundary of the polygon")

    def _cosets_at(self, real: int, imaginary: int) -> Cosets:
        """The kernel's table for a base point, given in units of 2^-20 where the centre is i."""
        common, polygon, packing = self.common, self.common.target, self._packing
        u, v = QQ((real, 2**20)), QQ((imaginary, 2**20))
        x, y = (c.mid().exact_rational() for c in polygon.chart.position(128))
        return Cosets(
            common.frame.ring,
            polygon.chart.embedding,
            polygon.tiling,
            packing.pack_all(polygon.rows),
            packing.pack_all(common.generators),
            packing.pack_all(common.frame.array([self._x, common.frame.one])),
            self.degree,
            (float(u), float(v), self._orientation),
            partial(_reduce_exactly, common, packing, Cartesian(x + y * u, y * v)),
        )


def _reduce_exactly(
    common: CommonFrame, packing: Packing, base: Cartesian, left: list[int], right: list[int]
) -> tuple[list[int], Element]:
    """The sides that take a product of two rows to the element of its coset, and its row."""
    frame, reducer = common.frame, common.target.reducer
    x = frame.multiply(packing.unpack(left), packing.unpack(right))
    _, blocks = reducer.reduce(reducer.frame.one, Image(frame, x, base))
    word = spelled_out(blocks, inf)
    x = frame.product([*(row(common.target.rows, side) for side in reversed(word)), x])
    if reducer.position(Image(frame, x, base)) == 0:
        raise _OnBoundary
    return word, packing.pack(x)
