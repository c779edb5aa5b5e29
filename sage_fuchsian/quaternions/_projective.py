"""The action of an order on the projective line over the residue field of a prime."""

from __future__ import annotations

import numpy as np
from sage.all import pari

from sage_fuchsian.fields._field import ResidueField, norm_of_prime
from sage_fuchsian.fields._pari import Gen, gp, integer_rows, isolated
from sage_fuchsian.quaternions._frame import Element
from sage_fuchsian.quaternions._orders import Order
from sage_fuchsian.quaternions._splitting import local_splitting


class ProjectiveLine:
    """
    Row vectors up to scalars, on which elements, in the coordinates of ``basis``, act on the right.

    A residue is its f digits modulo p, or the number that they spell. Point t is (1 : t), and
    point q is (0 : 1). Products go through a table of logarithms.
    """

    @isolated
    def __init__(self, order: Order, basis: Gen, prime: Gen) -> None:
        residue = ResidueField(order.field, prime)
        self.p, self.q, degree = residue.characteristic, norm_of_prime(prime), int(prime.pr_get_f())
        self.size, self._weights = self.q + 1, self.p ** np.arange(degree)
        digits = gp("(v, f) -> Mat([Colrev(c.pol, f) | c <- v])")
        units = local_splitting(order, prime, 1)
        images = [
            sum(c * unit for c, unit in zip(x, units)) for x in order.algebra.quaternions(basis)
        ]
        entries = residue(pari([m[r, c] for m in images for r in (0, 1) for c in (0, 1)]))
        self._table = np.array(integer_rows(digits(entries, degree))).reshape(len(images), -1)
        powers = residue.one.ffprimroot().powers(self.q - 2)
        self._powers = np.array(integer_rows(digits(powers, degree)))
        self._logarithms = np.zeros(self.q, dtype=int)
        self._logarithms[self._powers @ self._weights] = np.arange(self.q - 1)

    def _matrix(self, g: Element) -> np.ndarray:
        reduced = np.array([c % self.p for c in g[:-1]])
        return (reduced @ self._table % self.p).reshape(2, 2, -1)

    def _points(self, vectors: np.ndarray) -> np.ndarray:
        x, y = (vectors % self.p @ self._weights).T
        ratios = self._powers[(self._logarithms[y] - self._logarithms[x]) % (self.q - 1)]
        return np.where(x == 0, self.q, np.where(y == 0, 0, ratios @ self._weights))

    def image_of(self, g: Element) -> int:
        """The line that the rows of an element of rank 1 span."""
        rows = self._matrix(g)
        return int(self._points(rows)[0 if rows[0].any() else 1])

    def permutation(self, g: Element) -> np.ndarray:
        """Where an invertible element takes each point."""
        upper, lower = self._matrix(g)
        numbers = lower @ self._weights
        products = self._powers[
            (self._logarithms[:, None] + self._logarithms[numbers]) % (self.q - 1)
        ]
        products[0] = products[:, numbers == 0] = 0
        return self._points(np.concatenate([upper + products, lower[None]]))
