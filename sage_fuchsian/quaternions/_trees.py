"""
The Eichler orders that a group normalizes, and the maximal order at its centre.

At a split prime P the maximal orders are the vertices of a tree, and an Eichler order of level P^e
is a pair of them at the distance e. Let R be an order of squares that the group normalizes. A
square fixes both vertices of a pair that the group keeps, so they are among the few that hold R.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from sage_fuchsian.fields._field import ResidueField, norm_of_prime
from sage_fuchsian.fields._pari import Gen, from_columns, hermite, intersection
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._congruences import order_holding
from sage_fuchsian.quaternions._orders import Order
from sage_fuchsian.quaternions._splitting import idempotent


class Segment(NamedTuple):
    """An Eichler order at a prime, as a lattice that is R at all others."""

    is_reversed: bool  # whether the group exchanges its ends
    length: int
    prime: Gen
    lattice: Gen


def stable_segments(
    ring: Order, maximal: Order, generators: Sequence[Quaternion]
) -> Iterator[tuple[Segment, ...]]:
    """
    Choices of a segment at each prime of the ring, which a maximal order holds.

    At one prime they are a longest one that is fixed, and one of each length that is reversed.
    """
    distinct = list({str(ring.principal_ideal(g)): g for g in generators}.values())
    return product(*(_segments(ring, maximal, distinct, *factor) for factor in ring.factors))


def _segments(
    ring: Order, maximal: Order, generators: list[Quaternion], prime: Gen, exponent: int
) -> list[Segment]:
    algebra, field, vertices = ring.algebra, ring.field, []
    residue = ResidueField(field, prime)
    for vertex in _branch(ring, maximal, residue):
        # The units of an Eichler order fix all the neighbours of a vertex only if they are few.
        units = (vertex.order.unit_multiple(g, prime) for g in generators)
        has_many = vertex.is_inner and norm_of_prime(prime) > 3
        if has_many and _eigenlines(units, vertex.order, residue) is None:
            return []
        vertices.append(vertex)
    bound = hermite(ring.times(field.product([(prime, -exponent)])))
    lattices = [intersection(vertex.order.basis, bound) for vertex in vertices]
    numbers = {str(lattice): k for k, lattice in enumerate(lattices)}
    images = [
        {numbers[str(hermite(algebra.conjugated(lattice, g)))] for g in generators} | {k}
        for k, lattice in enumerate(lattices)
    ]
    pairs = {}
    if fixed := [vertex for vertex, found in zip(vertices, images) if len(found) == 1]:
        u, v = _farthest_apart(fixed)
        pairs[False, u.distance(v)] = u, v
    for found in images:
        if len(found) == 2 and images[min(found)] == images[max(found)]:
            u, v = (vertices[k] for k in sorted(found))
            pairs.setdefault((True, u.distance(v)), (u, v))
    return [
        Segment(*kind, prime, intersection(lattices[u.number], lattices[v.number]))
        for kind, (u, v) in pairs.items()
    ]


def central_order(ring: Order, maximal: Order) -> Order:
    """
    The maximal order in the middle of those that hold a ring, from one of them.

    It holds any element that normalizes the ring, at each prime at which its norm is a unit.
    """
    for prime, _ in ring.factors:
        vertices = list(_branch(ring, maximal, ResidueField(ring.field, prime)))
        u, v = _farthest_apart(vertices)
        reaches = [max(w.distance(u), w.distance(v)) for w in vertices]
        maximal = vertices[reaches.index(min(reaches))].order
    return maximal


class _Vertex(NamedTuple):
    """It ``is_inner`` if all its neighbours hold the ring. The ``path`` to it is from the first."""

    order: Order
    number: int
    path: frozenset[int]
    is_inner: bool

    def distance(self, other: _Vertex) -> int:
        return len(self.path ^ other.path)


def _farthest_apart(subtree: list[_Vertex]) -> tuple[_Vertex, _Vertex]:
    last = max(subtree, key=subtree[0].distance)
    return max(subtree, key=last.distance), last


def _branch(ring: Order, maximal: Order, residue: ResidueField) -> Iterator[_Vertex]:
    """The vertices that hold a ring, from one that does."""
    prime = residue.prime
    queue: list[tuple[Order, frozenset[int]]] = [(maximal, frozenset())]
    seen, is_ramified = {maximal.key}, prime in maximal.ramified
    for number, (order, path) in enumerate(queue):
        lines = [] if is_ramified else _eigenlines(ring.elements, order, residue)
        yield _Vertex(order, number, path, lines is None)
        for x in _all_lines(order, residue) if lines is None else lines:
            ideal = hermite(from_columns([ring.algebra.left(x) * order.basis, order.times(prime)]))
            neighbour = order_holding(ideal, order)
            if neighbour.key not in seen and neighbour.includes(ring.basis):
                seen.add(neighbour.key)
                queue.append((neighbour, path | {len(queue)}))


def _vanishes(x: Quaternion, maximal: Order, prime: Gen) -> bool:
    return x * maximal.field.anti_uniformizer(prime) in maximal


def _eigenlines(
    elements: Iterable[Quaternion], maximal: Order, residue: ResidueField
) -> list[Quaternion] | None:
    """
    Modulo a prime, the eigenlines of the first of some elements that is no scalar, if there is one.

    A line is given by an element of rank 1 whose image it is.
    """
    for x in elements:
        roots = map(residue.lift, maximal.eigenvalues(x, residue))
        shifted = [x - maximal.algebra.one * root for root in roots]
        if not any(_vanishes(y, maximal, residue.prime) for y in shifted):
            return shifted
    return None


def _all_lines(maximal: Order, residue: ResidueField) -> list[Quaternion]:
    algebra, prime = maximal.algebra, residue.prime
    e = idempotent(maximal, prime, 1)
    corners = (algebra.multiply(algebra.one - e, x, e) for x in maximal.elements)
    corner = next(x for x in corners if not _vanishes(x, maximal, prime))
    scalars = (residue.lift(residue.element(k)) for k in range(norm_of_prime(prime)))
    return [corner, *(e + corner * c for c in scalars)]
