"""Where the user's points lie in the patches: exact points one by one, and doubles in arrays."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from sage.all import RR

from sage_fuchsian.combinatorics._gluing import CUSP
from sage_fuchsian.expansions._atlas import Atlas, Places, moved
from sage_fuchsian.expansions._constants import Constant, reduction
from sage_fuchsian.expansions._limbs import objects
from sage_fuchsian.expansions._limits import Limits
from sage_fuchsian.expansions._net import Net
from sage_fuchsian.expansions._walls import precise_matrix
from sage_fuchsian.fields._types import Complex
from sage_fuchsian.geometry._clouds import STRETCH, fits_doubles, moved_in_balls
from sage_fuchsian.geometry._points import FixedPoint, Point, coordinates
from sage_fuchsian.kernel._balls import Balls
from sage_fuchsian.quaternions._frame import Element, elements

_ROOM = RR(2) ** -(2**40)  # no factor that follows is so far from 1
_POINT = 2500  # bytes while a double is placed
FAINT, LOST = -660, -800  # logarithms: below one, doubles lose digits; below the other, all


class View:
    """
    The disc about a point, with its coordinate w, as one ``patch`` sees it.

    The real matrix that ``outer(precision)`` gives in balls takes i to the point, and the element g
    takes that on into the polygon; or, if the patch is given, into that patch.
    """

    is_elliptic = False  # whether the point is exactly the centre of an elliptic patch

    def __init__(
        self,
        net: Net,
        g: Element,
        outer: Callable[[int], tuple],
        limits: Limits,
        patch: int | None = None,
    ) -> None:
        self.net, self._g, self._outer, self._limits = net, g, outer, limits
        alpha, beta = precise_matrix(self._entries, 64)[0]
        self._lost = 4 * int(abs(alpha).log2())  # far up a cusp, the entries are large and cancel
        self._copy = None
        if patch is None:
            self._copy = net.locate(np.array([complex(beta / alpha.conjugate())]))
            patch = int(net.copies.patch[self._copy[0]])
        self.patch = patch

    @staticmethod
    def of(net: Net, point: Point, limits: Limits) -> View:
        """The view in which w is (z - p) / (z - conjugate of p)."""
        polygon = net.walls.polygon

        def outer(precision: int) -> tuple:
            x, y = coordinates(point, precision)
            return y, x, 0, 1

        view = View(net, reduction(polygon, point), outer, limits)
        may_be_elliptic = net.orders[view.patch] > 1 and not isinstance(point, Constant)
        if may_be_elliptic and abs(view.matrix(53)[1][0, 1]) < 2.0**-64:
            cycle = polygon.gluing.cycle(net.cycles[view.patch])
            vertex = FixedPoint(polygon.frame, *elements(polygon.evaluate([cycle])))
            view.is_elliptic = polygon.reducer.are_equivalent(point, vertex)
        return view

    def _entries(self, precision: int) -> tuple:
        chart = self.net.walls.polygon.chart
        (a, b, c, d), (p, q, r, s) = chart.entries(self._g, precision), self._outer(precision)
        x, y = chart.position(precision + 32)
        p, q, r, s = p - x * r, q - x * s, y * r, y * s
        return a * p + b * r, a * q + b * s, c * p + d * r, c * q + d * s

    def matrix(self, bits: int) -> tuple[Atlas, np.ndarray]:
        """An atlas that is precise enough here, and the matrix from w to the patch's v."""
        atlas = Atlas(self.net, bits + self._lost, self._limits)
        inner = atlas.home(self.patch) if self._copy is None else atlas.of_copies(self._copy)[0]
        return atlas, inner @ precise_matrix(self._entries, atlas.precision)

    def centre(self, bits: int, is_zero: bool) -> tuple[np.ndarray, Places]:
        """
        The coordinate v of the point, and its place for the vector dw; as arrays of length 1.

        If the centre of the patch ``is_zero`` of a function, the argument has all its own digits.
        """
        more, is_delicate = 32, is_zero and self.net.orders[self.patch] > 1
        while True:
            atlas, matrix = self.matrix(bits + more)
            v, slope = moved(matrix[None], *atlas.numbers(np.array([[0j], [1]])))
            if self.is_elliptic or not is_delicate or abs(v[0]) << more > 1:
                v = 0 * v if self.is_elliptic else v
                return v, atlas.places(np.array([self.patch]), v, slope)
            more *= 4

    def require_in_range(self, factor: Complex) -> None:
        """Raise an error if a factor that vanishes only at the patch's centre has underflowed."""
        if not (self.is_elliptic or abs(factor) * _ROOM):
            raise OverflowError(
                "the point is so high in a cusp that the value is too small or too large for "
                "Sage's complex numbers"
            )


def place_near(atlas: Atlas, patch: int, v: np.ndarray, slope: np.ndarray) -> Places:
    """The places of points with coordinates in one patch, however far up or along a cusp."""
    net, patches = atlas.net, np.full(len(v), patch)
    if net.orders[patch] != CUSP:
        return atlas.carry(patches, v, slope)
    turn = 2 * atlas.field.pi() * atlas.field.gen()
    v = objects([x - turn * (x.imag() / turn.imag()).round() for x in v])
    found = atlas.places(patches, v, slope)
    outside = np.array([x.real() > -net.shapes[CUSP].core for x in v])
    if outside.any():
        for whole, part in zip(found, atlas.carry(patches[outside], v[outside], slope[outside])):
            whole[outside] = part
    return found


def on_doubles(
    atlas: Atlas,
    z: np.ndarray,
    values: Callable[[Places, np.ndarray, np.ndarray], np.ndarray],
    exactly: Callable[[complex], complex],
    width: int = 1,
) -> np.ndarray:
    """
    A function on a flat array of doubles, from its ``values``, which need ``width`` forms.

    Those take the places for the vector dz; the heights, which are -log |t| in a cusp and else 0;
    and Im z. Points that pairs of doubles cannot place, or whose value is NaN, are done
    ``exactly``.
    """
    limits, each = atlas.limits, _POINT + 80 * width
    stretch = int(np.clip(limits.max_memory / each / 2, 16, STRETCH))
    result = np.full(len(z), complex("nan"))
    with np.errstate(all="ignore"):
        for start in range(0, len(z) if fits_doubles(atlas.net.walls.polygon) else 0, stretch):
            limits.report("values in doubles", start / len(z))
            chosen, places, heights = _place_doubles(atlas, z[start : start + stretch])
            result[start + chosen] = values(places, heights, z[start + chosen].imag)
    left = np.flatnonzero(np.isnan(result))
    for done, k in enumerate(left):
        limits.report("values one by one", done / len(left))
        result[k] = exactly(complex(z[k]))
    return result


def _place_doubles(atlas: Atlas, z: np.ndarray) -> tuple[np.ndarray, Places, np.ndarray]:
    net = atlas.net
    *parts, area = moved_in_balls(net.walls.polygon, z)[3]
    u, v, s, t = parts
    parts = [u + t, v - s, u - t, v + s]  # the numerator and the denominator in the disc
    disc = _complex(*parts[:2]) / _complex(*parts[2:])
    chosen = np.flatnonzero(abs(disc) <= 1 + 1e-15)
    chosen = chosen[~net.walls.beyond(disc[chosen])[1]]
    copies, which = np.unique(net.locate(disc[chosen]), return_inverse=True)
    matrices, parts = atlas.of_copies(copies), [part[chosen] for part in parts]
    high = matrices.astype(complex)
    low = (matrices - atlas.numbers(high)).astype(complex)
    entries = np.stack([high, low, abs(high) * (1 + 1j) * 2.0**-100])[:, which]
    rows, sharp = [], np.ones(len(chosen), dtype=bool)
    for row in range(2):
        a, b, c, d = (
            Balls(part(entries[:, :, row, k])) for k in (0, 1) for part in (np.real, np.imag)
        )
        u, v, s, t = parts
        rows.append((a * u - b * v + c * s - d * t, a * v + b * u + c * t + d * s))
    top, bottom = (_complex(*row) for row in rows)
    for part in (*rows[0], *rows[1]):
        sharp &= part.data[2] < 2.0**-56 * abs(bottom)
    slope = 2j * area.middle()[chosen] / z.imag[chosen] / bottom**2
    places = atlas.places(net.copies.patch[copies][which], top / bottom, slope)
    sharp &= (abs(places.point) <= 1) & (abs(places.point * top) < 16 * abs(bottom))  # v is rounded
    heights = np.where(net.orders[places.patch] == CUSP, -(top / bottom).real, 0)
    return chosen[sharp], Places(*(part[sharp] for part in places)), heights[sharp]


def _complex(real: Balls, imaginary: Balls) -> np.ndarray:
    return real.middle() + 1j * imaginary.middle()


def horner(series: np.ndarray, places: Places) -> np.ndarray:
    """In doubles, the values of series with the axes patch, term, form: a row for each place."""
    values, points = series[places.patch, -1], places.point[:, None]
    for n in range(series.shape[1] - 2, -1, -1):
        values *= points
        values += series[:, n].take(places.patch, axis=0)
    return values
