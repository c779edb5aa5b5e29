"""
A certified Dirichlet polygon. Each circle of an involution is cut, so no edge is its own partner.
"""

from __future__ import annotations

from functools import cached_property
from weakref import ref

import numpy as np

from sage_fuchsian.combinatorics._derivation import Derivation
from sage_fuchsian.combinatorics._gluing import Gluing
from sage_fuchsian.combinatorics._presentations import Homology, minimal_form
from sage_fuchsian.combinatorics._words import Block
from sage_fuchsian.geometry._certificate import certify_polygon
from sage_fuchsian.geometry._chart import Chart
from sage_fuchsian.geometry._outline import MIDDLE, Outline
from sage_fuchsian.quaternions._frame import Element, elements, row
from sage_fuchsian.runtime._work import Work


class Polygon(Outline):
    """There is no way to make one but through the certificate."""

    derivation: Derivation | None = None
    work: Work  # the limits under which it was found, and the time that it took
    _reduced: ref | None = None  # an array whose elements have all been seen to reduce to 1

    def __init__(
        self, chart: Chart, rows: np.ndarray, pairing: np.ndarray, threads: int = 1
    ) -> None:
        kinds, orders = certify_polygon(chart, rows, pairing, threads)
        super().__init__(chart, rows, pairing, kinds, pairing == np.arange(len(rows)))
        self.edge_orders = np.where(self.edge_kinds == MIDDLE, 2, orders[self.circle_of_edge])
        self.gluing = Gluing(self.edge_pairing, self.edge_orders)

    @property
    def generators(self) -> np.ndarray:
        """The element of one side of each pair."""
        return self.rows[self.pairing >= np.arange(len(self.rows))]

    @cached_property
    def letters(self) -> np.ndarray:
        """For each edge, what it stands for in a word: the inverse of its element."""
        return self.rows[self.pairing[self.circle_of_edge]]

    def evaluate(self, words: list) -> np.ndarray:
        """The elements of some words in the edges."""
        starts = np.cumsum([0, *map(len, words)])
        flat = np.concatenate([np.zeros(0, dtype=int), *words]).astype(int)
        return self.frame.evaluate(self.letters, flat, starts)

    @cached_property
    def minimal(self) -> tuple[np.ndarray, Derivation]:
        """The generators of the minimal presentation, and how the circles' elements follow."""
        kept = minimal_form(self.gluing).contraction.kept
        derivation = Derivation.by_cycles(self.gluing, kept.tolist())
        derivation.sides = [-derivation.sides[edge] for edge in self.edge_of_circle.tolist()]
        return self.letters[kept], derivation

    @cached_property
    def homology(self) -> Homology:
        """The first homology of the closed surface."""
        return Homology(self.gluing)

    def word(self, g: Element) -> list[Block] | None:
        """An element as a word in the circles, or ``None`` if it is not in the group."""
        letters, g = self.tiling.reduce_one(g)
        if g == self.frame.one:
            return [(letters, 1)]
        g, blocks = self.reducer.reduce(g)
        return [(letters, 1), *blocks] if g == self.frame.one else None

    def words(
        self, rows: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, dict[int, list[Block] | None]]:
        """
        The words of many elements, end to end, and where each starts.

        For those that the kernel could not finish, the rest follows in a dictionary; it is
        ``None`` for an element outside the group.
        """
        small = self.frame.small(rows)
        letters, starts, left = self.tiling.reduce(small)
        rest = {
            k: self.word(row(left if small[k].any() else rows, k))
            for k in np.flatnonzero(~self.frame.are_one(left)).tolist()
        }
        return letters, starts, rest

    def in_doubt(self, rows: np.ndarray) -> list[Element]:
        """Those of some elements that the kernel alone does not reduce to 1."""
        if self._reduced and self._reduced() is rows:
            return []
        left = self.tiling.reduce(self.frame.small(rows))[2]
        unfinished = elements(rows[~self.frame.are_one(left)])
        known = {self.frame.one}
        if 16 * len(unfinished) > len(self.rows):  # sides that the kernel cannot apply
            known.update(elements(self.rows))
        doubtful = [
            g for g in unfinished if g not in known and self.tiling.reduce_one(g)[1] not in known
        ]
        self._reduced = None if doubtful else ref(rows)
        return doubtful

    def holds_all(self, rows: np.ndarray) -> bool:
        """Whether some elements are all in the group."""
        return not len(rows) or None not in map(self.word, self.in_doubt(rows))
