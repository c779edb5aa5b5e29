"""
The group of one component of a curve, by generators and relations.

There is a generator for each pair of edges of its polygon, and a relation for each vertex cycle.
The cycles are the nodes of a graph whose edges are the generators. Along a spanning tree, each
relation but the last then determines one generator from the others: so the relations of a cocycle
are solved without any linear algebra.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.kernel._trees import spanning_forest
from sage_fuchsian.surface._polygon import FloatPolygon


class Relations(NamedTuple):
    """
    The words of some vertex cycles, end to end, and where each starts.

    Those with the numbers ``special`` belong to elliptic points and cusps, and their values are not
    1 but the ``stabilizers``.
    """

    letters: np.ndarray
    starts: np.ndarray
    special: np.ndarray
    stabilizers: np.ndarray


class Component:
    """A ``polygon``, and one edge of each pair as the ``generators``: the shortest first."""

    def __init__(self, floats: FloatPolygon[Polygon]) -> None:
        polygon = self.polygon = floats.exact
        pairing = polygon.gluing.pairing
        sizes = np.square(floats.doubles).sum(axis=1)  # 2 cosh of the distance moved
        edges = np.flatnonzero(pairing > np.arange(len(pairing)))
        self.generators = edges[np.argsort(sizes[polygon.circle_of_edge[edges]], kind="stable")]
        # For each edge, the number k of its generator; or ~k if it is the inverse of that.
        self.numbers = np.zeros(len(pairing), dtype=np.intc)
        self.numbers[self.generators] = np.arange(len(edges))
        self.numbers[pairing[self.generators]] = ~self.numbers[self.generators]

    @cached_property
    def layers(self) -> list[Relations]:
        """The relations by their depth in the tree, deepest first. Each starts toward the root."""
        gluing = self.polygon.gluing
        count, cycle_of = len(gluing.orders), gluing.labels
        down = spanning_forest(gluing.pairing, cycle_of, gluing.firsts[:1], np.zeros(count))
        up = gluing.pairing[down]
        first_edges, parents = gluing.firsts.copy(), np.full(count, -1)
        first_edges[cycle_of[up]] = up
        parents[cycle_of[up]] = cycle_of[down]
        layers, cycles = [], np.zeros(1, dtype=int)
        while len(cycles):
            layers.append(self._relations(cycles, first_edges[cycles]))
            cycles = np.flatnonzero(np.isin(parents, cycles))
        return layers[::-1]

    def _relations(self, cycles: np.ndarray, edges: np.ndarray) -> Relations:
        """Go round some cycles together, each from one of its edges."""
        gluing = self.polygon.gluing
        lengths = np.diff(gluing.starts)[cycles]
        starts = np.concatenate([[0], np.cumsum(lengths)])
        letters = np.zeros(starts[-1], dtype=np.intc)
        for k in range(lengths.max()):
            unfinished = lengths > k
            letters[starts[:-1][unfinished] + k] = edges[unfinished]
            edges = (gluing.pairing[edges] + 1) % len(gluing.pairing)
        special = np.flatnonzero(gluing.orders[cycles] != 1)
        stabilizers = self.polygon.evaluate([letters[starts[k] : starts[k + 1]] for k in special])
        return Relations(letters, starts, special, stabilizers)
