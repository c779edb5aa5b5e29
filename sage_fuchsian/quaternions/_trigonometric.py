"""Generators of triangle groups, over the real subfield of a cyclotomic field."""

from __future__ import annotations

from math import lcm

from sage.all import ZZ, euler_phi, pari

from sage_fuchsian.quaternions._algebra import Algebra, Quaternion, matrix_algebra
from sage_fuchsian.quaternions._field import Field, field_of
from sage_fuchsian.quaternions._pari import Gen, gp, integers

Orders = tuple[int, int, int]  # 0 stands for infinity


def _conductor(orders: Orders) -> int:
    return lcm(*(m for m in orders if m > 3))


def triangle_degree(orders: Orders) -> int:
    """The degree of the field that :func:`triangle_generators` uses."""
    return max(1, int(euler_phi(2 * _conductor(orders))) // 2)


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
