"""
A polygon with paired edges, and the surface that it glues.

Edge i runs from corner i to corner i + 1. Its element g_i maps it onto edge ``pairing[i]``,
reversed, and so takes corner i to corner ``pairing[i] + 1``. A word in the edges stands for the
product, from left to right, of the *inverses* of their elements: that is the order in which a
reduction or a cycle meets them.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from math import lcm
from typing import NamedTuple

import numpy as np
from sage.all import NN, QQ, Infinity

from sage_fuchsian._errors import existing
from sage_fuchsian.fields._types import Rational
from sage_fuchsian.kernel._trees import cycles

# In place of the order of the stabilizer of a corner.
CUSP, FUNNEL = 0, -1


def minimal_cycles(pairing: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Algorithm 5.2: the corners cycle by cycle, where each cycle starts, each corner's cycle."""
    return cycles((pairing + 1) % max(len(pairing), 1))


Counts = tuple[int, dict[int, int], int, int]


class Shape(NamedTuple):
    """The topology of the quotient: what a signature holds."""

    genus: int
    orders: list[int]
    cusps: int
    funnels: int

    @property
    def characteristic(self) -> Rational:
        """The Euler characteristic of the orbifold."""
        whole = 2 - 2 * self.genus - self.cusps - self.funnels - len(self.orders)
        common = lcm(*set(self.orders))
        return QQ((whole * common + sum(common // m for m in self.orders), common))

    @property
    def area(self) -> Rational:
        """The area over 2 pi, by Gauss and Bonnet."""
        return Infinity if self.funnels else -self.characteristic

    @property
    def counts(self) -> Counts:
        """The signature, with a count for each elliptic order."""
        return self.genus, Counter(self.orders), self.cusps, self.funnels

    def covered(self, degree: int, turns: Iterable[tuple[int, np.ndarray]]) -> Shape:
        """
        The shape of a cover, by the formula of Riemann and Hurwitz.

        For each cone point, cusp and funnel, ``turns`` has its order, or ``CUSP`` or ``FUNNEL``,
        and how a loop about it permutes the sheets. Each cycle of that is one point above it.
        """
        above: Counter[int] = Counter()
        for order, images in turns:
            lengths = np.diff(cycles(images.astype(np.intp))[1])
            above.update((order // lengths).tolist() if order > 0 else {order: len(lengths)})
        orders = sorted(m for m in above.elements() if m > 1)
        sphere = Shape(0, orders, above[CUSP], above[FUNNEL])
        genus = (sphere.characteristic - degree * self.characteristic) / 2
        return sphere._replace(genus=existing(int(genus) if genus in NN else None, "the genus"))


class Gluing:
    """A pairing without fixed edges, and for each corner the order of its stabilizer."""

    def __init__(self, pairing: np.ndarray, corner_orders: np.ndarray) -> None:
        self.pairing = pairing
        self.members, self.starts, self.labels = minimal_cycles(pairing)
        self.firsts = self.members[self.starts[:-1]]
        self.orders = corner_orders[self.firsts]

    def cycle(self, number: int) -> np.ndarray:
        """
        The corners of a cycle. As a word in the edges, it generates the first one's stabilizer.
        """
        return self.members[self.starts[number] : self.starts[number + 1]]

    @cached_property
    def special(self) -> np.ndarray:
        """The cycles that are not accidental: elliptic by increasing order, cusps, then funnels."""
        elliptic = np.flatnonzero(self.orders > 1)
        elliptic = elliptic[np.argsort(self.orders[elliptic], kind="stable")]
        ends = [np.flatnonzero(self.orders == kind) for kind in (CUSP, FUNNEL)]
        return np.concatenate([elliptic, *ends])

    @cached_property
    def shape(self) -> Shape:
        """The signature, from Euler's formula for a surface with one face."""
        if not len(self.pairing):
            return Shape(0, [], 0, 1)
        genus = (len(self.pairing) // 2 + 1 - len(self.orders)) // 2
        orders = self.orders[self.orders != 1].tolist()
        return Shape(genus, [m for m in orders if m > 1], orders.count(CUSP), orders.count(FUNNEL))
