"""Groups and domains to and from their records, and the objects behind pickles."""

from __future__ import annotations

import logging
from typing import Any

import numpy as np
from sage.all import ZZ, Infinity, RealBallField, RealIntervalField

from sage_fuchsian._arithmetic import EichlerGroup, ExtendedGroup, NormOneGroup
from sage_fuchsian._congruence import CongruenceGroup, CosetGroup, SuborderGroup
from sage_fuchsian._domain import DirichletDomain
from sage_fuchsian._errors import CertificateError, LimitError, NotDiscreteError
from sage_fuchsian._families import TriangleGroup
from sage_fuchsian._generated import GeneratedGroup, Triangle
from sage_fuchsian._group import FuchsianGroup
from sage_fuchsian._matrices import orientation_preserving
from sage_fuchsian._order import QuaternionOrder
from sage_fuchsian._results import ClosedGeodesics, CMPoint, Segment
from sage_fuchsian.combinatorics._signature import Signature
from sage_fuchsian.geometry._chart import Chart
from sage_fuchsian.geometry._work import Work
from sage_fuchsian.quaternions._cosets import KINDS, Congruence
from sage_fuchsian.quaternions._frame import elements
from sage_fuchsian.quaternions._orders import checked_order
from sage_fuchsian.quaternions._pari import isolated
from sage_fuchsian.storage import _codec, _text
from sage_fuchsian.storage._codec import listed, malformed, part

logger = logging.getLogger(__name__)


def domain_record(domain: DirichletDomain) -> dict:
    """The content of the record of a domain."""
    return {"group": domain._group._record(), **_polygon_record(domain)}


def _polygon_record(domain: DirichletDomain) -> dict:
    group, polygon = domain._group, domain._polygon
    record = {
        "center": _codec.point_record(polygon.frame, polygon.chart.centre),
        "default": group._default_domain is domain,
        "sides": _codec.elements_record(polygon.frame, polygon.rows),
    }
    if polygon.derivation is not None:
        record["derivation"] = _codec.derivation_record(polygon.derivation)
    if isinstance(group, CosetGroup):
        record["support"] = _polygon_record(group._supergroup.dirichlet_domain())
    return record


@isolated
def read_domain(content: dict) -> DirichletDomain:
    """The domain of a record, proved again."""
    try:
        return _read_polygon(read_group(part(content, "group")), content)
    except (CertificateError, NotDiscreteError, LimitError) as error:
        raise ValueError(f"the record is not a Dirichlet domain of its group: {error}") from None
    except (ArithmeticError, RuntimeError, TypeError) as error:  # a field that Sage refuses, say
        raise malformed(str(error)) from error


def _read_polygon(group: FuchsianGroup, data: Any) -> DirichletDomain:
    sides = listed(part(data, "sides"))
    # A polygon has less area than it has sides, which bounds all that is computed from here on.
    work = Work(max_area=len(sides) + 1)
    if sides and len(listed(sides[0])) != 4 * group._degree():
        raise malformed("the sides do not have the degree of the field")
    if not sides and isinstance(group, (EichlerGroup, Triangle)):
        raise malformed("there are no sides")
    if isinstance(group, CosetGroup):
        group._supergroup._default_domain = _read_polygon(group._supergroup, part(data, "support"))
    frame = group._frame
    chart = Chart(frame, _codec.read_point(frame, part(data, "center")))
    rows = _codec.read_elements(frame, sides)
    derivation = None
    if isinstance(group, GeneratedGroup):
        derivation = _codec.read_derivation(len(group._given), part(data, "derivation"))
    places = {g: k for k, g in enumerate(elements(rows))}
    pairing = np.array([places.get(g, -1) for g in elements(frame.inverses(rows))], dtype=np.intp)
    polygon = group._certified(chart, rows, pairing, derivation, work)
    logger.debug("a record with %d sides is proved", len(rows))
    work.max_area = float("inf")
    return group._keep(polygon, work, default=part(data, "default", bool))


def read_group(data: Any, depth: int = 0) -> FuchsianGroup:
    """The group of a description."""
    kind = part(data, "kind", str)
    if kind == "triangle":
        orders = [_codec.read_integer(m, 0, 10**9) for m in listed(part(data, "orders"), 3)]
        return TriangleGroup(*(m or Infinity for m in orders))
    if kind == "generated":
        algebra = _codec.read_algebra(data)
        generators = [_codec.read_quaternion(algebra, x) for x in listed(part(data, "generators"))]
        return GeneratedGroup._of(algebra, orientation_preserving(algebra, generators))
    if kind == "congruence" and depth < 32:
        return _read_congruence(read_group(part(data, "supergroup"), depth + 1), data)
    if kind not in ("order", "normalizer"):
        raise malformed(f"{kind[:40]!r} is not a kind of group")
    order = _codec.read_order(data)
    if kind == "order" and not order.is_eichler:
        ambient = checked_order(
            order.algebra, _codec.read_lattice(order.algebra, part(data, "maximal"))
        )
        if ambient.level or not ambient.includes(order.basis):
            raise malformed("the maximal order is not maximal, or does not contain the order")
        return SuborderGroup(order, ambient)
    if kind == "order":
        return NormOneGroup._of(order, part(data, "modular", bool))
    extra = [_codec.read_quaternion(order.algebra, x) for x in listed(part(data, "generators"))]
    if not order.is_eichler or not 0 < len(extra) <= 20:
        raise malformed("a normalizer needs an Eichler order and from 1 to 20 generators")
    return ExtendedGroup(NormOneGroup._of(order), len(extra), lambda: extra)


def _read_congruence(supergroup: FuchsianGroup, data: Any) -> FuchsianGroup:
    """The cosets are well defined as soon as the supergroup maps the lattice to itself."""
    algebra, kind = supergroup._frame.algebra, part(data, "type", str)
    if kind not in KINDS:
        raise malformed(f"{kind[:40]!r} is not a kind of congruence")
    lattice = _codec.read_lattice(algebra, part(data, "modulus"))
    condition = Congruence(
        algebra, kind, lattice, _codec.read_quaternion(algebra, part(data, "row"))
    )
    if not all(map(condition.is_stable, supergroup._spanning_quaternions())):
        raise malformed("the group does not preserve the modulus of the congruence")
    return CongruenceGroup(supergroup, condition, part(data, "modular", bool))


@isolated
def unpickle(kind: str, *data: Any) -> Any:
    """The object of a pickle. What is understood here once must stay understood."""
    if kind == "domain":
        return read_domain(_text.loads(kind, data[0]))
    if kind == "group":
        return read_group(part(_text.loads(kind, data[0]), "group"))
    if kind == "order":
        return QuaternionOrder(_codec.read_order(_text.loads(kind, data[0])))
    if kind == "element":
        group, coordinates = data
        frame = group._frame
        return group._wrap(frame.element(_codec.read_quaternion(frame.algebra, coordinates)))
    if kind == "point":
        return data[0].element_class(*data)
    if kind == "side":
        return data[0].sides()[data[1]]
    if kind == "geodesics":
        precision, low, high, found = data
        length = RealBallField(precision)(RealIntervalField(2 * precision)(low, high))
        return ClosedGeodesics(length, ZZ(len(found)), found)
    makers: dict[str, Any] = {"signature": Signature, "segment": Segment, "cm point": CMPoint}
    if kind not in makers:
        raise ValueError(f"a pickle of a {kind} needs a newer release of sage_fuchsian")
    return makers[kind](*data)
