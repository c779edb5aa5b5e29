"""The edges of a polygon in the disc about its centre: in doubles, and as precise matrices."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
from sage.all import ComplexField

from sage_fuchsian._errors import LimitError
from sage_fuchsian.combinatorics._gluing import CUSP
from sage_fuchsian.combinatorics._ranges import ranges
from sage_fuchsian.expansions._limbs import objects
from sage_fuchsian.expansions._limits import Limits
from sage_fuchsian.fields._types import Number
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._vertices import Vertices
from sage_fuchsian.quaternions._frame import row
from sage_fuchsian.quaternions._places import disc_entries

_MAX_STEPS = 2**13
_PORTION = 2**15  # pairs that are tested at once
_COPY = 500  # bytes for a copy, while they are listed and compared
_MAX_RADIUS = 22  # beyond it, doubles cannot tell neighbouring patches apart


class Discs(NamedTuple):
    """
    The regions |z - p|^2 < size (1 - |z|^2): hyperbolic discs, or horoballs if |p| = 1.

    Each is an image of the region of a patch. Its word is the edges whose elements take it back,
    as a linked list: an edge and the rest, or ``()``.
    """

    patch: np.ndarray
    point: np.ndarray
    size: np.ndarray
    word: np.ndarray

    def at(self, chosen: np.ndarray) -> Discs:
        """Some of them."""
        return Discs(*(part[chosen] for part in self))

    def euclidean(self) -> tuple[np.ndarray, np.ndarray]:
        """The Euclidean centres and radii."""
        _, point, size, _ = self
        return point / (1 + size), np.sqrt(size * (size + 1 - abs(point) ** 2)) / (1 + size)

    @staticmethod
    def joined(parts: list[Discs]) -> Discs:
        """Several lists as one."""
        return Discs(*map(np.concatenate, zip(*parts)))


class Compass:
    """Some points of the disc, sorted by their arguments."""

    def __init__(self, z: np.ndarray) -> None:
        order = np.argsort(angles := np.angle(z))
        self._order = np.tile(order, 3)
        self._angles = (angles[order] + 2 * np.pi * np.arange(-1, 2)[:, None]).ravel()

    def before(self, z: np.ndarray) -> np.ndarray:
        """For each of some other points, the nearest one in the clockwise direction."""
        return self._order[np.searchsorted(self._angles, np.angle(z), side="right") - 1]

    def _spans(self, middles: np.ndarray, radii: np.ndarray) -> list[np.ndarray]:
        sines, angles = radii / np.maximum(abs(middles), radii), np.angle(middles)
        widths = np.where(sines < 1, np.arcsin(sines), np.pi + 1e-9)
        return [np.searchsorted(self._angles, angles + x) for x in (-widths, widths)]

    def toward(
        self, middles: np.ndarray, radii: np.ndarray, earlier: int = 0
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """
        The pairs of a disc and a point whose ray meets it; and of some points before those.

        They come in portions, in the order of the discs: round a thin neck, nearly all pairs do.
        """
        first, last = self._spans(middles, radii)
        portions = np.cumsum(last - first + earlier) // _PORTION
        for discs in np.split(np.arange(len(first)), np.flatnonzero(np.diff(portions)) + 1):
            owners, places = ranges(first[discs] - earlier, last[discs])
            yield discs[owners], self._order[places]


def precise_matrix(entries: Callable[[int], tuple], precision: int) -> np.ndarray:
    """A real matrix about i, which a function gives in balls, in the disc with determinant 1."""
    field, working = ComplexField(precision), precision + 32
    while True:
        a, b, c, d = entries(working)
        root = (a * d - b * c).sqrt()
        # The determinant of a triangular matrix does not see the error of its corner.
        size = abs(a) + abs(b) + abs(c) + abs(d)
        if min(root.accuracy(), size.accuracy()) > precision:
            break
        working *= 2
    x, y, u, v = ((part / root).mid() for part in disc_entries((a, b, c, d)))
    return objects([field(x, y), field(u, v), field(u, -v), field(x, -y)]).reshape(2, 2)


class Walls:
    """Edge k runs from ``starts[k]`` to ``ends[k]``, on the circle about ``centres[k]``."""

    def __init__(self, polygon: Polygon) -> None:
        self.polygon, self.pairing = polygon, polygon.edge_pairing
        self.starts = Vertices(polygon).doubles("PD")
        self.ends = np.roll(self.starts, -1)
        self._matrices: dict[tuple[int, int], np.ndarray] = {}
        alpha, beta = self.matrices(np.arange(len(self.starts)), 128)[:, 0].astype(complex).T
        self.centres, self.radii = -(alpha / beta).conjugate(), 1 / abs(beta)
        self._images, self._twists = alpha / beta.conjugate(), beta.conjugate() ** -2
        proper = abs(self.starts[polygon.edge_orders != CUSP]).max(initial=0)
        self.radius = -np.log(max(1e-300, min(self.radii.min(), (1 - proper) / 2, 1)))
        if self.radius > _MAX_RADIUS:
            raise LimitError(
                f"the domain is too long and thin for forms: its radius is above {_MAX_RADIUS}"
            )
        self._compass = Compass(self.starts)

    def matrices(self, edges: np.ndarray, precision: int) -> np.ndarray:
        """The matrices of the elements of some edges."""
        polygon, found = self.polygon, np.empty((len(edges), 2, 2), dtype=object)
        for place, k in enumerate(polygon.circle_of_edge[edges].tolist()):
            if (k, precision) not in self._matrices:
                entries = partial(polygon.chart.entries, row(polygon.rows, k))
                self._matrices[k, precision] = precise_matrix(entries, precision)
            found[place] = self._matrices[k, precision]
        return found

    def special_point(self, cycle: int, precision: int) -> tuple[Number, Number]:
        """
        The first vertex p of an elliptic or parabolic cycle, and its scale.

        That is 1 - |p|^2; or, at a cusp, the factor that makes v of (z + p) / (z - p).
        """
        gluing = self.polygon.gluing
        (alpha, beta), _ = reduce(np.matmul, self.matrices(gluing.cycle(cycle)[::-1], precision))
        i, y = alpha.parent().gen(), alpha.imag()
        if gluing.orders[cycle] == CUSP:  # the stabilizer moves that ratio by 2iy
            return i * beta / y, y.parent().pi() / abs(y)
        p = i * beta / (y + y.sign() * (y * y - beta.norm()).sqrt())
        return p, 1 - p.norm()

    def _moved(self, z: np.ndarray, edges: np.ndarray) -> np.ndarray:
        return self._images[edges] - self._twists[edges] / (z - self.centres[edges])

    def beyond(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The edges that some points face, and whether they are clearly beyond them."""
        edges = self._compass.before(z)
        outside = self._cuts_off(z, edges)
        # An edge may run almost along the rays. Then a point that is nearly on its circle may be
        # far past its end, and beyond the next edge.
        near = np.flatnonzero(abs(z - self.centres[edges]) < self.radii[edges] * (1 + 1e-7))
        for step in 1, -1:
            near = near[~outside[near]]
            others = (edges[near] + step) % len(self.radii)
            past = self._cuts_off(z[near], others)
            edges[near[past]], outside[near[past]] = others[past], True
        return edges, outside

    def _cuts_off(self, z: np.ndarray, edges: np.ndarray) -> np.ndarray:
        return abs(z - self.centres[edges]) < self.radii[edges] * (1 - 1e-7) - 1e-15

    def reduce(
        self, z: np.ndarray, nodes: np.ndarray, roots: int
    ) -> tuple[np.ndarray, np.ndarray, list]:
        """
        Move points into the polygon. Their words form trees, from the given ``nodes`` on.

        Return the images, their nodes, and for each step the parents and edges of the new nodes.
        """
        z, nodes, moving = z.copy(), nodes.copy(), np.arange(len(z))
        steps: list[tuple[np.ndarray, np.ndarray]] = []
        while True:
            edges, outside = self.beyond(z[moving])
            moving, edges = moving[outside], edges[outside]
            if not len(moving):
                return z, nodes, steps
            _check_steps(len(steps))
            z[moving] = self._moved(z[moving], edges)
            keys, which = np.unique(nodes[moving] * len(self.radii) + edges, return_inverse=True)
            steps.append(np.divmod(keys, len(self.radii)))
            nodes[moving], roots = roots + which, roots + len(keys)

    def copies(self, discs: Discs, limits: Limits) -> Discs:
        """All the images that meet the polygon, of some regions that do."""
        found: list[Discs] = []
        seen: set[tuple] = set()
        while len(discs.patch):
            _check_steps(len(found))
            limits.check_memory("the images of the patches", _COPY * (len(seen) + len(discs.patch)))
            limits.tick()
            scale = np.round(np.log2(np.maximum(discs.size, 1 - abs(discs.point) ** 2)))
            cells = np.round(discs.point * 2.0 ** (14 - scale))
            keys = dict(zip(zip(discs.patch.tolist(), cells.tolist()), range(len(cells))))
            discs = discs.at(np.array([k for key, k in keys.items() if key not in seen], dtype=int))
            seen.update(keys)
            found.append(discs)
            owner, edges = self._crossed(*discs.euclidean())
            patch, point, size, word = discs.at(owner)
            size = size * (self.radii[edges] / abs(point - self.centres[edges])) ** 2
            words = objects(list(zip(self.pairing[edges].tolist(), word)))
            discs = Discs(patch, self._moved(point, edges), size, words)
        return Discs.joined(found)

    def _crossed(self, middles: np.ndarray, radii: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The pairs of a Euclidean disc and an edge that meets it, or nearly does."""
        radii = radii * 1.001
        owner, edges = map(np.concatenate, zip(*self._compass.toward(middles, radii, earlier=1)))
        z, start, end = (
            x - self.centres[edges] for x in (middles[owner], self.starts[edges], self.ends[edges])
        )
        facing = ((z * start.conjugate()).imag <= 0) & ((end * z.conjugate()).imag <= 0)
        nearest = np.minimum(abs(z - start), abs(z - end))
        met = np.where(facing, abs(abs(z) - self.radii[edges]), nearest) < radii[owner]
        return owner[met], edges[met]


def _check_steps(count: int) -> None:
    if count > _MAX_STEPS:
        raise LimitError(
            f"a closed geodesic is too short for forms: a patch wraps round it more than "
            f"{_MAX_STEPS} times"
        )
