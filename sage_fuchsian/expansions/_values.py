"""One form of a basis: its values, and its expansions at points and cusps."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from math import log, log1p

import numpy as np

from sage_fuchsian.combinatorics._gluing import CUSP
from sage_fuchsian.expansions import _limbs
from sage_fuchsian.expansions._accuracy import ball_size, rounded, working_bits
from sage_fuchsian.expansions._atlas import Atlas, Places, moved
from sage_fuchsian.expansions._limbs import objects
from sage_fuchsian.expansions._limits import Limits
from sage_fuchsian.expansions._placing import FAINT, LOST, View, horner, on_doubles, place_near
from sage_fuchsian.expansions._series import Series
from sage_fuchsian.expansions._space import Space
from sage_fuchsian.fields._roots import balls
from sage_fuchsian.fields._types import Algebraic, Complex
from sage_fuchsian.geometry._points import Point, coordinates, point_of_double
from sage_fuchsian.quaternions._frame import Element

_NEARER = 4  # circles are drawn as if for a form with so much more half weight: fewer samples do
_SLACK = 8  # bits by which a natural size may exceed the values on a circle


class Form:
    """Form ``number`` of a space, whose results have ``prec`` bits."""

    def __init__(self, space: Space, number: int, prec: int, limits: Limits) -> None:
        self.space, self.net, self.half = space, space.net, space.weight // 2
        self.number, self.prec, self.limits = number, prec, limits
        # In genus 1, the only form of a weight above 2 is a power of the differential. That needs
        # one cusp or elliptic point, and there its series has no constant term. No other form has
        # such a zero, since no other space has a base point.
        is_alone = space.dimension == 1 and space.weight > 2
        self._is_power = is_alone and self.net.walls.polygon.gluing.shape.genus == 1
        self.series = self._divided(space.series(working_bits(prec), limits).of_form(number))

    def _divided(self, series: Series) -> Series:
        """Series in which no constant term vanishes. :meth:`_places` makes up for it."""
        return series.divided(0) if self._is_power else series

    def _places(self, places: Places) -> Places:
        if not self._is_power:
            return places
        factors = np.where(places.patch == 0, places.factor * places.point, places.factor)
        return places._replace(factor=factors)

    def _series(self, bits: int) -> Series:
        """The series of the basis; or, if they fall short, better ones of this form alone."""
        if bits <= self.series.bits:
            return self.series
        return self._divided(self.space.series(bits, self.limits, self.number))

    def _sharp(self, compute: Callable[[int], tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
        """The numbers that ``compute(bits)`` gives in balls, with their natural sizes."""
        return self.space.until_sharp(
            lambda bits: rounded(*compute(bits), self.prec), self.series.bits, self.limits, 1
        )

    def value(self, point: Point) -> Complex:
        """The value at a point."""
        return self.power_series(point, 1)[0]

    def values(self, z: np.ndarray, is_picture: bool = False) -> np.ndarray:
        """The values on a flat array of doubles. A picture needs no digits of the smallest."""

        def values(places: Places, heights: np.ndarray, y: np.ndarray) -> np.ndarray:
            factors = self._places(places).factor
            found = horner(self.series.doubles, places)[:, 0] * factors
            # A part of the factor may leave the range of doubles, although the value does not.
            is_faint = np.minimum(np.log(abs(factors)), -heights) < FAINT
            is_lost = self.half * (np.log(heights.clip(min=1)) + 1 - np.log(y)) - heights < LOST
            found[(is_faint & ~is_lost & (not is_picture)) | np.isinf(found)] = np.nan
            return found

        def exactly(z: complex) -> complex:
            with suppress(OverflowError):  # then it is far too small for a double too
                return complex(self.value(point_of_double(z)))
            return 0j

        return on_doubles(Atlas(self.net, 106, self.limits), z, values, exactly)

    def power_series(self, point: Point, terms: int) -> np.ndarray:
        """The b_n for which the form is (1 - w)^k times the sum of b_n w^n."""
        view, plain = View.of(self.net, point, self.limits), self.net.shapes[1]
        order = self.net.orders[view.patch]
        # Near an elliptic point, a coefficient that would vanish there is as small as |t| or more.
        is_near = order > 1 and terms > 1 and not view.is_elliptic
        is_zero = is_near or self._is_power or self.net.shapes[order].power > 0

        def compute(bits: int) -> tuple[np.ndarray, np.ndarray]:
            v, centre = view.centre(bits + 16, is_zero)
            centre = self._places(centre)
            view.require_in_range(centre.factor[0])
            series, nearness = self._series(bits), abs(centre.point) if is_near else 1
            factor = objects([series.field(centre.factor[0])])
            # The value has no natural size: it is 0 only where the factor is.
            parts = [(series.balls(centre.patch, centre.point)[0] * factor, 0 * abs(centre.factor))]
            # Far up a cusp a form is like exp(-height (1 + w) / (1 - w)), and needs small circles.
            height = -float(v[0].real()) * (1 + self._is_power) if order == CUSP else 0
            for low, high in self._blocks(terms, bits):
                middle, steep = (low * high) ** 0.5, min(4 * height, 4 * high + bits)
                depth = log1p(2 * (self.half + _NEARER) / middle) / 2
                depth = max(depth, log(1e-9 + 2 * height / middle))
                count = max(plain.terms(depth, bits + 16 + 1.5 * steep), int(steep), 2 * high)
                atlas, matrix = view.matrix(bits + 16 + int(4 / log(2) * max(0, -log(depth))))
                turns = self._turns(atlas, count)
                w = np.exp(turns - objects([atlas.field(depth)]))
                places = place_near(atlas, view.patch, *moved(matrix, w, w / w))
                found, sizes = _coefficients(series, self._places(places), depth, low, high)
                parts.append((found, sizes * nearness))
            y = series.field(coordinates(point, bits + 16)[1])
            return _joined(parts, objects([(2 * y * series.field.gen(0)) ** -self.half]))

        return self._sharp(compute)[:terms]

    def cusp_series(self, cusp: Algebraic | None, cycle: int, g: Element, terms: int) -> np.ndarray:
        """
        The a_n at a cusp that g takes to the first vertex of a cycle.

        The variable is exp(2 pi i u / width), where u is -1 / (z - cusp); or z, for ``None``.
        """

        def outer(precision: int) -> tuple:
            return (1, 0, 0, 1) if cusp is None else (balls(precision)(cusp), -1, 1, 0)

        view = View(self.net, g, outer, self.limits, self.space.patch_of(cycle))
        shape = self.net.shapes[CUSP]

        def compute(bits: int) -> tuple[np.ndarray, np.ndarray]:
            series, parts = self._series(bits), []
            atlas, matrix = view.matrix(bits + 32 + 4 * terms.bit_length())
            for low, high in self._blocks(max(terms, 2), bits):
                depth = (self.half + _NEARER) / (low * high) ** 0.5
                count = max(shape.terms(depth, bits + 16), 2 * high)
                v = self._turns(atlas, count) - objects([atlas.field(depth)])
                places = place_near(atlas, view.patch, v, v / v)
                parts.append(_coefficients(series, self._places(places), depth, low, high))
            # The view's w is 0 at u = i, where du/dw is 2i; and v is linear in u.
            (v,), (slope,) = moved(matrix[None], *atlas.numbers(np.array([[0j], [1]])))
            rate, shift = slope / (2 * atlas.field.gen()), (v - slope / 2).exp()
            scales = [series.field(rate**self.half * shift**n) for n in range(1, max(terms, 2))]
            return _joined(parts, objects(scales))

        found = self._sharp(compute)
        return np.concatenate([objects([0 * found[0]]), found])[:terms]

    def _blocks(self, terms: int, bits: int) -> Iterator[tuple[int, int]]:
        """Ranges of the terms from 1 on. No one circle suits both early and late terms."""
        if terms > 1:  # the last circle has about so many samples
            self._make_room(f"{terms} terms", min(terms, 10**12) * bits / 5, bits)
        for k in range(max(terms - 1, 0).bit_length()):
            self.limits.report("terms", (1 << k) / terms)
            yield 1 << k, min(2 << k, terms)

    def _turns(self, atlas: Atlas, count: int) -> np.ndarray:
        """The arguments of at least so many samples on a circle."""
        self._make_room("the samples for the terms", count, atlas.precision)
        return atlas.turns(_limbs.composite(count))

    def _make_room(self, task: str, samples: float, bits: int) -> None:
        self.limits.check_memory(task, 12 * samples * ball_size(bits))


def _coefficients(
    series: Series, places: Places, depth: float, low: int, high: int
) -> tuple[np.ndarray, np.ndarray]:
    """Some coefficients from the samples on a circle, in balls; and their natural sizes."""
    count, size = len(places.patch), max(abs(places.factor))
    field = size.parent()
    values = series.fixed(places.patch, places.point, places.factor * objects([1 / (size * count)]))
    found = _limbs.carried(_limbs.fourier(values[None], series.bits + 32)[0, :, 0])
    aliased = field(2) ** -float(_limbs.smallness(found[-4:, None])[0])
    sizes = objects([size * (field(depth) * n).exp() for n in range(low, high)])
    found = _limbs.to_balls(found[low:high], series.field, series.error + aliased)
    # Beyond a thin neck, the form itself is far smaller than its factors.
    peak = count * field(2) ** (_SLACK - float(_limbs.smallness(_limbs.carried(values))[0]))
    return found * objects(list(map(series.field, sizes))), sizes * objects([min(peak, field(1))])


def _joined(
    parts: list[tuple[np.ndarray, np.ndarray]], scales: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Blocks of coefficients and of their sizes, times some balls."""
    found, sizes = map(np.concatenate, zip(*parts))
    return found * scales, sizes * objects([abs(z.mid()) for z in scales])
