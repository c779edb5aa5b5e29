"""Distances as people type them, such as 3, 2.5 or 2*arccosh(1 + sqrt(2))."""

from __future__ import annotations

from contextlib import suppress
from math import prod

from sage.all import AA, QQ, SR
from sage.structure.element import Expression
from sage.symbolic.operators import add_vararg, mul_vararg

from sage_fuchsian.fields._roots import balls
from sage_fuchsian.fields._types import Algebraic, Typed
from sage_fuchsian.geometry._short import Distance
from sage_fuchsian.reading._expressions import is_rational
from sage_fuchsian.reading._numbers import algebraic, is_inexact, upper_bound

_EXPONENTIALS = {
    "log": lambda x: x,
    "arccosh": lambda x: x + (x * x - 1).sqrt(),
    "arcsinh": lambda x: x + (x * x + 1).sqrt(),
    "arctanh": lambda x: ((1 + x) / (1 - x)).sqrt(),
}


def read_distance(x: Typed) -> Distance:
    """An exact real number as it is, a float as its decimal, and a ball as its upper end."""
    bound = upper_bound(x)
    if is_inexact(x) or is_rational(x):
        return Distance(lambda bits: balls(bits)(bound), None if bound else QQ(1))
    if isinstance(x, Expression):
        with suppress(TypeError, ValueError, NotImplementedError):
            power = _exponential(x)
            cosh = (power + 1 / power) / 2 if power >= 1 else None
            return Distance(lambda bits: balls(bits)(power).log(), cosh)
    return Distance(lambda bits: balls(bits)(x), None)


def _exponential(x: Expression) -> Algebraic:
    """e^x in ``AA``, for a sum of rational multiples of logarithms; else ``ValueError``."""
    function, parts = x.operator(), x.operands()
    if function is add_vararg:
        return prod(map(_exponential, parts))
    if function is mul_vararg and len(parts) == 2 and is_rational(parts[1]):
        return _exponential(parts[0]) ** algebraic(parts[1])
    if str(function) not in _EXPONENTIALS:
        raise ValueError
    return AA(_EXPONENTIALS[str(function)](AA(SR(parts[0]))))
