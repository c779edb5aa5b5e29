"""
A surface from Fenchel-Nielsen coordinates: pairs of pants, glued along their cuffs.

A pair of pants has three matrices with product 1, whose entries are rational in the eigenvalues
e^(l/2) of its cuffs. Move the axis of one cuff to the imaginary axis, so that it runs upward with
the pants on its right. The seam to another cuff, whose ends are a and b, then starts at the height
h = sqrt(ab). Two cuffs are glued with the twist t by the map z -> -h h' e^-t / z.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from sage.all import QQ, RealIntervalField, pari

from sage_fuchsian._errors import LimitError
from sage_fuchsian.families._generated import Generated
from sage_fuchsian.fields._field import Field, field_of
from sage_fuchsian.fields._pari import Gen, isolated
from sage_fuchsian.fields._roots import balls
from sage_fuchsian.fields._tower import Grown, Tower
from sage_fuchsian.fields._types import Ball, Rational

Edges = Sequence[tuple[int, int]]  # the pants are numbered from 0, and each has at most three
Real = Callable[[int], Ball]  # a number, by its balls of any precision
_MAX_BITS = 2**16


class _Cuff(NamedTuple):
    """Its matrix; one that takes the imaginary axis to its axis; and the square of h."""

    element: Gen
    frame: Gen
    height: Gen


def _boundary(eigenvalues: Sequence[Gen]) -> list[Gen]:
    """The three matrices of a pair of pants. A cusp has the eigenvalue 1."""
    a, b, c = eigenvalues
    first = pari.matrix(2, 2, [a, 1, 0, 1 / a])
    second = pari.matrix(2, 2, [1 / b, 0, -(a / b + b / a + c + 1 / c), b])
    return [first, second, -((first * second) ** -1)]


def _cuff(tower: Tower, boundary: list[Gen], position: int, eigenvalue: Gen) -> _Cuff:
    """One of the three. Its seam is that to the first of the other two."""
    element = boundary[position]
    frame = pari.matconcat([(element - x).matker() for x in (eigenvalue, 1 / eigenvalue)])
    frame *= pari.matdiagonal([1, tower.field.sign(frame.matdet(), tower.place)])
    other = frame**-1 * boundary[int(position == 0)] * frame
    return _Cuff(element, frame, -other[0, 1] / other[1, 0])


def _surface(
    tower: Tower, edges: Edges, eigenvalues: Sequence[Gen], multiplier: Callable[[int, Gen], Gen]
) -> Generated:
    """
    The generators are the cuffs, the cusps, and an element for each edge off a spanning tree.

    For edge k, ``multiplier(k, (h h')^2)`` is h h' e^-t.
    """
    one, count = tower.field.one, 1 + max(map(max, edges), default=0)
    of_pants: list[list[Gen]] = [[] for _ in range(count)]
    positions = []
    for edge, eigenvalue in zip(edges, eigenvalues):
        for pants in edge:
            positions.append(len(of_pants[pants]))
            of_pants[pants].append(eigenvalue)
    boundaries = [_boundary([*found, one, one, one][:3]) for found in of_pants]
    cuffs, gluings = [], []  # a gluing moves the second pants of an edge to beside the first
    for k, edge in enumerate(edges):
        first, second = (
            _cuff(tower, boundaries[pants], position, eigenvalues[k])
            for pants, position in zip(edge, positions[2 * k : 2 * k + 2])
        )
        half_turn = pari.matrix(2, 2, [0, -multiplier(k, first.height * second.height), 1, 0])
        cuffs.append(first.element)
        gluings.append(first.frame * half_turn * second.frame**-1)
    places, loops = _spanning_tree(edges, gluings)
    generators = [places[u] * g * places[u] ** -1 for (u, _), g in zip(edges, cuffs)]
    for pants, boundary in enumerate(boundaries):
        cusps = boundary[len(of_pants[pants]) :]
        generators += [places[pants] * g * places[pants] ** -1 for g in cusps]
    generators += [places[edges[k][0]] * gluings[k] * places[edges[k][1]] ** -1 for k in loops]
    return Generated.of_matrices(tower, generators, discrete=True)


def _spanning_tree(edges: Edges, gluings: list[Gen]) -> tuple[dict[int, Gen], list[int]]:
    """The matrix that puts each pair of pants in its place, and the edges that are not used."""
    places, queue, unused = {0: pari.matid(2)}, [0], dict(enumerate(edges))
    for pants in queue:
        for k, (u, v) in list(unused.items()):
            other, exponent = (v, 1) if u == pants else (u, -1)
            if pants in (u, v) and other not in places:
                places[other] = places[pants] * gluings[k] ** exponent
                queue.append(other)
                del unused[k]
    if any(u not in places for u, _ in edges):
        raise ValueError("the edges do not join all the pants into one surface")
    return places, list(unused)


@isolated
def exact_surface(field: Field, place: int, edges: Edges, powers: Sequence[Gen]) -> Generated:
    """The surface for some elements of a field: e^(l/2) for each edge, and then each e^t."""
    tower, count = Tower(field, place), len(edges)

    def multiplier(k: int, square: Gen) -> Gen:
        return tower.radical(square, 2) / tower.lift(powers[count + k])

    while True:
        with suppress(Grown):
            return _surface(tower, edges, list(map(tower.lift, powers[:count])), multiplier)


@isolated
def nearby_surface(
    edges: Edges, lengths: Sequence[Real], twists: Sequence[Real], prec: int
) -> Generated:
    """A surface over Q whose coordinates agree with some real numbers to ``prec`` bits."""
    field = field_of(QQ)

    def multiplier(k: int, square: Gen) -> Gen:
        (exact,) = field.coordinates(square)
        return field.from_sage(
            _simplest(lambda t: t.parent()(exact).sqrt() / t.exp(), twists[k], prec)
        )

    eigenvalues = [_simplest(lambda x: (x / 2).exp(), length, prec) for length in lengths]
    return _surface(Tower(field, 0), edges, list(map(field.from_sage, eigenvalues)), multiplier)


def _simplest(function: Callable[[Ball], Ball], x: Real, prec: int) -> Rational:
    """The simplest rational value of a monotone function within 2^-prec min(1, |x|) of x."""
    bits = 2 * prec + 64
    while bits < 4 * prec + _MAX_BITS:
        ball = balls(bits)(x(bits))
        size = 1 if ball.is_zero() else min(1, abs(ball).lower())
        margin = ball.parent()(size) >> (prec + 1)
        ends = sorted((function(ball + step) for step in (-margin, margin)), key=lambda y: y.mid())
        if ends[0] < ends[1]:
            inner = RealIntervalField(2 * bits)(ends[0].upper(), ends[1].lower())
            return inner.simplest_rational()
        bits *= 2
    raise LimitError(f"a coordinate is not told from 0 by {_MAX_BITS} bits; if it is 0, write 0")
