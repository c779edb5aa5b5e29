"""
Sage's algebraic numbers as elements of a growing field.

Sage compares such numbers by joining their fields in pairs and reducing each polynomial, which can
take hours. Here the way in which a number was made is walked instead, and only its roots are
adjoined.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from contextlib import suppress

from sage.all import AA, CIF, QQ, ComplexIntervalField, QQbar, pari
from sage.rings.qqbar import ANBinaryExpr, ANExtensionElement, ANRational, ANRoot, ANUnaryExpr

from sage_fuchsian.fields._field import field_of
from sage_fuchsian.fields._pari import Gen, isolated
from sage_fuchsian.fields._roots import balls, horner
from sage_fuchsian.fields._tower import Grown, Tower, place_of
from sage_fuchsian.fields._types import Algebraic, Ball, Polynomial

_UNARY = {"-": operator.neg, "~": lambda x: 1 / x, "real": lambda x: x, "conjugate": lambda x: x}
# Functions of x + iy, and of it and u + iv.
_PARTS = {"real": lambda x, y: x, "imag": lambda x, y: y}
_ON_PAIRS: dict[object, Callable] = {
    "-": lambda x, y: (-x, -y),
    "~": lambda x, y: (x / (x * x + y * y), -y / (x * x + y * y)),
    "conjugate": lambda x, y: (x, -y),
    operator.add: lambda x, y, u, v: (x + u, y + v),
    operator.sub: lambda x, y, u, v: (x - u, y - v),
    operator.mul: lambda x, y, u, v: (x * u - y * v, x * v + y * u),
    operator.truediv: lambda x, y, u, v: _ON_PAIRS[operator.mul](x, y, *_ON_PAIRS["~"](u, v)),
}


class NotReal(Exception):
    """A part of an expression is not plainly real."""


def _is_plainly_real(z: Algebraic) -> bool:
    return z.interval_fast(CIF).imag().is_zero()


def _is_composed(z: Algebraic) -> bool:
    """Whether a number comes from others by arithmetic that is not plainly real."""
    arithmetic = isinstance(z._descr, (ANBinaryExpr, ANUnaryExpr)) and z._descr._op in _ON_PAIRS
    return arithmetic and not _is_plainly_real(z)


def _primitive(monic: Polynomial) -> list[int]:
    return [int(c) for c in monic * monic.denominator()]


def _sages_polynomial(x: Algebraic) -> list[int]:
    return _primitive(x.minpoly())


def integer_polynomial(x: Algebraic) -> list[int]:
    """The primitive minimal polynomial of an element of ``QQ`` or ``AA``."""
    if x.parent() is QQ:
        return [-int(x.numerator()), int(x.denominator())]
    return _walked_polynomial(x)


@isolated
def _walked_polynomial(x: Algebraic) -> list[int]:
    tower = Tower(field_of(QQ), 0)
    while True:
        with suppress(Grown):
            return _primitive(QQ["x"](Walk(tower).of_algebraic(x).minpoly()).monic())


class Walk:
    """The values of numbers in a tower, for as long as it does not grow."""

    def __init__(self, tower: Tower) -> None:
        self.tower, self.one = tower, tower.field.one
        # Sage's numbers share their parts. Each is kept, so that its id stays its own.
        self._known: dict[int, tuple[Algebraic, Gen]] = {}
        self._pairs: dict[int, tuple[Algebraic, tuple]] = {}

    def of_algebraic(self, x: Algebraic) -> Gen:
        """A number in ``AA``; or one in ``QQbar``, unless that raises ``NotReal``."""
        if id(x) not in self._known:
            try:
                found = self._from_parts(x)
            except NotReal:
                if x.parent() is not AA:
                    raise
                found = self._root(x, _sages_polynomial(x))
            self._known[id(x)] = x, found * self.one
        return self._known[id(x)][1]

    def _from_parts(self, x: Algebraic) -> Gen:
        """Sage keeps how it made an algebraic number, and nothing public tells."""
        made = x._descr
        if x.interval_fast(CIF).is_zero():  # a product with 0, whose other factor needs no field
            return pari(0)
        if isinstance(made, ANBinaryExpr):
            return made._op(self.of_algebraic(made._left), self.of_algebraic(made._right))
        if isinstance(made, ANUnaryExpr) and made._op in _PARTS and _is_composed(made._arg):
            return self.of_algebraic(_PARTS[made._op](*self._split(made._arg)))
        if isinstance(made, ANUnaryExpr) and made._op in _UNARY:
            return _UNARY[made._op](self.of_algebraic(made._arg))
        if isinstance(made, ANRoot) and _is_plainly_real(x):
            return self._root(x, [self.of_algebraic(c) for c in map(QQbar, made._poly.poly())])
        if isinstance(made, ANExtensionElement) and not made.generator().is_complex():
            generator = made.generator()
            y = self._root(generator.root_as_algebraic(), generator.field().polynomial().list())
            return horner([pari(c) for c in made.field_element_value().list()], y)
        if isinstance(made, ANRational):
            return pari(QQ(x))
        raise NotReal

    def _split(self, z: Algebraic) -> tuple[Algebraic, Algebraic]:
        """The real and imaginary parts of a number, in terms of those of its own parts."""
        if id(z) not in self._pairs:
            made = z._descr
            if not _is_composed(z):
                pair = z.real(), AA.zero() if _is_plainly_real(z) else z.imag()
            elif isinstance(made, ANBinaryExpr):
                pair = _ON_PAIRS[made._op](*self._split(made._left), *self._split(made._right))
            else:
                pair = _ON_PAIRS[made._op](*self._split(made._arg))
            self._pairs[id(z)] = z, pair
        return self._pairs[id(z)][1]

    def _root(self, x: Algebraic, coefficients: Sequence[Gen]) -> Gen:
        """The value of a real number that is a root of a polynomial."""
        tower = self.tower

        def value(precision: int) -> Ball:
            return balls(precision)(x.interval_fast(ComplexIntervalField(precision)).real())

        base, place = tower.base, tower.base_place
        same = pari(list(coefficients)) == pari(list(base.coefficients))
        if same and place_of(base, base.generator, value) == place:
            return tower.start  # factoring the base's own polynomial would be slow
        return tower.root(coefficients, value)
