"""
The finite group (M / NM)^* of a maximal order M and a level N, and a chain of subgroups in it.

A *residue* is two rows of coordinates in M: those of a unit, and of its inverse. The chain takes
the primes P of N in turn. Where M is split it goes down through the stabilizer of a line modulo P,
the two diagonal entries and the corner; where it is ramified, through the residue field. Then come
the digits of the entries modulo the powers of P. So no step has an index much above the norm of P,
or its square if P is ramified.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property, partial
from math import log

import numpy as np
from sage.all import QQ, ZZ, pari

from sage_fuchsian.fields._field import norm_of_prime
from sage_fuchsian.fields._pari import Gen, column, from_columns, hermite, integer_rows
from sage_fuchsian.quaternions._actions import Action
from sage_fuchsian.quaternions._algebra import Quaternion, matrix_algebra
from sage_fuchsian.quaternions._maximal import maximal_order
from sage_fuchsian.quaternions._norms import two_sided_ideal
from sage_fuchsian.quaternions._orders import Order, generated_ring
from sage_fuchsian.quaternions._splitting import idempotent

# For some elements of one group of the chain, what tells their right cosets of the next one.
Keys = Callable[[np.ndarray], Sequence[Hashable]]
_STEP = 32  # small digits are taken together, up to this index
_TERMS = 2**20  # of products, at a time


class Residues:
    """The units modulo an ideal. An array of residues has the shape (..., 2, rank)."""

    def __init__(self, maximal: Order, ideal: Gen) -> None:
        self.maximal, self.ideal, self.algebra = maximal, ideal, maximal.algebra
        self.modulus, self.rank = int(ideal[0, 0]), maximal.algebra.rank
        self._type = np.int64 if self.modulus * self.rank < 2**31 else object
        lefts = (self.algebra.left(x) * maximal.basis for x in maximal.elements)
        self._table = self._rows(maximal.inverse_basis * from_columns(list(lefts)))
        if self.modulus**3 * self.rank**2 < 2**53:  # then BLAS multiplies exactly
            self._table = self._table.astype(float)
        self.one = self.of([self.algebra.one])

    def _rows(self, columns: Gen) -> np.ndarray:
        return np.array(integer_rows(columns % self.modulus), dtype=self._type)

    def of(self, quaternions: Sequence[Quaternion]) -> np.ndarray:
        """The residues of some elements of the order whose norms are prime to the level."""
        algebra, field, pairs = self.algebra, self.algebra.field, []
        for x in quaternions:
            inverse = algebra.conjugate(x)
            if (norm := algebra.norm(x)) != 1:
                inverse *= field.polmod(field.nf.idealaddtoone(norm, self.ideal)[0]) / norm
            pairs += [x, inverse]
        if not pairs:
            return self.one[:0]
        rows = self._rows(self.maximal.inverse_basis * algebra.span(pairs, [1]))
        return rows.reshape(-1, 2, self.rank)

    def of_matrices(self, entries: np.ndarray) -> np.ndarray:
        """The same for integer matrices of determinant 1, each as a row, if M is theirs."""
        units = [self.algebra.from_entries(*unit) for unit in pari.matid(4)]
        change = self._rows(self.maximal.inverse_basis * self.algebra.span(units, [1]))
        pairs = np.stack([entries, entries[:, [3, 1, 2, 0]] * [1, -1, -1, 1]], axis=1)
        return (pairs % self.modulus).astype(self._type) @ change % self.modulus

    def times(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The products of two arrays of residues, as NumPy broadcasts them."""
        x, y = np.broadcast_arrays(x, y)
        left = np.stack([x[..., 0, :], y[..., 1, :]], axis=-2).reshape(-1, self.rank, 1)
        right = np.stack([y[..., 0, :], x[..., 1, :]], axis=-2).reshape(-1, 1, self.rank)
        found, size = np.empty_like(right[:, 0]), _TERMS // self.rank**2 + 1
        for start in range(0, len(found), size):
            terms = left[start : start + size] * right[start : start + size]
            terms = terms.astype(float) if self._table.dtype == float else terms % self.modulus
            found[start : start + size] = terms.reshape(len(terms), -1) @ self._table
        return (found % self.modulus).reshape(x.shape)

    def all_products(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Each residue of one list times each of another, in one list."""
        return self.times(x[:, None], y[None]).reshape(-1, 2, self.rank)

    def unipotent(self, x: np.ndarray, linear_map: Gen) -> np.ndarray:
        """The residues 1 + u, where u is the image of each of some others, and has the square 0."""
        maximal = self.maximal
        u = x[:, 0] @ self._rows(maximal.inverse_basis * linear_map * maximal.basis)
        return (self.one + np.stack([u, -u], axis=1)) % self.modulus

    def are_in_ring(self, x: np.ndarray, generators: np.ndarray) -> np.ndarray:
        """Which of some residues lie in the ring that others generate over the field's integers."""
        maximal, algebra = self.maximal, self.algebra
        lifts = [algebra.quaternion(maximal.basis * column(v)) for v in generators[:, 0].tolist()]
        ring = from_columns([generated_ring(algebra, lifts), maximal.times(self.ideal)])
        forms = self._rows(self._inside(ring) ** -1 * self.modulus)
        return (x[:, 0] @ forms % self.modulus == 0).all(axis=1)

    def count_of_norm_one(self) -> int:
        """The number of the residues of norm 1."""
        count = QQ(self.algebra.field.norm(self.ideal)) ** 3
        for prime, _ in self.algebra.field.factor(self.ideal):
            share = QQ((1, norm_of_prime(prime)))
            count *= 1 + share if prime in self.maximal.ramified else 1 - share**2
        return int(ZZ(count))

    # ----- the chain

    @cached_property
    def steps(self) -> list[Keys]:
        """The steps from the whole group down to 1."""
        factors = self.algebra.field.factor(self.ideal)
        return [step for prime, exponent in factors for step in self._steps_at(prime, exponent)]

    def _steps_at(self, prime: Gen, exponent: int) -> Iterator[Keys]:
        maximal, algebra, field = self.maximal, self.algebra, self.algebra.field
        powers = [field.product([(prime, k)]) for k in range(1, exponent + 1)]
        if prime in maximal.ramified:
            radical = two_sided_ideal(maximal, [(prime, 1)])
            layers = [radical, maximal.times(powers[0])]
            for before, power in zip(powers, powers[1:]):
                layers += [maximal.times(before, radical), maximal.times(power)]
            tops = [radical]
        else:
            e = idempotent(maximal, prime, 1)
            yield self._line_keys(Action(maximal, powers[0], [algebra.span([e])], spans=True))
            layers = list(map(maximal.times, powers))
            corner = algebra.left(algebra.one - e) * algebra.right(e) * maximal.basis
            radical = from_columns([corner, layers[0]])
            tops = [from_columns([radical, algebra.span([algebra.one - e])]), radical, layers[0]]
        chain = [pari.matid(self.rank), *map(self._inside, tops)]
        for layer in layers[1:]:
            chain += _between(chain[-1], self._inside(layer), int(prime.pr_get_p()))
        for larger, smaller in zip(chain, chain[1:]):
            forms = smaller**-1 * self.modulus
            varying = (self._rows(forms * larger) != 0).any(axis=0)
            yield partial(self._values, self._rows(forms)[:, varying])

    def _inside(self, lattice: Gen) -> Gen:
        """A basis of a lattice that holds NM, in the coordinates of M."""
        return hermite(self.maximal.inverse_basis * lattice, self.modulus)

    def _values(self, forms: np.ndarray, x: np.ndarray) -> list[tuple]:
        """The keys of residues that are 1 modulo a lattice: their classes modulo the next."""
        return list(zip(*(x[:, 0] @ forms % self.modulus).T.tolist()))

    def _line_keys(self, action: Action) -> Keys:
        """The images of a line."""

        def keys(x: np.ndarray) -> list:
            return action.images([action.first], action.of_coordinates(x[:, 0]))

        return keys


def modular_residues(level: int) -> Residues:
    """The matrices over Z / level."""
    algebra = matrix_algebra()
    return Residues(maximal_order(algebra), algebra.field.nf.idealhnf(level))


def inverted(x: np.ndarray) -> np.ndarray:
    """The inverses of some residues."""
    return x[..., ::-1, :]


def _between(larger: Gen, smaller: Gen, p: int) -> list[Gen]:
    """Lattices from below one down to another that holds p times it, in small steps."""
    relative = (larger**-1 * smaller).mathnf()
    missing = [larger[k] for k in range(len(larger)) if relative[k, k] != 1]
    digits = max(1, int(log(_STEP + 0.5, p)))
    starts = range(digits, len(missing) + digits, digits)
    return [from_columns([smaller, *missing[k:]]).mathnf() for k in starts]
