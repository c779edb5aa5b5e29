"""The multiplication table of a lattice: proposed in doubles, and checked in integers."""

from __future__ import annotations

from functools import cache

import numpy as np
from sage.all import ZZ

from sage_fuchsian.kernel._modular import reduced
from sage_fuchsian.quaternions import _places
from sage_fuchsian.quaternions._algebra import Algebra

Table = tuple[np.ndarray, np.ndarray]  # the coordinates of b_i b_j; the matrix of conjugation
# Number 1, i, j, k from 0. Entry (d, e) of these tables says which of them times number d is a
# multiple of number e; by which of 1, a, b, ab; and with which sign.
_FACTORS = np.bitwise_xor.outer(range(4), range(4))
_CONSTANTS = _FACTORS & np.arange(4)[:, None]
_SIGNS = np.where((_FACTORS > 1) & (np.arange(4)[:, None] % 2 == 1), -1.0, 1.0)


class Rounded:
    """The table of a basis in doubles, from its ``rows`` at all the places."""

    def __init__(self, rows: np.ndarray) -> None:
        self.rows = np.ascontiguousarray(rows)
        self.back = np.ascontiguousarray(_places.inverse(rows))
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

    The errors of its equations are integers. Doubles, if they hold the numbers, show that they are
    small; and residues modulo enough primes that they are zero. Residues are kept in doubles too,
    whose sums below 2^53 are exact.
    """
    n, constants = algebra.field.degree, algebra.structure_constants
    fits = max(basis.max(), -basis.min(), constants.max(), -constants.min(), scale) < 2**300
    real, real_constants = (x.astype(float) if fits else x for x in (basis, constants))
    # What cancels in a sum is bounded by the sum of the absolute values.
    size, longest = abs(real).max(), abs(real).sum(axis=1).max()
    factor = (abs(real).reshape(-1, n).max(axis=0) @ abs(real_constants)).max()
    height = int(max(abs(table[0]).sum(axis=2).max(), abs(table[1]).sum(axis=0).max())) + 1
    bound = (int(longest) * int(factor) + scale * int(size) * height) * 101 // 100
    if height > 2**30:
        return False
    doubt, claims = bound, [part.astype(float) for part in table]
    if fits:
        doubt = bound >> 45 if bound >= 2**53 else 0  # each term meets fewer than 100 roundings
        if abs(_errors(real, real * float(scale), real_constants, claims, 0)).max() > doubt:
            return False
    if max(size, abs(real_constants).max()) < 2**53:
        basis, constants = real, real_constants
    prime, modulus = 2**22, 1
    while modulus <= 2 * doubt:
        prime = _previous_prime(prime)
        modulus *= prime
        small, small_constants = ((x % prime).astype(float) for x in (basis, constants))
        scaled = reduced(small * (scale % prime), prime)
        if reduced(_errors(small, scaled, small_constants, claims, prime), prime).any():
            return False
    return True


@cache
def _previous_prime(n: int) -> int:
    return int(ZZ(n).previous_prime())


def _errors(
    basis: np.ndarray, scaled: np.ndarray, constants: np.ndarray, table: list, prime: int
) -> np.ndarray:
    """The products and conjugates of a basis, less what a table claims; modulo a prime, or 0."""
    rank, n = len(basis), len(constants)
    # Component c of b_i, times constant m, as a matrix on the powers of y.
    parts = reduced(basis.reshape(-1, n) @ constants, prime).reshape(rank, 4, 4, n, n)
    left = (parts[:, _FACTORS, _CONSTANTS] * _SIGNS[:, :, None, None]).transpose(0, 1, 3, 2, 4)
    errors = np.empty((rank + 1, rank, rank))
    np.matmul(basis, left.reshape(rank, rank, rank), out=errors[:rank])
    errors[:rank] -= (table[0].reshape(-1, rank) @ scaled).reshape(rank, rank, rank)
    errors[rank] = table[1].T @ basis - basis * np.repeat([1, -1, -1, -1], n)
    return errors
