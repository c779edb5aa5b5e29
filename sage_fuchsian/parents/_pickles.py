"""The objects behind pickles."""

from __future__ import annotations

from typing import Any

from sage.all import ZZ, RealBallField, RealIntervalField

from sage_fuchsian.families._family import read_family
from sage_fuchsian.fields._codec import part
from sage_fuchsian.fields._pari import isolated
from sage_fuchsian.parents._domain import DirichletDomain
from sage_fuchsian.parents._group import FuchsianGroup
from sage_fuchsian.parents._order import QuaternionOrder
from sage_fuchsian.parents._results import ClosedGeodesics, CMPoint, Segment
from sage_fuchsian.parents._signature import Signature
from sage_fuchsian.quaternions._codec import read_order, read_quaternion
from sage_fuchsian.storage import _text


@isolated
def unpickle(kind: str, *data: Any) -> Any:
    """The object of a pickle. What is understood here once must stay understood."""
    if kind == "domain":
        return DirichletDomain.from_json(data[0], max_size=len(data[0]))
    if kind == "group":
        return FuchsianGroup._of(read_family(part(_text.loads(kind, data[0]), "group")))
    if kind == "order":
        return QuaternionOrder(read_order(_text.loads(kind, data[0])))
    if kind == "element":
        group, coordinates = data
        frame = group._frame
        return group._wrap(frame.element(read_quaternion(frame.algebra, coordinates)))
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
