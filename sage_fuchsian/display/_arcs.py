"""Circular arcs as paths of Bezier curves, and a Sage primitive that draws many paths at once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.path import Path
from sage.plot.primitive import GraphicPrimitive

from sage_fuchsian.fields._types import Array, Graphics, Typed


def turning(start: complex, end: complex, model: str) -> float:
    """The angle through which the geodesic between two finite points turns, to the left."""
    if model == "KM" or start == end:
        return 0.0
    if model == "PD":
        return 2 * float(np.angle(1 - start.conjugate() * end))
    return 2 * float(np.angle((end - start.conjugate()) / 1j))


def along(start: complex, end: complex, angle: float, fractions: Array) -> tuple[Array, Array]:
    """Points of an arc at some fractions of its length, and the derivatives there."""
    if abs(angle) < 1e-9:
        return start + (end - start) * fractions, (end - start) + 0 * fractions
    radial = (end - start) / np.expm1(1j * angle)
    return (
        start + radial * np.expm1(1j * angle * fractions),
        1j * angle * radial * np.exp(1j * angle * fractions),
    )


def arc(start: complex, end: complex, angle: float) -> np.ndarray:
    """The control points after ``start``. A piece of 30 degrees is off by 4e-7 of the radius."""
    pieces = 1 + int(abs(angle) / 0.53)
    points, slopes = along(start, end, angle, np.arange(pieces + 1) / pieces)
    handle = (4 / 3 * np.tan(angle / pieces / 4) / angle if abs(angle) > 1e-9 else 1 / 3) * slopes
    return np.transpose([points[:-1] + handle[:-1], points[1:] - handle[1:], points[1:]]).ravel()


def path(start: complex, arcs: Sequence[np.ndarray]) -> Path:
    """Arcs that follow one another from a point."""
    points = np.concatenate([[start], *arcs]).astype(complex)
    codes = np.full(len(points), Path.CURVE4)
    codes[0] = Path.MOVETO
    return Path(np.column_stack([points.real, points.imag]), codes)


class Paths(GraphicPrimitive):
    """Paths with the ``style`` of a matplotlib collection. They claim no more room than ``box``."""

    def __init__(self, paths: Sequence[Path], box: dict, **style: Typed) -> None:
        self.paths, self.box, self.style = list(paths), box, {"facecolors": "none", **style}
        super().__init__({})

    def _repr_(self) -> str:
        return f"{len(self.paths)} paths of circular arcs"

    def get_minmax_data(self) -> dict:
        """The box."""
        return self.box

    def _render_on_subplot(self, subplot: Graphics) -> None:
        subplot.add_collection(PathCollection(self.paths, capstyle="round", **self.style), False)
