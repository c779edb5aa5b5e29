"""The units of a field, generators of its ideals, and their signs as vectors over F_2."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import prod

from sage.all import pari

from sage_fuchsian._errors import existing
from sage_fuchsian.fields._field import Field
from sage_fuchsian.fields._pari import Gen, from_columns, isolated

_SMALL_BITS = 16  # a smaller element is not worth a lattice reduction


def relations(vectors: Iterable[int]) -> list[int]:
    """A basis of the relations among vectors over F_2, all as bit masks; each ends at a new one."""
    pivots: dict[int, tuple[int, int]] = {}
    found = []
    for k, vector in enumerate(vectors):
        used = 1 << k
        while vector and vector.bit_length() in pivots:
            row, combination = pivots[vector.bit_length()]
            vector, used = vector ^ row, used ^ combination
        if vector:
            pivots[vector.bit_length()] = vector, used
        else:
            found.append(used)
    return found


def combination(vectors: Sequence[int], target: int) -> int | None:
    """Which of some vectors add up to a target, if any do."""
    last = relations([*vectors, target])[-1:]
    return last[0] ^ (1 << len(vectors)) if last and last[0] >> len(vectors) else None


def chosen(items: Sequence, mask: int) -> list:
    """The items that a bit mask selects."""
    return [item for k, item in enumerate(items) if mask >> k & 1]


def bit_mask(flags: Iterable[object]) -> int:
    """The mask with a bit for each true flag."""
    return sum(1 << k for k, flag in enumerate(flags) if flag)


def unit_generators(field: Field) -> list[Gen]:
    """-1 and fundamental units."""
    return [-field.one, *(field.polmod(u) for u in field.bnf.bnf_get_fu())]


@isolated
def unit_exponents(field: Field, unit: Gen) -> list[int]:
    """The exponents of a unit in :func:`unit_generators`."""
    *free, torsion = field.bnf.bnfisunit(unit)
    return [int(torsion.lift()), *map(int, free)]


def negative_places(field: Field, x: Gen) -> int:
    """The real places at which an element is negative."""
    return bit_mask(sign < 0 for sign in field.signs(x))


@isolated
def positive_units(field: Field, free_place: int | None = None) -> list[Gen]:
    """A basis, modulo squares, of the units that are positive at all places, or all but one."""
    units = unit_generators(field)
    ignored = 0 if free_place is None else 1 << free_place
    masks = relations(negative_places(field, u) & ~ignored for u in units)
    return [prod(chosen(units, mask)) for mask in masks]


@isolated
def principal_generator(field: Field, ideal: Gen) -> Gen | None:
    """A generator of an ideal, if it has one."""
    if field.degree == 1:
        return field.one * ideal[0, 0]
    exponents, element = field.bnf.bnfisprincipal(ideal, 3)
    if any(exponents):
        return None
    x = field.polmod(element)
    return existing(x if field.nf.idealhnf(x) == field.nf.idealhnf(ideal) else None, "a generator")


def positive_generator(field: Field, ideal: Gen, but: int = 0) -> Gen | None:
    """A generator of an ideal that is positive at all places ``but`` a mask, if there is one."""
    x = principal_generator(field, ideal)
    if x is None or not (wrong := negative_places(field, x) ^ but):
        return x
    mask = combination(_signs_of_units(field), wrong)
    return None if mask is None else x * prod(chosen(unit_generators(field), mask))


def balancing_scalar(field: Field, x: Gen, bits: int = 0) -> Gen:
    """
    An algebraic integer s for which x s^2 is free of large units: about as large at all places.

    It is a short vector for the sum of |x| s^2 over the places. By Minkowski's theorem, the norm of
    s^2 is then at most about the discriminant. So a unit of any size becomes a small element.
    It is 1 if x is small already, or has fewer than so many ``bits``.
    """
    if field.degree == 1 or field.nf.nfalgtobasis(x).exponent() < max(bits, _SMALL_BITS):
        return field.one
    places = range(field.degree)
    halves = [int(pari(field.ball(x, v, 8).mid()).exponent()) // 2 for v in places]
    # The weights 2^shift are in proportion to sqrt|x|. The coordinates of s are about their
    # geometric mean over the least one, so rounding to integers leaves some 64 bits of s.
    shifts = [half - min(halves) + 64 for half in halves]

    def weighted(w: Gen) -> Gen:
        values = (field.ball(w, v, shift + 32).mid() << shift for v, shift in enumerate(shifts))
        return pari([value.round() for value in values]).Col()

    change = from_columns([weighted(w) for w in field.integral_basis]).qflll()
    return field.integral_basis * change[0]


@lru_cache(maxsize=32)
def _signs_of_units(field: Field) -> list[int]:
    return [negative_places(field, u) for u in unit_generators(field)]
