"""
The parabolic cocycles of all the components of a curve, with values in V.

A cocycle is a map f from a group to V with f(gh) = f(g) + g f(h). It is parabolic if it is a
coboundary g -> (g - 1) v on the stabilizer of each point and cusp. It is known by its values on the
generators, so an array of cocycles has the axes: generator, coordinate in V, cocycle. A
*coordinate* of a cocycle is a pair of the first two, as one number.

No quotient by the coboundaries is ever formed. Classes are told apart by their values on *cycles*:
the combinations of coordinates that vanish on all coboundaries.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sage_fuchsian._errors import LimitError
from sage_fuchsian.hecke.curves._component import Relations
from sage_fuchsian.hecke.curves._curve import Curve
from sage_fuchsian.hecke.engine._algebra import Operator
from sage_fuchsian.hecke.engine._coefficients import Coefficients
from sage_fuchsian.hecke.engine._modular import product, solved
from sage_fuchsian.kernel._cocycles import values
from sage_fuchsian.kernel._modular import echelon, reduced
from sage_fuchsian.runtime._limits import Limits

_SPREAD = 2**10  # of random integers


class Cycles(NamedTuple):
    """Cycle k is the coordinate ``free[k]``, less ``corrections[k]`` times the few ``anchors``."""

    free: np.ndarray
    anchors: np.ndarray
    corrections: np.ndarray

    def chosen(self, numbers: Sequence[int]) -> Cycles:
        """Some of the cycles."""
        return Cycles(self.free[numbers], self.anchors, self.corrections[numbers])


class Cocycles:
    """Those of a curve. The generators of component c start at ``offsets[c]``."""

    def __init__(self, curve: Curve, V: Coefficients, limits: Limits) -> None:
        self.curve, self.V, self.modulus, self.limits = curve, V, V.modulus, limits
        self.components = curve.components(limits)
        self.offsets = np.cumsum([0, *(len(part.generators) for part in self.components)])
        self.size = int(self.offsets[-1]) * V.dimension  # the number of coordinates
        polygons = (component.polygon for component in self.components)
        self._factors = [V.factors(P.frame, P.letters) for P in polygons]  # of the edges
        self.nbytes = sum(factors.nbytes for factors in self._factors)

    # ----- random cocycles

    def random(self, count: int, choices: np.random.RandomState) -> np.ndarray:
        """Some random parabolic cocycles."""
        parts = [self._random(c, count, choices) for c in range(len(self.components))]
        return np.concatenate(parts)

    def _random(self, c: int, count: int, choices: np.random.RandomState) -> np.ndarray:
        """On one component, start from random values, and mend the relations layer by layer."""
        component, modulus, d = self.components[c], self.modulus, self.V.dimension
        spare = d if modulus else 0  # to meet the last relation with; in weight 2 it holds anyway

        def noise(length: int) -> np.ndarray:
            spread = modulus // 2 or _SPREAD
            return choices.randint(-spread, spread, (length, d, spare + count)).astype(float)

        f = noise(len(component.generators))
        for relations in component.layers[:-1]:
            change = self._defects(c, f, relations, noise(len(relations.special)))
            # Each relation is mended at its first letter. If that is g^-1, f(g^-1) = -g^-1 f(g).
            numbers = component.numbers[relations.letters[relations.starts[:-1]]]
            inverted = np.flatnonzero(numbers < 0)
            numbers[inverted] = ~numbers[inverted]
            edges = component.generators[numbers[inverted]]
            g_less_one = self.V.coboundaries(self._factors[c][edges])
            change[inverted] = -change[inverted] - product(g_less_one, change[inverted], modulus)
            f[numbers] = reduced(f[numbers] - change, modulus)
        root = component.layers[-1]
        (defect,) = self._defects(c, f, root, noise(len(root.special)))
        if not spare:
            if defect.any():
                raise ArithmeticError("the relations of a surface do not add up to zero")
            return f
        multiples = solved(defect[:, :d], defect[:, d:], modulus)  # of the spare cocycles
        return reduced(f[..., d:] - product(f[..., :d], multiples, modulus), modulus)

    def _defects(self, c: int, f: np.ndarray, relations: Relations, v: np.ndarray) -> np.ndarray:
        """For each relation r, the value f(r); for a stabilizer r, plus (r - 1) v."""
        component, V, count = self.components[c], self.V, len(relations.starts) - 1
        words = V.identity(), relations.letters, relations.starts
        owners = np.repeat(np.arange(count), V.dimension)
        vectors = np.tile(np.eye(V.dimension), (count, 1))  # to get each coordinate of each value
        found = values(f, component.numbers, self._factors[c], *words, owners, vectors, V.modulus)
        found = found.reshape(count, V.dimension, -1)
        r_less_one = V.coboundaries(V.factors(component.polygon.frame, relations.stabilizers))
        found[relations.special] += product(r_less_one, v, V.modulus)
        return reduced(found, V.modulus)

    # ----- operators

    def images(self, operator: Operator, f: np.ndarray) -> np.ndarray:
        """The images T f of some cocycles."""
        return self._coordinates(operator, f, np.arange(self.size)).reshape(f.shape)

    def _coordinates(self, operator: Operator, f: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """Some coordinates of the images."""
        generators, positions = np.divmod(wanted, self.V.dimension)
        return self._values(operator, f, generators, np.eye(self.V.dimension)[positions])

    def _values(
        self, operator: Operator, f: np.ndarray, generators: np.ndarray, vectors: np.ndarray
    ) -> np.ndarray:
        """For each generator g and as many row vectors u, the numbers u (T f)(g)."""
        found = np.zeros((len(generators), f.shape[2]))
        for c in range(len(self.components)):
            own = (self.offsets[c] <= generators) & (generators < self.offsets[c + 1])
            if own.any():
                numbers = generators[own] - self.offsets[c]
                found[own] = self._values_on(c, operator, f, numbers, vectors[own])
        return found

    def _values_on(
        self, c: int, operator: Operator, f: np.ndarray, numbers: np.ndarray, vectors: np.ndarray
    ) -> np.ndarray:
        """For generators of one component: the sums of the u x_i^-1 f(h_i)."""
        d, double_coset = self.curve.double_coset(operator, c, self.limits)
        target, f = self.components[d], f[self.offsets[d] : self.offsets[d + 1]]
        distinct, owners = np.unique(numbers, return_inverse=True)
        edges, report = self.components[c].generators[distinct], self.limits.in_percent("cocycles")
        found, inverses, longest = np.zeros((len(numbers), f.shape[2])), None, 0
        for first, last, (letters, starts) in double_coset.batches(edges, self.limits):
            if inverses is None:
                cosets = double_coset.representatives()
                inverses = self.V.factors(target.polygon.frame, cosets, inverse=True)
            now = np.flatnonzero((first <= owners) & (owners < last))
            words = inverses, letters, starts, owners[now] - first
            found[now] = values(
                f, target.numbers, self._factors[d], *words, vectors[now], self.modulus, report
            )
            longest = max(longest, np.diff(starts[:: double_coset.degree]).max())
        if not self.modulus and max(f.max(initial=0), -f.min(initial=0)) * longest >= 2**50:
            raise LimitError(
                "the values of a cocycle are too large for doubles to hold them exactly"
            )
        return found

    # ----- cycles

    def cycles(self, length: int) -> Cycles:
        """A basis of the cycles on the shortest generators, with about so many coordinates."""
        d, count = self.V.dimension, len(self.components)
        each = -(-length // (d * count))
        chosen = [np.arange(*self.offsets[c : c + 2])[:each] for c in range(count)]
        # The components take turns, so that the first coordinates have all of them.
        order = np.argsort(np.concatenate([np.arange(len(part)) for part in chosen]), kind="stable")
        coordinates = (d * np.concatenate(chosen)[order, None] + np.arange(d)).ravel()
        if not self.modulus:  # in weight 2 there are no coboundaries
            return Cycles(coordinates, coordinates[:0], np.zeros((len(coordinates), 0)))
        coboundaries, first = np.zeros((len(order), d, count, d)), 0
        for c, component in enumerate(self.components):
            factors = self._factors[c][component.generators[:each]]
            coboundaries[first : first + len(factors), :, c] = self.V.coboundaries(factors)
            first += len(factors)
        form, pivots = echelon(coboundaries[order].reshape(len(coordinates), -1).T, self.modulus)
        free = np.delete(np.arange(len(coordinates)), pivots)
        return Cycles(coordinates[free], coordinates[pivots], form.T[free])

    def on_cycles(self, operator: Operator | None, f: np.ndarray, cycles: Cycles) -> np.ndarray:
        """The values of some cocycles, or of their images: a row for each cycle."""
        free, anchors, corrections = cycles
        wanted = np.concatenate([free, anchors])
        if operator is None:
            found = f.reshape(self.size, -1)[wanted]
        elif len(free) == 1:
            return self._on_one_cycle(operator, f, wanted, np.r_[1, -corrections[0]])
        else:
            found = self._coordinates(operator, f, wanted)
        change = product(corrections, found[len(free) :], self.modulus)
        return reduced(found[: len(free)] - change, self.modulus)

    def _on_one_cycle(
        self, operator: Operator, f: np.ndarray, coordinates: np.ndarray, weights: np.ndarray
    ) -> np.ndarray:
        """One row vector for each generator is less work than one for each coordinate."""
        generators, positions = np.divmod(coordinates, self.V.dimension)
        generators, owners = np.unique(generators, return_inverse=True)
        vectors = np.zeros((len(generators), self.V.dimension))
        vectors[owners, positions] = weights
        used = vectors.any(axis=1)
        found = self._values(operator, f, generators[used], vectors[used])
        return reduced(found.sum(axis=0, keepdims=True), self.modulus)
