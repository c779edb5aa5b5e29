"""The numbers 2 cos(k pi / m)."""

from __future__ import annotations

import numpy as np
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


def _palindrome(polynomial: Gen) -> Gen:
    """From the polynomial of z + 1/z, that of z."""
    return gp("f -> my(z = variable(f)); z^poldegree(f) * subst(f, z, z + 1/z)")(polynomial)


def is_cosine_polynomial(polynomial: Gen) -> bool:
    """Whether the roots are of the form z + 1/z, for the roots of unity of one order."""
    return bool(gp("poliscyclo")(_palindrome(polynomial)))


def cosine_basis(degree: int) -> tuple[Gen, Gen]:
    """The columns of 1, 2 cos t, 2 cos 2t, ... in the powers of 2 cos t; and the inverse matrix."""
    to_powers, to_cosines = gp(
        "n -> [Mat([Colrev(if(k, 2 * polchebyshev(k, 1, 'x / 2), 1), n) | k <- [0 .. n - 1]]),"
        " matrix(n, n, j, k, if((k - j) % 2, 0, binomial(k - 1, (k - j) / 2)))]"
    )(degree)
    return to_powers, to_cosines


def cosine_multiples(polynomial: Gen, numbers: np.ndarray) -> np.ndarray:
    """
    Some numbers times 1, 2 cos t, 2 cos 2t, ... up to 2 cos (2n - 2)t, in the first n of those.

    The axes are the number, the factor and the coordinate. The polynomial is that of 2 cos t.
    """
    count, n = numbers.shape
    times_y = np.eye(n, k=1, dtype=np.int64) + np.eye(n, k=-1, dtype=np.int64)
    times_y[1, 0] = 2
    times_y[-1] -= integers(_palindrome(polynomial).Vecrev())[n:-1]
    found = np.empty((count, 2 * n - 1, n), dtype=np.int64)
    found[:, 0], found[:, 1] = numbers, numbers @ times_y
    for k in range(2, 2 * n - 1):
        found[:, k] = found[:, k - 1] @ times_y - found[:, k - 2] * (2 if k == 2 else 1)
    return found
