"""
The changes of coordinates between the patches of a net, to a given precision.

Doubles choose the words. Matrices are always multiplied in Sage's complex numbers, because their
entries grow with the radius of the domain and then cancel. The points may be of either kind.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from sage.all import ComplexField

from sage_fuchsian.combinatorics._gluing import CUSP
from sage_fuchsian.expansions._accuracy import ball_size
from sage_fuchsian.expansions._limbs import objects
from sage_fuchsian.expansions._limits import Limits
from sage_fuchsian.expansions._net import Net


class Places(NamedTuple):
    """Points at which a form is ``factor`` times the series of ``patch`` at ``point``."""

    patch: np.ndarray
    point: np.ndarray
    factor: np.ndarray


def moved(matrices: np.ndarray, v: np.ndarray, slope: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The images of points and of tangent vectors at them, under matrices of determinant 1."""
    scale = (matrices[..., 1, 0] * v + matrices[..., 1, 1]) ** -1
    return (matrices[..., 0, 0] * v + matrices[..., 0, 1]) * scale, slope * scale * scale


class Atlas:
    """The matrices of a net, each made when it is first needed."""

    def __init__(self, net: Net, bits: int, limits: Limits) -> None:
        self.net, self.limits = net, limits
        self.precision = max(128, -(-(bits + 32 + int(4 * net.walls.radius)) // 32) * 32)
        self.field = ComplexField(self.precision)
        self._constants = {m: objects(s.constants(self.field)) for m, s in net.shapes.items()}
        self._homes: dict[int, np.ndarray] = {}
        self._copies: dict[tuple[int, int], np.ndarray] = {}

    def home(self, patch: int) -> np.ndarray:
        """From the polygon's disc to the coordinate v of a patch."""
        if patch not in self._homes:
            net, one = self.net, self.field.one()
            if patch < len(net.cycles):
                p, scale = net.walls.special_point(net.cycles[patch], self.precision)
            else:
                p = self.field(net.points[patch].real, net.points[patch].imag)
                scale = 1 - p.norm()
            if net.orders[patch] == CUSP:
                entries, determinant = [one * scale, p * scale, one, -p], -2 * p * scale
            else:
                entries, determinant = [one, -p, -p.conjugate(), one], one * scale
            self._homes[patch] = objects([x / determinant.sqrt() for x in entries]).reshape(2, 2)
        return self._homes[patch]

    def of_copies(self, copies: np.ndarray) -> np.ndarray:
        """From the polygon's disc to the coordinates v of some copies."""
        chosen, which = np.unique(copies, return_inverse=True)
        found, known = np.empty((len(chosen), 2, 2), dtype=object), self._copies
        for k, (patch, _, _, word) in enumerate(zip(*self.net.copies.at(chosen))):
            missing = []  # words share their ends, and the net keeps them alive
            while word and (patch, id(word)) not in known:
                missing.append(word)
                word = word[1]
            self._make_room(len(missing))
            matrix = known[patch, id(word)] if word else self.home(patch)
            for word in reversed(missing):
                matrix = matrix @ self.net.walls.matrices(np.array(word[:1]), self.precision)[0]
                known[patch, id(word)] = matrix
            found[k] = matrix
        return found[which]

    def _make_room(self, count: int) -> None:
        """Check that some more matrices fit in memory. A thin neck needs very many."""
        size = (len(self._copies) + count) * (4 * ball_size(self.precision) + 200)
        self.limits.check_memory("the changes of coordinates", 2 * size)  # half is for the forms
        self.limits.tick()

    def carry(self, patches: np.ndarray, v: np.ndarray, slope: np.ndarray) -> Places:
        """The best places of points with coordinates in some patches, for vectors dv at them."""
        net, count = self.net, len(self.net.copies.patch)
        sources, nodes = np.unique(patches, return_inverse=True)
        z = net.position(patches, v.astype(complex))
        z, nodes, steps = net.walls.reduce(z, nodes, len(sources))
        self._make_room(total := len(sources) + sum(len(edges) for _, edges in steps))
        words = np.empty((total, 2, 2), dtype=object)
        for k, patch in enumerate(sources.tolist()):
            (a, b), (c, d) = self.home(patch)
            words[k] = objects([d, -b, -c, a]).reshape(2, 2)
        done = len(sources)
        for parents, edges in steps:
            sides = net.walls.matrices(edges, self.precision)
            words[done : done + len(edges)] = sides @ words[parents]
            done += len(edges)
            self.limits.tick()
        links, which = np.unique(nodes * count + net.locate(z), return_inverse=True)
        nodes, copies = np.divmod(links, count)
        matrices = (self.of_copies(copies) @ words[nodes]).astype(v.dtype)
        return self.places(net.copies.patch[copies][which], *moved(matrices[which], v, slope))

    def places(self, patches: np.ndarray, v: np.ndarray, slope: np.ndarray) -> Places:
        """The places of points and vectors in their own patches."""
        points, factors, orders = np.empty_like(v), np.empty_like(v), self.net.orders[patches]
        for order in np.unique(orders).tolist():
            own, constants = orders == order, self._constants[order].astype(v.dtype)[:, None]
            points[own], factors[own] = self.net.shapes[order].local(v[own], slope[own], constants)
        return Places(patches, points, factors)

    def differentials(self, patches: np.ndarray) -> np.ndarray:
        """The constants c for which a form of weight 2 is c g(t) dt, if its series is g."""
        return objects([self._constants[m][2] for m in self.net.orders[patches].tolist()])

    def numbers(self, z: np.ndarray) -> np.ndarray:
        """Complex doubles at this precision. Sage would round a mixed product to a double."""
        return objects([self.field(x.real, x.imag) for x in z.ravel().tolist()]).reshape(z.shape)

    def turns(self, count: int, offset: float = 0) -> np.ndarray:
        """Evenly spaced arguments, times i, from ``offset`` steps on. None is far above pi."""
        step = 2 * self.field.pi() * self.field.gen() / count
        first = step * self.field(offset)
        return objects([first + step * (k - count * (2 * k > count)) for k in range(count)])

    def rims(self, turns: np.ndarray) -> Places:
        """The best places of points on each rim, with factors that give that patch's series."""
        net, tables = self.net, []
        for order, shape in net.shapes.items():
            depth = objects([self.field(shape.rim)]).astype(turns.dtype)
            constants = self._constants[order].astype(turns.dtype)[:, None]
            v, slope = shape.circle(depth, turns), np.repeat(constants[1] ** -1, len(turns))
            tables.append((v, slope, shape.local(v, slope, constants)[1]))
        kinds = np.searchsorted(list(net.shapes), net.orders)
        v, slope, factors = (np.stack(x)[kinds].ravel() for x in zip(*tables))
        places = self.carry(np.repeat(np.arange(len(net)), len(turns)), v, slope)
        return places._replace(factor=places.factor / factors)
