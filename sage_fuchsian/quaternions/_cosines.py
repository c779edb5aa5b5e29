"""
Frames over the fields Q(2 cos t) of high degree, such as those of triangle groups.

In the powers of y = 2 cos t, the shortest elements have coordinates of about as many bits as the
degree. In the basis 1, 2 cos t, 2 cos 2t, ... they fit machine words, so the kernel can take them.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from sage.all import pari

from sage_fuchsian.fields._cosines import cosine_basis, cosine_multiples, is_cosine_polynomial
from sage_fuchsian.fields._pari import Gen, from_rows, integer_rows
from sage_fuchsian.fields._squares import SquareClasses
from sage_fuchsian.kernel._convolution import MULTIPLE_LIMIT
from sage_fuchsian.kernel._ring import RANK_LIMIT, Ring
from sage_fuchsian.quaternions._algebra import Algebra
from sage_fuchsian.quaternions._frame import Element, Frame, positive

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
        to_powers, self._to_cosines = cosine_basis(algebra.field.degree)
        self._to_powers = np.array(integer_rows(to_powers), dtype=object)
        super().__init__(algebra, classes, _four_times(to_powers))

    @cached_property
    def inverse_basis(self) -> Gen:
        return _four_times(self._to_cosines)

    @cached_property
    def integer_basis(self) -> np.ndarray:
        return np.kron(np.eye(4, dtype=int), self._to_powers)

    def with_classes(self, classes: SquareClasses) -> Frame:
        return CosineFrame(self.algebra, classes)

    @cached_property
    def ring(self) -> Ring:
        field = self.algebra.field
        constants = self._to_cosines * field.columns(self.algebra.squares)
        if constants.abs().vecmax() >= MULTIPLE_LIMIT:
            return Ring(self.one)
        multiples = cosine_multiples(field.polynomial, np.array(integer_rows(constants)))
        return self._convolution_ring(multiples, True)

    def standard(self, g: Element) -> list[int]:
        return self.standard_rows(np.array([g], dtype=object))[0].tolist()

    def standard_rows(self, rows: np.ndarray) -> np.ndarray:
        blocks = rows[:, :-1].astype(object).reshape(-1, len(self._to_powers))
        for parity in 0, 1:  # a cosine has only the even powers or the odd ones
            half = slice(parity, None, 2)
            blocks[:, half] = blocks[:, half].dot(self._to_powers[half, half])
        return positive(blocks.reshape(-1, self.algebra.rank))

    def columns(self, elements: Sequence[Element]) -> Gen:
        return from_rows(self.standard_rows(np.array(elements, dtype=object)).tolist())


def _four_times(change: Gen) -> Gen:
    """From a matrix that acts on scalars, the one for quaternions."""
    return pari.matconcat(pari.matdiagonal([change] * 4))
