"""
The parabolic cohomology of all the components of a curve, with the coefficients of a weight.

A cocycle has a vector for each *slot*: a pair of edges of one of the polygons. An array of cocycles
has the shape (slots, dimension of the coefficients, number of cocycles). No quotient by the
coboundaries is ever formed: cocycles are told apart by their values on cycles.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from sage_fuchsian._errors import LimitError
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.hecke._curve import Operator, ShimuraCurve
from sage_fuchsian.hecke._limits import Limits
from sage_fuchsian.hecke._passage import short_edges
from sage_fuchsian.hecke._residues import product, solved
from sage_fuchsian.hecke._weights import Weight
from sage_fuchsian.kernel._cocycles import values
from sage_fuchsian.kernel._modular import echelon, reduced
from sage_fuchsian.kernel._trees import spanning_forest

_SPREAD = 2**10  # of random integers


class Relations(NamedTuple):
    """The words of some vertex cycles; which of them are special, and their elements."""

    letters: np.ndarray
    starts: np.ndarray
    special: np.ndarray
    rows: np.ndarray


class Surface:
    """
    The slots of a polygon, and its relations in an order in which they can be solved.

    The vertex cycles are the nodes of a spanning tree. Each ``layer`` has those of one depth,
    deepest first, and each of its words starts with the edge that leads to the parent.
    """

    def __init__(self, polygon: Polygon) -> None:
        gluing = polygon.gluing
        self.polygon, self.edges = polygon, short_edges(polygon)
        self.slots = np.zeros(len(gluing.pairing), dtype=np.intc)
        self.slots[self.edges] = np.arange(len(self.edges))
        self.slots[gluing.pairing[self.edges]] = ~self.slots[self.edges]
        nodes = len(gluing.orders)
        down = spanning_forest(gluing.pairing, gluing.labels, gluing.firsts[:1], np.zeros(nodes))
        up, parents = gluing.firsts.copy(), np.full(nodes, -1)
        up[gluing.labels[gluing.pairing[down]]] = gluing.pairing[down]
        parents[gluing.labels[gluing.pairing[down]]] = gluing.labels[down]
        self.layers: list[Relations] = []
        layer = np.zeros(1, dtype=int)
        while len(layer):
            self.layers.insert(0, self._relations(layer, up[layer]))
            layer = np.flatnonzero(np.isin(parents, layer))

    def _relations(self, cycles: np.ndarray, firsts: np.ndarray) -> Relations:
        gluing = self.polygon.gluing
        lengths = np.diff(gluing.starts)[cycles]
        starts = np.concatenate([[0], np.cumsum(lengths)])
        letters, corners = np.zeros(starts[-1], dtype=np.intc), firsts
        for k in range(lengths.max()):
            letters[starts[:-1][lengths > k] + k] = corners[lengths > k]
            corners = (gluing.pairing[corners] + 1) % len(gluing.pairing)
        special = np.flatnonzero(gluing.orders[cycles] != 1)
        rows = self.polygon.evaluate([letters[starts[k] : starts[k + 1]] for k in special])
        return Relations(letters, starts, special, rows)


class Cycles(NamedTuple):
    """
    Cycles, by coordinates: those of slot s start at s times the dimension of the coefficients.

    Cycle k is the unit vector ``free[k]``, less ``corrections[k]`` on the few ``anchors``.
    """

    free: np.ndarray
    anchors: np.ndarray
    corrections: np.ndarray

    def chosen(self, numbers: Sequence[int]) -> Cycles:
        """Some of them."""
        return Cycles(self.free[numbers], self.anchors, self.corrections[numbers])


class Cohomology:
    """The cocycles of a curve, whose polygons have these surfaces."""

    def __init__(
        self, curve: ShimuraCurve, surfaces: Sequence[Surface], weight: Weight, limits: Limits
    ) -> None:
        self.limits = limits
        self.curve, self.surfaces, self.weight, self.prime = curve, surfaces, weight, weight.prime
        self.offsets = np.cumsum([0, *(len(surface.edges) for surface in surfaces)])
        self.size = int(self.offsets[-1]) * weight.dimension

    @cached_property
    def _factors(self) -> list[np.ndarray]:
        return [self.weight.factors(S.polygon.frame, S.polygon.letters) for S in self.surfaces]

    @property
    def nbytes(self) -> int:
        """The memory that the matrices of the edges take."""
        return sum(factors.nbytes for factors in self._factors)

    # ----- cocycles

    def random(self, number: int, choices: np.random.RandomState) -> np.ndarray:
        """Random cocycles that are coboundaries on the stabilizer of each point and cusp."""
        return np.concatenate([self._random(c, number, choices) for c in range(len(self.surfaces))])

    def _random(self, c: int, number: int, choices: np.random.RandomState) -> np.ndarray:
        surface, weight, prime, d = self.surfaces[c], self.weight, self.prime, self.weight.dimension
        spare = d if prime else 0  # to meet the last relation with; in weight 2 it holds anyway

        def noise(length: int) -> np.ndarray:
            spread = prime // 2 or _SPREAD
            return choices.randint(-spread, spread, (length, d, spare + number)).astype(float)

        def defects(relations: Relations) -> np.ndarray:
            letters, starts, special, rows = relations
            owners, units = np.repeat(np.arange(len(starts) - 1), d), np.eye(d)
            words = weight.identity(), letters, starts, owners
            vectors = np.tile(units, (len(starts) - 1, 1))
            found = values(cocycles, surface.slots, self._factors[c], *words, vectors, prime)
            found = found.reshape(len(starts) - 1, d, -1)
            boundaries = weight.boundaries(weight.factors(surface.polygon.frame, rows))
            found[special] += product(boundaries, noise(len(special)), prime)
            return reduced(found, prime)

        cocycles = noise(len(surface.edges))
        for relations in surface.layers[:-1]:
            firsts = relations.letters[relations.starts[:-1]]
            slots, change = surface.slots[firsts], defects(relations)
            # An edge and its inverse have f(g^-1) = -g^-1 f(g).
            back = np.flatnonzero(slots < 0)
            slots[back] = ~slots[back]
            boundaries = weight.boundaries(self._factors[c][surface.edges[slots[back]]])
            change[back] = -change[back] - product(boundaries, change[back], prime)
            cocycles[slots] = reduced(cocycles[slots] - change, prime)
        (last,) = defects(surface.layers[-1])
        if not spare:
            if last.any():
                raise ArithmeticError("the relations of a surface do not add up to zero")
            return cocycles
        change = product(cocycles[..., :d], solved(last[:, :d], last[:, d:], prime), prime)
        return reduced(cocycles[..., d:] - change, prime)

    def pulled_back(self, operator: Operator, cocycles: np.ndarray) -> np.ndarray:
        """The images of some cocycles under an operator."""
        return self._at_units(operator, cocycles, np.arange(self.size)).reshape(cocycles.shape)

    def _at_units(self, operator: Operator, cocycles: np.ndarray, units: np.ndarray) -> np.ndarray:
        slots, positions = np.divmod(units, self.weight.dimension)
        return self._at(operator, cocycles, slots, np.eye(self.weight.dimension)[positions])

    def _at(
        self, operator: Operator, cocycles: np.ndarray, slots: np.ndarray, vectors: np.ndarray
    ) -> np.ndarray:
        """For each slot and row, that row times the values there of the images of the cocycles."""
        found = np.zeros((len(slots), cocycles.shape[2]))
        report = partial(self.limits.report, "cocycles")
        for c, surface in enumerate(self.surfaces):
            own = np.flatnonzero((self.offsets[c] <= slots) & (slots < self.offsets[c + 1]))
            if not len(own):
                continue
            d, correspondence = self.curve.correspondence(operator, c, self.limits)
            target, part = self.surfaces[d], cocycles[self.offsets[d] : self.offsets[d + 1]]
            distinct, owners = np.unique(slots[own] - self.offsets[c], return_inverse=True)
            cosets = None
            for first, last, words in correspondence.batches(surface.edges[distinct], self.limits):
                if cosets is None:
                    cosets = self.weight.factors(target.polygon.frame, correspondence.rows(), True)
                now = np.flatnonzero((first <= owners) & (owners < last))
                terms = cosets, *words, owners[now] - first, vectors[own[now]], self.prime, report
                found[own[now]] = values(part, target.slots, self._factors[d], *terms)
                if not self.prime:
                    _require_exact(part, np.diff(words[1][:: correspondence.degree]).max())
        return found

    # ----- cycles

    def cycles(self, length: int) -> Cycles:
        """A basis of the cycles on the shortest slots, which have about so many coordinates."""
        d, count = self.weight.dimension, len(self.surfaces)
        each = -(-length // (d * count))
        slots = [np.arange(*self.offsets[c : c + 2])[:each] for c in range(count)]
        order = np.argsort(np.concatenate([np.arange(len(part)) for part in slots]), kind="stable")
        units = (d * np.concatenate(slots)[order, None] + np.arange(d)).ravel()
        if not self.prime:
            return Cycles(units, units[:0], np.zeros((len(units), 0)))
        boundaries = np.zeros((len(order), d, count, d))
        for c, first in enumerate(np.cumsum([0, *map(len, slots[:-1])])):
            factors = self._factors[c][self.surfaces[c].edges[:each]]
            boundaries[first : first + len(factors), :, c] = self.weight.boundaries(factors)
        form, pivots = echelon(boundaries[order].reshape(len(units), -1).T, self.prime)
        free = np.delete(np.arange(len(units)), pivots)
        return Cycles(units[free], units[pivots], form.T[free])

    def on_cycles(
        self, operator: Operator | None, cocycles: np.ndarray, cycles: Cycles
    ) -> np.ndarray:
        """The values of some cocycles, or of their images: a row for each cycle."""
        free, anchors, corrections = cycles
        units = np.concatenate([free, anchors])
        if operator is not None and len(free) == 1:  # one vector for each slot is less work
            slots, positions = np.divmod(units, self.weight.dimension)
            slots, owners = np.unique(slots, return_inverse=True)
            vectors = np.zeros((len(slots), self.weight.dimension))
            vectors[owners, positions] = [1, *-corrections[0]]
            used = vectors.any(axis=1)
            found = self._at(operator, cocycles, slots[used], vectors[used])
            return reduced(found.sum(axis=0, keepdims=True), self.prime)
        if operator is None:
            found = cocycles.reshape(self.size, -1)[units]
        else:
            found = self._at_units(operator, cocycles, units)
        change = product(corrections, found[len(free) :], self.prime)
        return reduced(found[: len(free)] - change, self.prime)


def _require_exact(cocycles: np.ndarray, terms: int) -> None:
    if max(cocycles.max(initial=0), -cocycles.min(initial=0)) * terms >= 2**50:
        raise LimitError("the values of a cocycle are too large for doubles to hold them exactly")
