"""Exact 2 x 2 matrices as people type them, as quaternions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from itertools import compress
from numbers import Integral

from sage.all import AA, QQ, ZZ, MatrixSpace, Parent, pari
from sage.rings.qqbar import number_field_elements_from_algebraics
from sage.structure.element import Matrix, parent

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._field import Field, field_of, rational
from sage_fuchsian.fields._pari import Gen, denominator, isolated
from sage_fuchsian.fields._roots import root_index
from sage_fuchsian.fields._tower import Grown, Tower, tidied
from sage_fuchsian.fields._types import Algebraic, Ring, Typed
from sage_fuchsian.quaternions import _many
from sage_fuchsian.quaternions._algebra import Algebra, Quaternion, matrix_algebra
from sage_fuchsian.quaternions._codec import quaternion_record, read_quaternion
from sage_fuchsian.reading._expressions import is_rational, real_number, values_in
from sage_fuchsian.reading._fields import number_field_of, read_place
from sage_fuchsian.reading._models import (
    from_disc,
    from_lorentz,
    from_sages_disc,
    with_mirrors_from_disc,
)
from sage_fuchsian.reading._numbers import algebraic, is_inexact

_RATIONAL_MATRICES = {MatrixSpace(ring, 2) for ring in (ZZ, QQ)}


class InexactError(TypeError):
    """A matrix has floating-point entries."""


class _Entry(type(AA.one())):  # type: ignore[misc]
    """An entry that knows its quaternion: to work that out again is slow in high degree."""

    source: tuple[Algebra, list, int]  # with the quaternion's coordinates, and the position


def remembering_quaternion(entries: list[Algebraic], algebra: Algebra, x: Quaternion) -> list:
    """The entries of the matrix of a quaternion, from which it can be had back at once."""
    found, coordinates = [_Entry(AA(c)._descr) for c in entries], quaternion_record(algebra, x)
    for position, entry in enumerate(found):
        entry.source = algebra, coordinates, position
    return found


def matrix_entries(x: Typed, model: str = "UHP") -> list[Typed]:
    """The entries, row by row, of the real matrix of an isometry, a matrix or nested lists."""
    if model not in ("UHP", "PD"):
        raise ValueError(f'the model of matrices must be "UHP" or "PD", not {model!r}')
    if model == "UHP" and parent(x) in _RATIONAL_MATRICES:
        return x.list()
    if _is_isometry(x):
        name, entries = x.model().short_name(), _exact(x.matrix().list())
        if name == "UHP":
            return entries
        return from_sages_disc(entries) if name == "PD" else from_lorentz(entries)
    return four_entries(x) if model == "UHP" else from_disc(four_entries(x))


def entries_with_mirrors(matrices: Sequence[Typed], model: str) -> list[list[Typed]]:
    """The real entries of matrices, of which those of negative determinant reverse orientation."""
    in_disc = [model == "PD" and not _is_isometry(x) for x in matrices]
    found = iter(with_mirrors_from_disc(list(map(four_entries, compress(matrices, in_disc)))))
    return [
        next(found) if plain else matrix_entries(x, model) for x, plain in zip(matrices, in_disc)
    ]


def _is_isometry(x: Typed) -> bool:
    return hasattr(x, "to_model") and hasattr(x, "matrix")


def four_entries(x: Typed) -> list[Typed]:
    """The exact entries of a matrix or of nested lists, as they were typed."""
    given = x
    if hasattr(x, "reduced_norm"):
        raise TypeError(f"expected a 2 x 2 matrix, not the quaternion {x}")
    if hasattr(x, "matrix") and not isinstance(x, Matrix):
        x = x.matrix()
    if isinstance(x, Matrix):
        x = x.list() if x.dimensions() == (2, 2) else ""  # rows() may prove a class number
    try:
        rows = [] if isinstance(x, (str, bytes, dict, set, Parent)) else list(x)
        entries = rows if len(rows) == 4 else [e for r in rows if len(r) == 2 for e in r]
    except TypeError:
        rows = entries = []
    if len(rows) not in (2, 4) or len(entries) != 4 or any(map(_is_container, entries)):
        raise TypeError(f"expected a 2 x 2 matrix, not {given!r}")
    return _exact(entries)


def _exact(entries: list[Typed]) -> list[Typed]:
    if any(map(is_inexact, entries)):
        raise InexactError(
            "floating-point matrices do not determine a group: give exact entries, such as 1/2, "
            "sqrt(2), cos(pi/7) or elements of a number field"
        )
    return [rational(entry) for entry in entries]


def _is_container(x: Typed) -> bool:
    return isinstance(x, (str, list, tuple, Matrix))


def _number_field(x: Typed) -> Ring | None:
    """The number field of an element that is not rational, or ``None``."""
    field = number_field_of(x)
    return field if field is not QQ and x not in QQ else None


def own_place(sage_field: Ring) -> int | None:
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
    matrices: Sequence[Sequence[Typed]], embedding: Typed
) -> tuple[Algebra, list[Quaternion], Callable[[], list[Quaternion | None]]]:
    """
    The algebra of matrices over a real field, and the matrices with these entries in it.

    The function that comes with them reads the entries again, given the algebra, for the proof.
    """
    entries = [entry for x in matrices for entry in x]
    if set(map(parent, entries)) <= {int, ZZ, QQ}:  # there may be very many
        read = partial(_many.from_entries, algebra := matrix_algebra(), entries)
        return algebra, read(), read
    fields = list(dict.fromkeys(filter(None, map(_number_field, entries))))
    if embedding is not None and fields:
        chosen = embedding.domain() if hasattr(embedding, "domain") else fields[0]
        if chosen not in fields or (len(fields) > 1 and not hasattr(embedding, "domain")):
            raise ValueError("the embedding must be one of the field of the entries")
        place: int | None = read_place(field_of(chosen), embedding)
    elif len(fields) == 1:
        chosen, place = fields[0], own_place(fields[0])
    else:
        chosen, place = QQ, None if fields else 0
    field = field_of(chosen)
    own = [place is not None and _number_field(x) is chosen for x in entries]
    if place is not None and all(mine or is_rational(x) for x, mine in zip(entries, own)):
        values = [field.from_sage(x if mine else algebraic(x)) for x, mine in zip(entries, own)]
    else:
        entries = [
            field.algebraic(field.from_sage(x), place or 0) if mine else x
            for x, mine in zip(entries, own)
        ]
        field, place, values = _common_field(entries)
    algebra = matrix_algebra(field, place)
    quaternions = _many.from_entries(algebra, values)
    return algebra, quaternions, lambda: [_quaternion(algebra, four) for four in _fours(entries)]


def _fours(entries: list) -> list[list]:
    return [entries[k : k + 4] for k in range(0, len(entries), 4)]


def _common_field(entries: list[Typed]) -> tuple[Field, int, list[Gen]]:
    """
    A real field and its place, with a multiple of each of some matrices in it.

    If the entries lie in a small field, it is that one as Sage writes it. Else it is the field
    of their ratios: books divide by the roots of determinants, which would double it each time.
    """
    tower = Tower(field_of(QQ), 0)
    values: list[Gen] = []
    for four in _fours(entries):
        found = values_in(tower, four)
        ratios = [x / next(filter(None, found)) for x in found] if any(found) else found
        if (smaller := tower.subfield(ratios)) is not tower:
            values = [smaller.descend(tower.lift(x)) for x in values]
        found = [smaller.descend(x) for x in found]
        values += (
            _primitive([smaller.descend(x) for x in ratios])
            if any(x is None for x in found)
            else found
        )
        tower = smaller
        tower.forget_if_large()
    field, place = tower.base, tower.base_place
    irrational = {str(x) for x in values if x.lift().poldegree() > 0}
    if field.degree <= 4 or (field.degree <= 12 and len(irrational) <= 4):  # Sage is quick here
        with suppress(LimitError):
            values_in(Tower(field, place, max(field.degree, 4)), entries)
            return _sages_field(entries)
    tower = tidied(field, place)
    return tower.field, tower.place, list(map(tower.lift, values))


def _primitive(values: list[Gen]) -> list[Gen]:
    scale = denominator(pari(values))
    return [x * scale for x in values]


def _sages_field(entries: list[Typed]) -> tuple[Field, int, list[Gen]]:
    """The field that Sage finds for some real algebraic numbers, its place, and they in it."""
    sage_field, found, into_reals = number_field_elements_from_algebraics(
        [AA(real_number(x)) for x in entries], minimal=True
    )
    field = field_of(sage_field)
    place = root_index(field.roots, AA(into_reals(field.to_sage(field.generator))))
    return field, place, [field.from_sage(x) for x in found]


def read_quaternion_in(algebra: Algebra, x: Typed, model: str = "UHP") -> Quaternion | None:
    """A multiple of a quaternion, an integer or a matrix, if the algebra holds one."""
    if hasattr(x, "reduced_norm") or isinstance(x, Integral):
        return algebra.from_sage(x)
    return quaternion_of_matrix(algebra, x, model)


@isolated
def quaternion_of_matrix(algebra: Algebra, x: Typed, model: str = "UHP") -> Quaternion | None:
    """A quaternion whose matrix is a multiple of a given one, if there is any."""
    return _quaternion(algebra, matrix_entries(x, model))


def _quaternion(algebra: Algebra, entries: Sequence[Typed]) -> Quaternion | None:
    field = algebra.field
    sources = [isinstance(x, _Entry) and vars(x).get("source") for x in entries]
    whole = (first := sources[0]) and sources == [(*first[:2], k) for k in range(4)]
    if first and whole and first[0].key == algebra.key:
        return read_quaternion(algebra, first[1])
    if algebra.is_matrices and all(map(is_rational, entries)):
        return algebra.from_entries(*(pari(algebraic(x)) for x in entries))
    tower = _tower(algebra)
    tower.forget_if_large()
    _radicals(tower, algebra)  # first, so that the tower does not grow under the entries
    a, b, c, d = values_in(tower, entries, None if field.degree == 1 else field.sage)
    root_a, root_b = _radicals(tower, algebra)
    c *= algebra.b_sign
    parts = [a + d, (a - d) / root_a, (b + c) / root_b, (b - c) / (root_a * root_b)]
    if not any(parts):
        return None
    found = [tower.descend(x / next(filter(None, parts))) for x in parts]
    return None if any(x is None for x in found) else pari(found)


def _radicals(tower: Tower, algebra: Algebra) -> list[Gen]:
    """The two square roots of the algebra's embedding in the real matrices."""
    while True:
        with suppress(Grown):
            return [
                tower.radical(tower.lift(x), 2) for x in (algebra.a, algebra.b * algebra.b_sign)
            ]


@lru_cache(maxsize=8)
def _tower(algebra: Algebra) -> Tower:
    return Tower(algebra.field, algebra.place)
