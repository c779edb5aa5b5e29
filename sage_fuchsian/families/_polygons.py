"""
The group of a polygon with paired sides, once the conditions of Poincare's theorem are checked.

A vertex is a vector of ``geometry/_lorentz.py``, scaled to a fixed square if it is proper. Then one
isometry takes two vertices to two others if both pairs have the same product. At an ideal vertex
the scale chooses a horocycle. The product round a cusp is parabolic if and only if the gluing keeps
those horocycles: so each pair of sides gives an equation for the scales.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from math import atan2, prod, tau

import numpy as np
from sage.all import QQ, matrix, pari

from sage_fuchsian.combinatorics._gluing import minimal_cycles
from sage_fuchsian.families._generated import Generated
from sage_fuchsian.fields._field import Field
from sage_fuchsian.fields._pari import Gen, isolated
from sage_fuchsian.fields._tower import Grown, Tower
from sage_fuchsian.fields._types import Rational
from sage_fuchsian.geometry._lorentz import Vector, inner, volume

Pairs = Sequence[tuple[int, int]]  # each side is in one


@isolated
def glued_polygon(
    field: Field, place: int, vertices: Sequence[Vector], pairs: Pairs
) -> tuple[Generated, Rational]:
    """The group in which generator k glues pair k, and the area of the polygon over 2 pi."""
    tower = Tower(field, place)
    while True:
        with suppress(Grown):
            polygon = _Polygon(tower, [tuple(map(tower.lift, v)) for v in vertices], pairs)
            break
    group = Generated.of_matrices(tower, [polygon.gluing(i, j) for i, j in pairs])
    return group, polygon.area(group)


class _Polygon:
    """Side i runs from vertex i to the next. Making one may enlarge the tower."""

    def __init__(self, tower: Tower, vertices: list[Vector], pairs: Pairs) -> None:
        self.tower, self.pairs, self.count = tower, pairs, len(vertices)
        pairing = np.zeros(self.count, dtype=np.intp)
        for i, j in pairs:
            pairing[i], pairing[j] = j, i
        members, starts, _ = minimal_cycles(pairing)
        self.cycles = [cycle.tolist() for cycle in np.split(members, starts[1:-1])]
        self.ideal = [not inner(v, v) for v in vertices]
        self.vertices = [
            v if ideal else _scaled(v, 1 / tower.radical(inner(v, v) / 2, 2))
            for v, ideal in zip(vertices, self.ideal)
        ]
        for i, j in pairs:
            self._check_ends(i, j)
        if any(self.ideal):
            self._choose_horocycles()

    def _ends(self, i: int, j: int) -> tuple[int, int, int, int]:
        """The two vertices of side i, and their images on side j."""
        return i, (i + 1) % self.count, (j + 1) % self.count, j

    def _ratio(self, i: int, j: int) -> Gen:
        a, b, c, d = (self.vertices[k] for k in self._ends(i, j))
        return inner(c, d) / inner(a, b)

    def _check_ends(self, i: int, j: int) -> None:
        for side in i, j:
            u, v = self.vertices[side], self.vertices[(side + 1) % self.count]
            if inner(u, v) ** 2 == inner(u, u) * inner(v, v):
                raise ValueError(f"the two ends of side {side} are the same point")
        a, b, c, d = (self.ideal[k] for k in self._ends(i, j))
        if (a, b) != (c, d):
            raise ValueError(
                f"sides {i} and {j} have unequal lengths, or are not ideal at matching ends"
            )
        if not (a or b) and self._ratio(i, j) != 1:
            raise ValueError(f"sides {i} and {j} have unequal lengths")

    def _choose_horocycles(self) -> None:
        """Scale the ideal vertices. In their logarithms the equations are linear."""
        pairs = [pair for pair in self.pairs if any(self.ideal[k] for k in self._ends(*pair))]
        equations = matrix(QQ, len(pairs), self.count)
        for number, pair in enumerate(pairs):
            for k, sign in zip(self._ends(*pair), (1, 1, -1, -1)):
                equations[number, k] += sign * self.ideal[k]
        rows, columns = equations.pivot_rows(), equations.pivots()
        if len(columns) + sum(self.ideal[cycle[0]] for cycle in self.cycles) < sum(self.ideal):
            raise ValueError(
                "the vertices do not determine the gluing, as sides with two ideal ends can slide "
                "along each other; add a vertex to each side of such a pair, at points that meet"
            )
        ratios = [self._ratio(*pairs[number]) for number in rows]
        for k, exponents in zip(columns, ~equations[list(rows), list(columns)]):
            order = int(exponents.denominator())
            power = prod(ratio ** int(e * order) for ratio, e in zip(ratios, exponents) if e)
            self.vertices[k] = _scaled(self.vertices[k], self.tower.radical(power, order))
        for i, j in pairs:
            if self._ratio(i, j) != 1:
                raise ValueError(
                    f"the ideal vertices of sides {i} and {j} do not close up to cusps: the "
                    "product of the pairings round one of them is not parabolic"
                )

    def gluing(self, i: int, j: int) -> Gen:
        """The matrix g with g p = q g, where p fixes an end of side i and q fixes its image."""
        ends = [self.vertices[k] for k in self._ends(i, j)]
        p, q, r, s = (pari.matrix(2, 2, [b, -c, a, -b]) for a, b, c in ends)
        units = [pari.matrix(2, 2, unit) for unit in pari.matid(4)]
        images = [pari.concat([*(g * p - r * g), *(g * q - s * g)]) for g in units]
        (entries,) = pari.matconcat(images).matker()
        return pari.matrix(2, 2, entries)

    def _angle(self, k: int) -> float:
        """That at a proper vertex, if the polygon lies to the left of its sides."""
        before, p, after = (self.vertices[(k + step) % self.count] for step in (-1, 0, 1))
        cosine = inner(before, p) * inner(after, p) - inner(before, after) * inner(p, p)
        field, place = self.tower.field, self.tower.place
        x, y = (field.ball(c, place, 64).mid() for c in (cosine, volume(p, after, before)))
        if not y and x > 0:
            raise ValueError(f"the two sides at vertex {k} lie on each other")
        size = abs(x) + abs(y)
        return atan2(abs(y) / size, x / size) if y >= 0 else tau - atan2(-y / size, x / size)

    def area(self, group: Generated) -> Rational:
        """The area over 2 pi; or an error, unless the angles of each cycle add up to 2 pi / m."""
        frame, of_side = group.frame, {}
        for (i, j), g in zip(self.pairs, group.given):
            of_side[j], of_side[i] = frame.inverse(g), g
        cycles = [cycle for cycle in self.cycles if not self.ideal[cycle[0]]]
        turns = np.array([sum(map(self._angle, cycle)) / tau for cycle in cycles])
        clockwise = np.array(list(map(len, cycles))) - turns
        area = QQ((self.count - 2, 2))
        for cycle, turn in zip(cycles, min(turns, clockwise, key=sum)):
            # The product rotates by the sum. So if its order is m, the sum is a multiple of 2 pi /
            # m.
            order = frame.order(frame.product([of_side[k] for k in reversed(cycle)]))
            if order is None or round(turn * order) != 1:
                raise ValueError(
                    f"the angles at the vertices {sorted(cycle)} do not close up: their sum is "
                    f"{2 * turn:.9g} pi, and must be 2 pi over an integer"
                )
            area -= QQ((1, order))
        return area


def _scaled(v: Vector, scalar: Gen) -> Vector:
    return tuple(scalar * x for x in v)
