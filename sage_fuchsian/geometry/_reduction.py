"""Reduction (Algorithm 4.3) of exact points: floats propose the steps, exact signs end it."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from functools import lru_cache

from sage_fuchsian._errors import LimitError
from sage_fuchsian.combinatorics._words import Block
from sage_fuchsian.fields._roots import balls
from sage_fuchsian.fields._types import Number
from sage_fuchsian.geometry._chart import Chart
from sage_fuchsian.geometry._lorentz import Vector, act, determinant, inner
from sage_fuchsian.geometry._points import same_point
from sage_fuchsian.geometry._signs import Exact, Formula, Isometry, sign
from sage_fuchsian.kernel._location import Locator
from sage_fuchsian.quaternions._frame import Element, cost
from sage_fuchsian.runtime._work import MAX_STEPS

logger = logging.getLogger(__name__)

_LONGEST_PERIOD = 128


def _refuse_monsters(steps: int) -> None:
    if steps > MAX_STEPS:
        raise LimitError("the reduction needs an element with millions of digits")


class Reducer:
    """
    Reduction by a normalized boundary: the kernel's ``locator``, and its sides' elements.

    By default only a single operation of monstrous size is refused. ``quick`` takes the steps
    for an element that the kernel can take alone.
    """

    def __init__(
        self,
        chart: Chart,
        locator: Locator,
        side: Callable[[int], Element],
        spend: Callable[[int], None] = _refuse_monsters,
        quick: Callable[[Element], tuple[list[int], Element]] = lambda g: ([], g),
    ) -> None:
        self.chart, self.frame, self.locator = chart, chart.frame, locator
        self.side, self.spend, self.quick = side, spend, quick
        self.normal = lru_cache(maxsize=1024)(lambda k: chart.normal(side(k)))

    def reduce(self, g: Element, point: Exact | None = None) -> tuple[Element, list[Block]]:
        """
        Multiply g on the left by sides until it maps a point, by default the centre, into ext(G).

        Return the result, and the sides in the order in which they were applied.
        """
        blocks: list[Block] = []
        for moved, block in self.steps(g, point):
            g = moved
            blocks.append(block)
        return g, blocks

    def steps(self, g: Element, point: Exact | None) -> Iterator[tuple[Element, Block]]:
        """The steps of :meth:`reduce`, a few sides at a time: the element so far, and those."""
        recent: list[int] = []
        target = self.chart.centre if point is None else point
        while self.locator.count and not (point is None and g == self.frame.one):
            self.spend(cost([g]))
            letters, g = self.quick(g) if point is None else ([], g)
            if not letters:
                letters = self._next_sides(self._image(g, target))
                if not letters:
                    break
                g = self.frame.multiply(self._product(letters), g)
            yield g, (letters, 1)
            recent = (recent + letters)[-3 * _LONGEST_PERIOD :]
            if period := _period(recent):
                g, exponent = self._wind(self._product(period), g, target)
                yield g, (period, exponent)
                recent = []

    def _next_sides(self, point: Exact) -> list[int]:
        """Sides that bring a point nearer; none if it lies in ext(G)."""
        letters, guess = self.locator.propose(*self.chart.in_disc(point))
        if letters:
            return letters
        side = self.facing(point, guess)
        return [side] if sign(inner, point, self.normal(side)) < 0 else []

    def position(self, point: Exact) -> int:
        """1 inside ext(G), 0 on its boundary, -1 outside."""
        if not self.locator.count:
            return 1
        return sign(inner, point, self.normal(self.facing(point)))

    def sides_through(self, point: Exact) -> list[int]:
        """The sides on which a point of ext(G) lies."""
        side = self.facing(point)
        near = {(side + step) % self.locator.count for step in (-1, 0, 1)}
        return [k for k in near if not sign(inner, point, self.normal(k))]

    def into_polygon(self, point: Exact) -> Iterator[Element]:
        """For each image of a point in a Dirichlet polygon, an element that takes it there."""
        found = [self.reduce(self.frame.one, point)[0]]
        images = [self._image(found[0], point)]
        for g, image in zip(found, images):
            yield g
            for side in self.sides_through(image):  # on the boundary, there are several
                h = self.frame.multiply(self.side(side), g)
                other = self._image(h, point)
                if not any(same_point(other, old) for old in images):
                    found.append(h)
                    images.append(other)

    def are_equivalent(self, first: Exact, second: Exact) -> bool:
        """Whether an element of the group of a Dirichlet polygon takes one point to another."""
        goal = self._image(next(self.into_polygon(second)), second)
        return any(same_point(self._image(g, first), goal) for g in self.into_polygon(first))

    def _image(self, g: Element, point: Exact) -> Exact:
        return Formula(act, Isometry(self.frame, g), point)

    def holds_box(self, x: Number, y: Number) -> bool:
        """Whether ext(G) certainly holds all the points with coordinates in two balls."""
        precision = 2 * x.parent().precision() + 64
        x, y = balls(precision)(x), balls(precision)(y)
        point = x.parent().one(), x, x * x + y * y
        sides = range(self.locator.count)
        return all(inner(point, self.normal(k).values(precision)) >= 0 for k in sides)

    def facing(self, point: Exact, guess: int | None = None) -> int:
        """The side that the ray to a point crosses. By convexity it is the only local optimum."""
        side: int = self.locator.propose(*self.chart.in_disc(point))[1] if guess is None else guess

        def advantage(p: Vector, z: Vector, m: Vector, n: Vector) -> Number:
            return inner(z, m) * inner(p, n) - inner(z, n) * inner(p, m)

        def is_better(other: int) -> bool:
            normals = self.normal(side), self.normal(other)
            return sign(advantage, self.chart.centre, point, *normals) > 0

        # In a thin polygon, doubles may not tell hundreds of sides apart. So the strides double.
        count = self.locator.count
        stride = int(count > 1)
        while stride:
            other = next(filter(is_better, ((side + k) % count for k in (stride, -stride))), None)
            side, stride = (side, stride // 2) if other is None else (other, 2 * stride)
        return side

    def _product(self, letters: list[int]) -> Element:
        return self.frame.product([self.side(k) for k in reversed(letters)])

    def _wind(self, turn: Element, g: Element, point: Exact) -> tuple[Element, int]:
        """
        Apply the power of ``turn`` that brings a point nearest: it may be 10^100 times round a
        cusp.

        As a function of the exponent, the cosh of the distance is a parabola, a cosine or a cosh
        plus a constant. So three values tell where it is least.
        """
        frame, kind = self.frame, self.frame.discriminant_sign(turn)
        moved = self._image(g, point)
        steps = Isometry(frame, turn), Isometry(frame, frame.inverse(turn))
        precision = 128
        while True:
            p, z = self.chart.centre.values(precision), moved.values(precision)
            forth, back = (step.values(precision) for step in steps)
            after, before = (inner(p, act(m, z)) / determinant(m) for m in (forth, back))
            slope, bend = before - after, before + after - 2 * inner(p, z)
            half_trace = abs(forth[0] + forth[3]) / determinant(forth).sqrt() / 2
            if kind == 0:
                best = slope / bend / 2
            elif kind > 0:
                half = half_trace.arccosh()
                best = (slope / bend * half.tanh()).arctanh() / half / 2
            else:
                half = half_trace.arccos()
                across = slope * half.tan()
                best = (across / (bend + (bend * bend + across * across).sqrt())).arctan() / half
            if best.is_finite() and best.rad() < 0.1:
                break
            if kind and precision > 2**14:  # the point is fixed, or is as far as it can be
                return g, 0
            precision *= 4
        exponent = max(0, int(best.mid().floor()))
        logger.debug("a power with %d bits", exponent.bit_length())
        if kind > 0:
            self.spend(exponent * max(map(abs, turn)).bit_length() * len(turn) // 16)
        return frame.multiply(frame.power(turn, exponent), g), exponent


def _period(letters: list[int]) -> list[int]:
    """The shortest word with which the letters end, three times over and for 8 letters or more."""
    for length in range(1, len(letters) // 3 + 1):
        span = max(3 * length, 8)
        if span <= len(letters) and letters[length - span :] == letters[-span:-length]:
            return letters[-length:]
    return []
