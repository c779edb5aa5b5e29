"""The exact check of a multiplication table that doubles have proposed."""

from __future__ import annotations

from functools import cache

import numpy as np
from sage.all import ZZ

from sage_fuchsian.kernel._tables import table_bounds, table_error
from sage_fuchsian.quaternions._algebra import Algebra

Table = tuple[np.ndarray, np.ndarray]  # the coordinates of b_i b_j; the matrix of conjugation


def is_proved(algebra: Algebra, basis: np.ndarray, scale: int, table: Table) -> bool:
    """
    Whether a table is seen to be that of a basis, in standard coordinates times ``scale``.

    The errors of its equations are integers. Doubles show that they are small, and residues modulo
    enough primes that they are zero. Residues are kept in doubles too, whose sums below 2^53 are
    exact. With numbers that doubles do not hold, nothing is seen.
    """
    exact = basis, np.array(scale, dtype=object), algebra.structure_constants
    claims = np.concatenate([table[0].reshape(-1, len(basis)), table[1].T], dtype=float)
    try:
        real = [x.astype(float) for x in exact]
    except OverflowError:
        return False
    bound, height = table_bounds(*real, claims)
    doubt = bound * 2.0**-45 if bound >= 2**53 else 0  # each term meets fewer than 200 roundings
    if not (bound < 1e300 and height < 2**30 and table_error(*real, claims, 0) <= doubt):
        return False
    prime, modulus = 2**22, 1
    words = [y.astype(int) if doubt and abs(y).max() < 2**53 else x for x, y in zip(exact, real)]
    while modulus <= 2 * doubt:
        prime = _previous_prime(prime)
        modulus *= prime
        if table_error(*(np.array(x % prime, dtype=float) for x in words), claims, prime):
            return False
    return True


@cache
def _previous_prime(n: int) -> int:
    return int(ZZ(n).previous_prime())
