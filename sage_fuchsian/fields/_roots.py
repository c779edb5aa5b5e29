"""Real algebraic numbers as balls of any precision."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cache, cached_property
from math import nan

from sage.all import AA, QQ, ZZ, RealBallField, RealField, RealIntervalField, pari

from sage_fuchsian._errors import existing
from sage_fuchsian.fields._types import Algebraic, Ball, Number, Rational, Ring


@cache
def _ball_field(precision: int) -> tuple[Ring, ...]:
    """With the fields of the midpoints and the radii, which Sage would make again and again."""
    return RealBallField(precision), RealField(precision), RealField(30)


def balls(precision: int) -> Ring:
    """A field of balls with at least this precision. Few are made, as each is slow to make."""
    return _ball_field(1 << max(7, (precision - 1).bit_length()))[0]


@cache
def _integral_polynomials() -> Ring:
    return ZZ["x"]


def horner(coefficients: Sequence[Number], x: Number) -> Number:
    """The value at x of a polynomial, constant term first."""
    value = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value = value * x + coefficient
    return value


def real_roots(coefficients: Sequence[int]) -> list[RealRoot]:
    """The real roots of a squarefree polynomial with integer coefficients, in increasing order."""
    if len(coefficients) == 2:
        return [RealRoot(coefficients, QQ((-coefficients[0], coefficients[1])), QQ(0))]
    polynomial = pari(list(coefficients)).Polrev()
    precision = 192
    while True:
        # PARI guarantees the relative accuracy that is asked of it.
        roots = [
            QQ((root << precision).round(estimate=True)[0]) >> precision
            for root in polynomial.polrootsreal(precision=precision)
        ]
        width = (1 + max(map(abs, roots), default=QQ(0))) >> (precision - 8)
        if all(right - left > width << 32 for left, right in zip(roots, roots[1:])):
            return [RealRoot(coefficients, root, width) for root in roots]
        precision *= 2


class RealRoot:
    """The only root of a polynomial within ``width`` of the rational number ``near``."""

    def __init__(self, coefficients: Sequence[int], near: Rational, width: Rational) -> None:
        self.coefficients = [ZZ(c) for c in coefficients]
        self.near, self.width = near, width
        self._balls: dict[int, Ball] = {}

    def ball(self, precision: int) -> Ball:
        """A ball that holds the root, with an absolute error of about 2^-precision."""
        field = balls(precision)
        precision = field.precision()
        if precision not in self._balls:
            if self.width << precision <= 1:
                self._balls[precision] = field(self.near).add_error(field(self.width))
            else:
                self._balls[precision] = field(self._refined(precision))
        return self._balls[precision]

    @cached_property
    def _rounded(self) -> float:
        """A double that is off by less than 2^-52 (1 + its size); or NaN."""
        return float(self.near) if self.width << 60 < 1 and abs(self.near) >> 100 < 1 else nan

    def plain_sign(self, coefficients: Sequence[int]) -> int:
        """The sign at the root of a polynomial over Z, if doubles prove it; and else 0."""
        value = size = 0.0
        with suppress(OverflowError):
            for c in reversed(coefficients):
                value, size = value * self._rounded + c, size * (abs(self._rounded) + 1) + abs(c)
            if abs(value) > 1e-15 * len(coefficients) * size:
                return 1 if value > 0 else -1
        return 0

    def approximation(self, precision: int) -> Rational:
        """A rational number within about 2^-precision of the root."""
        close = self.width << precision <= 1
        return self.near if close else self.ball(precision).mid().exact_rational()

    def _refined(self, precision: int) -> Ball:
        """Newton's method proposes an interval, and a change of sign proves it."""
        working, f = 2 * precision, _integral_polynomials()(self.coefficients)
        slope = f.derivative()
        while True:
            field = balls(working)
            x = field(self._balls[max(self._balls)] if self._balls else self.near).squash()
            radius = field.one() >> precision
            for _ in range(working.bit_length()):
                step = f(x) / slope(x)
                if not step.is_finite():
                    break
                x = (x - step).squash()
                if abs(step) < radius >> 8:
                    break
            near = abs(x - field(self.near)) + radius < field(self.width << 16)
            if near and f(x - radius) * f(x + radius) < 0:
                return x.add_error(radius)
            working *= 2

    @cached_property
    def exact(self) -> Algebraic:
        """The root in ``AA``, or in ``QQ`` if its polynomial is linear."""
        if not self.width:
            return self.near
        intervals = RealIntervalField(self.near.denominator().nbits() + self.near.height().nbits())
        interval = intervals(self.near - self.width, self.near + self.width)
        return AA.polynomial_root(AA.common_polynomial(QQ["x"](self.coefficients)), interval)


def root_index(roots: Sequence[RealRoot], number: Algebraic) -> int:
    """Which of the real roots of a polynomial is an element of ``AA`` that is known to be one."""
    precision = 128
    while True:
        ball = balls(precision)(number)
        near = [k for k, root in enumerate(roots) if root.ball(precision).overlaps(ball)]
        if len(near) < 2:
            return existing(next(iter(near), None), "the root of a polynomial")
        precision *= 2
