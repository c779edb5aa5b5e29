"""The picture of a polygon."""

from __future__ import annotations

import colorsys
import logging
from collections.abc import Sequence

import numpy as np
from sage.all import Color, Graphics, Infinity, point2d, text

from sage_fuchsian.combinatorics._gluing import CUSP
from sage_fuchsian.display._arcs import Paths, along, arc, path, turning
from sage_fuchsian.fields._types import Array, Complex, Typed
from sage_fuchsian.geometry._points import Point, coordinates
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._vertices import Vertices

logger = logging.getLogger(__name__)

_MARKERS = {2: "o", 3: "^", 4: "s", 5: "p", 6: "h"}
_MOST_ARCS = 60000  # of neighbouring tiles; the largest are drawn
_INFINITY = complex("inf")


class Canvas:
    """Graphics in one model. In the half-plane, what goes to infinity ends above the picture."""

    def __init__(self, polygon: Polygon, model: str, vertices: list[complex], shown: dict) -> None:
        self.model, self.graphics = model, Graphics()
        self.centre = complex(*(part.mid() for part in coordinates(polygon.chart.centre, 64)))
        self.box = {"xmin": -1.02, "xmax": 1.02, "ymin": -1.02, "ymax": 1.02}
        if model == "UHP":
            finite = [z for z in vertices if z != _INFINITY] + [self.centre]
            tops = [
                self.trace(z, w, np.linspace(0, 1, 9))[0].imag.max()
                for z, w in zip(vertices, vertices[1:] + vertices[:1])
                if _INFINITY not in (z, w)
            ]
            left, right = min(z.real for z in finite), max(z.real for z in finite)
            top = max(*tops, *(z.imag for z in finite), 0)
            reach = 16 * self.centre.imag  # farther out, a few arcs would hide all the rest
            left, right = max(left, self.centre.real - reach), min(right, self.centre.real + reach)
            top = min(top, reach)
            size = max(right - left, top)
            top += size * (0.3 if _INFINITY in vertices else 0.08)
            margin = max(0.08 * size, (1.1 * size - (right - left)) / 2)
            self.box = {"xmin": left - margin, "xmax": right + margin, "ymin": 0, "ymax": top}
        self.box.update({key: float(shown[key]) for key in self.box if key in shown})
        self.size = max(self.box["xmax"] - self.box["xmin"], self.box["ymax"] - self.box["ymin"])
        extent = [*map(abs, self.box.values()), *(abs(z) for z in vertices if z != _INFINITY)]
        self.beyond = 2 * max(extent) + 3 * self.size

    def _finite(self, start: complex, end: complex) -> tuple[complex, complex]:
        top = 1j * self.beyond if _INFINITY in (start, end) else 0
        return (
            end.real + top if start == _INFINITY else start,
            start.real + top if end == _INFINITY else end,
        )

    def trace(self, start: complex, end: complex, fractions: Array) -> tuple[Array, Array]:
        """Points of a geodesic and their directions; of a vertical ray, in its visible part."""
        if _INFINITY in (start, end):
            foot = end if start == _INFINITY else start
            top = complex(foot.real, self.box["ymax"])
            start, end = (top, end) if start == _INFINITY else (start, top)
        return along(start, end, turning(start, end, self.model), fractions)

    def geodesic(self, start: complex, end: complex) -> tuple[complex, np.ndarray]:
        """The first point and the other control points of a geodesic."""
        start, end = self._finite(start, end)
        return start, arc(start, end, turning(start, end, self.model))

    def free_side(self, start: complex, end: complex) -> tuple[complex, np.ndarray]:
        """The same for an arc of the circle at infinity, counterclockwise."""
        if self.model != "UHP":
            return start, arc(start, end, float(np.angle(end / start)) % (2 * np.pi))
        low, high, top = -self.beyond, self.beyond, 1j * self.beyond
        stops = [start, end]
        if _INFINITY in stops or end.real < start.real:  # through infinity: round the picture
            stops = [start, high, high + top] if start != _INFINITY else []
            stops += [low + top, low, end] if end != _INFINITY else []
        return stops[0], np.concatenate([arc(z, w, 0) for z, w in zip(stops, stops[1:])])

    def from_disc(self, w: Array) -> Array:
        """Points of the disc in this model."""
        if self.model == "UHP":
            with np.errstate(all="ignore"):
                z = (self.centre - self.centre.conjugate() * w) / (1 - w)
            return np.where(abs(1 - w) < 1e-12, _INFINITY, z)
        return w if self.model == "PD" else 2 * w / (1 + abs(w) ** 2)

    def draw(self, curves: Sequence[tuple[complex, np.ndarray]], **style: Typed) -> None:
        """Add some curves."""
        if curves:
            paths = [path(start, [controls]) for start, controls in curves]
            self.graphics.add_primitive(Paths(paths, self.box, **style))

    def draw_geodesics(self, ends: Array, **style: Typed) -> None:
        """Add the geodesics between pairs of points."""
        self.draw([self.geodesic(complex(z), complex(w)) for z, w in ends], **style)

    def mark(self, points: Sequence[complex], **style: Typed) -> None:
        """Add markers at the finite ones of some points."""
        if pairs := [(z.real, z.imag) for z in points if z != _INFINITY]:
            self.graphics += point2d(pairs, zorder=6, **style)


def plot_polygon(
    polygon: Polygon,
    model: str,
    geodesics: Sequence[Sequence[tuple[Complex, Complex]]],
    points: Sequence[Point],
    labels: bool,
    arrows: bool,
    circles: bool,
    neighbors: bool,
    color: Typed = None,
    thickness: float | None = None,
    fill: Typed = "#f1efe8",
    **shown: Typed,
) -> Graphics:
    """The picture. The arguments are those of ``DirichletDomain.plot``."""
    exact = Vertices(polygon)
    count, numbers = len(polygon.edge_of_side), exact.numbers(model, 53)
    vertices = [_INFINITY if z is Infinity else complex(z) for z in numbers]
    canvas = Canvas(polygon, model, vertices, shown)
    ends = list(zip(vertices, vertices[1:] + vertices[:1]))
    free = (polygon.edge_of_side < 0).tolist()
    curves = [(canvas.free_side if f else canvas.geodesic)(*pair) for pair, f in zip(ends, free)]
    paired = [side for side in range(count) if not free[side]]
    firsts = np.minimum(np.arange(count), polygon.partner_of_side)[paired]
    pairs = dict(zip(paired, np.unique(firsts, return_inverse=True)[1].tolist()))
    colours = {
        side: _colour(pair) if color is None else Color(color).rgb() for side, pair in pairs.items()
    }
    width = float(thickness or max(0.5, min(1.8, 9 / (count + 1) ** 0.4)))

    if model == "UHP":
        horizon = canvas.free_side(_INFINITY, complex(canvas.box["xmax"] + canvas.size))
    else:
        horizon = 1 + 0j, np.concatenate([arc(1, -1, np.pi), arc(-1, 1, np.pi)])
    canvas.draw([horizon], edgecolors="#555555", linewidths=0.6 if count < 500 else 0.2, zorder=2)
    if fill is not None and curves:
        joints = [np.concatenate([np.full(3, start), controls]) for start, controls in curves]
        outline = curves[0][0], np.concatenate(joints)
        canvas.draw([outline], facecolors=[Color(fill).rgb()], edgecolors="none", zorder=0)
    if (circles or neighbors) and count:
        _draw_surroundings(canvas, polygon, exact, circles, neighbors)
    canvas.draw(
        [curves[k] for k in paired], edgecolors=list(colours.values()), linewidths=width, zorder=3
    )
    dashed = [curve for curve, f in zip(curves, free) if f]
    canvas.draw(dashed, edgecolors="black", linewidths=width, linestyles="dotted", zorder=3)
    for number, segments in enumerate(geodesics):
        shade = colorsys.hsv_to_rgb((0.62 + 0.382 * number) % 1, 0.9, 0.45)
        canvas.draw_geodesics(segments, edgecolors=[shade], linewidths=1.1, zorder=4)
    if labels or arrows:
        _annotate(canvas, polygon, ends, pairs, colours, labels, arrows)
    _mark_points(canvas, polygon, vertices, points)

    logger.debug("%d sides in %d primitives", count, len(canvas.graphics))
    graphics = canvas.graphics
    graphics.set_legend_options(loc="upper left", bbox_to_anchor=(1, 1), shadow=False, font_size=9)
    graphics._set_extra_kwds(
        {"aspect_ratio": 1, "axes": False, "frame": model == "UHP", **canvas.box, **shown}
    )
    return graphics


def _colour(pair: int) -> tuple[float, float, float]:
    """Hues a golden angle apart, so that neighbouring pairs differ; and three shades."""
    return colorsys.hsv_to_rgb((0.6 + 0.381966 * pair) % 1, 0.85, (0.72, 0.55, 0.82)[pair % 3])


def _draw_surroundings(
    canvas: Canvas, polygon: Polygon, exact: Vertices, circles: bool, neighbors: bool
) -> None:
    a, b, c, d = polygon.chart.matrices(polygon.rows)[:, 0]
    alpha, beta = (a + d) + 1j * (b - c), (a - d) - 1j * (b + c)
    if circles:
        centres = -(alpha / beta).conjugate()
        turns = np.exp(1j * np.arccos(np.minimum(1 / abs(centres), 1)))
        ends = [canvas.from_disc(centres / abs(centres) * t) for t in (turns, turns.conjugate())]
        canvas.draw_geodesics(zip(*ends), edgecolors="#9a9a9a", linewidths=0.5, zorder=1)
    if neighbors:
        w = np.array([complex(exact.number(k, "PD", 53)) for k in range(len(polygon.edge_of_side))])
        arcs = []
        for k in np.argsort(-abs(alpha / beta))[: max(1, 20 * _MOST_ARCS // len(w))]:
            tile = (alpha[k] * w + beta[k]) / (beta[k].conjugate() * w + alpha[k].conjugate())
            sides = np.column_stack([tile, np.roll(tile, -1)])[polygon.edge_of_side >= 0]
            arcs.append(sides[abs(sides[:, 0] - sides[:, 1]) > 3e-4])
        visible = canvas.from_disc(np.concatenate(arcs)[:_MOST_ARCS])
        canvas.draw_geodesics(visible, edgecolors="#8a8fa0", linewidths=0.5, zorder=1)


def _annotate(
    canvas: Canvas,
    polygon: Polygon,
    ends: list[tuple[complex, complex]],
    pairs: dict[int, int],
    colours: dict[int, tuple],
    labels: bool,
    arrows: bool,
) -> None:
    """Labels and arrowheads, on the sides that are long enough to carry them."""
    heads, shades = [], []
    for side, pair in pairs.items():
        middle, slope = canvas.trace(*ends[side], 0.5)
        if abs(slope) < 0.012 * canvas.size:
            continue
        direction = slope / abs(slope)
        if arrows:
            step = direction * min(0.012 * canvas.size, abs(slope) / 4)
            step *= 1 if side < polygon.partner_of_side[side] else -1
            corners = [middle + step * k for k in (1, -1 + 0.7j, -1 - 0.7j, 1)]
            heads.append(
                (corners[0], np.concatenate([arc(z, w, 0) for z, w in zip(corners, corners[1:])]))
            )
            shades.append(colours[side])
        if labels:
            font = min(10, max(5, 120 * abs(slope) / canvas.size))
            place = middle + 1j * direction * canvas.size * 0.0028 * font
            canvas.graphics += text(
                str(pair + 1),
                (place.real, place.imag),
                color=colours[side],
                fontsize=font,
                zorder=5,
                clip=True,
            )
    canvas.draw(heads, facecolors=shades, edgecolors="none", zorder=4)


def _mark_points(
    canvas: Canvas, polygon: Polygon, vertices: list[complex], points: Sequence[Point]
) -> None:
    gluing = polygon.gluing
    orders = gluing.orders[gluing.labels]
    size = 30 if len(vertices) < 500 else 12
    for order in sorted(
        set(orders[(orders > 1) | (orders == CUSP)].tolist()), key=lambda m: m or np.inf
    ):
        places = [vertices[side] for side in polygon.side_of_edge[orders == order]]
        style: dict[str, Typed]
        if order == CUSP:
            style = {"color": "white", "markeredgecolor": "black", "legend_label": "cusp"}
        else:
            shade = "black" if order in _MARKERS else _colour(order)
            style = {
                "color": shade,
                "marker": _MARKERS.get(order, "*"),
                "legend_label": f"order {order}",
            }
        canvas.mark(places, size=size, legend_color="black", **style)
    canvas.mark(
        [complex(canvas.from_disc(np.array(0j)))], color="black", marker="P", size=size * 2 // 3
    )
    marked = [
        complex(canvas.from_disc(np.array(complex(*polygon.chart.in_disc(z))))) for z in points
    ]
    canvas.mark(marked, color="crimson", marker="D", size=size * 2 // 3)
