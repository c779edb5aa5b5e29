"""The elements of two polygons in one frame, in which they are small; and rows for the kernel."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import prod

import numpy as np

from sage_fuchsian.fields._pari import HoldsPari, denominator, integer_rows
from sage_fuchsian.fields._squares import SquareClasses
from sage_fuchsian.fields._units import balancing_scalar, chosen
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.kernel._ring import ENTRY_LIMIT
from sage_fuchsian.quaternions._frame import Element, Frame, elements


class Passage(HoldsPari):
    """
    The ``letters`` of the edges of one polygon and the ``sides`` of another, in one ``frame``.

    That has the basis of the target's frame. Its classes of norms are the same modulo squares, but
    hold no large units.
    """

    def __init__(self, source: Polygon, target: Polygon) -> None:
        self.source, self.target = source, target
        self.frame, self.letters, self.sides = target.frame, source.letters, target.rows
        field, norms = self.frame.algebra.field, self.frame.classes.norms
        if source.frame.classes.norms != norms:
            raise ArithmeticError("two components do not have the same classes of norms")
        self._scalars = [balancing_scalar(field, norm) for norm in norms]
        rescaled = any(scalar != 1 for scalar in self._scalars)
        if rescaled or source is not target:
            small = [norm * scalar**2 for norm, scalar in zip(norms, self._scalars)]
            classes = SquareClasses(field, small) if rescaled else self.frame.classes
            self.frame = self.frame.with_classes(classes)  # whose products lose their content
            self.letters = self._moved(source.frame, source.letters)
        if rescaled:
            self.sides = self._moved(target.frame, target.rows)

    def _moved(self, old: Frame, rows: np.ndarray) -> np.ndarray:
        """Some elements of another frame, up to sign."""
        frame, moved = self.frame, rows.astype(object)
        for mask in set(rows[:, -1].tolist()):
            scalar = prod(chosen(self._scalars, mask), start=frame.algebra.field.one)
            change = frame.inverse_basis * frame.algebra.scalar(scalar) * old.basis
            change = np.array(integer_rows(change * denominator(change)), dtype=object)
            own = rows[:, -1] == mask
            moved[own, :-1] = moved[own, :-1] @ change
        moved[:, :-1] //= np.gcd.reduce(moved[:, :-1], axis=1)[:, None]
        return moved.astype(np.int64) if abs(moved).max() < ENTRY_LIMIT else moved

    @cached_property
    def movers(self) -> np.ndarray:
        """Generators of the group of the source."""
        return self.letters[short_edges(self.source)]


def short_edges(polygon: Polygon) -> np.ndarray:
    """One edge of each pair; those first whose elements move the centre least."""
    *entries, determinants = polygon.unit_matrices[:, 0]
    edges = np.flatnonzero(polygon.gluing.pairing > np.arange(len(polygon.gluing.pairing)))
    sizes = (np.square(entries).sum(axis=0) / determinants)[polygon.circle_of_edge[edges]]
    return edges[np.argsort(sizes, kind="stable")]


class Packing:
    """
    A row of machine words for each element of a frame, whatever its size.

    An element that the kernel cannot multiply is kept here. Its row is zero, but for its number in
    the last place. So two rows are equal exactly if their elements are.
    """

    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        self._zeros = (0,) * (frame.ring.rank or 1)
        self._large: list[Element] = []
        self._numbers: dict[Element, int] = {}

    def pack(self, g: Element) -> Element:
        """The row of an element."""
        if self._frame.ring.rank and max(map(abs, g)) < ENTRY_LIMIT:
            return g
        if g not in self._numbers:
            self._large.append(g)  # first, so that an interrupt cannot give two the same number
            self._numbers[g] = len(self._large) - 1
        return (*self._zeros, self._numbers[g])

    def unpack(self, row: Sequence[int]) -> Element:
        """The element of a row."""
        return tuple(row) if any(row[:-1]) else self._large[row[-1]]

    def pack_all(self, array: np.ndarray) -> np.ndarray:
        """The rows of an array of elements."""
        if self._frame.ring.rank and array.dtype != object:
            return np.ascontiguousarray(array)
        return np.array(list(map(self.pack, elements(array))), dtype=np.int64)

    def unpack_all(self, rows: np.ndarray) -> np.ndarray:
        """The array of the elements of some rows."""
        return self._frame.array(list(map(self.unpack, elements(rows)))) if self._large else rows
