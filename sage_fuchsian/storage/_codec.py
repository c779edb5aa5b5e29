"""
Exact objects as JSON data, and back. The manual's page on records describes the format.

A reader checks the shape of all that it reads, and makes numbers only from digits.
"""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from sage.all import AA, QQ, ZZ, NumberField, PolynomialRing, QuadraticField, QuaternionAlgebra
from sage.misc.latex import latex_variable_name

from sage_fuchsian.combinatorics._derivation import Derivation
from sage_fuchsian.geometry._points import (
    Cartesian,
    FixedPoint,
    Image,
    Point,
    cartesian,
    integer_polynomial,
)
from sage_fuchsian.quaternions._algebra import Algebra, Quaternion
from sage_fuchsian.quaternions._field import Field, field_of
from sage_fuchsian.quaternions._frame import Frame
from sage_fuchsian.quaternions._orders import Order, checked_order
from sage_fuchsian.quaternions._pari import Gen, denominator, integer_rows
from sage_fuchsian.quaternions._roots import real_roots, root_index

_RATIONAL = re.compile(r"-?(0|[1-9][0-9]*)(/[1-9][0-9]*)?")
_NAME = re.compile(r"[^\W\d_]\w{0,63}")
_MAX_DEGREE = 10**4


def malformed(what: str) -> ValueError:
    """The error for a record that does not have the right shape."""
    return ValueError(f"the record is malformed: {what}")


def part(data: Any, key: str, kind: type = object) -> Any:
    """An entry that a record must have."""
    if not isinstance(data, dict) or key not in data or not isinstance(data[key], kind):
        raise malformed(f'"{key}" is missing or has the wrong type')
    return data[key]


def listed(data: Any, length: int | None = None) -> list:
    """A list that a record must have."""
    if not isinstance(data, list) or length not in (None, len(data)):
        raise malformed("a list is missing or has the wrong length")
    return data


# ----- numbers


def number_record(x: Any) -> int | str:
    """A rational number: a JSON integer where every reader keeps it exact, else a string."""
    x = QQ(x)
    return int(x) if x.denominator() == 1 and abs(x) < 2**53 else str(x)


def read_rational(data: Any) -> Any:
    """A rational number."""
    if type(data) is int:
        return QQ(data)
    if not isinstance(data, str) or not _RATIONAL.fullmatch(data):
        raise malformed(f"{str(data)[:40]!r} is not a rational number")
    return QQ(tuple(map(ZZ, (data + "/1").split("/")[:2])))


def read_integer(data: Any, low: float = -float("inf"), high: float = float("inf")) -> int:
    """An integer within bounds."""
    x = data if type(data) is int else read_rational(data)
    if x != int(x) or not low <= int(x) <= high:
        raise malformed(f"{str(data)[:40]} is not an integer in the right range")
    return int(x)


def _real_record(x: Any) -> Any:
    polynomial = integer_polynomial(x)
    if len(polynomial) == 2:
        return number_record(QQ((-polynomial[0], polynomial[1])))
    index = root_index(real_roots(polynomial), x)
    return {"polynomial": list(map(number_record, polynomial)), "root": index}


def _read_polynomial(data: Any) -> Any:
    polynomial = QQ["x"]([read_rational(c) for c in listed(data)])
    if not 0 < polynomial.degree() <= _MAX_DEGREE or not polynomial.is_irreducible():
        raise malformed("a polynomial is not irreducible")
    return polynomial


def _read_real(data: Any) -> Any:
    if not isinstance(data, dict):
        return read_rational(data)
    polynomial = _read_polynomial(part(data, "polynomial"))
    roots = real_roots([int(c) for c in polynomial * polynomial.denominator()])
    return roots[read_integer(part(data, "root"), 0, len(roots) - 1)].exact


# ----- fields and algebras


def _scalar_record(field: Field, x: Gen) -> list:
    return list(map(number_record, field.coordinates(x)))


def _read_scalar(field: Field, data: Any) -> Gen:
    return field.element([read_rational(c) for c in listed(data, field.degree)])


def _sage_field_record(sage_field: Any) -> dict | None:
    """How the user wrote the field. The mathematics does not depend on it."""
    if sage_field is QQ:
        return None
    base, field = field_of(sage_field.base_field()), field_of(sage_field)
    embedding = None
    if sage_field.is_absolute() and AA.has_coerce_map_from(sage_field):
        embedding = root_index(field.roots, AA(field.to_sage(field.generator)))
    polynomial = sage_field.relative_polynomial()
    return {
        "base": _sage_field_record(base.sage),
        "polynomial": [_scalar_record(base, base.from_sage(c)) for c in polynomial],
        "variable": polynomial.variable_name(),
        "name": sage_field.variable_name(),
        "latex": sage_field.latex_variable_names()[0],
        "embedding": embedding,
    }


def _read_name(data: Any) -> str:
    if not isinstance(data, str) or not _NAME.fullmatch(data):
        raise malformed("a name is not an identifier")
    return data


def _read_sage_field(data: Any, depth: int = 0) -> Any:
    if data is None:
        return QQ
    if depth > 16:
        raise malformed("the tower of fields is too high")
    base = field_of(_read_sage_field(part(data, "base"), depth + 1))
    coefficients = [base.to_sage(_read_scalar(base, c)) for c in listed(part(data, "polynomial"))]
    variable, name = (_read_name(part(data, key)) for key in ("variable", "name"))
    polynomial = PolynomialRing(base.sage, variable)(coefficients)
    if not 0 < polynomial.degree() * base.degree <= _MAX_DEGREE or not polynomial.is_irreducible():
        raise malformed("a polynomial is not irreducible")
    if base.sage is not QQ:
        return base.sage.extension(polynomial, name)
    options = {"latex_name": part(data, "latex", str)[:200]}
    if options["latex_name"] == latex_variable_name(name):
        options = {}
    if part(data, "embedding") is not None:
        root = {"polynomial": list(map(number_record, polynomial)), "root": data["embedding"]}
        options["embedding"] = _read_real(root)
        if (
            polynomial.degree() == 2
            and polynomial.is_monic()
            and not polynomial[1]
            and data["embedding"]
        ):
            candidate = QuadraticField(-polynomial[0], name)
            if (variable, data["latex"]) == ("x", candidate.latex_variable_names()[0]):
                return candidate
    return NumberField(polynomial, name, **options)


def algebra_record(algebra: Algebra) -> dict:
    """The entries "field" and "algebra"."""
    field = algebra.field
    h, k = (_scalar_record(field, x) for x in algebra.invariants)
    return {
        "field": {
            "polynomial": list(map(number_record, field.coefficients)),
            "place": algebra.place,
            "sage": _sage_field_record(field.sage),
        },
        "algebra": {"i2": h, "j2": k, "names": list(algebra.sage.variable_names())},
    }


def without_names(description: Any) -> Any:
    """A group's description less what only says how to print it."""
    if not isinstance(description, dict):
        return description
    printing = ("sage", "names", "modular")
    return {key: without_names(value) for key, value in description.items() if key not in printing}


def read_algebra(data: Any) -> Algebra:
    """The algebra of a group's description."""
    described = part(data, "field")
    polynomial = _read_polynomial(part(described, "polynomial"))
    if not polynomial.is_monic() or polynomial.denominator() != 1:
        raise malformed("the polynomial of the field is not monic and integral")
    coefficients = tuple(map(int, polynomial))
    field = field_of(_read_sage_field(part(described, "sage")))
    if field.coefficients != coefficients:  # another Sage may flatten a tower in another way
        field = Field(coefficients)
    place = read_integer(part(described, "place"), 0, len(field.roots) - 1)
    h, k = (_read_scalar(field, part(part(data, "algebra"), key)) for key in ("i2", "j2"))
    if not (h and k) or max(field.sign(h, place), field.sign(k, place)) < 0:
        raise malformed("the algebra is not split at its place")
    names = tuple(map(_read_name, listed(part(data["algebra"], "names"), 3)))
    flat = field.flat
    sage_algebra = QuaternionAlgebra(flat.sage, flat.to_sage(h), flat.to_sage(k), names=names)
    return Algebra(field, place, h, k, sage_algebra)


# ----- quaternions, lattices and elements


def quaternion_record(algebra: Algebra, x: Quaternion) -> list:
    """The 4n coordinates of a quaternion."""
    return [c for scalar in algebra.to_given(x) for c in _scalar_record(algebra.field, scalar)]


def read_quaternion(algebra: Algebra, data: Any) -> Quaternion:
    """A quaternion."""
    n, values = algebra.field.degree, listed(data, algebra.rank)
    return algebra.from_given(
        [_read_scalar(algebra.field, values[k : k + n]) for k in range(0, 4 * n, n)]
    )


def lattice_record(algebra: Algebra, basis: Gen) -> list:
    """The quaternions of a Z-basis."""
    return [list(map(number_record, vector)) for vector in algebra.given_coordinates * basis]


def read_lattice(algebra: Algebra, data: Any) -> Gen:
    """A lattice of full rank."""
    lattice = algebra.span([read_quaternion(algebra, x) for x in listed(data, algebra.rank)], [1])
    if not lattice.matdet():
        raise malformed("a lattice does not have full rank")
    return lattice


def order_record(order: Order) -> dict:
    """The entries "field", "algebra" and "order"."""
    return {**algebra_record(order.algebra), "order": lattice_record(order.algebra, order.basis)}


def read_order(data: Any) -> Order:
    """An order, in an algebra over a totally real field with one split place."""
    algebra = read_algebra(data)
    field = algebra.field
    field.require_totally_real()
    for place in set(range(field.degree)) - {algebra.place}:
        if max(field.sign(x, place) for x in algebra.invariants) > 0:
            raise malformed("the algebra has more than one split real place")
    return checked_order(algebra, read_lattice(algebra, part(data, "order")))


def _transformed(rows: np.ndarray, matrix: Gen) -> np.ndarray:
    """The primitive multiples, first nonzero entry positive, of the images of integer rows."""
    integral = np.array(integer_rows(matrix * denominator(matrix)), dtype=object)
    images = rows.astype(object).dot(integral)
    leading = images[np.arange(len(images)), (images != 0).argmax(axis=1)]
    if not leading.all():
        raise malformed("an element is zero")
    return images // (abs(np.gcd.reduce(images, axis=1)) * np.where(leading > 0, 1, -1))[:, None]


def elements_record(frame: Frame, rows: np.ndarray) -> list:
    """Elements, each as the primitive integer vector on the line of its quaternion."""
    if not len(rows):
        return []
    vectors = _transformed(rows[:, :-1], frame.algebra.given_coordinates * frame.basis)
    return [[c if abs(c) < 2**53 else number_record(c) for c in v] for v in vectors.tolist()]


def read_elements(frame: Frame, data: Any) -> np.ndarray:
    """An array of elements."""
    algebra = frame.algebra
    vectors = [
        [c if type(c) is int else read_integer(c) for c in listed(vector, algebra.rank)]
        for vector in listed(data)
    ]
    if frame.unimodular and vectors:  # the certificate goes on to check that the norms are 1
        change = (algebra.given_coordinates * frame.basis) ** -1
        rows = _transformed(np.array(vectors, dtype=object), change).tolist()
        return frame.array([(*vector, 0) for vector in rows])
    found = [frame.element(read_quaternion(algebra, vector)) for vector in vectors]
    if None in found:
        raise ValueError("the element of a side is not in the group")
    return frame.array([g for g in found if g is not None])


# ----- centres and derivations


def point_record(frame: Frame, point: Point) -> dict:
    """A point, by coordinates or as the fixed point of a quaternion; perhaps moved by another."""
    if isinstance(point, FixedPoint) and point.frame.algebra.key == frame.algebra.key:
        return {"fixed_by": elements_record(point.frame, point.frame.array([point.element]))[0]}
    if isinstance(point, Image) and point.frame.algebra.key == frame.algebra.key:
        (move,) = elements_record(point.frame, point.frame.array([point.element]))
        if not isinstance(point.point, Image):
            return {**point_record(frame, point.point), "moved_by": move}
    point = cartesian(point)
    return {"x": _real_record(point.x), "y": _real_record(point.y)}


def read_point(frame: Frame, data: Any) -> Point:
    """A point of the upper half-plane."""
    algebra = frame.algebra
    if isinstance(data, dict) and "moved_by" in data:
        x = read_quaternion(algebra, data["moved_by"])
        if algebra.field.sign(algebra.norm(x), algebra.place) <= 0:
            raise malformed("the quaternion that moves the centre has no positive norm")
        start = read_point(frame, {key: data[key] for key in data if key != "moved_by"})
        # In a frame of its own, as the quaternion need not be an element of the group's.
        return Image(frame.with_classes(frame.classes), frame.primitive(x), start)
    if isinstance(data, dict) and "fixed_by" in data:
        x = read_quaternion(algebra, data["fixed_by"])
        if algebra.field.sign(algebra.norm(x) - x[0] ** 2, algebra.place) <= 0:
            raise malformed("the quaternion of the centre is not elliptic")
        return FixedPoint(frame, frame.primitive(x))
    x, y = (_read_real(part(data, key)) for key in "xy")
    if not y > 0:
        raise malformed("the centre is not in the upper half-plane")
    return Cartesian(x, y)


def derivation_record(derivation: Derivation) -> dict:
    """The lines, each an exponent and then letters, and the letter of each side."""
    lines = [[number_record(exponent), *letters] for letters, exponent in derivation.lines]
    return {"lines": lines, "sides": derivation.sides}


def read_derivation(count: int, data: Any) -> Derivation:
    """A derivation from a number of generators."""
    derivation = Derivation(count)

    def letters(values: Any) -> list[int]:
        known = count + len(derivation.lines)
        found = [read_integer(letter, -known, known) for letter in listed(values)]
        if 0 in found:
            raise malformed("a letter is 0")
        return found

    for line in listed(part(data, "lines")):
        exponent = read_integer(listed(listed(line)[:1], 1)[0], 1)
        derivation.lines.append((letters(line[1:]), exponent))
    derivation.sides = letters(part(data, "sides"))
    return derivation
