"""Real algebraic numbers, as people write them, as elements of a growing field."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from math import prod

from sage.all import AA, QQ, ZZ, QQbar, euler_phi, pari, pi
from sage.structure.element import Expression, parent
from sage.symbolic.operators import add_vararg, mul_vararg

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._algebraics import NotReal, Walk
from sage_fuchsian.fields._cosines import chebyshev, cosine_polynomial
from sage_fuchsian.fields._field import field_of
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.fields._roots import balls
from sage_fuchsian.fields._tower import Grown, Tower
from sage_fuchsian.fields._types import Algebraic, Rational, Ring, Typed
from sage_fuchsian.reading._fields import number_field_of
from sage_fuchsian.reading._formulas import CIRCULAR
from sage_fuchsian.reading._numbers import algebraic

DISC_HINT = '; matrices for the disc need model="PD"'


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
        raise ValueError(f"the entry {x} is not real{DISC_HINT}") from None


def values_in(tower: Tower, entries: Sequence[Typed], own: Ring = None) -> list[Gen]:
    """Some numbers in the field of a tower. Those of the Sage field ``own`` are in its base."""
    while True:
        with suppress(Grown):
            walk = _Walk(tower)
            return [
                tower.lift(tower.base.from_sage(x)) if number_field_of(x) is own else walk.value(x)
                for x in entries
            ]


class _Walk(Walk):
    """A walk that also takes formulas, and all other exact numbers."""

    def value(self, x: Typed) -> Gen:
        """Any exact real number."""
        if isinstance(x, Expression):
            with suppress(NotReal):
                return self._symbolic(x)
        if parent(x) is QQbar:
            with suppress(NotReal):
                return self.of_algebraic(x)
        number = real_number(x)
        return self.one * pari(number) if number.parent() is QQ else self.of_algebraic(number)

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
                    raise NotReal
                base = self.tower.radical(base, int(exponent.denominator()))
            if not base and exponent < 0:
                raise ValueError(f"the entry {x} divides by zero")
            return base ** int(exponent.numerator())
        if str(function) in CIRCULAR and is_rational(turn := parts[0] / pi):
            angles = algebraic(turn), QQ((1, 2)) - algebraic(turn)
            return CIRCULAR[str(function)](*(partial(self._cosine, t) for t in angles))
        try:
            return self.of_algebraic(AA(real_number(x)))
        except ValueError:
            raise NotReal from None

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
