"""The disc about a centre: elements and points in it, as floats with error bounds."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from sage_fuchsian.fields._roots import balls
from sage_fuchsian.fields._types import Ball
from sage_fuchsian.geometry import _lorentz
from sage_fuchsian.geometry._points import Point, coordinates, rational_point
from sage_fuchsian.geometry._signs import Exact, Formula, Isometry
from sage_fuchsian.kernel._balls import Balls, Embedding, paired
from sage_fuchsian.quaternions._algebra import real_matrix
from sage_fuchsian.quaternions._frame import Element, Frame, row
from sage_fuchsian.quaternions._places import Base, centred, doubled_disc_entries
from sage_fuchsian.runtime._cache import cached

CENTRE = (1, 0, 1)  # the centre in its own chart, for formulas on vectors of balls
_Fixed = tuple[np.ndarray, int]  # some numbers in fixed point, and their error


def _fixed(values: Sequence[Ball], bits: int) -> tuple[list[int], int]:
    """Some balls times 2^bits as integers, and a bound on their errors."""
    error = max(value.rad() for value in values) << bits
    return [int((value.mid() << bits).round()) for value in values], int(error.ceil()) + 1


def paired_doubles(values: Sequence[Ball]) -> np.ndarray:
    """The rows hi, lo, rad for some of Arb's balls that are at most 2^800."""
    return paired(*_fixed(values, 200))


def _units(b_sign: int, position: Sequence[Ball], precision: int) -> _Fixed:
    """The matrices of 1, i, j, k in a chart, less their square roots of a and |b|."""
    zero, one = balls(precision).zero(), balls(precision).one()  # integers are slow to coerce
    units = ([one if k == m else zero for k in range(4)] for m in range(4))
    matrices = (centred(real_matrix(x, one, one, b_sign), *position) for x in units)
    images, error = _fixed([x for m in matrices for x in m], precision)
    return np.array(images, object).reshape(4, 4), error


@lru_cache(maxsize=64)
def _units_at(b_sign: int, point: Base, precision: int) -> _Fixed:
    """The same at a rational point. Default centres are nearly all among a few."""
    return _units(b_sign, list(map(balls(precision), point)), precision)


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

    def _scaled(self, vectors: Sequence[Sequence[int]] | np.ndarray) -> np.ndarray:
        """The matrices of some standard coordinates, over one power of 2, to 106 bits."""
        algebra, precision = self.frame.algebra, 256
        blocks = np.asarray(vectors, dtype=object).reshape(-1, algebra.field.degree)
        size = max(map(abs, blocks.flat)) * algebra.field.degree
        while True:
            # In fixed point: the four coefficients at the place, and the matrices of 1, i, j, k.
            (powers, error), (images, doubt) = self._fixed_constants(precision)
            values = blocks.dot(powers).reshape(-1, 4)
            found = values.dot(images).ravel().tolist()
            bound = size * error * (max(map(abs, images.flat)) + doubt)
            bound = 4 * (bound + max(map(abs, values.flat)) * doubt)
            bits = max(map(abs, found)).bit_length()
            if bits > max(bound.bit_length() + 120, 200):
                return paired([x >> (bits - 200) for x in found], (bound >> (bits - 200)) + 1)
            precision *= 4

    @cached
    def _fixed_constants(self, precision: int) -> tuple[_Fixed, _Fixed]:
        """The powers of y, and the matrices of 1, i, j, k."""
        algebra = self.frame.algebra
        if point := rational_point(self.centre):
            units, doubt = _units_at(algebra.b_sign, point, precision)
        else:
            units, doubt = _units(algebra.b_sign, self.position(precision), precision)
        powers, error, root_a, root_b = algebra.constants(precision)
        roots, slip = _fixed([root_a, root_b, root_a * root_b], precision)
        roots = [1 << precision, *roots]
        doubt = ((max(map(abs, units.flat)) + doubt) * slip + max(roots) * doubt >> precision) + 2
        images = units * np.array(roots, dtype=object)[:, None] >> precision
        error = int((error.upper() << precision).ceil()) + 1
        return (np.array(powers, dtype=object), error), (images, doubt)

    def matrix(self, g: Element) -> np.ndarray:
        """The rows hi, lo, rad of the four entries of an element of any size."""
        return self._scaled([self.frame.standard(g)])

    @cached_property
    def embedding(self) -> Embedding:
        """The kernel's map from rows to matrices."""
        if not self.frame.ring.rank:
            return Embedding(np.zeros((0, 3, 4)))
        table = self._scaled(self.frame.integer_basis)
        return Embedding(table.reshape(3, -1, 4).transpose(1, 0, 2))

    def quick_matrices(self, rows: np.ndarray) -> tuple[np.ndarray, list[int]]:
        """The kernel's matrices of an array of elements, in any thread; and which are blurred."""
        found = self.embedding.matrices(self.frame.small(rows))
        good = found[:, 2].max(axis=0) < 1e-25 * abs(found[:, 0]).max(axis=0)
        return found, (~good).nonzero()[0].tolist()

    def matrices(self, rows: np.ndarray) -> np.ndarray:
        """The matrices of an array of elements, of shape (4, 3, len(rows)), to 80 bits or more."""
        found, blurred = self.quick_matrices(rows)
        for k in blurred:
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
