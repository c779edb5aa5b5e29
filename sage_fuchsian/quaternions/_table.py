"""The multiplication table of a lattice: proposed in doubles, and checked in integers."""

from __future__ import annotations

from itertools import product

import numpy as np
from sage.all import ZZ

from sage_fuchsian.quaternions import _places
from sage_fuchsian.quaternions._algebra import Algebra

Table = tuple[np.ndarray, np.ndarray]  # the coordinates of b_i b_j; the matrix of conjugation
# For 1, i, j, k in turn: with which of 1, a, b, ab and with which sign it takes each of the four to
# its product, which has the position of their exclusive or.
_CONSTANTS = np.bitwise_and.outer(range(4), range(4))
_SIGNS = np.array([[1, 1, 1, 1], [1, 1, 1, 1], [1, -1, 1, -1], [1, -1, 1, -1]])


def proposed_table(rows: np.ndarray) -> Table | None:
    """The table of a basis with these rows at all places, rounded, unless doubles cannot tell."""
    conjugates = -rows
    conjugates[:, ::4] *= -1
    n = len(rows)
    wanted = np.vstack([_places.products(rows[:, None], rows[None]).reshape(-1, n), conjugates])
    table = np.rint(wanted @ _places.inverse(rows))
    if not abs(table).max() < 2**40:
        return None
    table = table.astype(np.int64)
    return table[:-n].reshape(n, n, n), table[-n:].T


def is_table(algebra: Algebra, basis: np.ndarray, scale: int, table: Table) -> bool:
    """
    Whether a table is exactly that of a basis, given by its standard coordinates times ``scale``.

    The two sides of each equation are integers. They are compared modulo enough primes to pass a
    bound on their size, in doubles, in which all sums stay below 2^53 and so are exact.
    """
    n, rank = algebra.field.degree, algebra.rank
    constants = algebra.structure_constants
    sizes = [int(abs(array).max()) for array in (basis, constants, table[0], table[1])]
    bound = rank * sizes[0] * max(n * sizes[0] * sizes[1], scale * sizes[2], sizes[3] + 1)
    mirror = np.repeat([1, -1, -1, -1], n)
    modulus = prime = 2**22 + 1
    while True:
        prime = int(ZZ(prime).previous_prime()) if bound >= 2**52 else 0

        def reduced(array: np.ndarray, prime: int = prime) -> np.ndarray:
            if prime and array.dtype == float:
                return array - prime * np.rint(array / prime)
            return (array % prime if prime else array).astype(float)

        s, products, conjugation = reduced(basis), *map(reduced, table)
        # Component c of b_i, times constant m, as a matrix on the powers of y.
        parts = reduced(s.reshape(-1, n) @ reduced(constants)).reshape(rank, 4, 4, n, n)
        left = np.empty((rank, 4, n, 4, n))
        for c, d in product(range(4), repeat=2):
            left[:, d, :, c ^ d] = _SIGNS[c, d] * parts[:, c, _CONSTANTS[c, d]]
        claimed = reduced(products.reshape(-1, rank) @ s) * (scale % prime if prime else scale)
        errors = (s @ left.reshape(rank, rank, rank)).reshape(-1, rank) - claimed
        if reduced(errors).any() or reduced(conjugation.T @ s - s * mirror).any():
            return False
        modulus *= prime
        if not prime or modulus > bound << 24:
            return True
