"""
Patches that cover the curve: one at each cusp and elliptic point, and plain ones for the rest.

Points along each rim are probed. One that lies in no core becomes a new centre. In the end each
rim lies inside other patches, so that their union is the whole curve. The net depends on the
polygon and the weight, and not on the precision.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sage_fuchsian.combinatorics._gluing import CUSP
from sage_fuchsian.expansions._limbs import composite, objects
from sage_fuchsian.expansions._limits import Limits
from sage_fuchsian.expansions._shapes import Shape
from sage_fuchsian.expansions._walls import Compass, Discs, Walls

_STRIDE = 0.7  # the first probes are so many radii of a core farther out, for a sparser net
_GOLDEN = (5**0.5 - 1) / 2


class Net:
    """
    Patch k has the centre ``points[k]`` and the shape ``shapes[orders[k]]``.

    The first ones are those of the ``cycles``. The ``copies`` are all the images of the patches
    that meet the polygon.
    """

    def __init__(
        self, walls: Walls, weight: int, scale: float = 1, limits: Limits | None = None
    ) -> None:
        gluing, limits = walls.polygon.gluing, limits or Limits()
        self.walls, self.cycles = walls, gluing.special
        self.orders = gluing.orders[self.cycles].astype(int)
        self.shapes = {m: Shape(m, weight, scale) for m in sorted({1, *self.orders.tolist()})}
        special = [walls.special_point(cycle, 128) for cycle in self.cycles] or [(0, 1)]
        self.points, self.scales = np.array([(complex(p), complex(s)) for p, s in special]).T
        self.scales = self.scales.real
        self.orders = self.orders if len(self.cycles) else np.ones(1, dtype=int)
        self.copies = walls.copies(self._homes(self.orders, self.points, self.scales), limits)
        for far in True, False:
            probes = self._probes(np.arange(len(self)), far)
            while len(probes := self._uncovered(probes)):
                count = len(self)
                limits.report(f"laying patch {count}", count / (count + len(probes)))
                self._add(probes, limits)
                probes = np.concatenate([probes, self._probes(np.arange(count, len(self)), far)])

    def __len__(self) -> int:
        return len(self.orders)

    def terms(self, bits: float) -> int:
        """The number of terms, and of samples on a rim, that each patch needs for some bits."""
        return composite(max(shape.terms(shape.rim, bits) for shape in self.shapes.values()))

    def _each(self, orders: np.ndarray, values: list) -> np.ndarray:
        """For some orders, the values that belong to their shapes."""
        return np.array(values)[np.searchsorted(list(self.shapes), orders)]

    def _homes(self, orders: np.ndarray, points: np.ndarray, scales: np.ndarray) -> Discs:
        """The regions inside the rims of some patches, with empty words."""
        levels = self._each(orders, [s.level(s.rim) for s in self.shapes.values()])
        return Discs(np.arange(len(points)), points, scales * levels, objects([()] * len(points)))

    def position(self, patches: np.ndarray, v: np.ndarray) -> np.ndarray:
        """The points of the polygon's disc that have some coordinates in some patches."""
        p, scale, cusp = self.points[patches], self.scales[patches], self.orders[patches] == CUSP
        top = np.where(cusp, p * (v + scale), v + p)
        return top / np.where(cusp, v - scale, 1 + p.conjugate() * v)

    def _probes(self, patches: np.ndarray, far: bool) -> np.ndarray:
        """Points in the polygon, from circles about some patches."""
        plain, found = self.shapes[1], []
        radius = -np.log(np.tanh(plain.core / 2))
        for order, shape in self.shapes.items():
            depth = shape.outward(shape.core, _STRIDE * radius) if far else shape.rim
            count = int(shape.length(depth) / (radius if far else shape.slack)) + 2
            v = shape.circle(depth, 2j * np.pi * ((np.arange(count) + _GOLDEN) / count - 0.5))
            found.append(self.position(patches[self.orders[patches] == order, None], v).ravel())
        z = np.concatenate(found)
        return self.walls.reduce(z, np.zeros(len(z), dtype=int), 1)[0]

    def _cores(self, discs: Discs, orders: np.ndarray) -> Discs:
        """Some copies, shrunk from their rims to their cores."""
        ratios = [s.level(s.core) / s.level(s.rim) for s in self.shapes.values()]
        return discs._replace(size=discs.size * self._each(orders[discs.patch], ratios))

    def _uncovered(self, z: np.ndarray) -> np.ndarray:
        """Those of some points that lie in no core."""
        covered = np.zeros(len(z), dtype=bool)
        for _, points in _inside(self._cores(self.copies, self.orders), z):
            covered[points] = True
        return z[~covered]

    def _add(self, z: np.ndarray, limits: Limits) -> None:
        """Make centres of as many of some points as lie outside each other's cores."""
        step = 2.0 ** np.floor(np.log2((1 - abs(z) ** 2) * self.shapes[1].slack / 256))
        z = np.round(z / step) * step  # so that they are the same on every machine
        scales, plain = 1 - abs(z) ** 2, np.ones(len(z), dtype=int)
        copies = self.walls.copies(self._homes(plain, z, scales), limits)
        chosen = _spread_out(self._cores(copies, plain), z)
        copies = copies.at(chosen[copies.patch])
        numbers = len(self) + np.cumsum(chosen) - 1
        self.copies = Discs.joined([self.copies, copies._replace(patch=numbers[copies.patch])])
        self.points = np.concatenate([self.points, z[chosen]])
        self.scales = np.concatenate([self.scales, scales[chosen]])
        self.orders = np.concatenate([self.orders, plain[chosen]])

    def locate(self, z: np.ndarray) -> np.ndarray:
        """For each point of the polygon, the copy in which it lies deepest."""
        # Doubles cannot follow a point far into a cusp; but its ray stays in one horoball.
        edge = 1 - min(self.copies.size.min(), 1) / 1024
        z = z * (edge / np.maximum(abs(z), edge))
        best, least = np.full(len(z), -1), np.full(len(z), np.inf)
        for copies, points in _inside(self.copies, z):
            levels = abs(z[points] - self.copies.point[copies]) ** 2 / self.copies.size[copies]
            order = np.lexsort((levels, points))
            deepest = order[np.unique(points[order], return_index=True)[1]]
            deeper = deepest[levels[deepest] < least[points[deepest]]]
            best[points[deeper]], least[points[deeper]] = copies[deeper], levels[deeper]
        if (best < 0).any():
            raise ArithmeticError("a point of the domain lies in no patch")
        return best


def _spread_out(cores: Discs, z: np.ndarray) -> np.ndarray:
    """Choose each point in turn, unless it lies in a copy of the core of an earlier choice."""
    cores = cores.at(np.argsort(cores.patch, kind="stable"))
    beaten, chosen = np.zeros(len(z), dtype=bool), np.zeros(len(z), dtype=bool)
    for copies, points in _inside(cores, z):
        owners, firsts = np.unique(cores.patch[copies], return_index=True)
        for k, rivals in zip(owners.tolist(), np.split(points, firsts[1:])):
            if chosen[k] or not beaten[k]:  # its copies may go on from the last portion
                beaten[rivals] = chosen[k] = True
    return chosen


def _inside(discs: Discs, z: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The pairs of a region and a point in it, in portions."""
    middles, radii = discs.euclidean()
    for owners, points in Compass(z).toward(middles, radii):
        near = abs(z[points] - middles[owners]) <= radii[owners]
        yield owners[near], points[near]
