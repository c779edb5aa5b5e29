"""
The functions on the points of a level, with values in V, as a source of Hecke operators.

An Atkin-Lehner involution permutes the orbits. So a form with given signs is known from its values
at the first orbit of each *block* that the involutions join. Such a value is any vector that the
stabilizer multiplies by the right signs, and nearly always the stabilizer is trivial. So a basis
needs no linear algebra beyond V, and a row of an operator has one term for each coset.

In weight 2 the functions of the narrow class are no cusp forms, and are divided out.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from sage_fuchsian.fields._pari import Gen, denominator, integer_rows
from sage_fuchsian.hecke.definite._classes import Arrows
from sage_fuchsian.hecke.definite._cosets import Cosets
from sage_fuchsian.hecke.definite._points import Points
from sage_fuchsian.hecke.engine._algebra import Operator
from sage_fuchsian.hecke.engine._coefficients import Coefficients, next_modulus
from sage_fuchsian.hecke.engine._modular import product
from sage_fuchsian.hecke.engine._source import Eigenspace
from sage_fuchsian.kernel._lines import FiniteRing
from sage_fuchsian.kernel._modular import echelon, reduced
from sage_fuchsian.runtime._cache import BoundedCache, cached

_BATCH = 2**20  # numbers in the arrays for some rows


class _Blocks:
    """
    The orbits as some involutions join them, modulo a prime.

    For each product m of the involutions, (W_m f)(y) is ``moves[m, y]`` times f(``images[m, y]``).
    A move has a matrix of size 2 for each place, and none in weight 2.
    """

    def __init__(self, points: Points, V: Coefficients, involutions: tuple[Operator, ...]) -> None:
        self.points, self.V, self._recent = points, V, BoundedCache()
        self._units = self._at_places(Cosets(1, points.classes.units))
        every = np.arange(len(points))
        images, moves = every[None], np.tile(np.eye(2), (1, len(points), V.places, 1, 1))
        for operator in involutions:
            targets, g = (array[:, 0] for array in self.terms(operator, every))
            images = np.concatenate([images, images[:, targets]])
            moves = np.concatenate([moves, product(g, moves[:, targets], V.modulus)])
        self.images, self._moves = images, moves
        # From any orbit to the first of its block: the product of involutions, and its move.
        self.first, self.joins = images.min(axis=0), images.argmin(axis=0)
        self.move = moves[self.joins, every]
        self.nbytes = images.nbytes + moves.nbytes

    def _residues(self, arrows: Arrows) -> np.ndarray:
        """The matrices of some arrows over the product of the places."""
        columns = arrows.columns * denominator(arrows.columns)
        found = self.V.matrices(np.array(integer_rows(columns), dtype=object))
        return np.ascontiguousarray(found.transpose(0, 2, 1), dtype=np.int64)

    def _at_places(self, cosets: Cosets) -> np.ndarray:
        """The moves of some cosets."""
        places, modulus = self.V.places, self.V.modulus
        if not places:
            return np.zeros((len(cosets.targets), 0, 2, 2))
        ring = FiniteRing([modulus] * places, [(k, k, k, 1) for k in range(places)])
        found = cosets.matrices(ring, self._residues).transpose(0, 2, 1)
        return reduced(found.astype(float), modulus).reshape(-1, places, 2, 2)

    def terms(self, operator: Operator, orbits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each of some orbits, a row of terms g f(y): the orbits y, or -1; and the moves g."""
        cosets, units, targets = self.points.steps(operator, orbits)
        g = self._recent.get(operator, lambda: self._at_places(self.points.cosets(operator)), 2**22)
        return targets, product(g[cosets], self._units[units], self.V.modulus)

    @cached
    def projections(self, orbit: int) -> tuple[np.ndarray, np.ndarray]:
        """The products of involutions that fix an orbit, each times the sum of its units, on V."""
        V, fixing = self.V, np.flatnonzero(self.images[:, orbit] == orbit)
        moves = V.whole(V.powers(self._moves[fixing, orbit]))
        if orbit in self.points.stabilizers:
            units = V.whole(V.powers(self._units[self.points.stabilizers[orbit]]))
            moves = product(moves, reduced(units.sum(axis=0), V.modulus), V.modulus)
        return fixing, moves


class _Functions(Eigenspace):
    """
    The forms on which each product of the involutions has a given sign.

    A *coordinate* is one of V at a first orbit. Each form of the basis is 1 at its own coordinate,
    and 0 at those of the others.
    """

    def __init__(self, blocks: _Blocks, signs: np.ndarray, modulus: int) -> None:
        self._blocks, self._signs, size = blocks, signs[blocks.joins], blocks.V.dimension
        firsts = np.unique(blocks.first)
        is_plain = (blocks.images[:, firsts] == firsts).sum(axis=0) == 1
        is_plain &= ~np.isin(firsts, list(blocks.points.stabilizers))
        plain, self._bases, pivots = firsts[is_plain].tolist(), {}, []
        for orbit in firsts[~is_plain].tolist():
            fixing, moves = blocks.projections(orbit)
            form, chosen = echelon(np.tensordot(signs[fixing], moves, 1).T, modulus)
            if len(chosen) == size:
                plain.append(orbit)
            elif chosen:
                self._bases[orbit] = form.T
                pivots += [orbit * size + k for k in chosen]
        self._kept = np.array([*plain, *self._bases], dtype=np.intp)
        whole = np.add.outer(self._kept[: len(plain)] * size, np.arange(size)).ravel()
        self._coordinates = np.concatenate([whole, np.array(pivots, dtype=np.intp)])
        form, anchors = echelon(self._eisenstein(signs), modulus)
        self._free, self._anchors = np.delete(np.arange(form.shape[1]), anchors), anchors
        self._corrections = form.T[self._free]
        super().__init__(len(self._free))
        if blocks.V.modulus:
            self.nbytes = 60 * self.dimension**2 + blocks.nbytes // len(signs)

    def _eisenstein(self, signs: np.ndarray) -> np.ndarray:
        """Rows that span the functions of the narrow class in this eigenspace, if there are any."""
        blocks = self._blocks
        if blocks.V.places:
            return np.zeros((0, len(self._coordinates)))
        narrow = blocks.points.narrow
        found = narrow[blocks.images[:, self._kept]]
        return np.array([signs @ (found == number) for number in np.unique(narrow)])

    def evaluate(self, operator: Operator | None, row: int | None = None) -> np.ndarray:
        """The linear forms are the free coordinates, less what makes them 0 on Eisenstein's."""
        rows = slice(None) if row is None else slice(row, row + 1)
        if operator is None:
            return np.eye(self.dimension)[rows]
        found = self._rows(operator, self._coordinates[[*self._free[rows], *self._anchors]])
        if not self._anchors:
            return found
        found, at_anchors = np.split(found[:, self._free], [-len(self._anchors)])
        return found - self._corrections[rows] @ at_anchors

    def _rows(self, operator: Operator, coordinates: np.ndarray) -> np.ndarray:
        """Some coordinates of the images of all the functions."""
        width = self._blocks.points.cosets(operator).degree + len(self._kept)
        step = max(1, _BATCH // (width * self._blocks.V.dimension))
        batches = (coordinates[k : k + step] for k in range(0, len(coordinates), step))
        return np.concatenate([self._in_basis(self._sums(operator, some)) for some in batches])

    @cached_property
    def _slots(self) -> np.ndarray:
        """For each orbit, the place of its block among those kept; or one past them, as for -1."""
        places = np.full(len(self._blocks.first), len(self._kept))
        places[self._kept] = np.arange(len(self._kept))
        return np.append(places[self._blocks.first], len(self._kept))

    def _sums(self, operator: Operator, coordinates: np.ndarray) -> np.ndarray:
        """For each coordinate and each block, what it takes from the value at the first orbit."""
        blocks, V = self._blocks, self._blocks.V
        orbits, positions = np.divmod(coordinates, V.dimension)
        orbits, which = np.unique(orbits, return_inverse=True)
        targets, g = blocks.terms(operator, orbits)
        factors = V.powers(product(g, blocks.move[targets], V.modulus))
        terms = self._signs[targets][which, :, None]
        for place in range(V.places):  # a row of a Kronecker product is that of some rows
            digits = positions // V.size ** (V.places - 1 - place) % V.size
            terms = terms[..., None] * factors[which, :, place, digits][:, :, None]
            terms = reduced(terms.reshape(*terms.shape[:2], -1), V.modulus)
        shape = len(coordinates), len(self._kept) + 1, V.dimension
        slots = np.arange(shape[0])[:, None] * shape[1] + self._slots[targets][which]
        indices = np.add.outer(slots * V.dimension, np.arange(V.dimension))
        sums = np.bincount(indices.ravel(), terms.ravel(), np.prod(shape))
        blocks.points.limits.tick()
        return reduced(sums.reshape(shape)[:, :-1], V.modulus)

    def _in_basis(self, sums: np.ndarray) -> np.ndarray:
        plain, modulus = len(self._kept) - len(self._bases), self._blocks.V.modulus
        others = (
            product(sums[:, k], b, modulus) for k, b in enumerate(self._bases.values(), plain)
        )
        return np.hstack([sums[:, :plain].reshape(len(sums), -1), *others])


class DefiniteForms:
    """The source for some points and a weight, whose number of cusp forms is known."""

    copies = 1

    def __init__(self, points: Points, weight: int, dimension: int) -> None:
        self.points, self.weight, self.dimension = points, weight, dimension
        self._integral: dict[tuple[Operator, ...], list[Eigenspace]] = {}

    def next_modulus(self, below: int | None) -> int:
        return next_modulus(self.points.classes.algebra, self.weight, 1, below)

    def in_integers(self, operator: Operator | None) -> np.ndarray:
        """In weight 2, the matrix of an operator on rows."""
        (whole,) = self.eigenspaces((), self.next_modulus(None))
        return whole.evaluate(operator).T.astype(np.int64)

    def can_cut_by(self, prime: Gen) -> bool:
        return True

    def eigenspaces(self, involutions: tuple[Operator, ...], modulus: int) -> list[Eigenspace]:
        if involutions in self._integral:
            return self._integral[involutions]
        V = Coefficients(self.points.classes.algebra, self.weight, modulus)
        blocks, characters = _Blocks(self.points, V, involutions), np.ones((1, 1))
        for _ in involutions:
            characters = np.block([[characters, characters], [characters, -characters]])
        parts = (_Functions(blocks, signs, modulus) for signs in characters)
        found: list[Eigenspace] = [part for part in parts if part.dimension]
        if sum(part.dimension for part in found) != self.dimension:
            raise ArithmeticError("the functions do not agree with the formula for their dimension")
        if self.weight == 2:  # the values are integers, and serve for all moduli
            self._integral[involutions] = found
        return found
