"""
Numbers and fields as JSON data, and back. The manual's page on records describes the format.

A reader checks the shape of all that it reads, and makes numbers only from digits.
"""

from __future__ import annotations

import json
import re
from functools import lru_cache

from sage.all import AA, QQ, ZZ, NumberField, PolynomialRing, QuadraticField
from sage.misc.latex import latex_variable_name

from sage_fuchsian.fields._field import Field, field_of
from sage_fuchsian.fields._pari import Gen, gp, hermite
from sage_fuchsian.fields._roots import real_roots, root_index
from sage_fuchsian.fields._types import Algebraic, Json, Polynomial, Rational, Ring

_RATIONAL = re.compile(r"-?(0|[1-9][0-9]*)(/[1-9][0-9]*)?")
_NAME = re.compile(r"[^\W\d_]\w*")
_MAX_DEGREE = 10**4


def malformed(what: str) -> ValueError:
    """The error for a record that does not have the right shape."""
    return ValueError(f"the record is malformed: {what}")


def part(data: Json, key: str, kind: type = object) -> Json:
    """An entry that a record must have."""
    if not isinstance(data, dict) or key not in data or not isinstance(data[key], kind):
        raise malformed(f'"{key}" is missing or has the wrong type')
    return data[key]


def listed(data: Json, length: int | None = None) -> list:
    """A list that a record must have."""
    if not isinstance(data, list) or length not in (None, len(data)):
        raise malformed("a list is missing or has the wrong length")
    return data


# ----- numbers


def number_record(x: Algebraic) -> int | str:
    """A rational number: a JSON integer where every reader keeps it exact, else a string."""
    x = QQ(x)
    return int(x) if x.denominator() == 1 and abs(x) < 2**53 else str(x)


def matrix_record(matrix: Gen) -> list:
    """The columns of a rational matrix, by one call to PARI."""
    if not len(matrix):
        return []
    texts = str(gp("m -> [Vec(c) | c <- Vec(m)]")(matrix))[2:-2].split("], [")
    return [
        [c if "/" in c else int(c) if len(c) < 16 else number_record(c) for c in text.split(", ")]
        for text in texts
    ]


def read_rational(data: Json) -> Rational:
    """A rational number."""
    if type(data) is int:
        return QQ(data)
    if not isinstance(data, str) or not _RATIONAL.fullmatch(data):
        raise malformed(f"{str(data)[:40]!r} is not a rational number")
    return QQ(tuple(map(ZZ, (data + "/1").split("/")[:2])))


def read_integer(data: Json, low: float = -float("inf"), high: float = float("inf")) -> int:
    """An integer within bounds."""
    x = data if type(data) is int else read_rational(data)
    if x != int(x) or not low <= int(x) <= high:
        raise malformed(f"{str(data)[:40]} is not an integer in the right range")
    return int(x)


def real_record(x: Algebraic, polynomial: list[int]) -> Json:
    """A real algebraic number, given its primitive minimal polynomial."""
    if len(polynomial) == 2:
        return number_record(QQ((-polynomial[0], polynomial[1])))
    index = root_index(real_roots(polynomial), x)
    return {"polynomial": list(map(number_record, polynomial)), "root": index}


def read_polynomial(data: Json) -> Polynomial:
    """An irreducible polynomial over Q."""
    polynomial = QQ["x"]([read_rational(c) for c in listed(data)])
    if not 0 < polynomial.degree() <= _MAX_DEGREE or not polynomial.is_irreducible():
        raise malformed("a polynomial is not irreducible")
    return polynomial


def read_real(data: Json) -> Algebraic:
    """A real algebraic number."""
    if not isinstance(data, dict):
        return read_rational(data)
    polynomial = read_polynomial(part(data, "polynomial"))
    roots = real_roots([int(c) for c in polynomial * polynomial.denominator()])
    return roots[read_integer(part(data, "root"), 0, len(roots) - 1)].exact


# ----- fields


def scalar_record(field: Field, x: Gen) -> list:
    """The n coordinates of an element of a field."""
    return list(map(number_record, field.coordinates(x)))


def read_scalar(field: Field, data: Json) -> Gen:
    """An element of a field."""
    return field.element([read_rational(c) for c in listed(data, field.degree)])


def _sage_field_record(sage_field: Ring) -> dict | None:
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
        "polynomial": [scalar_record(base, base.from_sage(c)) for c in polynomial],
        "variable": polynomial.variable_name(),
        "name": sage_field.variable_name(),
        "latex": sage_field.latex_variable_names()[0],
        "embedding": embedding,
    }


def read_name(data: Json) -> str:
    """The name of a variable."""
    if not isinstance(data, str) or not _NAME.fullmatch(data):
        raise malformed("a name is not an identifier")
    return data


def _read_sage_field(data: Json, depth: int = 0) -> Ring:
    if data is None:
        return QQ
    if depth > 16:
        raise malformed("the tower of fields is too high")
    base = field_of(_read_sage_field(part(data, "base"), depth + 1))
    coefficients = [base.to_sage(read_scalar(base, c)) for c in listed(part(data, "polynomial"))]
    variable, name = (read_name(part(data, key)) for key in ("variable", "name"))
    polynomial = PolynomialRing(base.sage, variable)(coefficients)
    if not 0 < polynomial.degree() * base.degree <= _MAX_DEGREE or not polynomial.is_irreducible():
        raise malformed("a polynomial is not irreducible")
    if base.sage is not QQ:
        return base.sage.extension(polynomial, name)
    options = {"latex_name": part(data, "latex", str)}
    if options["latex_name"] == latex_variable_name(name):
        options = {}
    if part(data, "embedding") is not None:
        root = {"polynomial": list(map(number_record, polynomial)), "root": data["embedding"]}
        options["embedding"] = read_real(root)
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


@lru_cache(maxsize=32)
def field_record(field: Field, place: int) -> dict:
    """A field with a real place."""
    polynomial = list(map(number_record, field.coefficients))
    return {"polynomial": polynomial, "place": place, "sage": _sage_field_record(field.sage)}


def ideal_record(field: Field, ideal: Gen) -> list:
    """The Hermite basis of an ideal in the powers of y."""
    return matrix_record(hermite(field.columns(field.ideal_basis(ideal))))


def read_ideal_record(field: Field, data: Json) -> Gen:
    """An ideal."""
    return field.generated([read_scalar(field, x) for x in listed(data, field.degree)])


def read_field(data: Json) -> tuple[Field, int]:
    """A field and its place."""
    return _read_field(json.dumps(data))  # the groups of a table all have the same


@lru_cache(maxsize=8)
def _read_field(text: str) -> tuple[Field, int]:
    data = json.loads(text)
    polynomial = read_polynomial(part(data, "polynomial"))
    if not polynomial.is_monic() or polynomial.denominator() != 1:
        raise malformed("the polynomial of the field is not monic and integral")
    coefficients = tuple(map(int, polynomial))
    field = field_of(_read_sage_field(part(data, "sage")))
    if field.coefficients != coefficients:  # another Sage may flatten a tower in another way
        field = Field(coefficients)
    return field, read_integer(part(data, "place"), 0, len(field.roots) - 1)
