r"""
A second proof that a record of sage_fuchsian is the Dirichlet domain of the group that it names.

    python check.py FILE        (with Sage's Python; FILE is a record, or the file of a survey)

This file needs only Sage, and shares no code with the package: copy it anywhere. It prints what
it has proved and exits with 0, or prints the reason why not and exits with 1. The proof:

1. ``Polygon``: the elements of the record bound a convex polygon round the centre, which they
   pair as Poincare's theorem asks. So it is a fundamental domain of the group H that they generate.
   It contains the Dirichlet domain of H, being cut out by some of the same bisectors, so it is it.
2. ``Group``: H lies in the group that is named. And H is all of it, because it holds generators of
   that group, or because its area is less than twice that group's.

Group elements are Sage's quaternions, up to scalars. The geometry is in real 2 x 2 matrices,
written (a, b, c, d). The point x + iy is any positive multiple of (x, -x^2 - y^2, 1, -x), the
matrix of trace 0 that fixes it, and the group acts on these by conjugation. Each geometric
decision is the sign of a polynomial in such matrices, which ``Plane.sign`` finds exactly.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import sys
from bisect import bisect
from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from math import lcm, prod, tau
from typing import Any, NamedTuple

from sage.all import (
    AA,
    QQ,
    RBF,
    ZZ,
    ComplexBallField,
    CyclotomicField,
    Infinity,
    NumberField,
    QuaternionAlgebra,
    RealBallField,
    chebyshev_T,
    euler_phi,
    matrix,
    pari,
    prime_range,
)

Json = Any
Number = Any  # rational, in a number field, or a ball
Quaternion = Any
Ideal = Any
Lattice = Any  # a rational matrix whose rows are the coordinates of a basis over Z
balls = lru_cache(None)(RealBallField)
RATIONAL = re.compile(r"-?(0|[1-9][0-9]*)(/[1-9][0-9]*)?")  # Sage would read "017" as 15
OUTSIDE = "the element of a side is not in the group"


class Refuted(ValueError):
    """The record is not what it claims to be."""


def require(condition: object, failure: str) -> None:
    """One step of the proof."""
    if not condition:
        raise Refuted(failure)


def numbers(data: Json, length: int | None = None) -> list:
    """A list of rational numbers. No text of a record is ever evaluated."""
    require(type(data) is list and length in (None, len(data)), "a list has the wrong length")
    valid = (type(c) is int or RATIONAL.fullmatch(c) for c in data)
    require(all(valid), "a number is malformed")
    return [QQ(c) for c in data]


def real_root(polynomial: Any, index: Json) -> Number:
    """A real root of an irreducible polynomial, counted from the left."""
    require(
        polynomial.is_irreducible() and type(index) is int and index >= 0, "a root is malformed"
    )
    return sorted(polynomial.roots(AA, multiplicities=False))[index]


def house(polynomial: Any) -> int:
    """Fujiwara's bound on the absolute values of the complex roots."""
    lower = enumerate(reversed(polynomial.monic().list()[:-1]), start=1)
    return 2 * max(2 ** (int(abs(c).ceil().nbits()) // k + 1) for k, c in lower)


# ----- quaternions


class Algebra:
    """The algebra (h, k) over the field Q(y), with a real place where it is split."""

    def __init__(self, F: Any, place: Json, h: Number, k: Number) -> None:
        f = F.polynomial()
        require(f.is_monic() and f.denominator() == 1, "the field's polynomial is not integral")
        self.F, self.n, self.h, self.k = F, int(F.degree()), F(h), F(k)
        self.place, self.y, self.y_house = place, real_root(f, place), house(f)
        self.swapped = self.sign(self.h) < 0  # then i and j exchange their matrices
        require(h and k and not (self.swapped and self.sign(self.k) < 0), "no split place")
        self.K = QQ if self.n == 1 else F  # the same field, in the form that Sage multiplies faster
        self.B = QuaternionAlgebra(self.K, self.K(self.h), self.K(self.k))
        self.d = (self.h.polynomial().denominator() * self.k.polynomial().denominator()) ** 2
        self.units = lru_cache(None)(self._units)

    def ball(self, c: Number, bits: int, y: Number = None) -> Number:
        """An element of the field at a real place, by default the split one."""
        value, root = balls(bits)(0), balls(bits)(self.y if y is None else y)
        for coefficient in reversed(c.list()):
            value = value * root + coefficient
        return value

    def sign(self, c: Number, y: Number = None) -> int:
        """Its sign there."""
        bits = 128
        while c and (value := self.ball(c, bits, y)).contains_zero():
            bits *= 2
        return int(value.mid().sign()) if c else 0

    def house(self, c: Number) -> Number:
        """A bound on all the conjugates of an element of the field."""
        return sum(abs(a) * self.y_house**e for e, a in enumerate(c.list()))

    def quaternion(self, data: Json) -> Quaternion:
        """The quaternion with 4n coordinates."""
        return self.of(numbers(data, 4 * self.n))

    def of(self, v: list) -> Quaternion:
        """The same, from Sage's rational numbers."""
        return self.B([self.K(v[m : m + self.n]) for m in range(0, 4 * self.n, self.n)])

    def lattice(self, quaternions: list) -> Lattice:
        """The rows of the coordinates of some quaternions."""
        return matrix(QQ, [coordinates(x) for x in quaternions])

    def read_lattice(self, data: Json) -> Lattice:
        """A lattice of full rank."""
        lattice = self.lattice([self.quaternion(x) for x in data])
        require(lattice.is_square() and lattice.det(), "a lattice does not have full rank")
        return lattice

    def element(self, data: Json) -> Quaternion:
        """A quaternion that acts on the upper half-plane."""
        x = self.quaternion(data)
        require(self.sign(x.reduced_norm()) > 0, "an element does not have a positive determinant")
        return x

    def _units(self, bits: int) -> list[tuple]:
        """The matrices of d y^e times 1, i, j and k. Their entries are algebraic integers."""
        a, b = (self.k, self.h) if self.swapped else (self.h, self.k)
        r, s = (abs(self.ball(c, bits)).sqrtpos() for c in (a, b))
        zero, one, y = balls(bits)(0), balls(bits)(1), balls(bits)(self.y)
        i, j = (r, zero, zero, -r), (zero, s, self.sign(b) * s, zero)
        i, j = (j, i) if self.swapped else (i, j)
        units = (one, zero, zero, one), i, j, times(i, j)
        return [tuple(self.d * y**e * c for c in u) for u in units for e in range(self.n)]

    def real(self, x: Quaternion) -> Real:
        """The real matrix of a positive multiple of a quaternion."""
        v = coordinates(x)
        scale = lcm(*(int(c.denominator()) for c in v))
        v = [scale * c for c in v]

        def at(bits: int) -> tuple:
            terms = [(balls(bits)(c), unit) for c, unit in zip(v, self.units(bits)) if c]
            return tuple(sum((c * u[m] for c, u in terms), balls(bits)(0)) for m in range(4))

        @lru_cache(1)
        def bound() -> Number:
            radicals = self.d * (1 + self.house(self.h)) * (1 + self.house(self.k))
            return scale * radicals * sum(map(self.house, x))

        return Real(at, bound)


def coordinates(x: Quaternion) -> list:
    """The 4n rational coordinates."""
    return [a for c in x for a in c.list()]


def ray(x: Quaternion) -> Quaternion:
    """The multiple whose first nonzero coefficient is 1: it names the transformation."""
    return x * x.parent()(~next(c for c in x if c))


def is_scalar(x: Quaternion) -> bool:
    """Whether the transformation is the identity."""
    return not (x[1] or x[2] or x[3])


def norm_one(x: Quaternion) -> Quaternion | None:
    """A multiple of norm 1, if there is one."""
    n = x.reduced_norm()
    if not any(n.list()[1:]) and QQ(n).is_square():
        return x / QQ(n).sqrt()
    return x / n.sqrt() if n.norm().is_square() and n.is_square() else None


def power(x: Quaternion, exponent: int, max_bits: float = float("inf")) -> Quaternion:
    """A positive power, up to scalars."""
    result = x
    for digit in bin(exponent)[3:]:
        result = ray(result * result * x if digit == "1" else result * result)
        require(size(result) <= max_bits, "the derivation grows without bound")
    return result


def size(x: Quaternion) -> int:
    """The bits of the largest coordinate."""
    return max(int(c.height().nbits()) for c in coordinates(x))


# ----- the hyperbolic plane


class Real(NamedTuple):
    """A matrix of real algebraic integers: its balls, and a bound on all their conjugates."""

    at: Callable[[int], tuple]
    house: Callable[[], Number]


def times(m: tuple, n: tuple) -> tuple:
    """The product of two matrices."""
    return tuple(m[r] * n[c] + m[r + 1] * n[c + 2] for r in (0, 2) for c in (0, 1))


def dot(u: tuple, v: tuple) -> Number:
    """Minus the trace of uv, for trace 0. For two points, a multiple of cosh(distance)."""
    return -(2 * u[0] * v[0] + u[1] * v[2] + u[2] * v[1])


def volume(u: tuple, v: tuple, w: tuple) -> Number:
    """Minus the trace of uvw. At a point w, it is positive if u to v is a turn to the left."""
    m = times(u, v)
    return (m[3] - m[0]) * w[0] - m[1] * w[2] - m[2] * w[1]


def along(p: tuple, u: tuple, v: tuple) -> Number:
    """Positive if the directions from the point p toward u and v make an acute angle."""
    return dot(u, p) * dot(v, p) - dot(u, v) * dot(p, p)


def crossing(u: tuple, v: tuple) -> Number:
    """Positive if the lines with normals u and v cross, and zero if they meet at infinity."""
    return dot(u, u) * dot(v, v) - dot(u, v) ** 2


def moved(g: Real, p: Real, less_start: bool = False) -> Real:
    """The point g p; or g p - p, whose product with the points nearer to p is positive."""

    @lru_cache(2)
    def at(bits: int) -> tuple:
        a, b, c, d = g.at(bits)
        image = times(times((a, b, c, d), p.at(bits)), (d, -b, -c, a))
        scale = (a * d - b * c) * int(less_start)
        return tuple(u - scale * v for u, v in zip(image, p.at(bits)))

    return Real(at, lru_cache(1)(lambda: 6 * g.house() ** 2 * p.house()))


class Plane:
    """The plane with its centre p. All matrices lie over one field of at most ``degree``."""

    def __init__(self, A: Algebra, data: Json) -> None:
        self.A, self.degree = A, 4 * A.n
        if "fixed_by" in data:
            x = A.quaternion(data["fixed_by"])
            x -= x[0]
            require(A.sign(x.reduced_norm()) > 0, "the quaternion of the centre is not elliptic")
            p = A.real(x * self.sign(lambda m: m[2], A.real(x)))
        else:
            (x, s, x_house), (y, t, y_house) = map(self._coordinate, (data["x"], data["y"]))
            require(y > 0, "the centre is not in the upper half-plane")

            def at(bits: int) -> tuple:
                u, v, scale = balls(bits)(x), balls(bits)(y), balls(bits)((s * t) ** 2)
                return scale * u, -scale * (u * u + v * v), scale, -scale * u

            p = Real(at, lambda: (s * t) ** 2 * (x_house**2 + y_house**2))
        p = moved(A.real(A.element(data["moved_by"])), p) if "moved_by" in data else p
        self.p = Real(lru_cache(None)(p.at), p.house)

    def _coordinate(self, data: Json) -> tuple:
        """A real algebraic number, a denominator for it, and a bound on its conjugates."""
        if type(data) is dict:
            f = QQ["x"](numbers(data["polynomial"]))
            x = real_root(f, data["root"])
        else:
            (x,) = numbers([data])
            f = QQ["x"]([-x, 1])
        self.degree *= int(f.degree())
        return x, f.monic().denominator(), house(f)

    def sign(self, formula: Callable, *arguments: Real) -> int:
        """
        The sign of a polynomial of degree at most 4, whose coefficients add up to less than 2^12.

        Its value is an algebraic integer, with conjugates below 2^12 house^4. If it is not zero,
        their product is at least 1. So a value that is too small for that is zero.
        """
        bits = 128
        while (value := formula(*(m.at(bits) for m in arguments))).contains_zero():
            largest = max(int(QQ(m.house()).ceil().nbits()) for m in arguments)
            if abs(value << (12 + 4 * largest) * self.degree) < 1:
                return 0
            bits *= 4
        return int(value.mid().sign())

    def image(self, g: Quaternion) -> Real:
        """The point g p."""
        return moved(self.A.real(g), self.p)

    def normal(self, g: Quaternion) -> Real:
        """The side of g: the bisector of p and g^-1 p, which g maps to the side of g^-1."""
        return moved(self.A.real(g.conjugate()), self.p, less_start=True)


# ----- step 1: the polygon


def is_decimal(centre: Json) -> bool:
    """Whether a centre is given by two decimal numbers."""
    plain = centre.keys() == {"x", "y"} and dict not in map(type, centre.values())
    return plain and all(QQ(c).denominator().prime_to_m_part(10) == 1 for c in centre.values())


class Polygon(Plane):
    """A proved Dirichlet polygon. Corner k lies between side k - 1 and side k."""

    def __init__(self, A: Algebra, record: Json) -> None:
        super().__init__(A, record["center"])
        # Which centre is the default one is the package's own affair, but it is always a decimal.
        default = record["default"]
        possible = default is False or (default is True and is_decimal(record["center"]))
        require(possible, "the centre is not the default one")
        self.sides = [A.element(x) for x in record["sides"]]
        self.normals = [self.normal(g) for g in self.sides]
        moves = all(self.sign(dot, self.p, n) > 0 for n in self.normals)
        require(moves, "an element fixes the centre")
        self._place = {tuple(ray(g)): k for k, g in enumerate(self.sides)}
        inverses = [tuple(ray(g.conjugate())) for g in self.sides]
        require(all(g in self._place for g in inverses), "a side is not paired")
        self.partner = [self._place[g] for g in inverses]
        self.corners = self._corners()
        self._angles: list[float] = []
        self._count_cycles()

    def _corners(self) -> list[int]:
        """
        Prove convexity. A corner is a vertex (1), an ideal vertex (0), or a free side (-1).

        The boundary is locally convex, and its normal turns once round, so it is convex.
        """
        p, n, count, sign = self.p, self.normals, len(self.sides), self.sign
        if count < 2:
            return [-1] * count
        left = [sign(volume, n[k - 1], n[k], p) > 0 for k in range(count)]
        halves = [2]  # seen from side 0: to its left (1), opposite (0), to its right (-1)
        for k in range(1, count):
            halves.append(sign(volume, n[0], n[k], p))
            onward = halves[k] < halves[k - 1] or (halves[k] == halves[k - 1] and left[k])
            onward = onward and (halves[k] != 0 or sign(along, p, n[0], n[k]) < 0)
            require(onward, "the sides do not go round the centre once, in order")
        corners = []
        for k, g in enumerate(self.sides):
            if not left[k]:  # half a turn or more lies between the two sides
                corners.append(-1)
            elif self.partner[k] == (k - 1) % count:  # they meet only at a fixed point of g
                corners.append(self.A.sign(g.reduced_norm() - g[0] ** 2))
            else:
                corners.append(sign(crossing, n[k - 1], n[k]))
            apart = not left[k] or corners[k] > 0 or sign(dot, n[k - 1], n[k]) > 0
            require(apart, "a side lies behind another")
        for k in range(count):
            if corners[k - 1] > 0 and corners[k] > 0:
                require(sign(volume, n[k - 2], n[k - 1], n[k]) > 0, "the polygon is not convex")
        return corners

    def _count_cycles(self) -> None:
        """Prove Poincare's conditions, and read off the signature."""
        count, seen = len(self.sides), set()
        following = [(k + 1) % count for k in self.partner]  # where side k's element takes corner k
        involutions = sum(k == j for k, j in enumerate(self.partner))  # each fixes a further vertex
        self.orders, self.cusps, self.funnels = [2] * involutions, 0, int(not count)
        cycles = self.funnels
        for k in range(count):
            cycle, product = [], self.A.B(1)
            while k not in seen:
                seen.add(k)
                cycle.append(k)
                product, k = ray(self.sides[k] * product), following[k]
            if not cycle:
                continue
            cycles += 1
            kinds = {self.corners[k] for k in cycle}
            require(kinds == {1} or 1 not in kinds, "a side is not mapped onto its partner")
            if kinds == {1}:
                self.orders.append(self._order_of_vertex(cycle, product))
            elif kinds == {0}:
                parabolic = product.reduced_norm() == product[0] ** 2 and not is_scalar(product)
                require(parabolic, "the transformation of an ideal cycle is not parabolic")
                self.cusps += 1
            else:
                self.funnels += 1
        self.orders = sorted(m for m in self.orders if m > 1)
        self.genus = ((count - involutions) // 2 + 1 - cycles) // 2  # Euler's formula
        cones = sum(1 - QQ((1, m)) for m in self.orders)
        self.euler = QQ(2 - 2 * self.genus - self.cusps - self.funnels - cones)
        self.area = Infinity if self.funnels else -self.euler

    def _order_of_vertex(self, cycle: list[int], product: Quaternion) -> int:
        """The m for which the angles of a cycle of vertices add up to 2 pi / m."""
        n, g = self.normals, self.sides
        if len(cycle) == 3 and is_scalar(product):
            # The vertices are equidistant from images of the same three points, so they are mapped
            # to one another. Three angles below pi make a multiple of 2 pi, and so make 2 pi.
            return 1
        for k, j in zip(cycle, cycle[1:] + cycle[:1]) if len(cycle) > 1 else ():
            # Side k's element takes vertex k onto side j if a third bisector passes through it.
            through = not self.sign(volume, n[k - 1], n[k], self.normal(g[j] * g[k]))
            require(through, "a side is not mapped onto its partner")
        bits, total = 32, None
        while total is None or total.accuracy() < 60:
            bits *= 4
            pairs = [(n[k - 1].at(bits), n[k].at(bits)) for k in cycle]
            turn = ComplexBallField(bits)
            total = sum(turn(dot(u, v), crossing(u, v).sqrtpos()).arg() for u, v in pairs)
        # The product rotates by the total. If its m-th power is 1, m totals are a multiple of 2 pi.
        m = max(1, int((balls(bits)(tau) / total).mid().round()))
        fits = m <= 8 * self.A.n**2 and m * total < 9  # phi(m) <= 2n, as cos(2 pi / m) is in F
        require(fits and is_scalar(power(product, m)), "the angles of a cycle are not 2 pi / m")
        return m

    def _angle(self, v: Real) -> float:
        """Roughly the direction of v from the centre, from that of side 0. It only guides."""
        bits, z = 32, None
        while z is None or z.accuracy() < 50:
            bits *= 4
            p, first, u = (m.at(bits) for m in (self.p, self.normals[0], v))
            z = ComplexBallField(bits)(along(p, first, u), volume(first, u, p) * dot(p, p).sqrt())
        return float(z.mid().arg()) % tau

    def _side_toward(self, z: Real) -> int:
        """The side that the ray to z crosses. By convexity, walking downhill finds it."""
        n, count = self.normals, len(self.normals)
        self._angles = self._angles or [0.0, *map(self._angle, n[1:])]

        def gain(p: tuple, z: tuple, u: tuple, v: tuple) -> Number:
            return dot(z, u) * dot(p, v) - dot(z, v) * dot(p, u)

        k, stride = bisect(self._angles, self._angle(z)) % count, int(count > 1)
        while stride:  # it doubles, as floats may not tell hundreds of sides apart
            near = ((k + stride) % count, (k - stride) % count)
            j = next((j for j in near if self.sign(gain, self.p, z, n[k], n[j]) > 0), None)
            k, stride = (k, stride // 2) if j is None else (j, 2 * stride)
        return k

    def holds(self, g: Quaternion) -> bool:
        """Whether an element is a product of sides."""
        return tuple(ray(g)) in self._place or is_scalar(self.reduced(g))

    def reduced(self, g: Quaternion) -> Quaternion:
        """An element of H g that takes p into the polygon: each step brings g p nearer to p."""

        def is_nearer(h: Quaternion, g: Quaternion) -> bool:
            return self.sign(dot, self.image(g), self.normal(h)) < 0

        last: dict[int, Quaternion] = {}
        while self.sides and not is_scalar(g) and self.sign(dot, self.p, self.normal(g)):
            k = self._side_toward(z := self.image(g))
            if self.sign(dot, z, self.normals[k]) >= 0:
                break
            loop = ray(g * last[k].conjugate()) if k in last else None
            last[k], g = g, ray(self.sides[k] * g)
            while loop is not None and is_nearer(loop, g):  # it may go 10^100 times round a cusp
                g, loop, last = ray(loop * g), ray(loop * loop), {}
        return g

    def signature(self) -> str:
        """The signature, as the package prints it."""
        orders = ", ".join(f"{m}^{e}" if e > 1 else str(m) for m, e in Counter(self.orders).items())
        funnels = f"; {self.funnels} funnel{'s' * (self.funnels > 1)}" if self.funnels else ""
        return f"({self.genus}; {orders}; {self.cusps}{funnels})"


# ----- step 2: the group


def hilbert_symbol(a: Number, b: Number, P: Ideal) -> int:
    """PARI's time grows fast with the valuations, so squares are divided out first."""
    F = P.number_field()
    shrink = F(F.pari_nf().nfbasistoalg(F.pari_nf().idealappr(pari(~P))))  # integral but at P
    return F.hilbert_symbol(*(c * shrink ** (c.valuation(P) // 2 * 2) for c in (a, b)), P)


class Order:
    """A lattice that is proved to be an order, with its discriminant and level."""

    def __init__(self, A: Algebra, lattice: Lattice) -> None:
        F, scale = A.F, lattice.denominator()
        self.A, self.lattice = A, (lattice * scale).change_ring(ZZ).hermite_form() / scale
        self.basis, self.inverse = [A.of(list(v)) for v in self.lattice], ~self.lattice
        self.integers = [A.B(A.K(w)) for w in F.integral_basis()]
        ring = self.holds(*self.integers, *(x * y for x in self.basis for y in self.basis))
        require(ring, "the lattice is not an order")
        # The basis is triangular, and 1, i, j, k have the reduced discriminant 4hk.
        diagonal = [[x[m] for x in self.basis[m * A.n : (m + 1) * A.n]] for m in range(4)]
        self.discriminant = prod(
            (F.ideal(list(map(F, d))) for d in diagonal), start=F.ideal(4 * A.h * A.k)
        )
        factors = self.discriminant.factor()
        self.ramified = [P for P, _ in factors if hilbert_symbol(A.h, A.k, P) < 0]
        self.level = [(P, e - (P in self.ramified)) for P, e in factors if e > (P in self.ramified)]

    def holds(self, *quaternions: Quaternion | None) -> bool:
        """Whether some quaternions all exist and lie in the order."""
        if not quaternions or any(x is None for x in quaternions):
            return not quaternions
        return (self.A.lattice(list(quaternions)) * self.inverse).denominator() == 1

    def is_eichler(self) -> bool:
        """Whether, at each prime of the level, some element has two eigenvalues modulo it."""
        F, squares = self.A.F, [self.A.F(4 * (x[0] ** 2 - x.reduced_norm())) for x in self.basis]
        return all(
            any(d not in P and hilbert_symbol(d, F.uniformizer(P), P) > 0 for d in squares)
            for P, _ in self.level
        )

    def least_area(self) -> Number:
        """A ball below the area of the units of norm 1: Shimizu's formula, with a part of zeta."""
        A, F = self.A, self.A.F
        places = sorted(F.polynomial().roots(AA, multiplicities=False))
        split = [y for y in places if max(A.sign(A.h, y), A.sign(A.k, y)) > 0]
        require(len(places) == A.n and len(split) == 1, "the algebra is not of a Fuchsian group")
        require(self.is_eichler(), "the order is not Eichler")
        primes = [(p, P) for p in prime_range(60) for P in F.pari_nf().idealprimedec(p)]
        factor = prod(1 / (1 - p ** (-2 * int(P.pr_get_f()))) for p, P in primes)
        factor *= prod(P.norm() - 1 for P in self.ramified)
        factor *= prod(P.norm() ** (e - 1) * (P.norm() + 1) for P, e in self.level)
        return 4 * factor * RBF(F.discriminant()).sqrt() ** 3 / (2 * RBF.pi()) ** (2 * A.n)

    def line(self, *quaternions: Quaternion) -> Any:
        """The multiples of a tuple that lie in the order, as columns of coordinates in it."""
        blocks = [
            self.A.lattice([w * x for w in self.integers]) * self.inverse for x in quaternions
        ]
        return pari(matrix([v for block in blocks for v in block.columns()])).matrixqz(-2)


class Group:
    """The group of a description, with a polygon that is proved to be its Dirichlet domain."""

    A: Algebra
    base: Group  # the group that is left when congruences and permutations are dropped

    def __init__(self, data: Json, record: Json) -> None:
        kind = data["kind"]
        self.base = self
        self.order: Order | None = None  # that whose units it is built on
        self.modular_level: Number = None  # N, if it claims to be Gamma0(N), and is
        if kind in ("congruence", "cover"):
            parent = Group(data["supergroup"], support_of(record))
            self.A, self.base = parent.A, parent.base
        elif kind == "triangle":
            self.A, generators = triangle(data["orders"], len(record["sides"][0]) // 4)
        else:
            require(kind in ("generated", "order", "normalizer"), "the kind of group is unknown")
            F = NumberField(QQ["y"](numbers(data["field"]["polynomial"])), "y")
            h, k = (F(numbers(data["algebra"][key], F.degree())) for key in ("i2", "j2"))
            self.A = Algebra(F, data["field"]["place"], h, k)
        A = self.A
        self.polygon = Polygon(A, record)
        self.holds: Callable[[Quaternion], bool] = self.polygon.holds  # or a quicker test
        self.details = [f"algebra ({A.h}, {A.k}) over Q[y]/({A.F.polynomial()}), at y = {A.y}"]
        if kind == "congruence":
            self._congruence(data, parent)
        elif kind == "cover":
            self._cover(data, parent, record["spelling"])
        elif kind == "triangle":
            self._generated(generators, record["derivation"])
            orders, P = data["orders"], self.polygon
            shape = (0, 0, [0] * P.cusps + P.orders) == (P.genus, P.funnels, sorted(orders))
            require(shape, "the signature is not that of the triangle group")
            self.name = "Triangle group ({}, {}, {})".format(*(m or "Infinity" for m in orders))
        elif kind == "generated":
            self._generated([A.element(x) for x in data["generators"]], record["derivation"])
        elif kind == "order" and "maximal" in data:
            self._suborder(data, support_of(record))
        else:
            self._arithmetic(data)

    def _generated(self, generators: list[Quaternion], derivation: Json) -> None:
        """The sides are words in the generators, and the generators are words in the sides."""
        values, sides = [self.A.B(1), *generators], self.polygon.sides
        max_bits = self.A.n * (2**17 + 256 * max(map(size, [*values, *sides])))

        def value(letter: Json) -> Quaternion:
            require(type(letter) is int and letter, "a letter of the derivation is malformed")
            return values[letter] if letter > 0 else values[-letter].conjugate()

        for exponent, *letters in derivation["lines"]:
            (exponent,), g = numbers([exponent]), values[0]
            for letter in letters:
                g = ray(g * value(letter))
                require(size(g) <= max_bits, "the derivation grows without bound")
            require(exponent in ZZ and exponent > 0, "an exponent of the derivation is malformed")
            values.append(power(g, int(exponent), max_bits))
        derived = [tuple(ray(value(letter))) for letter in derivation["sides"]]
        require(derived == [tuple(ray(g)) for g in sides], "a side is not the word that is claimed")
        require(all(map(self.polygon.holds, generators)), "the sides generate a proper subgroup")
        self.name = f"Fuchsian group with {len(generators)} generator{'s' * (len(generators) != 1)}"

    def _arithmetic(self, data: Json) -> None:
        """The units of norm 1 of an Eichler order, with r further generators that normalize it."""
        A, order = self.A, Order(self.A, self.A.read_lattice(data["order"]))
        extra = [A.element(x) for x in data["generators"]] if data["kind"] == "normalizer" else []
        require(len(extra) <= 20, "a normalizer has too many generators")
        self.order, products = order, [A.B(1)]
        for w in extra:
            require(order.holds(*(w * x / w for x in order.basis)), "the order is not normalized")
            loops = [w * w, *(w * v / w / v for v in extra)]
            require(order.holds(*map(norm_one, loops)), "the quotient is not of exponent 2")
            products += [w * x for x in products]
        self.holds = lambda g: any(order.holds(norm_one(g * w)) for w in products)
        require(all(map(self.holds, self.polygon.sides)), OUTSIDE)
        # The index of the units is at most 2^r. If it were less, or if the sides generated a proper
        # subgroup, the polygon would be too large by a factor of 2 or more.
        area, least = self.polygon.area * len(products), order.least_area()
        require(area < Infinity and area < 2 * least, "the polygon is larger than the group's area")
        one = A.F.ideal(1)
        D, N = prod(order.ramified, start=one), prod((P**e for P, e in order.level), start=one)
        self.details.append(f"discriminant {D.gens_two()}, level {N.gens_two()}")
        self.name = f"Fuchsian group of discriminant {D.norm()} and level {N.norm()}"
        if A.n > 1:
            self.name = "Fuchsian group of discriminant and level of norms "
            self.name += f"{D.norm()} and {N.norm()} over a field of degree {A.n}"
        if extra:
            self.name = f"Extension of index {len(products)} of the {self.name}"
        elif data["modular"] is not False:
            standard = is_triangular_matrices(order, N.norm()) and data["modular"] is True
            require(standard, "the group is not Sage's Gamma0")
            self.modular_level = N.norm()

    def _suborder(self, data: Json, support: Json) -> None:
        """The units of an order O are those x of a maximal order for which O x = O."""
        A = self.A
        parent = Group({**data, "kind": "normalizer", "order": data["maximal"], **UNITS}, support)
        order, maximal = (Order(A, A.read_lattice(data[key])) for key in ("order", "maximal"))
        require(not maximal.level and maximal.holds(*order.basis), "no maximal order holds it")
        self.order = order

        def label(x: Quaternion) -> str:
            return str(pari((A.lattice([y * x for y in order.basis]) * maximal.inverse).T).mathnf())

        self._stabilizer(parent, norm_one, label)
        kind = "Eichler order" if order.is_eichler() else "Order"
        norm = f"{'of norm ' * (A.n > 1)}{order.discriminant.norm()}"
        self.name = f"Fuchsian group of the {kind} of discriminant {norm}"

    def _congruence(self, data: Json, parent: Group) -> None:
        """The modulus is N M, for a maximal order M. Modulo it, e is a diagonal matrix unit."""
        A, F, kind, e = self.A, self.A.F, data["type"], self.A.quaternion(data["row"])
        modulus = A.read_lattice(data["modulus"])
        basis = [A.of(list(v)) for v in modulus]
        scalars = pari((A.lattice([A.B(A.K(F.gen() ** m)) for m in range(A.n)]) * ~modulus).T)
        N = F.ideal([F(A.of(list(v))[0]) for v in scalars.matrixqz(-2).sage().T * modulus])
        spanning = A.lattice([A.K(c) * x for c in (~N).gens_two() for x in basis])
        M = Order(A, spanning.row_module(ZZ).basis_matrix())
        ideal = A.lattice([A.K(c) * x for c in N.basis() for x in M.basis]).row_module(ZZ)
        level = N.is_integral() and not M.level and ideal == modulus.row_module(ZZ)
        require(level, "the modulus is not a level")
        order = self.base.order
        require(order is None or M.holds(*order.basis), "the modulus is of another order")
        rank_one = any(e) and M.holds(e) and e.reduced_trace() - 1 in N and e.reduced_norm() in N
        require(
            tuple(e) == (1, 0, 0, 0) if kind == "principal" else rank_one,
            "the row is not that of a congruence",
        )
        require(kind in ("principal", "gamma0", "gamma1"), "the type of congruence is unknown")
        relative, inverse = pari((modulus * M.inverse).T), ~modulus
        # In a group of elements of norm 1, congruence is up to sign; else up to scalars.
        units = list(map(norm_one, self.base.polygon.sides))
        signs = all(g is not None for g in units)
        require(not signs or M.holds(*units), "the order of the modulus does not hold the group")
        for g in () if signs else self.base.polygon.sides:
            norms = [F(A.of(list(v)).reduced_norm()) for v in M.line(g).sage().T * M.lattice]
            require(F.ideal(norms) + N == 1, "the level is not prime to the norms")
        nilpotents = [e.conjugate() * x * e for x in M.basis]

        def label(x: Quaternion) -> str:
            if signs and kind != "gamma0":
                v = pari(A.lattice([e * x]) * inverse)
                return min(str(v.frac()), str((-v).frac()))
            parts = (
                [x.conjugate() * u * x for u in (1, *nilpotents)] if kind == "gamma1" else [e * x]
            )
            lattice = pari.matconcat(pari.matdiagonal([relative] * len(parts)))
            return str(pari.matconcat([M.line(*parts), lattice]).mathnf())

        self._stabilizer(parent, norm_one if signs else ray, label)
        if data["modular"] is not False:
            lower = e - A.B([1, -1, 0, 0]) / 2
            right = kind == "principal" or (A.lattice([lower]) * inverse).denominator() == 1
            right = right and is_triangular_matrices(M, 1) and parent.modular_level == N.norm()
            require(
                right and kind != "gamma0" and data["modular"] is True, "the group is not Sage's"
            )
        self.name = f"Congruence subgroup ({kind}) of the {parent.name}"
        self.details = [*parent.details, f"{kind} of level {N.gens_two()}"]
        # A group may lie in several maximal orders, and fix some lines and not others.
        self.details.append(f"in the maximal order with the basis {M.basis}, and for e = {e}")

    def _cover(self, data: Json, parent: Group, derivation: Json) -> None:
        """H holds Schreier's generators of the stabilizer of 1, and no other of its cosets."""
        P, images, name = self.polygon, data["permutations"], parent.name
        generators = [self.A.element(x) for x in data["generators"]]
        parent._generated(generators, derivation)
        points = list(range(1, max([1, *map(len, images)]) + 1))
        right = len(images) == len(generators) and all(sorted(numbers(p)) == points for p in images)
        require(right, "the images are not permutations of the same points")
        # Each point stands for a coset H x. As x p is kept in the polygon, the next x is near it.
        cosets, queue = {1: self.A.B(1)}, [1]
        for point in queue:
            for g, p in zip(generators, images):
                x, image = ray(cosets[point] * g), p[point - 1]
                if image in cosets:
                    loop = x * cosets[image].conjugate()
                    require(P.holds(loop), "the sides generate a proper subgroup")
                else:
                    cosets[image] = P.reduced(x)
                    queue.append(image)
                    require(not is_scalar(cosets[image]), OUTSIDE)
        # So H meets the larger group in the stabilizer. If their areas are equal, H is no more.
        area = len(queue) * parent.polygon.area
        require(P.area == area if area < Infinity else all(map(parent.holds, P.sides)), OUTSIDE)
        self.name, self.details = f"Subgroup of index {len(queue)} of the {name}", parent.details

    def _stabilizer(self, parent: Group, scaled: Callable, label: Callable) -> None:
        """The elements of a larger group with the label of 1. Labels are those of right cosets."""
        P, outer, one = self.polygon, parent.polygon, self.A.B(1)
        inside = (parent.holds(g) and label(scaled(g)) == label(one) for g in P.sides)
        require(all(inside), OUTSIDE)
        # The sides' group has finite area if it is the whole stabilizer in a group that has.
        require(P.area < Infinity or outer.area == Infinity, "the polygon has infinite area")
        # The index is finite, and multiplies Euler's characteristic.
        require(P.euler.sign() == outer.euler.sign(), "the sides generate a proper subgroup")
        steps = [scaled(g) for k, g in enumerate(outer.sides) if k <= outer.partner[k]]
        cosets, queue = {label(one): one}, [one]
        for x in queue:
            few = not outer.euler or len(queue) <= P.euler / outer.euler
            require(few, "the sides generate a proper subgroup")
            if P.area < Infinity and 2 * len(queue) * outer.area > P.area:
                return  # less than twice the stabilizer's area
            for y in (scaled(x * step) for step in steps):
                if (known := cosets.setdefault(label(y), y)) is y:
                    queue.append(y)
                elif P.area == Infinity:  # these are Schreier's generators of the stabilizer
                    require(P.holds(y * known.conjugate()), "the sides generate a proper subgroup")
        require(P.area == Infinity, "the polygon is larger than the group's area")


def support_of(record: Json) -> Json:
    """The polygon of the larger group, whose centre a subgroup takes for its default one."""
    support = record["support"]
    same = not record["default"] or record["center"] == support["center"]
    require(same and support["default"], "the centre is not the default one")
    return support


UNITS = {"generators": [], "modular": False}  # a normalizer that adds nothing to the units


def is_triangular_matrices(order: Order, level: Number) -> bool:
    """Whether an order is that of the integer matrices that are upper triangular modulo a level."""
    A = order.A
    rows = [[1, 1, 0, 0], [1, -1, 0, 0], [0, 0, 1, 1], [0, 0, level, -level]]
    return (A.n, A.h, A.k) == (1, 1, 1) and (matrix(rows) / 2).row_module(ZZ) == (
        order.lattice.row_module(ZZ)
    )


def triangle(orders: Json, degree: int) -> tuple[Algebra, list[Quaternion]]:
    """The algebra and generators that the record of a triangle group takes for granted."""
    valid = len(orders) == 3 and all(type(m) is int and 0 <= m <= 10**9 for m in orders)
    require(valid and 1 not in orders, "the orders of the triangle group are malformed")
    L = lcm(*(m for m in orders if m > 3))
    require(degree == max(1, euler_phi(2 * L) // 2), "the sides have the wrong degree")
    z = CyclotomicField(2 * L).gen()
    F = NumberField((z + 1 / z).minpoly() if L > 1 else QQ["y"].gen(), "y")  # y = 2 cos(pi / L)
    shift = orders.index(0) + 1 if 0 in orders else 0
    s, t, u = (
        2 * chebyshev_T(L // m, F.gen() / 2) if m > 3 else F({0: 2, 2: 0, 3: 1}[m])
        for m in orders[shift:] + orders[:shift]
    )
    if shift:
        A = Algebra(F, degree - 1, 1, 1)
        s, t = A.K(s), A.K(t)
        x, y = A.B([s / 2, s / 2, 0, -1]), A.B([t / 2, -t / 2, 0, -1])
    else:
        h = s * s - 4
        A = Algebra(F, degree - 1, h, -h * (s * s + t * t + u * u + s * t * u - 4))
        x, y = A.B([s / 2, QQ((1, 2)), 0, 0]), A.B([t / 2, -(u + s * t / 2) / h, 1 / h, 0])
    generators = [x, y, (x * y).conjugate()]
    return A, [generators[(m - shift) % 3] for m in range(3)]


# ----- files

FAILURE = {"key", "input", "description", "error"}  # the keys of a line that has no record


def checksum(data: Json, without: tuple[str, ...], depth: int) -> str:
    """The SHA-256 of JSON with sorted keys, less some keys down to some depth."""

    def pruned(node: Json, depth: int) -> Json:
        if type(node) is not dict or not depth:
            return node
        return {key: pruned(node[key], depth - 1) for key in node if key not in without}

    text = json.dumps(pruned(data, depth), sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode("ascii")).hexdigest()


def prove(record: Json) -> Group:
    r"""
    Prove a parsed record, or raise a ``ValueError`` that says why it is none.

    EXAMPLES::

        sage: import json
        sage: from sage_fuchsian import DirichletDomain, check
        sage: group = check.prove(json.loads(DirichletDomain(Gamma0(11)).to_json()))
        sage: group.name, group.polygon.signature()
        ('Fuchsian group of discriminant 1 and level 11', '(1; ; 2)')
    """
    try:
        version = record["format"], record["version"], type(record["version"])
        require(version == ("sage_fuchsian.domain", 1, int), "it is no record of version 1")
        require(record["sha256"] == checksum(record, ("sha256",), 1), "the checksum is wrong")
        return Group(record["group"], record)
    except (LookupError, TypeError, AttributeError, ArithmeticError, RuntimeError) as error:
        raise Refuted(f"the record is malformed ({type(error).__name__}: {error})") from None


def prove_line(line: Json) -> Group:
    """Prove the record in a line of a survey, and the summary beside it."""
    group = prove(line.get("record"))
    P, names = group.polygon, ("sage", "names", "modular")
    shape = {"genus": P.genus, "elliptic_orders": P.orders, "cusps": P.cusps, "funnels": P.funnels}
    same = checksum(line.get("signature"), (), 0) == checksum(shape, (), 0)  # true is not 1
    require(same and "error" not in line, "the signature in the line is wrong")
    require(line.get("area") == str(P.area).lstrip("+"), "the area in the line is wrong")
    said = str(line.get("description"))
    # A subgroup is recorded by its generators alone, and without the group that it was made in.
    if made := re.fullmatch(r"(.*?)Subgroup (with \d+ generators?) of the ([\w (),]+)", said):
        said = f"{made[1]}Fuchsian group {made[2]}"
        require(has_algebra(made[3], group.A), "the description in the line is wrong")
        group.details = [*group.details, "the line also names a larger group, which is not checked"]
    require(said == group.name, "the description in the line is wrong")
    right = line["key"] == checksum(line["record"]["group"], names, -1)
    if made and "input" not in line:  # the first release scaled the generators in another way
        right = re.fullmatch("[0-9a-f]{64}", line["key"]) is not None
    require(right, "the key of the line is wrong")
    return group


def has_algebra(name: str, A: Algebra) -> bool:
    """Whether the group of a name can lie in an algebra."""
    if found := re.search(r"Triangle group \((\w+), (\w+), (\w+)\)$", name):
        T, _ = triangle([0 if m == "Infinity" else int(m) for m in found.groups()], A.n)
        ours, theirs = ([x.list() for x in (B.F.polynomial(), B.h, B.k)] for B in (A, T))
        return ours == theirs
    if found := re.search(r"discriminant (\d+) and level \d+$", name):
        return A.n == 1 and A.B.discriminant() == int(found[1])
    found = re.search(r"of degree (\d+)$", name)
    return not found or int(found[1]) == A.n


def one_line(reason: object) -> str:
    """A message that may quote a record, with nothing in it that a terminal would act on."""
    return "".join(c if c.isprintable() else " " for c in str(reason))


def main(arguments: list[str]) -> int:
    """Prove a file, print what was proved, and return the exit status."""
    where = ""
    try:
        require(len(arguments) == 1, "give one file: a record, or a survey")
        with open(arguments[0], "rb") as file:
            content = file.read()
        text = content.decode(json.detect_encoding(content))
        try:
            entries = [("", json.loads(text))]
        except ValueError:
            lines = enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), start=1)
            entries = [(f"line {number}: ", line) for number, line in lines if line.strip()]
        require(entries, "the file is empty")
        for where, entry in entries:
            data = json.loads(entry) if where else entry
            is_line = type(data) is dict and "key" in data
            if is_line and "error" in data and data.keys() <= FAILURE:
                # Only the name of the error is shown: the rest could pose as a line of this report.
                name = [*re.findall(r"^[A-Za-z]+Error", str(data["error"])), "an error"][0]
                print(f"{where}nothing to prove, as the survey failed here with {name}")
                continue
            group = prove_line(data) if is_line else prove(data)
            print(f"{where}proved: the Dirichlet domain of the {group.name}")
            area = str(group.polygon.area).lstrip("+")
            for fact in (*group.details, f"signature {group.polygon.signature()}, area {area}"):
                print(f"    {fact}")
    except (OSError, ValueError, TypeError, RecursionError) as error:
        reason = f"this is not JSON ({error})" if isinstance(error, json.JSONDecodeError) else error
        print(f"{where}NOT proved: {one_line(reason)}", file=sys.stderr)
        return 1
    return 0


# Under Sage's `load` the name is "__main__" too, but another file is the program.
if __name__ == "__main__" and os.path.abspath(sys.argv[0]) == os.path.abspath(
    main.__code__.co_filename
):
    sys.exit(main(sys.argv[1:]))
