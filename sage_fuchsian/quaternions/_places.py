"""Lattices of quaternions at all the real places, in the layout of the kernel's ``Walker``."""

from __future__ import annotations

from typing import Any

import numpy as np
from sage.all import QQ, pari

from sage_fuchsian.fields._pari import Gen, float_rows, gp
from sage_fuchsian.quaternions._algebra import Algebra

Base = tuple[Any, Any]  # x and y of a rational point of the upper half-plane
ORIGIN = (QQ(0), QQ(1))
# Points that are generic and spread over a disc of radius 1.5 about i.
NEAR_I = [
    (QQ((x, 1000)), QQ((y, 1000)))
    for x, y in [
        (313, 827), (-419, 1181), (137, 563), (571, 1433), (-233, 647), (-857, 911),
        (773, 719), (191, 337), (-179, 2143), (-367, 383), (1289, 1907), (79, 1097),
    ]
]  # fmt: skip


def decimal_point(x: Any, y: Any) -> Base:
    """A point near x + iy whose coordinates are decimals, with three or four digits of y."""
    unit = QQ(10) ** (y.numerator().ndigits() - y.denominator().ndigits() - 3)
    return (x / unit).round() * unit, (y / unit).round() * unit


def centred(entries: tuple, x: Any, y: Any) -> tuple:
    """The matrix m^-1 (a, b; c, d) m, where m = (y, x; 0, 1) takes i to x + iy."""
    a, b, c, d = entries
    a = a - x * c
    return a, (b + x * (a - d)) / y, c * y, d + x * c


def disc_entries(entries: tuple) -> tuple:
    """The real and imaginary parts of alpha and beta, in the disc about i."""
    a, b, c, d = entries
    return (a + d) / 2, (b - c) / 2, (a - d) / 2, -(b + c) / 2


def recentred(rows: np.ndarray, x: float, y: float) -> np.ndarray:
    """Rows in the disc about i, moved to the disc about x + iy."""
    p, q, r, s = rows[:, :4].T
    moved = disc_entries(centred((p + r, q - s, -q - s, p - r), x, y))
    return np.hstack([np.transpose(moved), rows[:, 4:]])


def polar(x: float, y: float) -> tuple[float, float]:
    """The distance from i to x + iy, and its argument in the disc."""
    w = complex(x, y - 1) / complex(x, y + 1)
    return 2 * np.arctanh(abs(w)), float(np.angle(w))


def embedding(algebra: Algebra, lattice: Gen, base: Base, norm: Gen = None) -> Gen:
    """
    The columns of a lattice at all places, as a real matrix with 100 bits to spare.

    With ``norm``, each place is divided by the square root of its absolute value there.
    """
    field = algebra.field
    norm = field.one if norm is None else norm
    sizes = gp(
        "v -> vecsum([max(exponent(c * d), 0) + exponent(d) | c <- v; d <- [denominator(c, 1)]])"
    )
    scalars = pari([algebra.a, algebra.b, norm]).lift()
    precision = 128 + 2 * int(sizes([lattice, scalars, list(base), field.polynomial]))
    places = [algebra.place] + [v for v in range(field.degree) if v != algebra.place]
    one = pari(1.0).bitprecision(precision)
    blocks = []
    for place in places:
        y = one * pari(field.roots[place].approximation(precision))
        a, b, weight = ((c * one).abs().sqrt() for c in scalars.subst("y", y))
        if place == algebra.place:
            images = [
                disc_entries(centred(algebra.entries(unit, a, b), *map(pari, base)))
                for unit in pari.matid(4)
            ]
            block = pari.matconcat([pari(list(image)).Col() for image in images])
        else:
            block = pari.matdiagonal([one, a, b, a * b])
        blocks.append([block / weight, y.powers(field.degree - 1)])
    standard = gp("v -> matconcat(Col([matconcat([c * p[2] | c <- Vec(p[1])]) | p <- v]))")(blocks)
    return standard * lattice


def reduced(algebra: Algebra, lattice: Gen, base: Base, norm: Gen = None) -> tuple[Gen, np.ndarray]:
    """A basis of a lattice that is reduced at a point, and its rows there."""
    real = embedding(algebra, lattice, base, norm)
    change = real.qflll()
    return lattice * change, float_rows(real * change)


def products(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The products of two arrays of rows, with broadcasting."""
    x, y = x.view(complex), y.view(complex)
    sign = np.r_[1, np.full(x.shape[-1] // 2 - 1, -1)]
    alpha = x[..., ::2] * y[..., ::2] + sign * x[..., 1::2] * y[..., 1::2].conj()
    beta = x[..., ::2] * y[..., 1::2] + x[..., 1::2] * y[..., ::2].conj()
    return np.stack([alpha, beta], axis=-1).reshape(*alpha.shape[:-1], -1).view(float)


def norms(rows: np.ndarray) -> np.ndarray:
    """The reduced norms of rows, place by place."""
    squares = (rows**2).reshape(len(rows), -1, 2, 2).sum(axis=3)
    squares[:, 0, 1] *= -1
    return squares.sum(axis=2)
