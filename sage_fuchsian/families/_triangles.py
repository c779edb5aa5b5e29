"""Triangle groups, over the real subfield of a cyclotomic field."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import gcd, lcm, prod

from sage.all import QQ, Infinity, latex

from sage_fuchsian._errors import require
from sage_fuchsian.combinatorics._gluing import Shape
from sage_fuchsian.families._family import Family
from sage_fuchsian.families._generated import Generated, framed
from sage_fuchsian.families._traces import pair_with_traces
from sage_fuchsian.fields._codec import listed, part, read_integer
from sage_fuchsian.fields._cosines import chebyshev, cosine_polynomial
from sage_fuchsian.fields._factoring import prime_divisors
from sage_fuchsian.fields._field import Field, field_of
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._types import Json
from sage_fuchsian.geometry._points import Point
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.quaternions._algebra import Algebra, Quaternion, matrix_algebra
from sage_fuchsian.quaternions._frame import Element, Frame
from sage_fuchsian.runtime._work import Work

Orders = Sequence[int]  # 0 stands for infinity


class Triangle(Generated):
    """A triangle group. Its field can be large, so it is built only when it is needed."""

    kinds = ("triangle",)
    names_its_algebra = False
    _max_degree: float = 1000  # of a field that is built without a domain

    def __init__(self, orders: Sequence[int]) -> None:
        if sum(QQ((1, m)) for m in orders if m) >= 1:
            raise ValueError("the triangle is not hyperbolic: 1/p + 1/q + 1/r must be below 1")
        self.key = self.orders = tuple(orders)
        self.shape = Shape(0, sorted(m for m in orders if m), self.orders.count(0), 0)
        Family.__init__(self)
        self.record = {"kind": "triangle", "orders": list(orders)}

    @cached_property
    def _framed(self) -> tuple[Frame, list[Element]]:
        Work(max_degree=self._max_degree).check_degree(self.degree)
        return framed(*triangle_generators(self.orders))

    @property
    def frame(self) -> Frame:  # type: ignore[override]
        return self._framed[0]

    @property
    def given(self) -> list[Element]:  # type: ignore[override]
        return self._framed[1]

    @cached_property
    def degree(self) -> int:
        degree = _conductor(self.orders)
        for p in prime_divisors(2 * degree):
            degree = degree * QQ((p - 1, p))
        return max(1, int(degree))

    def polygon(self, centre: Point | None, work: Work, progress: bool | None = None) -> Polygon:
        self._max_degree = max(self._max_degree, work.max_degree)
        return super().polygon(centre, work, progress)

    def certify_input(self) -> None:
        # Then the group is a quotient of the triangle group; and a proper one has a smaller area.
        frame, given = self.frame, self.given
        right = [frame.order(g) or (0 if not frame.discriminant_sign(g) else -1) for g in given]
        require(
            right == list(self.orders), "a generator does not have the order that was asked for"
        )
        require(frame.product(given) == frame.one, "the product of the generators is not 1")

    @classmethod
    def read(cls, data: Json) -> Family:
        group = Triangle([read_integer(m, 0, 10**9) for m in listed(part(data, "orders"), 3)])
        group._max_degree = 4000  # it may have been saved past the limit
        return group

    def __str__(self) -> str:
        return "Triangle group ({}, {}, {})".format(*(m or "Infinity" for m in self.orders))

    def latex(self) -> str:
        return r"\Delta({}, {}, {})".format(*(latex(m or Infinity) for m in self.orders))


def _conductor(orders: Orders) -> int:
    return lcm(*(m for m in orders if m > 3))


def triangle_generators(orders: Orders) -> tuple[Algebra, list[Quaternion]]:
    """Quaternions x, y, z of norm 1 with x y z = -1 and traces 2 cos(pi / m)."""
    conductor = _conductor(orders)
    field = Field(cosine_polynomial(conductor)) if conductor > 1 else field_of(QQ)
    place = field.degree - 1

    def trace(m: int) -> Gen:
        if m <= 3:
            return field.one * {0: 2, 2: 0, 3: 1}[m]
        return chebyshev(conductor // m, field.generator)

    shift = orders.index(0) + 1 if 0 in orders else 0  # a cusp, if there is one, comes last
    s, t, u = (trace(orders[(k + shift) % 3]) for k in range(3))
    if shift:
        algebra = matrix_algebra(field, place)
        x, y = algebra.from_entries(s, -1, 1, 0), algebra.from_entries(0, -1, 1, t)
    else:
        algebra, (x, y) = pair_with_traces(field, place, s, t, -u)
    generators = [x, y, -algebra.conjugate(algebra.multiply(x, y))]
    return algebra, [generators[(k - shift) % 3] for k in range(3)]


def is_arithmetic_triple(orders: Orders) -> bool:
    """
    Takeuchi's criterion, without the field. Its places multiply the three angles by integers t.

    The algebra is split at one if cos(s) cos(s - a) cos(s - b) cos(s - c) > 0, where s is half the
    sum of the angles a, b and c. Each such t must fix the invariant field, which is generated by
    the squares and the product of their cosines.
    """
    period = 2 * lcm(*filter(None, orders))  # angles are counted in units of 2 pi / period
    for t in (t for t in range(1, period // 2) if gcd(t, period) == 1):
        angles = [t * period // (2 * m) if m else 0 for m in orders]
        halves = [sum(angles) - 2 * angle for angle in (0, *angles)]
        is_split = prod(_cosine_sign(half, 2 * period) for half in halves) > 0
        same_squares = all(t % m in (1, m - 1) for m in orders if m)
        same_product = prod(_cosine_sign(angle, period) for angle in angles) >= 0
        if is_split and not (same_squares and same_product):
            return False
    return True


def _cosine_sign(k: int, period: int) -> int:
    """The sign of cos(2 pi k / period)."""
    distance = 4 * min(k % period, -k % period)
    return (distance < period) - (distance > period)
