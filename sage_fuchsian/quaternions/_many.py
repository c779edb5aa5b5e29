"""
Thousands of quaternions at a time, in the few calls to PARI that one would take.

Their norms are mostly the same, so signs and square roots are found once for each norm.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import TypeVar

from sage.all import pari

from sage_fuchsian.fields._field import field_of
from sage_fuchsian.fields._pari import Gen, gp
from sage_fuchsian.fields._types import SageQuaternion
from sage_fuchsian.quaternions._algebra import Algebra, Quaternion
from sage_fuchsian.quaternions._frame import Element, Frame, primitive_columns

_Value = TypeVar("_Value")


def each_once(function: Callable[[Gen], _Value], numbers: Gen) -> list[_Value]:
    """The values of a function on a vector. It is called once for each number, in their order."""
    labels = gp("v -> my(s = Set(v)); Vecsmall([setsearch(s, c) | c <- v])")(numbers)
    labels, values = labels.python_list_small(), {}
    for k, label in enumerate(labels):
        if label not in values:
            values[label] = function(numbers[k])
    return [values[label] for label in labels]


def _times(algebra: Algebra, vector: Sequence[Gen], factors: Sequence[Gen]) -> Gen:
    """The products of two lists, entry by entry. Polynomials multiply faster than polmods."""
    products = gp(
        "(u, v, f) -> [u, v] = simplify(lift([u, v])); Mod(vector(#u, k, u[k] * v[k]), f)"
    )
    return products(vector, factors, algebra.field.polynomial)


def _mapped(algebra: Algebra, rows: Sequence[Gen], matrix: Gen) -> Gen:
    images = gp("(v, m, f) -> m = simplify(lift(m)); Mod([u * m | u <- lift(v)], f)")
    return images(rows, matrix, algebra.field.polynomial)


def from_sage(algebra: Algebra, given: Sequence[SageQuaternion]) -> list[Quaternion]:
    """Some quaternions of the user's algebra, or of copies of it."""
    if any(x.parent() is not algebra.sage for x in given):
        return list(map(algebra.from_sage, given))
    read = field_of(algebra.sage.base_ring()).coordinates_of_sages
    return from_given(algebra, [[c for part in x for c in read(part)] for x in given])


def from_given(algebra: Algebra, rows: Sequence[Sequence]) -> list[Quaternion]:
    """The quaternions with some rational coordinates for the user's 1, i, j, k."""
    return list(_mapped(algebra, algebra.quaternions(pari(rows)), algebra.given_units**-1))


def given_columns(algebra: Algebra, quaternions: Sequence[Quaternion]) -> Gen:
    """The matrix whose columns are those coordinates."""
    return algebra.span(_mapped(algebra, quaternions, algebra.given_units), [1])


def from_entries(algebra: Algebra, entries: Sequence) -> list[Quaternion]:
    """In the algebra (1, 1), the quaternions of some matrices, whose entries come in one list."""
    fours = gp("v -> vector(#v / 4, k, v[4*k - 3 .. 4*k])")(entries)
    units = [algebra.from_entries(*four) for four in pari.matid(4)]
    return list(_mapped(algebra, fours, pari(units).Col().Mat()))


def are_proportional(
    algebra: Algebra, first: Sequence[Quaternion], second: Sequence[Quaternion]
) -> bool:
    """Whether each of some quaternions is a nonzero multiple of its fellow among as many others."""
    pair = gp(
        "(u, v, f) -> for(k = 1, 4, if(u[k], return(v[k] && !((u * v[k] - v * u[k]) % f)))); 0"
    )
    every = gp("(p, u, v, f) -> [u, v] = lift([u, v]); prod(k = 1, #u, p(u[k], v[k], f))")
    return bool(every(pair, first, second, algebra.field.polynomial))


def elements_in(
    frame: Frame, quaternions: Sequence[Quaternion], norms: Gen = None
) -> list[Element | None]:
    """The values of :meth:`Frame.element`, for quaternions whose norms may be known."""
    if not quaternions:
        return []
    algebra = frame.algebra
    found = each_once(frame.class_of, algebra.norms(quaternions) if norms is None else norms)
    scaled = _times(algebra, quaternions, [pair[1] if pair else 1 for pair in found])
    rows = primitive_columns(frame.inverse_basis * algebra.span(scaled, [1]))
    return [pair and (*row, pair[0]) for row, pair in zip(rows, found)]


def multiples(frame: Frame, elements: Sequence[Element]) -> list[Quaternion]:
    """The values of :meth:`Frame.multiple`."""
    if not elements:
        return []
    return frame.algebra.quaternions(frame.columns(elements))


def quaternions_of(frame: Frame, elements: Sequence[Element]) -> Sequence[Quaternion]:
    """The values of :meth:`Frame.quaternion`."""
    found = multiples(frame, elements)
    if frame.unimodular:
        return found
    inverse = cache(lambda mask: frame.shown_classes.representative(mask) ** -1)
    squares = _times(frame.algebra, frame.algebra.norms(found), [inverse(g[-1]) for g in elements])
    return _times(frame.algebra, found, each_once(frame.inverse_root, squares))
