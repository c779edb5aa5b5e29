"""Exact points of the upper half-plane."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property

from sage.all import AA, QQ, QQbar

from sage_fuchsian.fields._algebraics import integer_polynomial
from sage_fuchsian.fields._codec import real_record
from sage_fuchsian.fields._roots import balls
from sage_fuchsian.fields._types import Algebraic, Ball, Rational
from sage_fuchsian.geometry import _lorentz
from sage_fuchsian.geometry._signs import Bound, Exact, Formula, Isometry, sign
from sage_fuchsian.quaternions._frame import Element, Frame
from sage_fuchsian.runtime._threads import require_main_thread


class Point(Exact):
    """A point, as a vector of the hyperboloid model."""

    @property
    def algebraic(self) -> Algebraic:
        """The point in ``QQbar``."""
        raise NotImplementedError


class Cartesian(Point):
    """The point x + iy, for x and y > 0 in ``QQ`` or ``AA``."""

    def __init__(self, x: Algebraic, y: Algebraic) -> None:
        self.x, self.y = x, y

    def _compute(self, precision: int) -> tuple:
        field = balls(precision)
        x, y = field(self.x), field(self.y)
        return field.one(), x, x * x + y * y

    @cached_property
    def _polynomials(self) -> list[list[int]]:
        return [integer_polynomial(self.x), integer_polynomial(self.y)]

    @cached_property
    def record(self) -> dict:
        """The coordinates as JSON data. Unless they are rational, that needs PARI."""
        if rational_point(self) is None:
            require_main_thread()
        return dict(zip("xy", map(real_record, (self.x, self.y), self._polynomials)))

    def bounds(self) -> tuple:
        """From Cauchy's bound on the roots of a polynomial."""
        x, y = (Bound(2 + max(map(abs, f)) // f[-1], f[-1]) for f in self._polynomials)
        return Bound(1), x, x * x + y * y

    def fields(self) -> dict[Hashable, int]:
        """The fields of x and y."""
        return {(id(self), k): len(f) - 1 for k, f in enumerate(self._polynomials)}

    @cached_property
    def algebraic(self) -> Algebraic:
        """The point in ``QQbar``."""
        z = QQbar(self.x) + QQbar.gen() * QQbar(self.y)
        if rational_point(self) is not None:
            z.exactify()  # cheap here, and it then prints exactly
        return z


class FixedPoint(Formula, Point):
    """The fixed point of an elliptic quaternion, which need not lie in any group."""

    def __init__(self, frame: Frame, element: Element) -> None:
        self.frame, self.element = frame, element
        matrix = Isometry(frame, element)
        upward = sign(lambda g: g[2], matrix) > 0
        flipped = Formula(lambda g: tuple(-x for x in g), matrix)
        super().__init__(_lorentz.invariant, matrix if upward else flipped)
        self.orientation = 1 if upward else -1  # the sign of the lower left entry

    @cached_property
    def algebraic(self) -> Algebraic:
        """The point in ``QQbar``. It remembers its quaternion, which exact signs prefer."""
        algebra = self.frame.algebra
        x = self.frame.multiple(self.element)
        a, _, c, d = algebra.algebraic_entries(x)
        root = algebra.field.algebraic(algebra.norm(x) - x[0] ** 2, algebra.place).sqrt()
        return remembering(
            QQbar((a - d) / (2 * c)) + QQbar.gen() * (self.orientation * root / c), self
        )


class _Remembering(type(QQbar.gen())):  # type: ignore[misc]
    """An algebraic number that knows how it was made. Those made from it do not."""

    point: Point


def remembering(number: Algebraic, point: Point) -> Algebraic:
    """An element of ``QQbar`` from which :func:`remembered` gets the point back."""
    result = _Remembering(number._descr)
    result.interval_diameter(2.0**-60)  # so that it prints with its digits, whatever cancelled
    result.point = point
    return result


def remembered(number: Algebraic) -> Point | None:
    """The point behind a number that this package made."""
    return getattr(number, "point", None) if isinstance(number, _Remembering) else None


class Image(Formula, Point):
    """The image of a point under an element."""

    def __init__(self, frame: Frame, element: Element, point: Point) -> None:
        if isinstance(point, Image) and point.frame is frame:
            element, point = frame.multiply(element, point.element), point.point
        self.frame: Frame = frame
        self.element: Element = element
        self.point: Point = point
        super().__init__(_lorentz.act, Isometry(frame, element), point)

    @cached_property
    def algebraic(self) -> Algebraic:
        """The point in ``QQbar``."""
        a, b, c, d = self.frame.algebra.algebraic_entries(self.frame.multiple(self.element))
        z = self.point.algebraic
        w = (a * z + b) / (c * z + d)
        if self.frame.algebra.is_rational and z._descr.is_simple():
            w.exactify()  # rational entries: no larger field is needed
        return remembering(w, self)


def image(frame: Frame, element: Element, point: Point) -> Point:
    """The image of a point, in the simplest form at hand."""
    if isinstance(point, FixedPoint) and point.frame.algebra is frame.algebra:
        algebra, g = frame.algebra, frame.multiple(element)
        x = algebra.multiply(g, point.frame.multiple(point.element), algebra.inverse(g))
        return FixedPoint(frame, frame.primitive(x))
    return Image(frame, element, point)


def point_of_double(z: complex) -> Cartesian:
    """A complex double at its exact value."""
    return Cartesian(*(QQ(part.as_integer_ratio()) for part in (z.real, z.imag)))


def rational_point(point: Point) -> tuple[Rational, Rational] | None:
    """The coordinates of a point, if it is given by two rational numbers."""
    if isinstance(point, Cartesian) and point.x.parent() is point.y.parent() is QQ:
        return point.x, point.y
    return None


def cartesian(point: Point) -> Cartesian:
    """Any point by its two coordinates."""
    if isinstance(point, Cartesian):
        return point
    require_main_thread()
    return Cartesian(AA(point.algebraic.real()), AA(point.algebraic.imag()))


def coordinates(point: Exact, accuracy: int) -> tuple[Ball, Ball]:
    """Balls for x and y, both with an error below 2^-accuracy times y."""
    precision = balls(accuracy + 16).precision()
    while True:
        a, b, c = point.values(precision)
        x, y = b / a, (a * c - b * b).sqrtpos() / a
        if y.accuracy() > accuracy and x.is_finite() and x.rad() << accuracy < y.mid():
            return x, y
        precision *= 2


def same_point(first: Exact, second: Exact) -> bool:
    """Whether two points are equal."""
    return not any(sign(f, first, second) for f in (_lorentz.height, _lorentz.abscissa))
