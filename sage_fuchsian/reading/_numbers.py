"""Numbers and points as people type them, and back in the form in which they came."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction

import numpy as np
from sage.all import (
    AA,
    QQ,
    SR,
    ComplexBallField,
    ComplexField,
    Cusp,
    Infinity,
    NumberFields,
    QQbar,
    RealBallField,
    RealField,
)
from sage.rings.complex_arb import ComplexBall
from sage.rings.complex_interval import ComplexIntervalFieldElement
from sage.structure.element import Element as SageElement
from sage.structure.element import Expression, InfinityElement, parent
from sage.symbolic.operators import add_vararg, mul_vararg

from sage_fuchsian.fields._field import rational
from sage_fuchsian.fields._types import Algebraic, Ball, Complex, Number, Rational, Typed
from sage_fuchsian.geometry._points import Cartesian, Point, coordinates, remembered
from sage_fuchsian.quaternions._algebra import Algebra
from sage_fuchsian.reading._formulas import formula_value

BALLS = (ComplexBall, ComplexIntervalFieldElement)
_MAX_ORDER = 1000  # of a root in a point that is taken as algebraic


def is_inexact(x: Typed) -> bool:
    """Whether a number is, or a symbolic expression holds, a floating-point number or a ball."""
    if isinstance(x, Expression):
        return is_inexact(x.pyobject()) if x.is_numeric() else any(map(is_inexact, x.operands()))
    if isinstance(x, SageElement):
        return not x.parent().is_exact()
    if hasattr(x, "_mpc_"):  # under an old Sage, mpmath's numbers are not registered as such
        return True
    return isinstance(x, numbers.Complex) and not isinstance(x, numbers.Rational)


def is_infinite(z: Typed) -> bool:
    """Whether this is the point at infinity."""
    if isinstance(z, Expression):
        return bool(z.is_infinity())
    return isinstance(z, InfinityElement) or (isinstance(z, float) and abs(z) == float("inf"))


def algebraic(x: Typed) -> Algebraic:
    """An exact number in ``QQ`` where that is plain, and otherwise in ``QQbar``."""
    if isinstance(x, numbers.Integral):
        return QQ(int(x))
    x = rational(x)
    if not isinstance(x, SageElement):
        raise TypeError(f"expected a number, not {x!r}")
    if isinstance(x, Expression) and x.is_numeric():
        return algebraic(x.pyobject())
    if x.parent() in NumberFields():
        if x in QQ:
            return QQ(x)
        if x.parent().coerce_embedding() is None:
            raise ValueError(f"{x} is ambiguous: its number field has no embedding")
    try:
        with suppress(TypeError, ValueError, NotImplementedError):
            return QQbar(x)
        return formula_value(x) if isinstance(x, Expression) else QQbar(x)
    except (TypeError, ValueError, NotImplementedError, ZeroDivisionError):
        error = ValueError if isinstance(x, Expression) else TypeError
        raise error(f"{x} is not an algebraic number") from None


def unrounded(z: Typed) -> Typed:
    """
    A point with the exact binary values of its floats, wherever ``Floating`` would round it.

    That is in an expression such as ``pi + 1e-30 * I``, and in the long floats of NumPy and mpmath.
    """
    if isinstance(z, Expression):
        return z if z.is_numeric() or is_infinite(z) else _made_exact(z, _binary)
    is_long = isinstance(z, np.clongdouble) or hasattr(z, "_mpc_")
    return _made_exact(z, _binary) if is_long and z.imag else z


def is_constant(z: Typed) -> bool:
    """Whether this is an exact symbolic number that ``QQbar`` refuses, or would choke on."""
    if not isinstance(z, Expression) or z.variables() or is_inexact(z) or is_infinite(z):
        return False
    if _has_transcendental_term(z) or not _has_low_roots(z):
        return True
    try:
        algebraic(z)
    except ValueError:
        return True
    return False


def _has_transcendental_term(x: Expression) -> bool:
    """
    Whether arithmetic is done on pi, or on a number such as exp(1).

    ``QQbar`` would print it for its error, and Sage crashes if Ctrl-C comes while it prints one.
    """
    if x.operator() in (add_vararg, mul_vararg, operator.pow):
        return any(map(_has_transcendental_term, x.operands()))
    if x.operator() is None:
        return not (x.is_numeric() or x.pyobject().name() == "golden_ratio")
    return all(operand.is_numeric() for operand in x.operands())


def _has_low_roots(x: Expression, is_order: bool = False) -> bool:
    """Whether the denominators are small in exponents and angles, where they make degrees."""
    if x.is_numeric():
        return not is_order or all(part.denominator() <= _MAX_ORDER for part in _parts(x))
    if x.operator() is operator.pow:
        base, exponent = x.operands()
        return _has_low_roots(base, is_order) and _has_low_roots(exponent, True)
    is_order = is_order or x.operator() not in (add_vararg, mul_vararg)
    return all(_has_low_roots(operand, is_order) for operand in x.operands())


def _made_exact(x: Typed, read: Callable[[Number], Fraction]) -> Typed:
    """Replace each floating-point number by the rational one that a function reads in it."""
    if not is_inexact(x):
        return x
    if isinstance(x, Expression):
        if x.is_numeric():
            return _made_exact(x.pyobject(), read)
        return x.operator()(*(SR(_made_exact(operand, read)) for operand in x.operands()))
    if isinstance(x, BALLS) or hasattr(x, "endpoints"):
        raise TypeError("a centre must be one point, not a ball or an interval")
    try:
        real, imaginary = (rational(read(part)) for part in _parts(x))
    except (ValueError, OverflowError):
        raise ValueError(f"{x} is not a point of the upper half-plane") from None
    return real + imaginary * SR("I") if imaginary else real


def _decimals(x: Typed) -> Typed:
    """Replace each floating-point number by the decimal that it prints as."""
    return _made_exact(x, lambda part: Fraction(str(part)))


def _binary(x: Number) -> Fraction:
    """The exact value of a real floating-point number."""
    if hasattr(x, "_mpf_"):
        sign, mantissa, exponent, bits = map(int, x._mpf_)
        if bits < 0:
            raise ValueError  # it is infinite, or no number
        return (-1) ** sign * mantissa * Fraction(2) ** exponent
    return Fraction(*map(int, x.as_integer_ratio()))


def _parts(z: Typed) -> tuple[Number, Number]:
    return tuple(part() if callable(part) else part for part in (z.real, z.imag))


def plain(z: Typed) -> Typed:
    """A point of Sage's hyperbolic plane as its coordinate in the upper half-plane."""
    return z.to_model("UHP").coordinates() if hasattr(z, "to_model") else z


def exact_point(z: Typed) -> Point:
    """An exact point of the upper half-plane."""
    if (known := remembered(z)) is not None:
        return known
    if not isinstance(z, (numbers.Number, SageElement)):
        raise TypeError(f"expected a point of the upper half-plane, not {z!r}")
    if is_infinite(z):
        raise ValueError(f"{z} is not a point of the upper half-plane")
    number = QQbar(algebraic(z))
    x, y = (AA(part) for part in _parts(number))
    if isinstance(z, Expression) or is_cheap(number):
        with suppress(TypeError, ValueError):
            x, y = (QQ(part) for part in _parts(z))
    if not y > 0:
        raise ValueError(f"{z} is not a point of the upper half-plane")
    return Cartesian(x, y)


def cusp_as_number(cusp: Cusp) -> Algebraic:
    """A rational number, or ``Infinity``."""
    return Infinity if cusp.is_infinity() else QQ(cusp)


def ideal_point(z: Typed, algebra: Algebra) -> Algebraic | None:
    """An exact point at infinity, as a real number or ``Infinity``; ``None`` for anything else."""
    z = plain(z)
    if isinstance(z, Cusp):
        return cusp_as_number(z)
    if is_infinite(z):
        return Infinity
    if not isinstance(z, (numbers.Number, SageElement)) or is_inexact(z) or remembered(z):
        return None
    if algebra.field.degree > 1 and parent(z) is algebra.field.sage:
        return algebra.field.algebraic(algebra.field.from_sage(z), algebra.place)
    number = algebraic(z)
    if number.parent() is QQ:
        return number
    return None if number.imag() else z if isinstance(z, Expression) else AA(number)


def is_cheap(x: Typed) -> bool:
    """Whether an algebraic number is stored in a field of degree 1 or 2, not as an expression."""
    description = x._descr
    return description.is_simple() and (
        not hasattr(description, "generator") or description.generator().field().degree() <= 2
    )


def centre_point(z: Typed) -> Point:
    """The exact point that a user means by a centre."""
    return exact_point(_decimals(plain(z)))


def upper_bound(x: Typed) -> Rational:
    """
    A real number as a rational one: itself if it is one, a float's decimal, a ball's upper end.
    """
    try:
        if is_infinite(x) or isinstance(x, str):
            raise ValueError
        if hasattr(x, "endpoints"):
            return x.upper().exact_rational()
        x = rational(_decimals(x))
        return QQ(x) if x in QQ else RealBallField(256)(x).upper().exact_rational()
    except (TypeError, ValueError, AttributeError):
        raise ValueError(f"expected a finite real number, not {x!r}") from None


def point_array(z: np.ndarray) -> np.ndarray:
    """An array of points of the upper half-plane, as complex doubles."""
    try:
        points = z.astype(complex)
    except (TypeError, ValueError):
        raise TypeError("expected an array of complex numbers") from None
    bad = ~(np.isfinite(points) & (points.imag > 0))
    if bad.any():
        raise ValueError(f"{points[bad][0]} is not a point of the upper half-plane")
    return points


class Floating:
    """A floating-point number or a ball: its exact middle, and a way back to its type."""

    def __init__(self, z: Typed) -> None:
        if isinstance(z, Expression):
            z = z.pyobject() if z.is_numeric() else z.n()
        self.is_ball = isinstance(z, BALLS) or hasattr(z, "endpoints")
        self.precision = z.parent().precision() if isinstance(z, SageElement) else 53
        if isinstance(z, SageElement):
            kind = z.parent()
            self.kind = kind.complex_field() if hasattr(kind, "complex_field") else kind
        else:
            self.kind = complex
        self.ball = ComplexBallField(self.precision)(
            z if isinstance(z, SageElement) else ComplexField()(complex(z))
        )
        if not all(part.is_finite() for part in _parts(self.ball)):
            raise ValueError(f"{z} is not a point of the upper half-plane")

    def middle(self) -> Cartesian:
        """The number, or the middle of the ball, as an exact point."""
        if not self.ball.imag() > 0:
            raise ValueError(f"{self.ball} does not lie in the upper half-plane")
        return Cartesian(*(part.mid().exact_rational() for part in _parts(self.ball)))

    def box(self) -> tuple[Ball, Ball]:
        """The real and imaginary parts of the ball."""
        return _parts(self.ball)

    def rounded(self, point: Point) -> Complex:
        """An exact point in the type of this number."""
        real = RealField(self.precision)
        x, y = coordinates(point, self.precision + 8)
        return self.kind(ComplexField(self.precision)(real(x.mid()), real(y.mid())))

    def moved(self, matrix: Callable[[int], tuple]) -> Complex:
        """The image under the real matrix that ``matrix(precision)`` gives in balls."""
        precision = 128 + self.precision
        while True:
            a, b, c, d = matrix(precision)
            field = ComplexBallField(a.parent().precision())
            z = field(self.ball)
            middle = z.squash()
            image = (a * middle + b) / (c * middle + d)
            if middle.imag().is_zero():
                sharp = image.accuracy() > self.precision + 8 or precision > 64 * self.precision
            else:
                sharp = image.imag().accuracy() > self.precision + 8
            if sharp:
                break
            precision *= 2
        if not self.is_ball:
            return self.kind(ComplexField(self.precision)(image.mid()))
        # In this form the radius of the ball is not counted twice.
        return self.kind(image + (a * d - b * c) * (z - middle) / ((c * z + d) * (c * middle + d)))
