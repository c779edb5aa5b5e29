"""
Isometries of the other models of the plane, as multiples of real matrices for the half-plane.

The disc of the keyword ``model="PD"`` is that of w = (z - i)/(z + i). Sage's own isometries are
converted as Sage converts its points: its disc is that of i w.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence

from sage.all import AA, CIF, QQ, SR, CyclotomicField, I, QQbar, cos, pi, sin
from sage.structure.element import Expression, parent
from sage.symbolic.operators import add_vararg, mul_vararg

from sage_fuchsian.fields._field import field_of
from sage_fuchsian.fields._tower import Tower
from sage_fuchsian.fields._types import Typed
from sage_fuchsian.reading._expressions import is_rational, real_number, values_in
from sage_fuchsian.reading._numbers import algebraic

Pair = tuple[Typed, Typed]  # a real and an imaginary part: both symbolic, or both in AA


def from_disc(entries: Sequence[Typed]) -> list[Typed]:
    """The real matrix of a complex one that preserves the unit circle, up to scalars."""
    return _real_matrix(_pairs(entries), entries)


def from_sages_disc(entries: Sequence[Typed]) -> list[Typed]:
    """The real matrix of one of Sage's isometries of the disc."""
    A, B, C, D = pairs = _pairs(entries)
    if _determinant_signs(pairs)[0] > 0:
        return _real_matrix([A, _times(B, (0, -1)), _times(C, (0, 1)), D], entries)
    # Sage then conjugates the point first.
    return _mirrored(_real_matrix([_times(A, (0, -1)), B, C, _times(D, (0, 1))], entries))


def with_mirrors_from_disc(matrices: Sequence[Sequence[Typed]]) -> list[list[Typed]]:
    """
    The real matrices of some for the disc, where those of negative determinant act on conj(w).

    A mirror may also be written as Cayley's transform of a real one. That takes the disc to its
    outside, acts on 1 / conj(w), and counts up to all scalars; so one list cannot have both kinds.
    """
    found, conjugating, inverting = [], [], []
    for number, entries in enumerate(matrices):
        pairs = _pairs(entries)
        a, b, c, d = real = _real_matrix(pairs, entries)
        if _signs([a * d - b * c])[0] < 0:
            inverting.append(number)
        elif _determinant_signs(pairs) == [-1, 0]:
            conjugating.append(number)
            real = _mirrored(real)
        found.append(real)
    if conjugating and inverting:
        raise ValueError(
            f"generator {conjugating[0]} has a negative determinant, and generator {inverting[0]} "
            "takes the disc to its outside: these are two ways to write a mirror. If the first is "
            "none, multiply it by I; if it is one, exchange its columns"
        )
    return found


def _mirrored(matrix: list[Typed]) -> list[Typed]:
    """The matrix after w -> conj(w), which is z -> -conj(z)."""
    a, b, c, d = matrix
    return [-a, b, -c, d]


def _signs(numbers: list[Typed]) -> list[int]:
    tower = Tower(field_of(QQ), 0)
    values = values_in(tower, numbers)
    return [tower.field.sign(x, tower.place) for x in values]


def _determinant_signs(pairs: list[Pair]) -> list[int]:
    """The signs of its real and imaginary parts."""
    A, B, C, D = pairs
    return _signs([x - y for x, y in zip(_times(A, D), _times(B, C))])


def _pairs(entries: Sequence[Typed]) -> list[Pair]:
    pairs = [real_and_imaginary(x) for x in entries]
    if all(isinstance(x, Expression) for pair in pairs for x in pair):
        return pairs
    return [(AA(real_number(x)), AA(real_number(y))) for x, y in pairs]


def _real_matrix(pairs: list[Pair], entries: Sequence[Typed]) -> list[Typed]:
    """Cayley's transform, or its imaginary part if the real one is 0."""
    A, B, C, D = pairs
    sums, differences = (
        [[x[k] + sign * y[k] for k in (0, 1)] for x, y in ((A, D), (B, C))] for sign in (1, -1)
    )
    (s, t), (u, v) = sums, [(-y, x) for x, y in differences]
    real, imaginary = ([s[k] + t[k], v[k] - u[k], v[k] + u[k], s[k] - t[k]] for k in (0, 1))
    values = values_in(Tower(field_of(QQ), 0), real + imaginary)
    if any(
        values[j] * values[4 + k] != values[k] * values[4 + j] for k in range(4) for j in range(k)
    ):
        raise ValueError(f"the matrix with the entries {list(entries)} does not preserve the disc")
    return real if any(values[:4]) else imaginary


def _times(x: Pair, y: Pair) -> Pair:
    return x[0] * y[0] - x[1] * y[1], x[0] * y[1] + x[1] * y[0]


def real_and_imaginary(x: Typed) -> Pair:
    """The two parts of a number. They stay formulas if they can, which are quick to read."""
    if is_rational(x):
        return SR(algebraic(x)), SR(0)
    if isinstance(x, Expression):
        return _symbolic_parts(x)
    ring = parent(x)
    if hasattr(ring, "_n") and ring is CyclotomicField(n := ring._n()):
        terms = [(c, 2 * pi * k / n) for k, c in enumerate(x.list())]
        return SR(sum(c * cos(t) for c, t in terms)), SR(sum(c * sin(t) for c, t in terms))
    if ring is parent(I):
        return SR(x.real()), SR(x.imag())
    number = QQbar(algebraic(x))
    return number.real(), number.imag()


def _symbolic_parts(x: Expression) -> Pair:
    function, operands = x.operator(), x.operands()
    if x.is_numeric():
        return real_and_imaginary(x.pyobject())
    if str(function) == "exp" and is_rational(turn := operands[0] / (pi * I)):
        return cos(turn * pi), sin(turn * pi)
    number = QQbar(algebraic(x))
    whole = function is operator.pow and is_rational(operands[1]) and operands[1].is_integer()
    if whole or function in (add_vararg, mul_vararg) or str(function) == "conjugate":
        pairs = list(map(real_and_imaginary, operands[:1] if whole else operands))
        if all(isinstance(part, Expression) for pair in pairs for part in pair):
            return _combined(function, pairs, int(operands[1]) if whole else 1)
    if CIF(number).imag().is_zero():
        return x, SR(0)
    return number.real(), number.imag()


def _combined(function: Typed, pairs: list[Pair], exponent: int) -> Pair:
    """A sum, a product, a power or a conjugate."""
    (x, y), *others = pairs
    if function is add_vararg:
        return sum(pair[0] for pair in pairs), sum(pair[1] for pair in pairs)
    if str(function) == "conjugate":
        return x, -y
    if exponent < 0:
        x, y = x / (x * x + y * y), -y / (x * x + y * y)
    result = x, y
    for factor in others + [(x, y)] * (abs(exponent) - 1):
        result = _times(result, factor)
    return result


def from_lorentz(m: Sequence[Typed]) -> list[Typed]:
    """The real matrix of the nine entries of an isometry of Sage's Klein or hyperboloid model."""
    if not all(isinstance(x, Expression) or is_rational(x) for x in m):
        m = [AA(real_number(x)) for x in m]
    # Up to one factor, these are the determinant and the products of the four entries in pairs.
    minors = m[4] * m[8] - m[5] * m[7], m[5] * m[6] - m[3] * m[8], m[3] * m[7] - m[4] * m[6]
    scale = sum(x * y for x, y in zip(m, minors)) / (m[8] ** 2 - m[2] ** 2 - m[5] ** 2)
    aa, bb = m[4] + m[5] + m[7] + m[8], -m[4] + m[5] - m[7] + m[8]
    cc, dd = -m[4] - m[5] + m[7] + m[8], m[4] - m[5] - m[7] + m[8]
    ab, cd, ac, bd = m[3] + m[6], m[6] - m[3], m[1] + m[2], m[2] - m[1]
    ad, bc = m[0] + scale, m[0] - scale
    rows = [[aa, ab, ac, ad], [ab, bb, bc, bd], [ac, bc, cc, cd], [ad, bd, cd, dd]]
    values = values_in(Tower(field_of(QQ), 0), [x for line in rows for x in line])
    pivot = next((k for k in range(4) if values[5 * k]), 0)
    for j in range(16):
        if values[j] * values[5 * pivot] != values[4 * pivot + j // 4] * values[4 * pivot + j % 4]:
            raise ValueError(f"the matrix with the entries {list(m)} is not an isometry")
    return rows[pivot]
