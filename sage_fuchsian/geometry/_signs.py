"""
Exact signs of polynomials in real algebraic numbers.

Balls of growing precision settle a sign that is not zero. For zero there is Liouville's bound: if
d x is a nonzero algebraic integer of degree at most D, and no conjugate of x exceeds H, then the
norm of d x is at least 1, so |x| >= 1 / (d (d H)^(D - 1)). The numbers d and H come from running
the same formula on bounds. No common field is ever built.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from math import lcm, prod

from sage_fuchsian.fields._roots import balls
from sage_fuchsian.fields._types import Number
from sage_fuchsian.quaternions._frame import Element, Frame


class Bound:
    """A bound on all the conjugates of a number, and a denominator for it."""

    __slots__ = ("denominator", "size")

    def __init__(self, size: int, denominator: int = 1) -> None:
        self.size, self.denominator = size, denominator

    def __add__(self, other: Bound) -> Bound:
        return Bound(self.size + other.size, lcm(self.denominator, other.denominator))

    __sub__ = __add__

    def __mul__(self, other: Bound) -> Bound:
        return Bound(self.size * other.size, self.denominator * other.denominator)

    def __neg__(self) -> Bound:
        return self


class Exact:
    """Real algebraic numbers, one or a tuple, that can be had as balls of any precision."""

    _known: tuple[int, Number] = (0, None)

    def values(self, precision: int) -> Number:
        """Balls, computed with this working precision."""
        if self._known[0] != precision:
            self._known = precision, self._compute(precision)
        return self._known[1]

    def _compute(self, precision: int) -> Number:
        raise NotImplementedError

    def bounds(self) -> Number:
        """A :class:`Bound` in place of each ball."""
        raise NotImplementedError

    def fields(self) -> dict[Hashable, int]:
        """The degrees of some fields whose compositum holds the numbers, by any name."""
        raise NotImplementedError


class Formula(Exact):
    """A function of exact arguments that uses only +, - and *."""

    def __init__(self, function: Callable[..., Number], *arguments: Exact) -> None:
        self.function, self.arguments = function, arguments

    def _compute(self, precision: int) -> Number:
        return self.function(*(x.values(precision) for x in self.arguments))

    def bounds(self) -> Number:
        """The function of the bounds."""
        return self.function(*(x.bounds() for x in self.arguments))

    def fields(self) -> dict[Hashable, int]:
        """The fields of the arguments."""
        return {name: degree for x in self.arguments for name, degree in x.fields().items()}


class Isometry(Exact):
    """A real matrix of an element."""

    def __init__(self, frame: Frame, element: Element) -> None:
        self.frame, self.coordinates = frame, frame.standard(element)

    def _compute(self, precision: int) -> tuple:
        return self.frame.entries(self.coordinates, precision)

    def bounds(self) -> tuple:
        """One bound for all four entries."""
        algebra, n = self.frame.algebra, self.frame.algebra.field.degree
        size = sum(algebra.majorant(self.coordinates[k : k + n]) for k in range(0, 4 * n, n))
        return (Bound(size * algebra.radicals[1]),) * 4

    def fields(self) -> dict[Hashable, int]:
        """The base field with the square roots of the embedding."""
        return {self.frame.algebra: self.frame.algebra.radicals[0]}


def sign(function: Callable[..., Number], *arguments: Exact) -> int:
    """The sign of a function of exact arguments that uses only +, - and *."""
    number = Formula(function, *arguments)
    precision, zero_bits = 128, None
    while True:
        value = number.values(precision)
        if not value.contains_zero():
            return int(value.mid().sign())
        if value.is_zero():
            return 0
        if precision >= 512:  # bounds may need minimal polynomials: first try without
            if zero_bits is None:
                bound, degree = number.bounds(), prod(number.fields().values())
                zero_bits = bound.denominator.bit_length()
                zero_bits += (degree - 1) * (bound.denominator * bound.size).bit_length()
            if abs(value << zero_bits) < balls(precision).one():
                return 0
        precision *= 4 if precision < 2**14 else 2
