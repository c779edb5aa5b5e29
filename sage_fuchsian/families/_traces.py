"""Two generators with given traces."""

from __future__ import annotations

from sage_fuchsian.fields._field import Field
from sage_fuchsian.fields._pari import Gen
from sage_fuchsian.quaternions._algebra import Algebra, Quaternion, matrix_algebra


def pair_with_traces(
    field: Field, place: int, x: Gen, y: Gen, z: Gen
) -> tuple[Algebra, list[Quaternion]]:
    """Quaternions a and b of norm 1 for which a, b and ab have the traces x, y and z."""
    h, excess = x * x - 4, x * x + y * y + z * z - x * y * z - 4  # tr [a, b] - 2
    if not excess:
        raise ValueError(
            "the commutator has trace 2, so the two elements share a fixed point, and their traces "
            "do not determine a group"
        )
    if not h:
        algebra, c = matrix_algebra(field, place), z - x * y / 2
        entries = (x / 2, 1, 0, x / 2), (0, -1 / c, c, y)
        return algebra, [algebra.from_entries(*four) for four in entries]
    if max(field.sign(h, place), field.sign(excess, place)) < 0:
        raise ValueError("no real matrices have these traces: they belong to rotations of a sphere")
    algebra = Algebra(field, place, h, -h * excess)
    a = algebra.from_given([x / 2, field.one / 2, 0, 0])
    return algebra, [a, algebra.from_given([y / 2, (z - x * y / 2) / h, 1 / h, 0])]
