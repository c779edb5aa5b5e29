"""
The module V in which the cocycles or the functions of weight k take their values, modulo a prime.

The modulus splits completely in the field. At each of the n primes above it the algebra is split,
and a quaternion g acts on Sym^(k - 2) times det(g)^(1 - k/2), so that scalars act trivially. V is
the tensor product of those. An element is kept as its n *factors*, not as their Kronecker product.
"""

from __future__ import annotations

from itertools import count

import numpy as np
from sage.all import ZZ

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._pari import gp, integer_rows
from sage_fuchsian.hecke.engine._modular import Unlucky, product
from sage_fuchsian.kernel._cocycles import SIZE_LIMIT, symmetric_powers
from sage_fuchsian.kernel._modular import PRIME_LIMIT, reduced
from sage_fuchsian.quaternions._algebra import Algebra
from sage_fuchsian.quaternions._frame import Frame
from sage_fuchsian.runtime._cache import cached

MAX_WEIGHT = SIZE_LIMIT
_LEAST_PRIME = 2**14  # above the weight, and the order of any elliptic point


def next_modulus(algebra: Algebra, weight: int, avoided: int, below: int | None) -> int:
    """The next prime below another, if any, that suits a weight and does not divide a number."""
    polynomial, modulus = algebra.field.polynomial, ZZ(below or PRIME_LIMIT)
    avoided *= ZZ((algebra.a * algebra.b).norm())
    splits = gp("(f, p) -> my(t = Mod(variable(f), f * Mod(1, p))); t^p == t")
    while (modulus := modulus.previous_prime()) > _LEAST_PRIME:
        if weight == 2 or (avoided % modulus and splits(polynomial, modulus)):
            return int(modulus)
    raise LimitError("too few primes below 2^22 split completely in the field for this space")


class Coefficients:
    """The module V. In weight 2 it is the integers, and its ``modulus`` is 0."""

    def __init__(self, algebra: Algebra, weight: int, modulus: int) -> None:
        self.modulus, self.size = modulus if weight > 2 else 0, weight - 1
        self.places = algebra.field.degree if weight > 2 else 0
        self.dimension = self.size**self.places
        self._splitting = _splitting(algebra, modulus) if self.places else np.zeros(0)

    def factors(self, frame: Frame, rows: np.ndarray, inverse: bool = False) -> np.ndarray:
        """For each element and each place, the matrix by which it acts, or its inverse does."""
        if not self.places:
            return np.zeros((len(rows), 0, 1, 1))
        matrices = self._linear_map(rows[:, :-1], self._of_basis(frame)).reshape(-1, 4)
        if inverse:  # (d, -b; -c, a), which is as good since scalars act trivially
            matrices = matrices[:, [3, 1, 2, 0]] * [1, -1, -1, 1]
        return self.powers(matrices.reshape(len(rows), self.places, 2, 2))

    def matrices(self, coordinates: np.ndarray) -> np.ndarray:
        """For rows of standard coordinates in integers, the four entries at each place."""
        return self._linear_map(coordinates, self._splitting).reshape(-1, self.places, 4)

    def powers(self, matrices: np.ndarray) -> np.ndarray:
        """The factors for an array of matrices of size 2."""
        entries = np.ascontiguousarray(matrices).reshape(-1, 4)
        if (powers := symmetric_powers(entries, self.size - 1, self.modulus)) is None:
            raise Unlucky
        return powers.reshape(*matrices.shape[:-2], self.size, self.size)

    @cached
    def _of_basis(self, frame: Frame) -> np.ndarray:
        """For each basis element of a frame, the four entries of its matrix at each place."""
        return self._linear_map(frame.integer_basis, self._splitting)

    def _linear_map(self, vectors: np.ndarray, images: np.ndarray) -> np.ndarray:
        """Vectors of integers of any size, times a matrix of residues."""
        modulus = self.modulus
        return product(reduced((vectors % modulus).astype(float), modulus), images, modulus)

    def identity(self) -> np.ndarray:
        """The factors of the one element 1."""
        return np.tile(np.eye(self.size), (1, self.places, 1, 1))

    def whole(self, factors: np.ndarray) -> np.ndarray:
        """For each element, its whole matrix."""
        total = np.ones((len(factors), 1, 1))
        for place in range(self.places):
            kronecker = total[:, :, None, :, None] * factors[:, place, None, :, None, :]
            size = self.size ** (place + 1)
            total = reduced(kronecker.reshape(len(factors), size, size), self.modulus)
        return total

    def coboundaries(self, factors: np.ndarray) -> np.ndarray:
        """For each element g, that of g - 1."""
        return reduced(self.whole(factors) - np.eye(self.dimension), self.modulus)


def _splitting(algebra: Algebra, modulus: int) -> np.ndarray:
    """For each standard coordinate, the four entries of its matrix at each place."""
    field, blocks = algebra.field, []
    times_powers = gp("(m, p) -> lift([e * c | e <- m; c <- p])")
    for root in field.polynomial.polrootsmod(modulus):
        a, b = (c.lift().subst("y", root) * root**0 for c in (algebra.a, algebra.b))
        v = next(v for v in count() if (b + a * v * v).issquare())
        u = (b + a * v * v).sqrt()
        # i = (0, a; 1, 0) and j = (u, -av; v, -u), where u^2 - av^2 = b.
        units = [[1, 0, 0, 1], [0, a, 1, 0], [u, -a * v, v, -u], [a * v, -a * u, u, -a * v]]
        blocks.append(integer_rows(times_powers(units, root.powers(field.degree - 1))))
    return reduced(np.hstack(blocks).astype(float), modulus)
