"""The numbers 2 cos(k pi / m)."""

from __future__ import annotations

from sage.all import pari

from sage_fuchsian.fields._pari import Gen, gp, integers


def cosine_polynomial(conductor: int) -> list[int]:
    """The coefficients for y = 2 cos(pi / conductor), its largest root, for a conductor above 1."""
    cyclotomic = integers(pari.polcyclo(2 * conductor).Vecrev())
    middle, y = len(cyclotomic) // 2, pari([0, 1]).Polrev()
    total, previous, current = pari(cyclotomic[middle]), pari(2), y
    for coefficient in cyclotomic[middle + 1 :]:  # current is z^k + z^-k, where y = z + 1/z
        total += coefficient * current
        previous, current = current, y * current - previous
    return integers(total.Vecrev())


def chebyshev(k: int, y: Gen) -> Gen:
    """2 cos(k t), given y = 2 cos(t)."""
    return 2 * gp("(k, c) -> polchebyshev(k, 1, c)")(k, y / 2)
