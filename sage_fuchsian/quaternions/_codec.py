"""Algebras, orders and elements as JSON data, and back."""

from __future__ import annotations

from math import lcm
from typing import cast

import numpy as np
from sage.all import QuaternionAlgebra

from sage_fuchsian.fields._codec import (
    field_record,
    listed,
    malformed,
    matrix_record,
    number_record,
    part,
    read_field,
    read_name,
    read_rational,
    read_scalar,
    scalar_record,
)
from sage_fuchsian.fields._pari import Gen, denominator, integer_rows
from sage_fuchsian.fields._types import Json
from sage_fuchsian.quaternions import _many
from sage_fuchsian.quaternions._algebra import Algebra, Quaternion
from sage_fuchsian.quaternions._frame import Element, Frame, positive
from sage_fuchsian.quaternions._orders import Order, checked_order
from sage_fuchsian.runtime._cache import cached


@cached
def algebra_record(algebra: Algebra) -> dict:
    """The entries "field" and "algebra". They are kept with the algebra, for all its orders."""
    field = algebra.field
    h, k = (scalar_record(field, x) for x in algebra.invariants)
    return {
        "field": field_record(field, algebra.place),
        "algebra": {"i2": h, "j2": k, "names": list(algebra.names)},
    }


def read_algebra(data: Json) -> Algebra:
    """The algebra of a group's description."""
    field, place = read_field(part(data, "field"))
    h, k = (read_scalar(field, part(part(data, "algebra"), key)) for key in ("i2", "j2"))
    if not (h and k) or max(field.sign(h, place), field.sign(k, place)) < 0:
        raise malformed("the algebra is not split at its place")
    names = tuple(map(read_name, listed(part(data["algebra"], "names"), 3)))
    flat = field.flat
    sage_algebra = QuaternionAlgebra(flat.sage, flat.to_sage(h), flat.to_sage(k), names=names)
    return Algebra(field, place, h, k, sage_algebra)


# ----- quaternions, lattices and elements


def quaternion_record(algebra: Algebra, x: Quaternion) -> list:
    """The 4n coordinates of a quaternion."""
    return [c for scalar in algebra.to_given(x) for c in scalar_record(algebra.field, scalar)]


def read_quaternion(algebra: Algebra, data: Json) -> Quaternion:
    """A quaternion."""
    n, values = algebra.field.degree, listed(data, algebra.rank)
    return algebra.from_given(
        [read_scalar(algebra.field, values[k : k + n]) for k in range(0, 4 * n, n)]
    )


def lattice_record(algebra: Algebra, basis: Gen) -> list:
    """The quaternions of a Z-basis."""
    return matrix_record(algebra.given_coordinates * basis)


def read_lattice(algebra: Algebra, data: Json) -> Gen:
    """A lattice of full rank."""
    lattice = algebra.span([read_quaternion(algebra, x) for x in listed(data, algebra.rank)], [1])
    if not lattice.matdet():
        raise malformed("a lattice does not have full rank")
    return lattice


def order_record(order: Order) -> dict:
    """The entries "field", "algebra" and "order"."""
    return {**algebra_record(order.algebra), "order": lattice_record(order.algebra, order.basis)}


def read_order(data: Json) -> Order:
    """An order, in an algebra over a totally real field with one split place."""
    algebra = read_algebra(data)
    algebra.field.require_totally_real()
    if not algebra.has_one_split_place:
        raise malformed("the algebra has more than one split real place")
    return checked_order(algebra, read_lattice(algebra, part(data, "order")))


def _primitive(images: np.ndarray) -> np.ndarray:
    """The primitive multiples of rows of integers, first nonzero entry positive."""
    if not (images != 0).any(axis=1).all():
        raise malformed("an element is zero")
    return positive(images // abs(np.gcd.reduce(images, axis=1))[:, None])


def elements_record(frame: Frame, rows: np.ndarray) -> list:
    """Elements, each as the primitive integer vector on the line of its quaternion. No PARI."""
    if not len(rows):
        return []
    if frame.rows is not None:  # the frame of an order, where machine words mostly suffice
        change = frame.algebra.given_rows(frame.integer_basis)
        if int(abs(rows).max()) * max(map(abs, change.flat)) * len(change) < 2**53:
            return _primitive(rows[:, :-1].astype(np.int64) @ change.astype(np.int64)).tolist()
    vectors = _primitive(frame.algebra.given_rows(frame.standard_rows(rows)))
    return [[c if abs(c) < 2**53 else number_record(c) for c in v] for v in vectors.tolist()]


def _integer_multiple(vector: list) -> list[int]:
    """A vector of rational numbers, times their denominator."""
    if all(type(c) is int for c in vector):
        return vector
    numbers = list(map(read_rational, vector))
    scale = lcm(*(c.denominator() for c in numbers))
    return [int(c * scale) for c in numbers]


def read_elements(frame: Frame, data: Json) -> np.ndarray:
    """An array of elements, each from any rational multiple of its quaternion."""
    algebra = frame.algebra
    vectors = [_integer_multiple(listed(vector, algebra.rank)) for vector in listed(data)]
    if frame.unimodular and vectors:  # the certificate goes on to check that the norms are 1
        change = (algebra.given_coordinates * frame.basis) ** -1
        integral = np.array(integer_rows(change * denominator(change)), dtype=object)
        rows = _primitive(np.array(vectors, dtype=object).dot(integral)).tolist()
        return frame.array([(*vector, 0) for vector in rows])
    found = _many.elements_in(frame, _many.from_given(algebra, vectors))
    if None in found:
        raise ValueError("the element of a side is not in the group")
    return frame.array(cast("list[Element]", found))
