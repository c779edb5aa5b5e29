"""
A subgroup H of (M / NM)^* that is given by generators: its order, and the labels of its cosets.

Let G_0 > G_1 > ... be the chain of ``_residues.py``, and H_i the part of H in G_i. The method of
Schreier and Sims finds the orbit of H_i on the cosets of G_(i + 1), with a transversal. An element
g of G_i then goes on to t g r^-1 in G_(i + 1), for some t in that transversal and the first r that
will do in a list that grows as needed. The numbers of those r depend only on the coset Hg, and tell
it. Nothing is ever listed that is larger than one step of the chain, or than the index.
"""

from __future__ import annotations

from collections.abc import Hashable
from math import inf, prod

import numpy as np

from sage_fuchsian._errors import LimitError
from sage_fuchsian.quaternions._residues import Keys, Residues, inverted

_BATCH = 2**13
_MAX_ORBIT = 2**20


class _Step:
    """The orbit of H_i: a number for each of its keys, and the ``transversal`` in that order."""

    def __init__(self, residues: Residues, keys: Keys) -> None:
        self.residues, self.keys = residues, keys
        self.transversal, self.generators = residues.one, residues.one[:0]
        self.orbit = {keys(residues.one)[0]: 0}
        self._representatives = [residues.one[0]]  # the list of the r
        self._numbers = dict(self.orbit)  # of their keys

    # ----- the orbit

    def close(self, generators: np.ndarray) -> None:
        """Enlarge the orbit until some elements keep it."""
        done = 0
        while done < len(self.orbit):
            new, done = self.transversal[done:], len(self.orbit)
            self._absorb(self.residues.all_products(new, generators))
            if done < len(self.orbit) < 1.1 * done:  # a long cycle is doubled
                self._absorb(self.residues.times(self.transversal, self.transversal[-1]))

    def _absorb(self, found: np.ndarray) -> None:
        new = []
        for k, key in enumerate(self.keys(found)):
            if key not in self.orbit:
                self.orbit[key] = len(self.orbit)
                new.append(k)
        if len(self.orbit) > _MAX_ORBIT:
            raise LimitError(
                f"a prime of the level gives an orbit of more than {_MAX_ORBIT} points"
            )
        self.transversal = np.concatenate([self.transversal, found[new]])

    def places(self, elements: np.ndarray) -> np.ndarray:
        """The number in the orbit of the key of each element, or -1."""
        return np.array([self.orbit.get(key, -1) for key in self.keys(elements)], dtype=int)

    def sifted(self, elements: np.ndarray) -> np.ndarray:
        """What is left of some elements of H_i in the next group, unless it is 1."""
        left = self.residues.times(elements, inverted(self.transversal[self.places(elements)]))
        return left[(left != self.residues.one).any(axis=(1, 2))]

    # ----- cosets

    def descend(self, g: np.ndarray) -> tuple[list[int], np.ndarray]:
        """For each element the number of its r, and t g r^-1."""
        short = len(self.orbit) <= len(self._numbers) + 1
        numbers, moved = self._through_orbit(g) if short else self._through_list(g)
        representatives = np.array([self._representatives[k] for k in numbers])
        return numbers, self.residues.times(moved, inverted(representatives))

    def _number(self, r: np.ndarray, key: Hashable) -> int:
        """Put an element on the list."""
        self._representatives[len(self._numbers) :] = [r.copy()]  # an interrupt may have left one
        return self._numbers.setdefault(key, len(self._numbers))

    def _through_orbit(self, g: np.ndarray) -> tuple[list[int], np.ndarray]:
        """Look for the keys of all the t g in the list."""
        products, count = self.residues.all_products(self.transversal, g), len(g)
        keys, numbers, chosen = self.keys(products), [], []
        for k in range(count):
            known = [self._numbers.get(key, inf) for key in keys[k::count]]
            least = min(known)
            numbers.append(self._number(products[k], keys[k]) if least == inf else int(least))
            chosen.append(k + count * known.index(least))
        return numbers, products[chosen]

    def _through_list(self, g: np.ndarray) -> tuple[list[int], np.ndarray]:
        """Look for the key of each r g^-1 in the orbit."""
        numbers, places = np.zeros((2, len(g)), dtype=int)
        waiting, number = np.arange(len(g)), 0
        while len(waiting):
            if number == len(self._numbers):
                self._number(g[waiting[0]], self.keys(g[waiting[:1]])[0])
            quotients = self.residues.times(self._representatives[number], inverted(g[waiting]))
            numbers[waiting], places[waiting] = number, self.places(quotients)
            waiting, number = waiting[places[waiting] < 0], number + 1
        return numbers.tolist(), self.residues.times(self.transversal[places], g)


class ResidueGroup:
    """The group that some residues generate with -1."""

    def __init__(self, residues: Residues, generators: np.ndarray) -> None:
        self.residues = residues
        self._steps = [_Step(residues, keys) for keys in residues.steps]
        waiting = np.concatenate([residues.of([-residues.algebra.one]), generators])
        while self._sift(waiting):
            waiting = waiting[:0]

    def _generators_from(self, k: int) -> np.ndarray:
        parts = (step.generators for step in self._steps[k:])
        return np.concatenate([self.residues.one[:0], *parts])

    @property
    def generators(self) -> np.ndarray:
        """A few residues that generate it."""
        return self._generators_from(0)

    def _sift(self, waiting: np.ndarray) -> bool:
        """Take some elements and all of Schreier's down the chain. Was a new generator needed?"""
        grown = False
        for k, step in enumerate(self._steps):
            if len(step.generators):  # else the orbit is one point, which the later ones fix
                step.close(self._generators_from(k))
            while len(outside := np.flatnonzero(step.places(waiting) < 0)):
                step.generators = np.concatenate([step.generators, waiting[outside[:1]]])
                step.close(self._generators_from(k))
                grown = True
            if len(step.generators):
                loops = self.residues.all_products(step.transversal, self._generators_from(k))
                waiting = step.sifted(np.concatenate([waiting, loops]))
        return grown

    @property
    def order(self) -> int:
        """The number of its elements."""
        return prod(len(step.orbit) for step in self._steps)

    @property
    def index(self) -> int:
        """That in the residues of norm 1. If it has others, this is a lower bound."""
        return self.residues.count_of_norm_one() // self.order

    def labels(self, elements: np.ndarray) -> list[tuple]:
        """For each residue g, what tells the coset Hg. That of H has only zeros."""
        found: list[tuple] = []
        for start in range(0, len(elements), _BATCH):
            g = elements[start : start + _BATCH]
            digits = [[0] * len(g)]
            for step in self._steps:
                numbers, g = step.descend(g)
                digits.append(numbers)
            found += zip(*digits)
        return found

    def holds(self, elements: np.ndarray) -> np.ndarray:
        """Which of some residues it has."""
        places = np.arange(len(elements))
        found = np.zeros(len(elements), dtype=bool)
        for step in self._steps:
            inside = (numbers := step.places(elements)) >= 0
            back = inverted(step.transversal[numbers[inside]])
            elements, places = self.residues.times(elements[inside], back), places[inside]
        found[places] = True
        return found


class CosetTable:
    """
    The cosets Hg for g in the group of some ``acting`` residues.

    They are numbered by their labels. Each has a residue, and each acting one has a permutation.
    """

    def __init__(self, group: ResidueGroup, acting: np.ndarray, max_index: float) -> None:
        new = group.residues.one
        self.numbers = {group.labels(new)[0]: 0}
        found, images = [], []
        while len(new):
            found.append(new)
            products, places = group.residues.all_products(new, acting), []
            for k, label in enumerate(group.labels(products)):
                if label not in self.numbers:
                    self.numbers[label] = len(self.numbers)
                    places.append(k)
                images.append(self.numbers[label])
            check_index(len(self.numbers), max_index)
            new = products[places]
        self.residues = np.concatenate(found)
        table = np.array(images, dtype=np.intc).reshape(len(self.numbers), len(acting))
        self.permutations = np.ascontiguousarray(table.T)


def check_index(least: float, max_index: float) -> None:
    """Raise an error if a lower bound on an index is above the limit."""
    if least > max_index:
        raise LimitError(f"the index is above the limit {max_index}; raise max_index")
