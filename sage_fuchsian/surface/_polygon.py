"""
A finished polygon in floating point: the one copy that geodesics, forms and pictures share.

It lies in the disc of w = (z - p) / (z - conj p), where p is the centre. The element of a circle
acts there as g(w) = Q - kappa / (w - P), and its isometric circle is |w - P|^2 = |kappa|. The
kernel locates points among those circles. Nothing here is proved, except what comes in balls.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, partial
from itertools import count
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from sage.all import ComplexField, Infinity
from sage.rings.complex_mpfr import ComplexNumber

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._types import Complex
from sage_fuchsian.geometry._certificate import FREE, IDEAL
from sage_fuchsian.geometry._chart import paired_doubles
from sage_fuchsian.geometry._lorentz import determinant, inner, meet
from sage_fuchsian.geometry._outline import Outline
from sage_fuchsian.geometry._vertices import Vertices
from sage_fuchsian.kernel._balls import Balls
from sage_fuchsian.quaternions._frame import row
from sage_fuchsian.runtime._cache import cached
from sage_fuchsian.surface._precise import precise_matrix

_Exact = TypeVar("_Exact", bound=Outline, covariant=True)
_MAX_STEPS = 2**13
_MARGIN = 1e-7  # a point is on a circle if it is within so much of the radius
_ROUNDING = 1e-15  # the error of a point that is known to double precision


class Circles(NamedTuple):
    """For each edge: the radius and the centre P of its circle, and Q and kappa."""

    radius: np.ndarray
    centre: np.ndarray
    inverse_centre: np.ndarray
    kappa: np.ndarray

    def cut_off(self, w: np.ndarray, edges: np.ndarray) -> np.ndarray:
        """Which of some points lie clearly inside the circles of as many edges."""
        return abs(w - self.centre[edges]) < self.radius[edges] * (1 - _MARGIN) - _ROUNDING

    def moved(self, w: np.ndarray, edges: np.ndarray) -> np.ndarray:
        """The images of some points under the elements of as many edges."""
        return self.inverse_centre[edges] - self.kappa[edges] / (w - self.centre[edges])


class FloatPolygon(Generic[_Exact]):
    """The ``exact`` polygon, or any outline. Each part is made when it is first needed."""

    def __init__(self, exact: _Exact) -> None:
        self.exact = exact

    # ----- the centre

    @cached_property
    def centre(self) -> complex:
        """The centre in the upper half-plane."""
        return complex(*(part.mid() for part in self.exact.chart.position(256)))

    @property
    def fits_balls(self) -> bool:
        """Whether there are sides, and the kernel's balls can hold the centre."""
        return len(self.exact.rows) > 0 and max(abs(self.centre.real), self.centre.imag) < 1e100

    def centre_in_balls(self, count: int) -> list[Balls]:
        """Its two coordinates, each so many times over."""
        position = paired_doubles(self.exact.chart.position(256))
        return [Balls(np.repeat(part[:, None], count, 1)) for part in position.T]

    def in_disc(self, z: np.ndarray) -> np.ndarray:
        """Points of the upper half-plane, in the disc."""
        return (z - self.centre) / (z - self.centre.conjugate())

    def in_model(self, w: np.ndarray, model: str) -> np.ndarray:
        """Points of the disc, in a model."""
        if model == "UHP":
            with np.errstate(all="ignore"):
                z = (self.centre - self.centre.conjugate() * w) / (1 - w)
            return np.where(abs(1 - w) < 1e-12, np.inf, z)
        return w if model == "PD" else 2 * w / (1 + abs(w) ** 2)

    # ----- the sides

    @cached_property
    def matrices(self) -> np.ndarray:
        """
        For each circle, the four real entries of its element about i, and their determinant.

        They are the rows of the kernel's balls. A power of 2 brings the determinant near 1.
        """
        matrices = self.exact.chart.matrices(self.exact.rows)
        _, exponents = np.frexp(determinant(tuple(map(Balls, matrices))).middle())
        matrices = np.ldexp(matrices, -(exponents // 2))
        return np.concatenate([matrices, [determinant(tuple(map(Balls, matrices))).data]])

    @property
    def doubles(self) -> np.ndarray:
        """For each circle, a row of the same four entries in doubles, with determinant 1."""
        *entries, determinants = self.matrices[:, 0]
        with np.errstate(all="ignore"):
            return np.ascontiguousarray((entries / np.sqrt(determinants)).T)

    @cached_property
    def circles(self) -> Circles:
        """The isometric circles. On a thin surface, the net depends on their last bits."""
        edges = np.arange(len(self.exact.edge_pairing))
        alpha, beta = self.precise_matrices(edges, 128)[:, 0].astype(complex).T
        centres, inverse_centres = -(alpha / beta).conjugate(), alpha / beta.conjugate()
        return Circles(1 / abs(beta), centres, inverse_centres, beta.conjugate() ** -2)

    def precise_matrices(self, edges: np.ndarray, precision: int) -> np.ndarray:
        """The matrices in the disc of the elements of some edges, in Sage's complex numbers."""
        found = np.empty((len(edges), 2, 2), dtype=object)
        for k, circle in enumerate(self.exact.circle_of_edge[edges].tolist()):
            found[k] = self._precise_matrix(circle, precision)
        return found

    @cached
    def _precise_matrix(self, circle: int, precision: int) -> np.ndarray:
        g = row(self.exact.rows, circle)
        return precise_matrix(partial(self.exact.chart.entries, g), precision)

    # ----- the vertices

    @cached
    def vertices(self, model: str) -> np.ndarray:
        """The vertices as complex doubles. The cusp at infinity is infinite."""
        found, exact = self._certain_vertices(model, 53), Vertices(self.exact)
        for side in np.flatnonzero(np.isnan(found)).tolist():
            z = exact.number(side, model, 53)
            found[side] = np.inf if z is Infinity else complex(z)
        return found

    def precise_vertices(self, model: str, precision: int) -> list[Complex]:
        """The vertices in Sage's complex numbers."""
        field, exact = ComplexField(precision), Vertices(self.exact)
        return [
            ComplexNumber(field, z.real, z.imag) if z == z else exact.number(side, model, precision)
            for side, z in enumerate(self._certain_vertices(model, precision).tolist())
        ]

    @np.errstate(all="ignore")
    def _certain_vertices(self, model: str, precision: int) -> np.ndarray:
        """
        All the vertices at once, as complex doubles, from the kernel's balls.

        Those are NaN for which it is not certain how they round, to 53 bits and then to fewer.
        """
        outline, count = self.exact, len(self.exact.rows)
        result = np.full(len(outline.edge_of_side), complex("nan"))
        if precision > 53 or not self.fits_balls:
            return result
        n = outline.normals
        m = tuple(part[np.arange(count) - 1] for part in n)
        a, b, c = meet(m, n)
        cosine, ideal = inner(m, n), outline.kinds == IDEAL
        root = (inner(m, m) * inner(n, n) - cosine * cosine).sqrt()  # of ac - b^2, which cancels
        root.data[:, ideal] = 0
        if model == "UHP":
            x0, y0 = self.centre_in_balls(count)
            x, y = x0 + y0 * b / a, y0 * root / a
            y.data[:, ideal] = [[0], [0], [-1]]  # exactly 0, with a radius that passes below
        else:
            t = c + a + root + root if model == "PD" else c + a
            x, y = (c - a) / t, -(b + b) / t
        good = outline.kinds != FREE
        for part in x, y:
            good &= part.error() < 0.499 * np.spacing(abs(part.middle()) * (1 - 2.0**-53))
            good &= (precision == 53) | (np.frexp(part.middle())[0] * 2 ** (precision + 1) % 2 != 1)
        sides = outline.side_of_edge[outline.edge_of_circle[good]]
        result.real[sides], result.imag[sides] = x.middle()[good], y.middle()[good]
        return result

    # ----- locating points of the disc

    def holds(self, w: np.ndarray) -> np.ndarray:
        """Which of some points lie in the polygon, or within a rounding of it."""
        starts = self.exact.tiling.propose_all(w, np.full(len(w), _ROUNDING))[1]
        return np.diff(starts) == 0

    def reduce(self, w: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """
        Move points in place, until they are in the polygon or all but on a side.

        Before each step, yield the indices of the points that take it, and the edges that they
        cross. The kernel locates the points. Its own steps would round otherwise, and move the net.
        """
        moving = np.arange(len(w))
        for steps in count():
            edges, outside = self._crossed(w[moving])
            moving, edges = moving[outside], edges[outside]
            if not len(moving):
                return
            check_steps(steps)
            yield moving, edges
            w[moving] = self.circles.moved(w[moving], edges)

    def _crossed(self, w: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """An edge for each of some points, and whether the point is clearly beyond it."""
        edge_of, circles = self.exact.edge_of_circle, self.circles
        faced = self.exact.tiling.facing_all(w.real.copy(), w.imag.copy())
        edges = edge_of[faced]
        outside = circles.cut_off(w, edges)
        # An edge may run almost along the rays. Then a point that is nearly on its circle may be
        # far past its end, and beyond the next edge.
        near = np.flatnonzero(
            abs(w - circles.centre[edges]) < circles.radius[edges] * (1 + _MARGIN)
        )
        for step in 1, -1:
            near = near[~outside[near]]
            others = edge_of[(faced[near] + step) % len(edge_of)]
            past = circles.cut_off(w[near], others)
            edges[near[past]], outside[near[past]] = others[past], True
        return edges, outside


def check_steps(count: int) -> None:
    """Raise an error if a patch reaches through too many tiles."""
    if count > _MAX_STEPS:
        raise LimitError(
            f"a closed geodesic is too short for forms: a patch wraps round it more than "
            f"{_MAX_STEPS} times"
        )
