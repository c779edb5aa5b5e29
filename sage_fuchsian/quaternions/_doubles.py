"""The matrices of elements in doubles, from a table in fixed point."""

from __future__ import annotations

from functools import lru_cache
from math import isqrt
from operator import mul

from sage_fuchsian.quaternions._frame import Element, Frame

_BITS = 200


@lru_cache(maxsize=8)
def _table(frame: Frame) -> tuple[list[list[int]], bool]:
    """Each entry of the matrices of the basis times 2^200, within 1; and ``is_matrices``."""
    precision = 256
    while True:
        balls = [frame.entries(x, precision) for x in frame.integer_basis.tolist()]
        if all(value.rad() << _BITS < 0.5 for entries in balls for value in entries):
            columns = [[int((x.mid() << _BITS).round()) for x in column] for column in zip(*balls)]
            return columns, frame.algebra.is_matrices
        precision *= 2


def double_entries(frame: Frame, g: Element) -> list[float] | None:
    """
    The matrix of determinant 1, with the sign of ``Frame.signed``, right to the last bit but one.

    It is ``None`` where the table cannot tell, as for an entry that is 0.
    """
    if not frame.ring.rank:
        return None
    columns, is_matrices = _table(frame)
    a, b, c, d = entries = [sum(map(mul, g, column)) for column in columns]
    error, sizes = sum(map(abs, g)) << 64, list(map(abs, entries))
    square, leading = a * d - b * c, c if is_matrices else a + d
    if min(*sizes, abs(leading)) < error or square < 4 * error * max(sizes):
        return None
    root = isqrt(square) if leading > 0 else -isqrt(square)
    return [x / root for x in entries]
