"""Traces, polygons and Fenchel-Nielsen coordinates, as geometers type them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from operator import index

from sage.all import AA, QQ, SR, Cusp

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._field import Field, field_of, rational
from sage_fuchsian.fields._pari import Gen, isolated
from sage_fuchsian.fields._tower import Tower, generated_subfield
from sage_fuchsian.fields._types import Algebraic, Typed
from sage_fuchsian.geometry._lorentz import Vector
from sage_fuchsian.geometry._vertices import require_model
from sage_fuchsian.reading._distances import read_distance
from sage_fuchsian.reading._expressions import DISC_HINT, values_in
from sage_fuchsian.reading._formulas import exponential
from sage_fuchsian.reading._models import real_and_imaginary
from sage_fuchsian.reading._numbers import (
    cusp_as_number,
    is_inexact,
    is_infinite,
    plain,
    upper_bound,
)

_MAX_LENGTH = 2**10  # the matrices have about as many bits


@isolated
def exact_reals(numbers: Sequence[Typed], what: str) -> tuple[Field, int, list[Gen]]:
    """The field of some real algebraic numbers, its place, and they in it."""
    _require_exact(numbers, what)
    tower = Tower(field_of(QQ), 0)
    try:
        values = values_in(tower, list(map(rational, numbers)))
    except ValueError as error:
        raise ValueError(str(error).removesuffix(DISC_HINT)) from None
    tower = generated_subfield(tower.field, tower.place, values)
    return tower.base, tower.base_place, list(map(tower.descend, values))


def _require_exact(numbers: Sequence[Typed], what: str) -> None:
    if any(map(is_inexact, numbers)):
        raise TypeError(
            f"floating-point {what} do not determine a group: give exact ones, such as 5/2, "
            "sqrt(2) or cos(pi/7)"
        )


def _integer_pairs(pairs: Typed, what: str) -> list[tuple[int, int]]:
    try:
        return [(index(i), index(j)) for i, j in pairs]
    except (TypeError, ValueError):
        raise TypeError(f"the {what} must be a list of pairs of integers, not {pairs!r}") from None


# ----- polygons


def read_vertices(vertices: Typed, model: str) -> tuple[Field, int, list[Vector]]:
    """The vertices of a polygon, as vectors over one field."""
    require_model(model)
    typed = [(_number(z), "UHP" if hasattr(z, "to_model") else model) for z in vertices]
    if len(typed) < 3:
        raise ValueError("a polygon needs at least three vertices")
    parts = [x for z, own in typed for x in _coordinates(z, own)]
    field, place, values = exact_reals(parts, "vertices")
    vectors = []
    for (z, own), x, y in zip(typed, values[::2], values[1::2]):
        square = x * x + y * y
        if own == "UHP":
            vector, room = (x, x, field.one) if is_infinite(z) else (field.one, x, square), y
        elif own == "PD":
            vector, room = (1 - 2 * x + square, -2 * y, 1 + 2 * x + square), 1 - square
        else:
            vector, room = (1 - x, -y, 1 + x), 1 - square
        if field.sign(room, place) < 0:
            raise ValueError(f'the vertex {z} lies outside the model "{own}"')
        vectors.append(vector)
    return field, place, vectors


def _number(z: Typed) -> Typed:
    return cusp_as_number(z) if isinstance(z, Cusp) else plain(z)


def _coordinates(z: Typed, model: str) -> Sequence[Typed]:
    """Those of a complex number, or of a pair. Infinity has those of 0."""
    if isinstance(z, (tuple, list)) and len(z) == 2:
        return z
    if is_infinite(z) and model == "UHP":
        return 0, 0
    _require_exact([z], "vertices")
    return real_and_imaginary(rational(z))


def read_pairs(pairs: Typed, count: int) -> list[tuple[int, int]]:
    """The pairs of the sides of a polygon."""
    found = _integer_pairs(pairs, "pairs")
    uses = Counter(side for pair in found for side in set(pair))
    if wrong := [side for side in uses if not 0 <= side < count]:
        raise ValueError(f"there is no side {wrong[0]}: they are numbered from 0 to {count - 1}")
    if wrong := [side for side in range(count) if uses[side] != 1]:
        raise ValueError(f"side {wrong[0]} is in {uses[wrong[0]]} pairs, and must be in one")
    return found


# ----- pairs of pants


def read_edges(edges: Typed, lengths: Sequence, twists: Sequence) -> list[tuple[int, int]]:
    """The edges, with the pants numbered from 0. Their coordinates are checked too."""
    found = _integer_pairs(edges, "edges")
    uses = Counter(pants for edge in found for pants in edge)
    for pants, count in uses.items():
        if count > 3:
            raise ValueError(f"pair of pants {pants} has {count} edges, and has only three cuffs")
    if not len(found) == len(lengths) == len(twists):
        raise ValueError(f"expected {len(found)} lengths and as many twists, one for each edge")
    if any(abs(upper_bound(x)) > _MAX_LENGTH for x in [*lengths, *twists]):
        raise LimitError(f"a length or a twist is above the limit {_MAX_LENGTH}")
    for length in lengths:
        if not read_distance(length).ball(4096) > 0:
            raise ValueError(f"the length {length} is not positive; for a cusp, leave a cuff free")
    numbers = {pants: k for k, pants in enumerate(sorted(uses))}
    return [(numbers[u], numbers[v]) for u, v in found]


def read_exponentials(lengths: Sequence, twists: Sequence) -> tuple[Field, int, list[Gen]]:
    """The numbers e^(l/2) and then e^t, in one field."""
    powers = [_power(x, QQ((1, 2))) for x in lengths] + [_power(x, QQ(1)) for x in twists]
    return exact_reals(powers, "coordinates")


def _power(x: Typed, factor: Algebraic) -> Algebraic:
    try:
        if is_inexact(x):
            raise ValueError
        return AA(exponential(SR(rational(x)), factor))
    except (TypeError, ValueError, ZeroDivisionError):
        raise ValueError(
            f"the coordinate {x} gives no algebraic group: write it with log or arccosh of "
            "algebraic numbers, or ask with prec= for an exact group near this one"
        ) from None
