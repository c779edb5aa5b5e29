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


class Rounded:
    """The table of a basis in doubles, from its ``rows`` at all the places."""

    def __init__(self, rows: np.ndarray) -> None:
        self.rows, self.back = (
            np.ascontiguousarray(rows),
            np.ascontiguousarray(_places.inverse(rows)),
        )
        self.products = _places.products(rows[:, None], rows[None]) @ self.back

    def table(self) -> Table | None:
        """The nearest table in integers, unless doubles cannot tell."""
        mirror = (self.rows * np.tile([1, -1, -1, -1], len(self.rows) // 4)) @ self.back
        if not max(abs(self.products).max(), abs(mirror).max()) < 2**40:
            return None
        return np.rint(self.products).astype(np.int64), np.rint(mirror.T).astype(np.int64)

    def reach(self, table: Table) -> float:
        """
        How large |x| |y| may be, in the 1-norm, for the product xy at the places to round right.

        Without roundings that product is bilinear, and is off by at most |x| |y| times its worst
        error on the basis. Each term of it meets fewer than 3n + 8 roundings, here as in the
        kernel, and the terms of one coordinate add up to at most |x| |y| times ``size``.
        """
        size = (self.rows**2).sum(axis=1).max() * abs(self.back).sum(axis=0).max()
        error = abs(self.products - table[0]).max() + 2 * (3 * len(self.rows) + 8) * 2.0**-53 * size
        return float(0.4 / error)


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
