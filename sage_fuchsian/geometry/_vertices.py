"""The vertices of a polygon or an outline, in any model and to any precision."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from sage.all import ComplexField, Infinity
from sage.rings.complex_mpfr import ComplexNumber

from sage_fuchsian.fields._types import Complex
from sage_fuchsian.geometry._certificate import FREE, IDEAL
from sage_fuchsian.geometry._chart import Chart, paired_doubles
from sage_fuchsian.geometry._lorentz import combination, foot, in_disc, inner, meet
from sage_fuchsian.geometry._outline import MIDDLE, Outline
from sage_fuchsian.geometry._signs import Exact, Formula, sign
from sage_fuchsian.kernel._balls import Balls
from sage_fuchsian.quaternions._frame import row

MODELS = ("UHP", "PD", "KM")


def require_model(model: str) -> None:
    """Raise an error unless this is the name of a model."""
    if model not in MODELS:
        raise ValueError(f'the model must be "UHP", "PD" or "KM", not {model!r}')


class End(Exact):
    """The clockwise (1) or counterclockwise (-1) end of a line, seen from the centre."""

    def __init__(self, centre: Exact, line: Exact, direction: int) -> None:
        self.line, self.direction = line, direction
        self.middle, self.tangent = Formula(foot, centre, line), Formula(meet, centre, line)

    def _compute(self, precision: int) -> tuple:
        middle, tangent = self.middle.values(precision), self.tangent.values(precision)
        lengths = (-inner(tangent, tangent)).sqrt(), inner(middle, middle).sqrt()
        return combination(lengths[0], middle, -self.direction * lengths[1], tangent)

    def side_of(self, line: Exact) -> int:
        """The sign of the product with the normal of a line."""
        near, far = sign(inner, self.middle, line), sign(inner, self.tangent, line) * self.direction
        if near * far >= 0:
            return near or far
        gap = sign(
            lambda m, n: inner(m, n) * inner(m, n) - inner(m, m) * inner(n, n), line, self.line
        )
        return near * max(gap, 0) + far * max(-gap, 0)

    def vanishes(self, k: int) -> bool:
        """Whether the first or the last coordinate is zero: whether the end is infinity or 0."""
        on_line = not sign(lambda n: n[k], self.line)
        return on_line and sign(lambda t: t[k], self.tangent) * self.direction < 0


class Vertices:
    """The vertices as exact vectors. Vertex i is the start of side i."""

    def __init__(self, outline: Outline) -> None:
        self.outline, chart = outline, outline.chart
        circles, rows = outline.circle_of_edge, outline.rows
        self.line = lru_cache(maxsize=64)(lambda edge: chart.normal(row(rows, int(circles[edge]))))

    def vector(self, side: int) -> tuple[Exact, bool]:
        """A vertex, and whether it is ideal."""
        outline = self.outline
        centre, edge = outline.chart.centre, int(outline.edge_of_side[side])
        if edge < 0:
            return End(centre, self.line(int(outline.edge_of_side[side - 1])), -1), True
        kind = outline.edge_kinds[edge]
        if kind == FREE:
            return End(centre, self.line(edge), 1), True
        if kind == MIDDLE:
            return Formula(foot, centre, self.line(edge)), False
        return Formula(meet, self.line(edge - 1), self.line(edge)), kind == IDEAL

    def number(self, side: int, model: str, precision: int) -> Complex:
        """A vertex as a complex number."""
        vector, ideal = self.vector(side)
        return complex_number(self.outline.chart, vector, ideal, model, precision)

    def _doubles(self, model: str, precision: int) -> np.ndarray:
        """
        All the vertices at once, as complex doubles, in the kernel's balls.

        Those are NaN for which it is not certain how they round, to 53 bits and then to fewer.
        """
        outline, count = self.outline, len(self.outline.rows)
        result = np.full(len(outline.edge_of_side), complex("nan"))
        position = outline.chart.position(256)
        if not count or precision > 53 or not all(abs(x.mid()) < 1e100 for x in position):
            return result
        n = outline.normals
        m = tuple(part[np.arange(count) - 1] for part in n)
        a, b, c = meet(m, n)
        cosine, ideal = inner(m, n), outline.kinds == IDEAL
        root = (inner(m, m) * inner(n, n) - cosine * cosine).sqrt()  # of ac - b^2, which cancels
        root.data[:, ideal] = 0
        if model == "UHP":
            x0, y0 = (Balls(np.repeat(c[:, None], count, 1)) for c in paired_doubles(position).T)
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

    def doubles(self, model: str) -> np.ndarray:
        """All the vertices as complex doubles. The cusp at infinity is infinite."""
        with np.errstate(all="ignore"):
            found = self._doubles(model, 53)
        for side in np.flatnonzero(np.isnan(found)).tolist():
            z = self.number(side, model, 53)
            found[side] = np.inf if z is Infinity else complex(z)
        return found

    def numbers(self, model: str, precision: int) -> list[Complex]:
        """All the vertices as complex numbers."""
        field = ComplexField(precision)
        with np.errstate(all="ignore"):
            doubles = self._doubles(model, precision).tolist()
        return [
            ComplexNumber(field, z.real, z.imag) if z == z else self.number(side, model, precision)
            for side, z in enumerate(doubles)
        ]


def complex_number(chart: Chart, vector: Exact, ideal: bool, model: str, precision: int) -> Complex:
    """A point other than the centre, in a model, with a relative error of 2^-precision."""
    field, working = ComplexField(precision), 128
    while True:
        if working > precision + 16:
            a, b, c = v = vector.values(working)
            root = 0 * a if ideal else (a * c - b * b).sqrtpos()
            if model == "UHP":
                for k, value in (0, Infinity), (2, field(0)):
                    if ideal and v[k].contains_zero() and _vanishes(vector, k):
                        return value
                x, y = b / a, root / a
            else:
                x0, y0 = chart.position(working)
                x, y, t = in_disc(v, x0, y0)
                t = t + (y0 * root << 1) if model == "PD" else t
                x, y = x / t, y / t
            if x.is_finite() and y.is_finite():
                size = max(abs(x.mid()), abs(y.mid()))
                sharp = ideal or model != "UHP" or y.accuracy() > precision + 8
                if sharp and max(x.rad(), y.rad()) << (precision + 8) < size:
                    return field(*(0 if part.contains_zero() else part.mid() for part in (x, y)))
        working *= 2


def _vanishes(vector: Exact, k: int) -> bool:
    return vector.vanishes(k) if isinstance(vector, End) else not sign(lambda v: v[k], vector)
