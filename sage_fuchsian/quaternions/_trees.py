"""
The Eichler orders that a group normalizes.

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
    algebra, field = ring.algebra, ring.field
    bound = hermite(ring.times(field.product([(prime, -exponent)])))
    vertices = _branch(ring, maximal, generators, prime)
    lattices = [intersection(order.basis, bound) for order, _ in vertices]
    numbers = {str(lattice): k for k, lattice in enumerate(lattices)}
    images = [
        {numbers[str(hermite(algebra.conjugated(lattice, g)))] for g in generators} | {k}
        for k, lattice in enumerate(lattices)
    ]

    def distance(j: int, k: int) -> int:
        return len({*vertices[j][1]} ^ {*vertices[k][1]})

    pairs = {}
    if fixed := [k for k, found in enumerate(images) if len(found) == 1]:
        last = max(fixed, key=lambda k: distance(fixed[0], k))
        first = max(fixed, key=lambda k: distance(last, k))
        pairs[False, distance(first, last)] = first, last
    for found in images:
        if len(found) == 2 and images[min(found)] == images[max(found)]:
            pairs.setdefault((True, distance(*found)), (min(found), max(found)))
    return [
        Segment(*kind, prime, intersection(lattices[j], lattices[k]))
        for kind, (j, k) in pairs.items()
    ]


def _branch(
    ring: Order, maximal: Order, generators: list[Quaternion], prime: Gen
) -> list[tuple[Order, tuple[int, ...]]]:
    """
    The vertices that hold a ring. Each has the numbers of those on its way from the first.

    None are given if the group fixes all the neighbours of one, which may be very many. The units
    of an Eichler order do so only if the residue field has at most three elements.
    """
    vertices: list[tuple[Order, tuple[int, ...]]] = [(maximal, ())]
    seen, residue = {maximal.key}, ResidueField(ring.field, prime)
    for order, path in vertices if prime not in maximal.ramified else ():
        if (lines := _eigenlines(ring.elements, order, residue)) is None:
            units = (order.unit_multiple(g, prime) for g in generators)
            if norm_of_prime(prime) > 3 and _eigenlines(units, order, residue) is None:
                return []
            lines = _all_lines(order, residue)
        for x in lines:
            ideal = hermite(from_columns([ring.algebra.left(x) * order.basis, order.times(prime)]))
            neighbour = order_holding(ideal, order)
            if neighbour.key not in seen and neighbour.includes(ring.basis):
                seen.add(neighbour.key)
                vertices.append((neighbour, (*path, len(vertices))))
    return vertices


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
