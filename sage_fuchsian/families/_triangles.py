"""Triangle groups, over the real subfield of a cyclotomic field."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import lcm

from sage.all import QQ, ZZ, Infinity, euler_phi, latex, pari

from sage_fuchsian.families._family import Family
from sage_fuchsian.families._generated import Generated, framed
from sage_fuchsian.fields._codec import listed, part, read_integer
from sage_fuchsian.fields._field import Field, field_of
from sage_fuchsian.fields._pari import Gen, gp, integers
from sage_fuchsian.fields._types import Json, Rational
from sage_fuchsian.quaternions._algebra import Algebra, Quaternion, matrix_algebra
from sage_fuchsian.quaternions._frame import Element, Frame
from sage_fuchsian.runtime._work import Work

Orders = Sequence[int]  # 0 stands for infinity


class Triangle(Generated):
    """A triangle group. Its field can be large, so it is built only when it is needed."""

    kind = "triangle"

    def __init__(self, orders: Sequence[int]) -> None:
        if sum(QQ((1, m)) for m in orders if m) >= 1:
            raise ValueError("the triangle is not hyperbolic: 1/p + 1/q + 1/r must be below 1")
        self.key = self.orders = tuple(orders)
        Family.__init__(self)

    @cached_property
    def _framed(self) -> tuple[Frame, list[Element]]:
        return framed(*triangle_generators(self.orders))

    @property
    def frame(self) -> Frame:  # type: ignore[override]
        return self._framed[0]

    @property
    def given(self) -> list[Element]:  # type: ignore[override]
        return self._framed[1]

    @property
    def degree(self) -> int:
        return max(1, int(euler_phi(2 * _conductor(self.orders))) // 2)

    def known_area(self, work: Work) -> Rational:
        return QQ(1 - sum(QQ((1, m)) for m in self.orders if m))

    def record(self) -> dict:
        return {"kind": "triangle", "orders": list(self.orders)}

    @classmethod
    def read(cls, data: Json) -> Family:
        return Triangle([read_integer(m, 0, 10**9) for m in listed(part(data, "orders"), 3)])

    def __str__(self) -> str:
        return "Triangle group ({}, {}, {})".format(*(m or "Infinity" for m in self.orders))

    def latex(self) -> str:
        return r"\Delta({}, {}, {})".format(*(latex(m or Infinity) for m in self.orders))


def _conductor(orders: Orders) -> int:
    return lcm(*(m for m in orders if m > 3))


def _cosine_field(conductor: int) -> Field:
    """The field of y = 2 cos(pi / conductor), its largest root."""
    if conductor == 1:
        return field_of(ZZ)
    cyclotomic = integers(pari.polcyclo(2 * conductor).Vecrev())
    middle, y = len(cyclotomic) // 2, pari([0, 1]).Polrev()
    total, previous, current = pari(cyclotomic[middle]), pari(2), y
    for coefficient in cyclotomic[middle + 1 :]:  # current is z^k + z^-k, where y = z + 1/z
        total += coefficient * current
        previous, current = current, y * current - previous
    return Field(integers(total.Vecrev()))


def triangle_generators(orders: Orders) -> tuple[Algebra, list[Quaternion]]:
    """Quaternions x, y, z of norm 1 with x y z = -1 and traces 2 cos(pi / m)."""
    conductor = _conductor(orders)
    field = _cosine_field(conductor)
    place = field.degree - 1

    def trace(m: int) -> Gen:
        if m <= 3:
            return field.one * {0: 2, 2: 0, 3: 1}[m]
        return 2 * gp("(k, c) -> polchebyshev(k, 1, c)")(conductor // m, field.generator / 2)

    shift = orders.index(0) + 1 if 0 in orders else 0  # a cusp, if there is one, comes last
    s, t, u = (trace(orders[(k + shift) % 3]) for k in range(3))
    if shift:
        algebra = matrix_algebra(field, place)
        x, y = algebra.from_entries(s, -1, 1, 0), algebra.from_entries(0, -1, 1, t)
    else:
        h = s * s - 4
        algebra = Algebra(field, place, h, -h * (s * s + t * t + u * u + s * t * u - 4))
        x = algebra.from_given([s / 2, field.one / 2, 0, 0])
        y = algebra.from_given([t / 2, -(u + s * t / 2) / h, 1 / h, 0])
    generators = [x, y, -algebra.conjugate(algebra.multiply(x, y))]
    return algebra, [generators[(k - shift) % 3] for k in range(3)]
