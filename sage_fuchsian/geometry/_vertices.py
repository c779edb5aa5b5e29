"""The vertices of a polygon or an outline as exact vectors, and each to any precision."""

from __future__ import annotations

from functools import lru_cache

from sage.all import ComplexField, Infinity

from sage_fuchsian.fields._types import Complex
from sage_fuchsian.geometry._certificate import FREE, IDEAL
from sage_fuchsian.geometry._chart import Chart
from sage_fuchsian.geometry._lorentz import end, foot, in_disc, inner, meet
from sage_fuchsian.geometry._outline import MIDDLE, Outline
from sage_fuchsian.geometry._signs import Exact, Formula, sign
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
        tangent = tuple(self.direction * x for x in self.tangent.values(precision))
        return end(self.middle.values(precision), tangent)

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

    def side_of(self, side: int, line: Exact) -> int:
        """The sign of the product of a vertex with the normal of a line."""
        vertex, _ = self.vector(side)
        return vertex.side_of(line) if isinstance(vertex, End) else sign(inner, vertex, line)

    def number(self, side: int, model: str, precision: int) -> Complex:
        """A vertex as a complex number."""
        vector, ideal = self.vector(side)
        return complex_number(self.outline.chart, vector, ideal, model, precision)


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
