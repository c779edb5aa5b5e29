"""
The coefficients of weight k, modulo a prime that splits completely in the field.

At each of the n primes above it the algebra is split, and acts on the (k - 2)-th symmetric power,
scaled so that scalars act trivially. The coefficients are the tensor product of those.
"""

from __future__ import annotations

from itertools import count

import numpy as np
from sage.all import ZZ

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._pari import Gen, gp, integer_rows
from sage_fuchsian.hecke._residues import Unlucky, product
from sage_fuchsian.kernel._cocycles import SIZE_LIMIT, symmetric_powers
from sage_fuchsian.kernel._modular import PRIME_LIMIT, reduced
from sage_fuchsian.quaternions._algebra import Algebra
from sage_fuchsian.quaternions._frame import Frame

MAX_WEIGHT = SIZE_LIMIT
_LEAST_PRIME = 2**14  # above the weight, and the order of any elliptic point


def good_prime(algebra: Algebra, weight: int, avoided: int, below: int | None) -> int:
    """The next prime below another, if any, that suits a weight and does not divide a number."""
    polynomial, prime = algebra.field.polynomial, ZZ(below or PRIME_LIMIT)
    avoided *= ZZ((algebra.a * algebra.b).norm())
    splits = gp("(f, p) -> my(t = Mod(variable(f), f * Mod(1, p))); t^p == t")
    while (prime := prime.previous_prime()) > _LEAST_PRIME:
        if weight == 2 or (avoided % prime and splits(polynomial, prime)):
            return int(prime)
    raise LimitError("too few primes below 2^22 split completely in the field for this space")


class Weight:
    """The coefficients modulo a prime. In weight 2 they are the integers, and the prime is 0."""

    def __init__(self, algebra: Algebra, weight: int, prime: int) -> None:
        self.prime, self.size = prime, weight - 1
        self.places = algebra.field.degree if weight > 2 else 0
        self.dimension = self.size**self.places
        self._standard = _splitting(algebra, prime) if self.places else np.zeros(0)
        self._tables: dict[int, np.ndarray] = {}

    def factors(self, frame: Frame, rows: np.ndarray, inverse: bool = False) -> np.ndarray:
        """For each element and each place, the matrix by which it acts, or its inverse does."""
        if not self.places:
            return np.zeros((len(rows), 0, 1, 1))
        if id(frame) not in self._tables:
            self._tables[id(frame)] = self._combined(frame.integer_basis, self._standard)
        matrices = self._combined(rows[:, :-1], self._tables[id(frame)]).reshape(-1, 4)
        if inverse:
            matrices = np.ascontiguousarray(matrices[:, [3, 1, 2, 0]] * [1, -1, -1, 1])
        if (powers := symmetric_powers(matrices, self.size - 1, self.prime)) is None:
            raise Unlucky
        return powers.reshape(len(rows), self.places, self.size, self.size)

    def _combined(self, rows: np.ndarray, table: np.ndarray) -> np.ndarray:
        return product(reduced((rows % self.prime).astype(float), self.prime), table, self.prime)

    def identity(self) -> np.ndarray:
        """The factors of the one element 1."""
        return np.tile(np.eye(self.size), (1, self.places, 1, 1))

    def boundaries(self, factors: np.ndarray) -> np.ndarray:
        """For each element g, the whole matrix of g - 1."""
        total = np.ones((len(factors), 1, 1))
        for place in range(self.places):
            total = total[:, :, None, :, None] * factors[:, place, None, :, None, :]
            total = reduced(
                total.reshape(len(factors), *[self.size ** (place + 1)] * 2), self.prime
            )
        return reduced(total - np.eye(self.dimension), self.prime)


def _splitting(algebra: Algebra, prime: int) -> np.ndarray:
    """For each standard coordinate, the four entries of its matrix at each place."""
    field, blocks = algebra.field, []
    for root in field.polynomial.polrootsmod(prime):
        a, b = (c.lift().subst("y", root) * root**0 for c in (algebra.a, algebra.b))
        v = next(v for v in count() if (b + a * v * v).issquare())
        u = (b + a * v * v).sqrt()
        # i = (0, a; 1, 0) and j = (u, -av; v, -u), where u^2 - av^2 = b.
        units = [[1, 0, 0, 1], [0, a, 1, 0], [u, -a * v, v, -u], [a * v, -a * u, u, -a * v]]
        images: Gen = gp("(m, p) -> lift([e * c | e <- m; c <- p])")(
            units, root.powers(field.degree - 1)
        )
        blocks.append(integer_rows(images))
    return reduced(np.hstack(blocks).astype(float), prime)
