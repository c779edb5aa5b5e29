"""
Real algebraic numbers, as people write them, as elements of a growing field.

Sage compares such numbers by joining their fields in pairs and reducing each polynomial, which can
take hours. Here an expression is walked instead, and only its roots and cosines are adjoined.
"""

from __future__ import annotations

import numbers
import operator
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from math import prod

from sage.all import AA, CIF, QQ, ZZ, ComplexIntervalField, QQbar, euler_phi, pari, pi
from sage.rings.qqbar import ANBinaryExpr, ANExtensionElement, ANRational, ANRoot, ANUnaryExpr
from sage.structure.element import Expression, parent
from sage.symbolic.operators import add_vararg, mul_vararg

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._cosines import chebyshev, cosine_polynomial
from sage_fuchsian.fields._field import field_of
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._roots import balls, horner, integer_polynomial
from sage_fuchsian.fields._tower import Grown, Tower, place_of
from sage_fuchsian.fields._types import Algebraic, Ball, Rational, Ring, Typed
from sage_fuchsian.reading._fields import number_field_of
from sage_fuchsian.reading._numbers import algebraic

_CIRCULAR = {
    "cos": lambda cos, sin: cos(),
    "sin": lambda cos, sin: sin(),
    "tan": lambda cos, sin: sin() / cos(),
    "cot": lambda cos, sin: cos() / sin(),
    "sec": lambda cos, sin: 1 / cos(),
    "csc": lambda cos, sin: 1 / sin(),
}
_UNARY = {"-": operator.neg, "~": lambda x: 1 / x, "real": lambda x: x, "conjugate": lambda x: x}


class _NotReal(Exception):
    """A part of an expression is not plainly real."""


def is_rational(x: Typed) -> bool:
    """Whether a number is written as a rational one."""
    x = x.pyobject() if isinstance(x, Expression) and x.is_numeric() else x
    plain = isinstance(x, numbers.Rational) or parent(x) in (ZZ, QQ)
    return plain or (number_field_of(x) is not QQ and x in QQ)


def real_number(x: Typed) -> Algebraic:
    """An exact real number in ``QQ`` or ``AA``."""
    sage_field = number_field_of(x)
    if sage_field is not QQ and not is_rational(x) and sage_field.coerce_embedding() is None:
        field = field_of(sage_field)
        if len(field.roots) == 1:
            return field.algebraic(field.from_sage(x), 0)
    number = algebraic(x if sage_field is QQ else sage_field(x))
    try:
        return number if number.parent() is QQ else AA(number)
    except ValueError:
        raise ValueError(
            f'the entry {x} is not real; matrices for the disc need model="PD"'
        ) from None


def values_in(tower: Tower, entries: Sequence[Typed], own: Ring = None) -> list[Gen]:
    """Some numbers in the field of a tower. Those of the Sage field ``own`` are in its base."""
    while True:
        with suppress(Grown):
            walk = _Walk(tower)
            return [
                tower.lift(tower.base.from_sage(x)) if number_field_of(x) is own else walk.value(x)
                for x in entries
            ]


class _Walk:
    """The values of numbers in a tower, for as long as it does not grow."""

    def __init__(self, tower: Tower) -> None:
        self.tower, self.one = tower, tower.field.one
        self._known: dict[int, tuple[Algebraic, Gen]] = {}  # Sage's numbers share their parts

    def value(self, x: Typed) -> Gen:
        """Any exact real number."""
        if isinstance(x, Expression):
            with suppress(_NotReal):
                return self._symbolic(x)
        if parent(x) is QQbar:
            with suppress(_NotReal):
                return self._algebraic(x)
        number = real_number(x)
        return self.one * pari(number) if number.parent() is QQ else self._algebraic(number)

    def _symbolic(self, x: Expression) -> Gen:
        function, parts = x.operator(), x.operands()
        if is_rational(x):
            return self.one * pari(algebraic(x))
        if function in (add_vararg, mul_vararg):
            return (sum if function is add_vararg else prod)(map(self._symbolic, parts))
        if function is operator.pow and is_rational(parts[1]):
            base, exponent = self._symbolic(parts[0]), algebraic(parts[1])
            if exponent.denominator() > 1 and base:
                if self.tower.field.sign(base, self.tower.place) < 0:
                    raise _NotReal
                base = self.tower.radical(base, int(exponent.denominator()))
            if not base and exponent < 0:
                raise ValueError(f"the entry {x} divides by zero")
            return base ** int(exponent.numerator())
        if str(function) in _CIRCULAR and is_rational(turn := parts[0] / pi):
            angles = algebraic(turn), QQ((1, 2)) - algebraic(turn)
            return _CIRCULAR[str(function)](*(partial(self._cosine, t) for t in angles))
        try:
            return self._algebraic(AA(real_number(x)))
        except ValueError:
            raise _NotReal from None

    def _cosine(self, turn: Rational) -> Gen:
        """cos(turn * pi)."""
        conductor = int(turn.denominator())
        if conductor <= 2:
            return self.one * (-1) ** int(turn.numerator() % 2) * (2 - conductor)
        if euler_phi(2 * conductor) > 2 * self.tower.max_degree:
            raise LimitError(f"an entry has a degree above {self.tower.max_degree}")
        y = self.tower.root(
            cosine_polynomial(conductor),
            lambda bits: 2 * (balls(bits).pi() / conductor).cos(),
            True,
        )
        return chebyshev(int(turn.numerator()) % (2 * conductor), y) / 2

    def _algebraic(self, x: Algebraic) -> Gen:
        if id(x) not in self._known:
            try:
                found = self._from_parts(x)
            except _NotReal:
                if x.parent() is not AA:
                    raise
                found = self._root(x, integer_polynomial(x))
            self._known[id(x)] = x, found * self.one
        return self._known[id(x)][1]

    def _from_parts(self, x: Algebraic) -> Gen:
        """Sage keeps how it made an algebraic number, and nothing public tells."""
        made = x._descr
        if isinstance(made, ANBinaryExpr):
            return made._op(self._algebraic(made._left), self._algebraic(made._right))
        if isinstance(made, ANUnaryExpr) and made._op in _UNARY:
            return _UNARY[made._op](self._algebraic(made._arg))
        if isinstance(made, ANRoot) and x.interval_fast(CIF).imag().is_zero():
            return self._root(x, [self._algebraic(c) for c in map(QQbar, made._poly.poly())])
        if isinstance(made, ANExtensionElement) and not made.generator().is_complex():
            generator = made.generator()
            y = self._root(generator.root_as_algebraic(), generator.field().polynomial().list())
            return horner([pari(c) for c in made.field_element_value().list()], y)
        if isinstance(made, ANRational):
            return pari(QQ(x))
        raise _NotReal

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
