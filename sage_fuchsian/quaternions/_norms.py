"""
Elements of an Eichler order with a given norm.

By strong approximation, a locally principal ideal of reduced norm (n) has a generator of norm
exactly n as soon as n is positive at the ramified real places. So existence is settled first, and
a generator is found by collisions: a short x in the ideal I and a short y in the order with
x I^-1 = y O give the generator y^-1 x, whose norm is n times a unit: often a square. That takes
about sqrt(area) reductions, whatever n is.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import exp, log

import numpy as np
from sage.all import pari

from sage_fuchsian._errors import LimitError, existing
from sage_fuchsian.fields._field import Factors
from sage_fuchsian.fields._pari import (
    Gen,
    column,
    from_columns,
    hermite,
    intersection,
    is_integral,
    isolated,
)
from sage_fuchsian.fields._units import balancing_scalar
from sage_fuchsian.fields._zeta import log_lower_bound
from sage_fuchsian.quaternions import _places
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._orders import Order
from sage_fuchsian.quaternions._search import Sampler, spiral
from sage_fuchsian.quaternions._splitting import corner

_MAX_AREA = 1e12
_HUGE_BITS = 2**15  # from here on, the precision that a norm's unit would need dominates the search


def two_sided_ideal(order: Order, divisor: Factors) -> Gen:
    """The two-sided ideal whose norm is a unitary divisor m: O meets m times its dual in it."""
    if not divisor:
        return order.basis
    algebra, field = order.algebra, order.field
    dual = (order.basis.mattranspose() * algebra.trace_form(field.one)) ** -1
    ideal = field.nf.idealmul(field.product(divisor), field.nf.nf_get_diff())
    # In the order's coordinates, where no denominator holds the index of the field's polynomial.
    multiple = hermite(order.inverse_basis * order.times(ideal, dual))
    return hermite(order.basis * intersection(pari.matid(algebra.rank), multiple))


@isolated
def element_of_norm(order: Order, norm: Gen) -> Quaternion:
    """An element of an Eichler order with a given norm; ``ValueError`` if there is none."""
    algebra, field = order.algebra, order.field
    if not is_integral(field.nf.nfalgtobasis(norm)):
        raise ValueError("the order has no element of this norm: it is not an algebraic integer")
    root = field.square_root(norm)
    if root is not None:
        return algebra.one * root
    if any(s < 0 for place, s in enumerate(field.signs(norm)) if place != algebra.place):
        raise ValueError(
            "the order has no element of this norm: it is negative at a ramified real place"
        )
    factors = field.factor(field.nf.idealhnf(norm))
    split = [(prime, e) for prime, e in factors if prime not in order.ramified]
    ramified = [(prime, e) for prime, e in factors if prime in order.ramified]
    lower_columns = algebra.right(algebra.one - corner(order, split)) * order.basis
    ideal = hermite(from_columns([lower_columns, order.times(field.product(split))]))
    if ramified:
        odd = two_sided_ideal(order, [(prime, 1) for prime, e in ramified if e % 2])
        half = field.product([(prime, e // 2) for prime, e in ramified])
        ideal = intersection(ideal, hermite(order.times(half, odd)))
    return generator(order, ideal, norm)


class _Samples:
    """Short vectors of a lattice by the hashes of their ideals, from more and more points."""

    def __init__(
        self, basis: Gen, rows: np.ndarray, inverse: np.ndarray, order: np.ndarray
    ) -> None:
        self.basis, self.sampler = basis, Sampler(rows, _places.inverse(inverse), order)
        self.back, self.done = _places.inverse(rows), 0
        self.seen: dict[int, np.ndarray] = {}

    def extend(self, total: int) -> None:
        """Go on up to so many points."""
        if total > self.done:
            points = spiral(self.done, total, 20 * self.done, 20 * total)
            codes, vectors = self.sampler.sample(*points)
            self.seen.update(zip(codes.tolist(), vectors))
            self.done = total

    def vector(self, code: int) -> Gen:
        """The standard coordinates of the one with a hash."""
        return self.basis * column(int(c) for c in np.rint(self.seen[code] @ self.back))


class Generators:
    """Generators of the locally principal left ideals of an order, which must have them."""

    def __init__(self, order: Order) -> None:
        self.order, field = order, order.field
        self._size = log_lower_bound(field) + log(field.norm(order.discriminant))
        if self._size > log(_MAX_AREA):
            raise LimitError(
                f"the order is too large for the search, which runs in doubles: its area is above "
                f"{_MAX_AREA:.0e}"
            )
        self._rows = rows = existing(order.frame.rows, "the basis of an order")
        self._own = _Samples(order.frame.basis, rows, rows, rows)

    def _proposals(self, ideal: Gen, norm: Gen) -> Iterator[Quaternion]:
        """Quaternions that may generate an ideal."""
        algebra, own = self.order.algebra, self._own
        basis, rows = _places.reduced(algebra, ideal, self.order.frame.base, norm)
        inverse_rows = rows * np.tile([1, -1, -1, -1], algebra.field.degree)  # I^-1 is conj(I) / n
        if algebra.field.sign(norm, algebra.place) < 0:
            # Move to I s and s I^-1, where s = (0, 1) has square 1 and norm -1 at the split place.
            rows[:, :4] = rows[:, [2, 3, 0, 1]]
            inverse_rows[:, :4] = -inverse_rows[:, [2, 3, 0, 1]] * [1, -1, 1, -1]
        samples, total = _Samples(basis, rows, inverse_rows, self._rows), 2
        while total < 10**4 + 100 * 2**algebra.field.degree * exp(self._size / 2):
            own.extend(total)
            samples.extend(total)
            for code in sorted(own.seen.keys() & samples.seen.keys()):
                y, x = (algebra.quaternion(side.vector(code)) for side in (own, samples))
                yield algebra.multiply(algebra.inverse(y), x)
                del own.seen[code]
            total += total // 2 + 1
        raise ArithmeticError("the search finds no generator of an ideal that must have one")

    def of_norm(self, ideal: Gen, norm: Gen) -> Quaternion:
        """A generator of a given norm. It depends on what was asked before."""
        algebra = self.order.algebra
        for x in self._proposals(ideal, norm):
            scalar = algebra.field.square_root(norm / algebra.norm(x))
            if scalar and is_integral(ideal.matsolve(algebra.coordinates(x * scalar))):
                break
        return x * scalar

    def up_to_units(self, ideal: Gen, norm: Gen) -> Quaternion:
        """A generator whose norm is a given one times a totally positive unit."""
        algebra = self.order.algebra
        # The order's own samples serve for all ideals, so that it pays to have more.
        self._own.extend(min(self._own.done + 4, int(4 * exp(self._size))))
        # The ratio of the norms is then integral, and can be negative at the split place alone.
        return next(
            x
            for x in self._proposals(ideal, norm)
            if (algebra.norm(x) / norm).norm() == 1
            and is_integral(ideal.matsolve(algebra.coordinates(x)))
        )


def generator(order: Order, ideal: Gen, norm: Gen) -> Quaternion:
    """The generator of a given norm of a locally principal left ideal, which must have one."""
    scalar = balancing_scalar(order.field, norm, _HUGE_BITS)
    if scalar != 1:
        ideal = hermite(order.times(order.field.nf.idealhnf(scalar), ideal))
    return Generators(order).of_norm(ideal, norm * scalar**2) / scalar
