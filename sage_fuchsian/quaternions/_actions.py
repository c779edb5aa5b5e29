"""
Right cosets as the orbit of a linear action modulo an ideal.

Let M be a maximal order and N an ideal of the field. Each subgroup that is found by cosets is the
stabilizer of a *state* in M / NM: of one vector up to sign, or of the lattice that some vectors
span. The image of that state under an element is the *label* of the element's coset.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np
from sage.all import pari

from sage_fuchsian._errors import existing
from sage_fuchsian.fields._pari import Gen, column, gp, hermite, is_integral
from sage_fuchsian.kernel._cosets import MODULUS_LIMIT, RANK_LIMIT, Residues
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._frame import Frame, elements
from sage_fuchsian.quaternions._orders import Order


class Action:
    """
    An element x takes v to v x, or to conj(x) v x if the action is ``conjugating``.

    The first state is made of the columns of ``start``, in standard coordinates; several matrices
    stand one above another, and move together. The state is their lattice if it ``spans``.
    Elements must have norm 1, unless the action is ``projective``: then scalars do not count.
    """

    def __init__(
        self,
        maximal: Order,
        ideal: Gen,
        start: Sequence[Gen],
        spans: bool,
        projective: bool = False,
        conjugating: bool = False,
    ) -> None:
        self.maximal, self.ideal, self.spans = maximal, ideal, spans
        self.projective, self.conjugating = projective, conjugating
        self.algebra, self.modulus = maximal.algebra, int(ideal[0, 0])
        # In the basis of NM divided by the modulus, M is integral and NM is 0 modulo it.
        self._basis = hermite(maximal.times(ideal)) / self.modulus
        self._inverse, rank = self._basis**-1, self.algebra.rank
        vectors = pari.matconcat(pari([self._inverse * block for block in start]).Col())
        self._kernel = None
        if self.modulus < MODULUS_LIMIT and rank <= RANK_LIMIT:
            self._kernel = Residues(self.modulus, rank, rank * len(start), spans)
        self.cost = 1 if self._kernel else 50  # of an image, roughly
        first = self._residues(vectors)
        self._first = first.tobytes() if self._kernel else str(first)
        self.first = self.label(self.algebra.one)

    def _residues(self, columns: Gen) -> Gen | np.ndarray:
        """A matrix of integers modulo the modulus; for the kernel, with its columns as rows."""
        reduced = existing(columns if is_integral(columns) else None, "a residue") % self.modulus
        if self._kernel is None:
            return reduced
        flat = gp("m -> Vecsmall(concat(Vec(m)))")(reduced).python_list_small()
        return np.array(flat, dtype=np.int32).reshape(len(columns), -1)

    def matrix(self, x: Quaternion) -> Gen | np.ndarray:
        """The matrix by which a quaternion acts."""
        algebra = self.algebra
        x = self.maximal.unit_multiple(x, self.ideal) if self.projective else x
        linear = algebra.right(x) * self._basis
        if self.conjugating:
            linear = algebra.left(algebra.conjugate(x)) * linear
        return self._residues(self._inverse * linear)

    def matrices(self, frame: Frame, rows: np.ndarray) -> Sequence | np.ndarray:
        """The matrices of an array of elements. For many units of an order, by linearity."""
        rank = self.algebra.rank
        if self._kernel and frame.unimodular and not self.projective and len(rows) > rank:
            return self._combined(rows[:, :-1], self._of_basis(frame.basis))
        found = [self.matrix(frame.quaternion(g)) for g in elements(rows)]
        return np.array(found, dtype=np.int32).reshape(-1, rank, rank) if self._kernel else found

    def of_coordinates(self, rows: np.ndarray) -> Sequence | np.ndarray:
        """
        The matrices of some elements of M, from their coordinates in it, if nothing conjugates.
        """
        if self._kernel:
            return self._combined(rows, self._of_order)
        vectors = (self.maximal.basis * column(v) for v in rows.tolist())
        return [self.matrix(self.algebra.quaternion(v)) for v in vectors]

    @cached_property
    def _of_order(self) -> np.ndarray:
        return self._of_basis(self.maximal.basis)

    def _of_basis(self, basis: Gen) -> np.ndarray:
        return np.array([self.matrix(x).ravel() for x in self.algebra.quaternions(basis)])

    def _combined(self, rows: np.ndarray, of_basis: np.ndarray) -> np.ndarray:
        entries = (rows % self.modulus).astype(np.int64) @ of_basis % self.modulus
        return entries.astype(np.int32).reshape(-1, self.algebra.rank, self.algebra.rank)

    def images(self, states: list, matrices: Sequence | np.ndarray) -> list:
        """The image of each state under each matrix in turn."""
        if self._kernel:
            return self._kernel.images(states, np.asarray(matrices))
        apply = gp("(m, v) -> matconcat(matdiagonal(vector(matsize(v)[1] / #m, k, m))) * v")
        moved = (apply(m, vectors) for vectors in map(pari, states) for m in matrices)
        if self.spans:
            return [str(v.mathnfmodid(self.modulus)) for v in moved]
        return [min(str(v % self.modulus), str(-v % self.modulus)) for v in moved]

    def label(self, x: Quaternion) -> Hashable:
        """The label of the coset of a quaternion."""
        return self.images([self._first], [self.matrix(x)])[0]

    def fixes(self, x: Quaternion) -> bool:
        """Whether a quaternion of the larger group lies in the subgroup."""
        return self.label(x) == self.first


def suborder_action(order: Order, maximal: Order) -> Action:
    """For the units of an order O in a maximal one, the label of x is the lattice O x."""
    return Action(maximal, order.field.product(order.level), [order.basis], spans=True)
