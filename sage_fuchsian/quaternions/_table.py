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

    The errors of its equations are integers. Doubles show that they are small, and residues modulo
    enough primes that they are zero. Residues are kept in doubles too, whose sums below 2^53 are
    exact.
    """
    n, constants = algebra.field.degree, algebra.structure_constants
    # What cancels in a sum is bounded by the sum of the absolute values.
    size, longest = abs(basis).max(), abs(basis).sum(axis=1).max()
    factor = (abs(basis).reshape(-1, n).max(axis=0) @ abs(constants)).max()
    height = int(max(abs(table[0]).sum(axis=2).max(), abs(table[1]).sum(axis=0).max())) + 1
    bound = longest * factor + scale * size * height
    if bound > 2**900 or height > 2**30:
        return False
    # Each term meets fewer than 100 roundings.
    doubt = bound >> 45 if bound >= 2**53 else 0
    if abs(_errors(basis, basis * scale, constants, table, 0)).max() > doubt:
        return False
    prime, modulus = 2**22, 1
    while modulus <= 2 * doubt:
        prime = int(ZZ(prime).previous_prime())
        modulus *= prime
        errors = _errors(basis % prime, basis * scale % prime, constants % prime, table, prime)
        if _residues(errors, prime).any():
            return False
    return True


def _residues(array: np.ndarray, prime: int) -> np.ndarray:
    return array - prime * np.rint(array / prime) if prime else array


def _errors(
    basis: np.ndarray, scaled: np.ndarray, constants: np.ndarray, table: Table, prime: int
) -> np.ndarray:
    """The products and conjugates of a basis, less what a table claims; modulo a prime, or 0."""
    s, rank, n = basis.astype(float), len(basis), len(constants)
    # Component c of b_i, times constant m, as a matrix on the powers of y.
    parts = _residues(s.reshape(-1, n) @ constants.astype(float), prime).reshape(rank, 4, 4, n, n)
    left = np.empty((rank, 4, n, 4, n))
    for c, d in product(range(4), repeat=2):
        left[:, d, :, c ^ d] = _SIGNS[c, d] * parts[:, c, _CONSTANTS[c, d]]
    products = (s @ left.reshape(rank, rank, rank)).reshape(-1, rank)
    claimed = table[0].reshape(-1, rank).astype(float) @ scaled.astype(float)
    mirrored = table[1].T.astype(float) @ s - s * np.repeat([1, -1, -1, -1], n)
    return np.vstack([products - claimed, mirrored])
