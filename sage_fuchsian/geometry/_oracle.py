"""Exact answers to the questions that the kernel's hull could not settle in floating point."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from sage_fuchsian.fields._types import Number
from sage_fuchsian.geometry._chart import Chart
from sage_fuchsian.geometry._lorentz import Vector, abscissa, height, inner, volume
from sage_fuchsian.geometry._signs import sign
from sage_fuchsian.quaternions._frame import Element, cost
from sage_fuchsian.runtime._threads import spread


class CentreFixed(Exception):
    """An element other than 1 fixes the centre."""

    def __init__(self, element: Element) -> None:
        self.element = element


class Oracle:
    """The object ``exact`` of the kernel's ``Store`` and ``Boundary``."""

    spread = staticmethod(spread)
    grain = 2**14  # the least number of sides that is worth a task of its own

    def __init__(self, chart: Chart, spend: Callable[[int], None]) -> None:
        self.chart, self.frame, self.spend = chart, chart.frame, spend
        self.one, self.inverse = chart.frame.one, chart.frame.inverse
        self._normal = lru_cache(maxsize=256)(chart.normal)

    def _sign(self, function: Callable[..., Number], *elements: Element) -> int:
        self.spend(cost(elements))
        return sign(function, self.chart.centre, *map(self._normal, elements))

    def product(self, factors: Sequence[Element]) -> Element:
        """A product that does not fit machine words."""
        self.spend(cost(factors))
        return self.frame.product(factors)

    def matrix(self, g: Element) -> np.ndarray:
        """The matrix of an element, which must move the centre."""
        if not self._sign(inner, g):
            raise CentreFixed(g)
        return self.chart.matrix(g)

    def lower_half(self, g: Element) -> bool:
        """Whether the centre of the isometric circle has its argument in [pi, 2 pi)."""
        return (self._sign(height, g) or self._sign(abscissa, g)) < 0

    def turn(self, g: Element, h: Element) -> int:
        """The sign of the angle from the centre of one circle to that of another."""
        return self._sign(volume, g, h)

    def gap(self, g: Element, h: Element) -> int:
        """Negative if two circles cross, and zero if they touch."""
        if self.frame.commute(g, h) and self.frame.discriminant_sign(g) == 0:
            return 0  # both pass through the cusp
        return self._sign(
            lambda _, m, n: inner(m, n) * inner(m, n) - inner(m, m) * inner(n, n), g, h
        )

    def agreement(self, g: Element, h: Element) -> int:
        """Of two circles that do not cross, positive if one holds the other."""
        return self._sign(lambda _, m, n: -inner(m, n), g, h)

    def larger(self, g: Element, h: Element) -> int:
        """The sign of the first radius minus the second."""

        def difference(p: Vector, m: Vector, n: Vector) -> Number:
            s, t = inner(p, m), inner(p, n)
            return inner(n, n) * s * s - inner(m, m) * t * t

        return self._sign(difference, g, h)

    def orientation(self, f: Element, g: Element, h: Element) -> int:
        """Positive if the centres of three circles turn left."""
        if self.frame.commute(f, g) and self.frame.commute(g, h):
            return 0  # an orbit of an abelian group lies in a plane
        return self._sign(lambda _, *normals: volume(*normals), f, g, h)
