"""
A certified Dirichlet polygon.

Three lists run round it. The *circles* are the isometric circles that contribute a side. In the
*edges*, a circle that an involution maps to itself is cut in two, so no edge is paired with
itself. The *sides*, which users see, are the edges and the free sides.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from sage_fuchsian.combinatorics._derivation import Derivation
from sage_fuchsian.combinatorics._gluing import Gluing
from sage_fuchsian.combinatorics._presentations import Homology
from sage_fuchsian.combinatorics._words import Block
from sage_fuchsian.geometry._certificate import FREE, PROPER, certify_polygon
from sage_fuchsian.geometry._chart import Chart, origin
from sage_fuchsian.geometry._lorentz import determinant, meet, normal
from sage_fuchsian.geometry._reduction import Reducer
from sage_fuchsian.kernel._balls import Balls, packed
from sage_fuchsian.kernel._location import Tiling
from sage_fuchsian.quaternions._frame import Element, elements, row
from sage_fuchsian.runtime._work import Work

MIDDLE = 2  # the kind of the corner that cuts a circle in two


class Polygon:
    """There is no way to make one but through the certificate."""

    derivation: Derivation | None = None
    work: Work  # the limits under which it was found, and the time that it took

    def __init__(
        self, chart: Chart, rows: np.ndarray, pairing: np.ndarray, threads: int = 1
    ) -> None:
        self.kinds, orders = certify_polygon(chart, rows, pairing, threads)
        self.chart, self.frame, self.rows, self.pairing = chart, chart.frame, rows, pairing
        cut = pairing == np.arange(len(rows))
        self.circle_of_edge = np.repeat(np.arange(len(rows)), 1 + cut)
        self.edge_of_circle = np.arange(len(rows)) + np.cumsum(cut) - cut
        second = self.edge_of_circle[cut] + 1
        edges = self.edge_of_circle[pairing][self.circle_of_edge]
        edges[second - 1] = second
        self.edge_kinds, orders = self.kinds[self.circle_of_edge], orders[self.circle_of_edge]
        self.edge_kinds[second], orders[second] = MIDDLE, 2
        self.gluing = Gluing(edges, orders)

    @cached_property
    def side_of_edge(self) -> np.ndarray:
        """The number that users see for an edge. A free side follows the edge that it touches."""
        free = np.roll(self.edge_kinds == FREE, -1)
        return np.arange(len(free)) + np.cumsum(free) - free

    @cached_property
    def edge_of_side(self) -> np.ndarray:
        """The edge of each side, or -1 for a free side."""
        edges = np.full(len(self.edge_kinds) + int((self.edge_kinds == FREE).sum()), -1)
        edges[self.side_of_edge] = np.arange(len(self.edge_kinds))
        return edges

    @cached_property
    def partner_of_side(self) -> np.ndarray:
        """The side onto which each side is mapped. A free side is its own partner."""
        partners = np.arange(len(self.edge_of_side))
        partners[self.side_of_edge] = self.side_of_edge[self.gluing.pairing]
        return partners

    @property
    def is_compact(self) -> bool:
        """Whether all the vertices are proper."""
        return bool(len(self.kinds) and (self.kinds == PROPER).all())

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
    def homology(self) -> Homology:
        """The first homology of the closed surface."""
        return Homology(self.gluing)

    @cached_property
    def tiling(self) -> Tiling:
        """The kernel's view."""
        small, matrices = self.frame.small(self.rows), self.chart.matrices(self.rows)
        return Tiling(self.frame.ring, self.chart.embedding, small, matrices)

    @cached_property
    def unit_matrices(self) -> np.ndarray:
        """The balls of the four entries and the determinant, which a power of 2 brings near 1."""
        matrices = self.chart.matrices(self.rows)
        _, exponents = np.frexp(determinant(tuple(map(Balls, matrices))).middle())
        matrices = np.ldexp(matrices, -(exponents // 2))
        return np.concatenate([matrices, [determinant(tuple(map(Balls, matrices))).data]])

    @cached_property
    def normals(self) -> tuple:
        """The normals of the circles about the centre, as vectors of balls."""
        return normal(self.chart.balls(self.rows), origin(len(self.rows)))

    @cached_property
    def corners(self) -> np.ndarray:
        """Where each circle meets the one before it, packed for products with ``dot_products``."""
        a, b, c = meet(tuple(x[np.arange(len(x)) - 1] for x in self.normals), self.normals)
        return packed([c, -(b + b), a])

    @cached_property
    def reducer(self) -> Reducer:
        """Exact reduction and point location."""
        rows = self.rows
        return Reducer(
            self.chart, self.tiling, lambda k: row(rows, k), quick=self.tiling.reduce_one
        )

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
        left = self.tiling.reduce(self.frame.small(rows))[2]
        unfinished = elements(rows[~self.frame.are_one(left)])
        return [g for g in unfinished if self.tiling.reduce_one(g)[1] != self.frame.one]

    def holds_all(self, rows: np.ndarray) -> bool:
        """Whether some elements are all in the group."""
        return not len(rows) or None not in self.words(rows)[2].values()
