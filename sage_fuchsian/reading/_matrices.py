"""Exact 2 x 2 matrices as people type them, as quaternions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.all import AA, QQ
from sage.rings.qqbar import number_field_elements_from_algebraics
from sage.structure.element import Matrix

from sage_fuchsian.fields._field import Field, field_of, rational
from sage_fuchsian.fields._pari import Gen, isolated
from sage_fuchsian.fields._roots import root_index
from sage_fuchsian.quaternions._algebra import Algebra, Quaternion, matrix_algebra
from sage_fuchsian.reading._fields import number_field_of, read_place
from sage_fuchsian.reading._numbers import algebraic, is_inexact


class InexactError(TypeError):
    """A matrix has floating-point entries."""


def matrix_entries(x: Any) -> list[Any]:
    """The four entries, row by row, of a matrix, of nested lists, or of what has a matrix."""
    given = x
    if hasattr(x, "reduced_norm"):
        raise TypeError(f"expected a 2 x 2 matrix, not the quaternion {x}")
    if hasattr(x, "matrix") and not isinstance(x, Matrix):
        x = x.matrix()
    if isinstance(x, Matrix):
        x = x.rows()
    try:
        rows = [] if isinstance(x, (str, bytes, dict, set)) else list(x)
        entries = rows if len(rows) == 4 else [e for r in rows if len(r) == 2 for e in r]
    except TypeError:
        rows = entries = []
    if len(rows) not in (2, 4) or len(entries) != 4 or any(map(_is_container, entries)):
        raise TypeError(f"expected a 2 x 2 matrix, not {given!r}")
    if any(map(is_inexact, entries)):
        raise InexactError(
            "floating-point matrices do not determine a group: give exact entries, such as 1/2, "
            "sqrt(2), cos(pi/7) or elements of a number field"
        )
    return [rational(entry) for entry in entries]


def _is_container(x: Any) -> bool:
    return isinstance(x, (str, list, tuple, Matrix))


def _number_field(x: Any) -> Any:
    """The number field of an element that is not rational, or ``None``."""
    field = number_field_of(x)
    return field if field is not QQ and x not in QQ else None


def _real(x: Any) -> Any:
    field = _number_field(x)
    if field is not None and field.coerce_embedding() is None and len(field_of(field).roots) == 1:
        return field_of(field).algebraic(field_of(field).from_sage(x), 0)
    number = algebraic(x if field is None else field(x))
    try:
        return number if number.parent() is QQ else AA(number)
    except ValueError:
        raise ValueError(f"the entry {x} is not real") from None


def _own_place(sage_field: Any) -> int | None:
    """The real place that a Sage field comes with, or its only one; ``None`` if it has none."""
    field = field_of(sage_field)
    if sage_field.coerce_embedding() is not None:
        value = algebraic(field.to_sage(field.generator))
        return root_index(field.roots, AA(value)) if value.imag() == 0 else None
    if len(field.roots) > 1:
        raise ValueError(
            f"the field of the entries has {len(field.roots)} real places: choose one with "
            "embedding="
        )
    return read_place(field, 0)


@isolated
def generators_in_one_field(
    matrices: Sequence[Any], embedding: Any
) -> tuple[Algebra, list[Quaternion]]:
    """The algebra of matrices over a real field that holds all entries, and the matrices in it."""
    entries = [entry for x in matrices for entry in matrix_entries(x)]
    fields = list(dict.fromkeys(filter(None, map(_number_field, entries))))
    plain = [x for x in entries if _number_field(x) is None]
    only_rational = all(_real(x).parent() is QQ for x in plain)
    if embedding is not None and fields:
        chosen = embedding.domain() if hasattr(embedding, "domain") else fields[0]
        if chosen not in fields or (len(fields) > 1 and not hasattr(embedding, "domain")):
            raise ValueError("the embedding must be one of the field of the entries")
        place: int | None = read_place(field_of(chosen), embedding)
    elif len(fields) == 1:
        chosen, place = fields[0], _own_place(fields[0])
    else:
        chosen, place = QQ, None if fields else 0
    field = field_of(chosen)
    if place is not None and only_rational and len(fields) <= 1:
        values = [field.from_sage(x if _number_field(x) else _real(x)) for x in entries]
    else:
        field, place, values = _common_field(
            [
                field.algebraic(field.from_sage(x), place)
                if place is not None and _number_field(x) is chosen
                else _real(x)
                for x in entries
            ]
        )
    algebra = matrix_algebra(field, place)
    quaternions = [algebra.from_entries(*values[k : k + 4]) for k in range(0, len(values), 4)]
    return algebra, quaternions


def _common_field(values: list[Any]) -> tuple[Field, int, list[Gen]]:
    """The field that some real algebraic numbers generate, its place, and the numbers in it."""
    sage_field, elements, into_reals = number_field_elements_from_algebraics(
        [AA(x) for x in values], minimal=True
    )
    field = field_of(sage_field)
    place = root_index(field.roots, AA(into_reals(field.to_sage(field.generator))))
    assert place is not None
    return field, place, [field.from_sage(x) for x in elements]


@isolated
def quaternion_of_matrix(algebra: Algebra, x: Any) -> Quaternion | None:
    """A quaternion whose matrix is a multiple of a given one, if there is any."""
    entries, field = matrix_entries(x), algebra.field
    own = [_number_field(entry) is field.sage for entry in entries]
    values = [entry if mine else _real(entry) for entry, mine in zip(entries, own)]
    if algebra.is_matrices and all(mine or v.parent() is QQ for v, mine in zip(values, own)):
        return algebra.from_entries(*map(field.from_sage, values))
    values = [
        field.algebraic(field.from_sage(value), algebra.place) if mine else AA(value)
        for value, mine in zip(values, own)
    ]
    return algebra.from_algebraic_entries(*values) if any(values) else None
