"""A polygon with its group as the content of a record, and back with a new proof."""

from __future__ import annotations

import logging
from math import inf

import numpy as np
from sage.all import Infinity

from sage_fuchsian._errors import CertificateError, LimitError, NotDiscreteError, existing, require
from sage_fuchsian.combinatorics._derivation import Derivation
from sage_fuchsian.families._covers import Cover
from sage_fuchsian.families._family import Family, read_family
from sage_fuchsian.families._permutations import PermutationCover
from sage_fuchsian.fields._codec import (
    listed,
    malformed,
    number_record,
    part,
    read_integer,
    read_real,
)
from sage_fuchsian.fields._pari import isolated
from sage_fuchsian.fields._types import Json, Rational
from sage_fuchsian.geometry._chart import Chart
from sage_fuchsian.geometry._identity import certify_group
from sage_fuchsian.geometry._points import Cartesian, FixedPoint, Image, Point, cartesian
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._transversal import possible_index
from sage_fuchsian.quaternions._codec import elements_record, read_elements, read_quaternion
from sage_fuchsian.quaternions._frame import Frame, elements
from sage_fuchsian.runtime._work import Work

logger = logging.getLogger(__name__)
_ONLY_IN_PICKLES = "ideals", "cosets", "suborder", "permutations"  # kinds of description


def domain_record(family: Family, polygon: Polygon) -> dict:
    """The content of the record of a domain."""
    return {"group": family.record, **_polygon_record(family, polygon)}


def _polygon_record(family: Family, polygon: Polygon) -> dict:
    record = {
        "center": point_record(polygon.frame, polygon.chart.centre),
        "default": family.default is polygon,
        "sides": elements_record(polygon.frame, polygon.rows),
    }
    if polygon.derivation is not None:
        record["derivation"] = _derivation_record(polygon.derivation)
    if isinstance(family, Cover):
        record["support"] = _polygon_record(
            family.parent, existing(family.parent.default, "the support")
        )
    if isinstance(family, PermutationCover):  # only the second proof reads this
        record["spelling"] = _derivation_record(family.spelling)
    return record


class _Unchecked(LimitError, ValueError):
    """A limit kept a record from being checked. Like every refusal of one, it is a ValueError."""


class _Bound(Work):
    """The area up to which a record can be true. Past it there is no limit, but a refutation."""

    def refusal(self, reason: str, keyword: str) -> Exception:
        return CertificateError("the group has a larger area than the polygon")


@isolated
def read_domain(content: dict) -> tuple[Family, Polygon]:
    """The group and the polygon of a record, proved again."""
    described = part(content, "group")
    while part(described, "kind", str) in ("congruence", "cover"):
        described = part(described, "supergroup")
    if described["kind"] in _ONLY_IN_PICKLES:
        raise malformed("the group is not described in full")
    try:
        family = read_family(content["group"])
        return family, _read_polygon(family, content)
    except (CertificateError, NotDiscreteError) as error:
        raise ValueError(f"the record is not a Dirichlet domain of its group: {error}") from None
    except LimitError as error:
        raise _Unchecked(f"the record is neither proved nor refuted: {error}") from None
    except (ArithmeticError, RuntimeError, TypeError) as error:  # a field that Sage refuses, say
        raise malformed(str(error)) from error


def _read_polygon(family: Family, data: Json) -> Polygon:
    sides, default = listed(part(data, "sides")), part(data, "default", bool)
    # A polygon has less area than it has sides, which bounds all that is computed from here on.
    work = _Bound(max_area=len(sides) + 1, max_degree=inf, max_steps=inf)
    if sides and len(listed(sides[0])) != 4 * family.degree:
        raise malformed("the sides do not have the degree of the field")
    if isinstance(family, Cover):
        if not part(part(data, "support"), "default", bool):
            raise malformed("the support is not the default domain of the larger group")
        support = _read_polygon(family.parent, data["support"])
    elif family.known_area(work) is not None and not sides:
        raise malformed("there are no sides")
    centre = read_point_record(family.frame, part(data, "center"))
    polygon = _polygon_of(family.frame, centre, sides)
    if isinstance(family, Cover) and support.gluing.shape.area is Infinity:
        work.max_area = _area_of_cosets(family, polygon, support)
    if family.traced:
        polygon.derivation = _read_derivation(len(family.seeds(work)), part(data, "derivation"))
    certify_group(family, polygon, work)
    require(not default or family.could_be_default(polygon), "its centre is not the default one")
    logger.debug("a record with %d sides is proved", len(sides))
    return family.keep(polygon, Work(max_area=inf, max_degree=inf), default)


def _polygon_of(frame: Frame, centre: Point, sides: list) -> Polygon:
    rows = read_elements(frame, sides)
    places = {g: k for k, g in enumerate(elements(rows))}
    pairing = np.array([places.get(g, -1) for g in elements(frame.inverses(rows))], dtype=np.intp)
    return Polygon(Chart(frame, centre), rows, pairing)


def _area_of_cosets(family: Cover, polygon: Polygon, support: Polygon) -> Rational:
    """In infinite area few sides may come from many cosets. What those count for, at most."""
    inside = map(family.holds, elements(polygon.generators[:2]))  # all, in an elementary group
    require(all(inside), "the element of a side is not in the group")
    index = possible_index(polygon, support)
    require(index is not Infinity, "the sides generate a proper subgroup, of infinite index")
    return (index + 1) * len(support.rows)


def without_names(description: Json) -> Json:
    """A group's description less what only says how to print it."""
    if not isinstance(description, dict):
        return description
    printing = ("sage", "names", "modular")
    return {key: without_names(value) for key, value in description.items() if key not in printing}


# ----- centres and derivations


def point_record(frame: Frame, point: Point) -> dict:
    """A point, by coordinates or as the fixed point of a quaternion; perhaps moved by another."""
    if isinstance(point, FixedPoint) and point.frame.algebra.key == frame.algebra.key:
        return {"fixed_by": elements_record(point.frame, point.frame.array([point.element]))[0]}
    if isinstance(point, Image) and point.frame.algebra.key == frame.algebra.key:
        (move,) = elements_record(point.frame, point.frame.array([point.element]))
        if not isinstance(point.point, Image):
            return {**point_record(frame, point.point), "moved_by": move}
    return cartesian(point).record


def read_point_record(frame: Frame, data: Json) -> Point:
    """A point of the upper half-plane."""
    algebra = frame.algebra
    if isinstance(data, dict) and "moved_by" in data:
        x = read_quaternion(algebra, data["moved_by"])
        if algebra.field.sign(algebra.norm(x), algebra.place) <= 0:
            raise malformed("the quaternion that moves the centre has no positive norm")
        start = read_point_record(frame, {key: data[key] for key in data if key != "moved_by"})
        # In a frame of its own, as the quaternion need not be an element of the group's.
        return Image(frame.with_classes(frame.classes), frame.primitive(x), start)
    if isinstance(data, dict) and "fixed_by" in data:
        x = read_quaternion(algebra, data["fixed_by"])
        if algebra.field.sign(algebra.norm(x) - x[0] ** 2, algebra.place) <= 0:
            raise malformed("the quaternion of the centre is not elliptic")
        return FixedPoint(frame, frame.primitive(x))
    x, y = (read_real(part(data, key)) for key in "xy")
    if not y > 0:
        raise malformed("the centre is not in the upper half-plane")
    return Cartesian(x, y)


def _derivation_record(derivation: Derivation) -> dict:
    """The lines, each an exponent and then letters, and the letter of each side."""
    lines = [[number_record(exponent), *letters] for letters, exponent in derivation.lines]
    return {"lines": lines, "sides": derivation.sides}


def _read_derivation(count: int, data: Json) -> Derivation:
    """A derivation from a number of generators."""
    derivation = Derivation(count)

    def letters(values: Json) -> list[int]:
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
