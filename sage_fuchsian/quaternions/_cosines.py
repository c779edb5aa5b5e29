"""
Frames over the fields Q(2 cos t) of high degree, such as those of triangle groups.

In the powers of y = 2 cos t, the shortest elements have coordinates of about as many bits as the
degree. In the basis 1, 2 cos t, 2 cos 2t, ... they fit machine words, so the kernel can take them.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from sage.all import ZZ, matrix, pari

from sage_fuchsian.fields._cosines import cosine_basis, cosine_multiples, is_cosine_polynomial
from sage_fuchsian.fields._pari import Gen, from_rows
from sage_fuchsian.fields._squares import SquareClasses
from sage_fuchsian.kernel._cosines import MULTIPLE_LIMIT, CosineRing
from sage_fuchsian.kernel._ring import RANK_LIMIT, Ring
from sage_fuchsian.quaternions._algebra import Algebra
from sage_fuchsian.quaternions._frame import Element, Frame

_LEAST_RANK = 24  # below this, a table is as fast


def plain_frame(algebra: Algebra, classes: SquareClasses) -> Frame:
    """A frame for the order of 1, i, j, k over Z[y], in the basis that suits its field."""
    if _LEAST_RANK <= algebra.rank <= RANK_LIMIT and is_cosine_polynomial(algebra.field.polynomial):
        frame = CosineFrame(algebra, classes)
        if frame.ring.rank:
            return frame
    return Frame(algebra, classes)


class CosineFrame(Frame):
    """
    The frame of the cosines times 1, i, j, k.

    Records and default centres depend on the signs of standard coordinates. So these are given as
    in the default frame, with the first nonzero one positive.
    """

    def __init__(self, algebra: Algebra, classes: SquareClasses) -> None:
        self._to_powers, self._to_cosines = cosine_basis(algebra.field.degree)
        super().__init__(algebra, classes, _four_times(self._to_powers))

    @cached_property
    def inverse_basis(self) -> Gen:
        return _four_times(self._to_cosines)

    @cached_property
    def integer_basis(self) -> np.ndarray:
        block = np.array([[*map(int, v)] for v in self._to_powers], dtype=object)
        return np.kron(np.eye(4, dtype=int), block)

    def with_classes(self, classes: SquareClasses) -> Frame:
        return CosineFrame(self.algebra, classes)

    @cached_property
    def ring(self) -> Ring:
        algebra, field = self.algebra, self.algebra.field
        scalars = [field.one, algebra.a, algebra.b, algebra.a * algebra.b]
        constants = matrix(ZZ, [field.coordinates(c) for c in scalars]) * self._to_cosines
        if constants.height() < MULTIPLE_LIMIT and len(self.classes) < 63:
            multiples = cosine_multiples(
                field.polynomial, np.array(constants.rows(), dtype=np.int64)
            )
            if abs(multiples).max() < MULTIPLE_LIMIT:
                inverses = [self.primitive(algebra.one / norm) for norm in self.classes.norms]
                return CosineRing(self.one, multiples, self.small(self.array(inverses)))
        return Ring(self.one)

    def standard(self, g: Element) -> list[int]:
        return self._standard([g])[0]

    def standard_rows(self, rows: np.ndarray) -> np.ndarray:
        return np.array(self._standard(rows.tolist()), dtype=object).reshape(-1, self.algebra.rank)

    def columns(self, elements: Sequence[Element]) -> Gen:
        return from_rows(self._standard(elements))

    def _standard(self, elements: Sequence[Element]) -> list[list[int]]:
        rank, entries = self.algebra.rank, [c for g in elements for c in g[:-1]]
        blocks = matrix(ZZ, 4 * len(elements), rank // 4, entries) * self._to_powers
        entries = list(map(int, blocks.list()))
        vectors = (entries[k : k + rank] for k in range(0, len(entries), rank))
        return [v if next(filter(None, v), 0) > 0 else [-c for c in v] for v in vectors]


def _four_times(change: Gen) -> Gen:
    """From a matrix that acts on the rows of scalars, the one for the columns of quaternions."""
    return pari.matconcat(pari.matdiagonal([pari(change).mattranspose()] * 4))
