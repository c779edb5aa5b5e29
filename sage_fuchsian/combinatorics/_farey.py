"""
Generators of a subgroup H of the modular group, from its action on the cosets (Kulkarni, 1991).

A polygon grows by triangles of the Farey tessellation until its sides are paired. The side from
x to y > x is the matrix M that takes 0 to x and infinity to y, with the coset HM. It is paired with
M' if HM = HM'S, so one look into a dictionary tells, and the time is about linear in the index.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from heapq import heappop, heappush
from math import inf

Matrix = tuple[int, int, int, int]
S, T = (0, -1, 1, 0), (1, 1, 0, 1)
_LOWER = 1, 0, 1, 1  # T S T
_TURN = 0, 1, -1, 1  # it takes 0 to 1, 1 to infinity, and infinity to 0


def times(m: Matrix, n: Matrix) -> Matrix:
    """The product of two matrices."""
    a, b, c, d = m
    return a * n[0] + b * n[2], a * n[1] + b * n[3], c * n[0] + d * n[2], c * n[1] + d * n[3]


def _over(m: Matrix, n: Matrix) -> Matrix:
    return times(m, (n[3], -n[1], -n[2], n[0]))


def _left_end(side: Matrix) -> Fraction | float:
    return Fraction(side[1], side[3]) if side[3] else -inf


def _urgency(side: Matrix) -> tuple[int, int]:
    """The last side is split first, then the first side, and then the widest from the left."""
    _, b, c, d = side
    return c * d, b * c if c * d else c


def farey_generators(s: Sequence[int], t: Sequence[int]) -> list[Matrix]:
    """
    Independent generators of the stabilizer of 0, if S and T act on the right as given.

    The index must be above 2. Up to sign they are those of Sage's Farey symbol, in its order.
    """
    back = {image: k for k, image in enumerate(t)}
    unpaired: dict[int, Matrix] = {}  # by their cosets
    queue: list[tuple[tuple[int, int], int]] = []
    found: list[tuple[Fraction | float, Matrix]] = []

    def add(side: Matrix, coset: int) -> None:
        if s[coset] == coset:
            found.append((_left_end(side), _over(times(side, S), side)))
        elif back[s[coset]] == coset:  # the turn is S / T
            found.append((_left_end(side), _over(times(side, _TURN), side)))
        elif s[coset] in unpaired:
            first, second = sorted([side, unpaired.pop(s[coset])], key=_left_end)
            found.append((_left_end(first), _over(times(second, S), first)))
        else:
            unpaired[coset] = side
            heappush(queue, (_urgency(side), coset))

    def add_two_sides(side: Matrix, coset: int) -> None:
        add(times(side, _LOWER), t[s[t[coset]]])
        add(times(side, T), t[coset])

    # The first triangle has the vertices 0, 1 and infinity, unless an element of H turns it.
    base, coset = ((1, -1, 0, 1), back[0]) if back[s[0]] == 0 else ((1, 0, 0, 1), 0)
    add(times(base, S), s[coset])
    add_two_sides(base, coset)
    while queue:
        if (coset := heappop(queue)[1]) in unpaired:
            add_two_sides(unpaired.pop(coset), coset)
    return [generator for _, generator in sorted(found)]
