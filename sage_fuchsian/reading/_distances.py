"""Distances as people type them, such as 3, 2.5 or 2*arccosh(1 + sqrt(2))."""

from __future__ import annotations

from contextlib import suppress

from sage.all import AA, QQ
from sage.structure.element import Expression

from sage_fuchsian.fields._roots import balls
from sage_fuchsian.fields._types import Typed
from sage_fuchsian.geometry._short import Distance
from sage_fuchsian.reading._expressions import is_rational
from sage_fuchsian.reading._formulas import exponential
from sage_fuchsian.reading._numbers import is_inexact, upper_bound


def read_distance(x: Typed) -> Distance:
    """An exact real number as it is, a float as its decimal, and a ball as its upper end."""
    bound = upper_bound(x)
    if is_inexact(x) or is_rational(x):
        return Distance(lambda bits: balls(bits)(bound), None if bound else QQ(1))
    if isinstance(x, Expression):
        with suppress(TypeError, ValueError, ZeroDivisionError):
            power = AA(exponential(x))
            cosh = (power + 1 / power) / 2 if power >= 1 else None
            return Distance(lambda bits: balls(bits)(power).log(), cosh)
    return Distance(lambda bits: balls(bits)(x), None)
