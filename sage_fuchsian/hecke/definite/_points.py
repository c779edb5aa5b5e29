"""
The finite set on which the forms of a level N are functions, and what an operator does to it.

A *point* is an ideal class with a point l of the projective line modulo N, which stands for a
sub-ideal. A form has f(i, u l) = u f(i, l) for each unit u of class i, so it is known from one
point of each orbit. If g I_j runs through the sub-ideals of an operator in I_i, then

    (T f)(i, l) = the sum of the g f(j, g^-1 l).

At a prime of N, the g whose image is l are left out of U_p. For W_p only that one is taken, and
leads to the point that it kills.
"""

from __future__ import annotations

from functools import partial
from math import prod
from typing import NamedTuple

import numpy as np

from sage_fuchsian.fields._field import Factors
from sage_fuchsian.hecke.definite._classes import IdealClasses
from sage_fuchsian.hecke.definite._cosets import Cosets, cosets_of
from sage_fuchsian.hecke.definite._local import splitting
from sage_fuchsian.hecke.engine._algebra import Operator
from sage_fuchsian.runtime._cache import BoundedCache
from sage_fuchsian.runtime._limits import Limits


class Steps(NamedTuple):
    """
    For each of some orbits, a row of terms g u f(y): the numbers of the coset g, of the unit u and
    of the orbit y. The last is -1 for a term that is left out.
    """

    cosets: np.ndarray
    units: np.ndarray
    orbits: np.ndarray


class _AtLevel(NamedTuple):
    cosets: Cosets
    matrices: list[np.ndarray]  # at each prime of the level
    nbytes: int


class Points:
    """
    Those of a level. Each is a unit times the one that stands for its orbit.

    The ``stabilizers`` list the units of those orbits that more than 1 fixes.
    """

    def __init__(self, classes: IdealClasses, level: Factors, limits: Limits) -> None:
        self.classes, self.level, self.limits = classes, level, limits
        self._locals = [splitting(classes.order, prime, exponent) for prime, exponent in level]
        self._shape = len(classes), *(local.line.count for local in self._locals)
        self._recent = BoundedCache()
        least, self._units, fixing = self._under_units()
        is_first = least == np.arange(len(least))
        self._firsts, self._orbits = np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[least]
        self.narrow = np.array(classes.narrow)[self._firsts // prod(self._shape[1:])]
        self.stabilizers: dict[int, list[int]] = {}
        for unit, fixed in fixing:
            for point in fixed[is_first[fixed]].tolist():
                one = int(self._units[point])
                self.stabilizers.setdefault(int(self._orbits[point]), [one]).append(unit)

    def __len__(self) -> int:
        return len(self._firsts)

    def _under_units(self) -> tuple[np.ndarray, np.ndarray, list[tuple[int, np.ndarray]]]:
        """The least image of each point and its unit; and the fixed points of each unit but 1."""
        units, size = self.classes.units, prod(self._shape[1:])
        ones = np.searchsorted(units.sources, np.arange(len(self.classes)))
        matrices = [self.classes.matrices(units, local) for local in self._locals]
        least, chosen, fixing = np.arange(prod(self._shape)), np.repeat(ones, size), []
        for unit, i in enumerate(units.sources):
            if unit != ones[i]:
                self.limits.report("orbits", unit / len(units.sources))
                images, own = np.array([i]), slice(i * size, (i + 1) * size)
                for local, of_units in zip(self._locals, matrices):
                    every = np.arange(count := local.line.count)
                    moved = local.line.preimages(of_units, np.full((count, 1), unit), every)
                    images = np.add.outer(images * count, moved).ravel()
                chosen[own][images < least[own]] = unit
                np.minimum(images, least[own], out=least[own])
                fixing.append((unit, images[images == np.arange(own.start, own.stop)]))
        return least, chosen, fixing

    def _at_level(self, operator: Operator) -> _AtLevel:
        def find() -> _AtLevel:
            classes = self.classes
            cosets = cosets_of(classes, operator, classes.field.product(self.level), self.limits)
            matrices = [
                cosets.matrices(local.line, partial(classes.matrices, local=local))
                for local in self._locals
            ]
            return _AtLevel(cosets, matrices, cosets.nbytes + sum(m.nbytes for m in matrices))

        return self._recent.get(operator, find, min(2**25, self.limits.max_memory / 8))

    def cosets(self, operator: Operator) -> Cosets:
        """Those of an operator."""
        return self._at_level(operator).cosets

    def steps(self, operator: Operator, orbits: np.ndarray) -> Steps:
        """The terms of an operator at some orbits."""
        cosets, matrices, _ = self._at_level(operator)
        i, *points = np.unravel_index(self._firsts[orbits], self._shape)
        own = [operator.kind == "W" and operator.prime == prime for prime, _ in self.level]
        numbers = points[own.index(True)][:, None] if any(own) else np.arange(cosets.degree)
        chosen = i[:, None] * cosets.degree + numbers
        images = [cosets.targets[chosen]]
        for local, of_cosets, point, is_own in zip(self._locals, matrices, points, own):
            if is_own:  # g^-1 takes any point far from l to the kernel of g: (1 : 0), or (0 : 1)
                point = np.where(point < local.line.size, local.line.size, 0)
            images.append(local.line.preimages(of_cosets, chosen, point))
        found = np.ravel_multi_index(images, self._shape, mode="clip")
        left_out = np.min(images, axis=0) < 0
        return Steps(chosen, self._units[found], np.where(left_out, -1, self._orbits[found]))
