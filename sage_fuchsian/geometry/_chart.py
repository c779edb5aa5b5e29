"""The disc about a centre: elements and points in it, as floats with error bounds."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sage_fuchsian.fields._types import Ball
from sage_fuchsian.geometry import _lorentz
from sage_fuchsian.geometry._points import Point, coordinates
from sage_fuchsian.geometry._signs import Exact, Formula, Isometry
from sage_fuchsian.kernel._balls import Balls, Embedding
from sage_fuchsian.quaternions._frame import Element, Frame, row
from sage_fuchsian.quaternions._places import centred, doubled_disc_entries
from sage_fuchsian.runtime._cache import cached


def _paired(integers: list[int], error: float) -> np.ndarray:
    """The rows hi, lo, rad for some integers below 2^1000, with an error, over 2^200."""
    high = list(map(float, integers))
    low = [float(m - int(rounded)) for m, rounded in zip(integers, high)]
    radius = (np.abs(high) * 2.0**-104 + float(error) + 1) * 1.001
    return np.ldexp(np.array([high, low, radius]), -200)


def _fixed(values: Sequence[Ball], bits: int) -> tuple[list[int], int]:
    """Some balls times 2^bits as integers, and a bound on their errors."""
    error = max(value.rad() for value in values) << bits
    return [int((value.mid() << bits).round()) for value in values], int(error.ceil()) + 1


def paired_doubles(values: Sequence[Ball]) -> np.ndarray:
    """The rows hi, lo, rad for some of Arb's balls that are at most 2^800."""
    return _paired(*_fixed(values, 200))


def origin(count: int) -> tuple:
    """The centre, in the coordinates of its own chart, as vectors of balls."""
    one = Balls.exact(np.ones(count))
    return one, Balls.exact(np.zeros(count)), one


class Chart:
    """Matrices are conjugated so that the centre is i; a positive factor does not matter."""

    def __init__(self, frame: Frame, centre: Point) -> None:
        self.frame, self.centre = frame, centre

    @cached
    def position(self, precision: int) -> tuple[Ball, Ball]:
        """The centre's x and y."""
        return coordinates(self.centre, precision - 32)

    def normal(self, g: Element) -> Exact:
        """The side of an element."""
        return Formula(_lorentz.normal, Isometry(self.frame, g), self.centre)

    def entries(self, g: Element, precision: int) -> tuple:
        """The matrix of an element in Arb's balls."""
        entries = self.frame.entries(self.frame.standard(g), precision)
        return centred(entries, *self.position(precision))

    @cached
    def _unit_matrices(self, precision: int) -> tuple[list[int], int]:
        """The entries of 1, i, j and k in fixed point, and a bound on their errors."""
        roots, position = self.frame.algebra.constants(precision)[2:], self.position(precision)
        units = (self.frame.algebra.entries(x, *roots) for x in np.eye(4, dtype=int).tolist())
        return _fixed([x for m in units for x in centred(m, *position)], precision)

    def _scaled(self, vectors: Sequence[Sequence[int]] | np.ndarray) -> np.ndarray:
        """The matrices of some standard coordinates, over one power of 2, to 106 bits."""
        algebra, precision = self.frame.algebra, 256
        blocks = np.array(vectors, dtype=object).reshape(-1, algebra.field.degree)
        size = abs(blocks).max() * algebra.field.degree
        while True:
            # In fixed point: the four coefficients at the place, and the matrices of 1, i, j, k.
            powers, error, *_ = self.frame.algebra.constants(precision)
            images, doubt = self._unit_matrices(precision)
            values = blocks.dot(np.array(powers, dtype=object)).reshape(-1, 4)
            found = values.dot(np.array(images, dtype=object).reshape(4, 4)).ravel()
            bound = size * (int((error.upper() << precision).ceil()) + 1)
            bound = 4 * (bound * (max(map(abs, images)) + doubt) + abs(values).max() * doubt)
            bits = abs(found).max().bit_length()
            if bits > max(bound.bit_length() + 120, 200):
                return _paired((found >> (bits - 200)).tolist(), (bound >> (bits - 200)) + 1)
            precision *= 4

    def matrix(self, g: Element) -> np.ndarray:
        """The rows hi, lo, rad of the four entries of an element of any size."""
        return np.ascontiguousarray(self._scaled([self.frame.standard(g)]))

    @cached_property
    def embedding(self) -> Embedding:
        """The kernel's map from rows to matrices."""
        if not self.frame.ring.rank:
            return Embedding(np.zeros((0, 3, 4)))
        table = self._scaled(self.frame.integer_basis)
        return Embedding(table.reshape(3, -1, 4).transpose(1, 0, 2))

    def matrices(self, rows: np.ndarray) -> np.ndarray:
        """The matrices of an array of elements, of shape (4, 3, len(rows)), to 80 bits or more."""
        found = self.embedding.matrices(self.frame.small(rows))
        good = found[:, 2].max(axis=0) < 1e-25 * abs(found[:, 0]).max(axis=0)
        for k in np.flatnonzero(~good):
            found[:, :, k] = self.matrix(row(rows, k)).T
        return found

    def balls(self, rows: np.ndarray) -> tuple:
        """The matrices of an array of elements, as four vectors of balls."""
        return tuple(map(Balls, self.matrices(rows)))

    def disc_matrices(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, Balls]:
        """The first row of each matrix in the disc, in doubles; and the determinants."""
        matrices = self.balls(rows)
        x, y, u, v = (part.middle() / 2 for part in doubled_disc_entries(matrices))
        return x + 1j * y, u + 1j * v, _lorentz.determinant(matrices)

    def in_disc(self, point: Exact) -> tuple[float, float]:
        """A point in the disc, to double precision."""
        precision = 128
        while True:
            x, y, t = _lorentz.in_disc(point.values(precision), *self.position(precision))
            scale = t + (t * t - x * x - y * y).sqrtpos()
            x, y = x / scale, y / scale
            if x.is_finite() and y.is_finite() and max(x.rad(), y.rad()) < 1e-17:
                return float(x.mid()), float(y.mid())
            precision *= 4
