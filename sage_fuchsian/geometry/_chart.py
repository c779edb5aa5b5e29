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
from sage_fuchsian.quaternions._places import centred


def paired_doubles(values: Sequence[Ball], shift: int = 0) -> np.ndarray:
    """The rows hi, lo, rad for some of Arb's balls, times 2^shift, that are at most 2^800."""
    columns = []
    for value in values:
        value <<= shift + 200
        middle = int(value.mid().round())
        high = float(middle)
        radius = float(value.rad()) + abs(high) * 2.0**-104 + 1
        columns.append((high, float(middle - int(high)), radius * 1.001))
    return np.ldexp(np.transpose(columns), -200)


def _exponent(values: Sequence[Ball]) -> int:
    """The binary exponent of the largest of some finite balls."""
    _, mantissa, exponent = max(abs(value.mid()) for value in values).sign_mantissa_exponent()
    return int(mantissa.nbits() + exponent)


def origin(count: int) -> tuple:
    """The centre, in the coordinates of its own chart, as vectors of balls."""
    one = Balls.exact(np.ones(count))
    return one, Balls.exact(np.zeros(count)), one


class Chart:
    """Matrices are conjugated so that the centre is i; a positive factor does not matter."""

    def __init__(self, frame: Frame, centre: Point) -> None:
        self.frame, self.centre = frame, centre
        self._coordinates: dict[int, tuple[Ball, Ball]] = {}

    def position(self, precision: int) -> tuple[Ball, Ball]:
        """The centre's x and y."""
        if precision not in self._coordinates:
            self._coordinates[precision] = coordinates(self.centre, precision - 32)
        return self._coordinates[precision]

    def normal(self, g: Element) -> Exact:
        """The side of an element."""
        return Formula(_lorentz.normal, Isometry(self.frame, g), self.centre)

    def entries(self, g: Element, precision: int) -> tuple:
        """The matrix of an element in Arb's balls."""
        entries = self.frame.entries(self.frame.standard(g), precision)
        return centred(entries, *self.position(precision))

    def _scaled(self, vectors: Sequence[Sequence[int]]) -> np.ndarray:
        """The matrices of some standard coordinates, over one power of 2, to 106 bits."""
        precision = 256
        while True:
            x, y = self.position(precision)
            values = [
                entry for v in vectors for entry in centred(self.frame.entries(v, precision), x, y)
            ]
            shift = -_exponent(values)
            if max((value << shift).rad() for value in values) < 2.0**-120:
                return paired_doubles(values, shift)
            precision *= 4

    def matrix(self, g: Element) -> np.ndarray:
        """The rows hi, lo, rad of the four entries of an element of any size."""
        return np.ascontiguousarray(self._scaled([self.frame.standard(g)]))

    @cached_property
    def embedding(self) -> Embedding:
        """The kernel's map from rows to matrices."""
        if not self.frame.ring.rank:
            return Embedding(np.zeros((0, 3, 4)))
        table = self._scaled(self.frame.integer_basis.tolist())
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
