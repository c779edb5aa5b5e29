"""Lattices of quaternions at all the real places, in the layout of ``kernel/_places.pxd``."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from sage.all import QQ, RR, PariError, pari

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._pari import Gen, float_rows, gp
from sage_fuchsian.fields._types import Number, Rational
from sage_fuchsian.quaternions._algebra import Algebra

Base = tuple[Rational, Rational]  # x and y of a rational point of the upper half-plane
ORIGIN = (QQ(0), QQ(1))
TOO_SKEW = "the lattice is too skew for the search, which runs in doubles"
# Points that are generic and spread over a disc of radius 1.5 about i.
NEAR_I = [
    (QQ((x, 1000)), QQ((y, 1000)))
    for x, y in [
        (313, 827), (-419, 1181), (137, 563), (571, 1433), (-233, 647), (-857, 911),
        (773, 719), (191, 337), (-179, 2143), (-367, 383), (1289, 1907), (79, 1097),
    ]
]  # fmt: skip


def decimal_point(x: Number, y: Number) -> Base:
    """A point near x + iy whose coordinates are decimals, with three or four digits of y."""
    return _rounded(x, y, y.numerator().ndigits() - y.denominator().ndigits() - 3)


def decimal_points(x: Number, y: Number) -> list[Base]:
    """The two values that :func:`decimal_point` takes at points very close to x + iy."""
    first_digit = int(RR(y).log10().floor())
    return [_rounded(x, y, first_digit - 2), _rounded(x, y, first_digit - 3)]


def _rounded(x: Number, y: Number, exponent: int) -> Base:
    unit = QQ(10) ** exponent
    return (x / unit).round() * unit, (y / unit).round() * unit


def centred(entries: tuple, x: Number, y: Number) -> tuple:
    """The matrix m^-1 (a, b; c, d) m, where m = (y, x; 0, 1) takes i to x + iy."""
    a, b, c, d = entries
    a = a - x * c
    return a, (b + x * (a - d)) / y, c * y, d + x * c


def doubled_disc_entries(entries: tuple) -> tuple:
    """Twice the real and imaginary parts of alpha and beta, in the disc about i."""
    a, b, c, d = entries
    return a + d, b - c, a - d, -(b + c)


def disc_entries(entries: tuple) -> tuple:
    """Those parts themselves."""
    return tuple(part / 2 for part in doubled_disc_entries(entries))


def polar(x: float, y: float) -> tuple[float, float]:
    """The distance from i to x + iy, and its argument in the disc."""
    w = complex(x, y - 1) / complex(x, y + 1)
    return 2 * np.arctanh(abs(w)), float(np.angle(w))


def _embedding(
    algebra: Algebra, base: Base, scalars: Gen, precision: int
) -> tuple[Gen, int] | None:
    """
    The matrix from standard coordinates to all places, and the bits that cancel in its entries.

    The scalars are a, b and a norm, by whose square root each place is divided.
    """
    field = algebra.field
    one, blocks, lost = pari(1.0).bitprecision(precision), [], 0
    for place in [algebra.place] + [v for v in range(field.degree) if v != algebra.place]:
        y = one * pari(field.roots[place].approximation(precision))
        values = (scalars.subst("y", y) * one).abs()
        if not all(values):
            return None
        terms = scalars.exponent() + field.degree * max(int((y + 0.5).exponent()) + 2, 1)
        lost = max(lost, int(terms - values.vecmin().exponent()))
        a, b, weight = (c.sqrt() for c in values)
        if place == algebra.place:
            entries = centred(algebra.entries(list(pari.matid(4)), a, b), *map(pari, base))
            block = pari.matconcat(list(disc_entries(entries))).mattranspose()
        else:
            block = pari.matdiagonal([one, a, b, a * b])
        blocks.append([block / weight, y.powers(field.degree - 1)])
    join = gp("v -> matconcat(Col([matconcat([c * p[2] | c <- Vec(p[1])]) | p <- v]))")
    return join(blocks), lost


def reduced_real(algebra: Algebra, lattice: Gen, base: Base, norm: Gen = None) -> tuple[Gen, Gen]:
    """
    A basis of a lattice that is reduced at a point, and its columns at all places.

    With ``norm``, each place is divided by the square root of its absolute value there. The
    precision rises until a bound on all that cancels leaves 64 bits of the shortest column.
    """
    scalars = pari([algebra.a, algebra.b, 1 if norm is None else norm]).lift()
    sizes = gp(
        "v -> vecsum([max(exponent(c * d), 0) + exponent(d) | c <- v; d <- [denominator(c, 1)]])"
    )
    precision = 128 + 2 * int(sizes([lattice, scalars, list(base), algebra.field.polynomial]))
    while True:
        if embedding := _embedding(algebra, base, scalars, precision):
            standard, lost = embedding
            lost += int(standard.exponent() + lattice.exponent()) + 16
            real = standard * lattice
            with suppress(PariError):  # at too low a precision the columns may look dependent
                if len(change := real.qflll()) == len(lattice):
                    real *= change
                    if lost + change.exponent() + 64 < precision + _exponents(real)[0]:
                        return lattice * change, real
        if precision > 2**24:
            raise LimitError("the algebra's constants are too large for its lattices to be reduced")
        precision *= 2


def _exponents(real: Gen) -> Gen:
    return gp("m -> my(v = [exponent(c) | c <- Vec(m)]); [vecmin(v), vecmax(v)]")(real)


def skew(real: Gen) -> int:
    """About the bits by which the longest column of a matrix exceeds the shortest."""
    shortest, longest = _exponents(real)
    return int(longest - shortest)


def reduced(algebra: Algebra, lattice: Gen, base: Base, norm: Gen = None) -> tuple[Gen, np.ndarray]:
    """The basis of :func:`reduced_real`, and its rows in doubles."""
    basis, real = reduced_real(algebra, lattice, base, norm)
    return basis, float_rows(real)


def inverse(rows: np.ndarray) -> np.ndarray:
    """The inverse of the matrix of a reduced basis, by LAPACK: choices depend on its rounding."""
    try:
        return np.linalg.inv(rows)
    except np.linalg.LinAlgError:
        raise LimitError(TOO_SKEW) from None
