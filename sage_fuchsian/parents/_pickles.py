"""
The objects behind pickles.

Process pools unpickle in helper threads, where PARI crashes. There a group, an order, an element or
a domain only keeps what it was given, and reads that when the main thread first uses it.
"""

from __future__ import annotations

from collections.abc import Callable

from sage.all import ZZ, RealBallField, RealIntervalField, SageObject
from sage.misc.classcall_metaclass import typecall

from sage_fuchsian.fields._types import Json
from sage_fuchsian.parents._points import CMPoint
from sage_fuchsian.parents._public import public
from sage_fuchsian.parents._stored import Stored
from sage_fuchsian.parents.domains._domain import DirichletDomain
from sage_fuchsian.parents.domains._exterior import ExteriorDomain
from sage_fuchsian.parents.domains._homomorphisms import homomorphism
from sage_fuchsian.parents.domains._sides import Segment, Side
from sage_fuchsian.parents.domains._signature import Signature
from sage_fuchsian.parents.functions._cusp_form import CuspForm
from sage_fuchsian.parents.functions._hauptmodul import Hauptmodul
from sage_fuchsian.parents.groups._group import FuchsianGroup
from sage_fuchsian.parents.groups._lengths import ClosedGeodesics
from sage_fuchsian.parents.groups._order import QuaternionOrder
from sage_fuchsian.parents.hilbert._newforms import Newform
from sage_fuchsian.parents.hilbert._spaces import ShimuraCuspForms
from sage_fuchsian.parents.hilbert._whole import HilbertCuspForms
from sage_fuchsian.runtime._threads import in_main_thread


@public
def _open(stored: Stored) -> None:
    stored._open()


def unpickle(kind: str, *data: Json) -> SageObject:
    """The object of a pickle. What is understood here once must stay understood."""
    waiting = {cls._kind: cls for cls in (FuchsianGroup, DirichletDomain, QuaternionOrder)}
    if kind in waiting or kind == "element":
        made = data[0].element_class(data[0]) if kind == "element" else typecall(waiting[kind])
        made._store(*data[kind == "element" :])
        if in_main_thread():
            _open(made)
        return made
    if kind == "point":
        return data[0].element_class(*data)
    if kind == "geodesics":
        precision, low, high, found = data
        length = RealBallField(precision)(RealIntervalField(2 * precision)(low, high))
        return ClosedGeodesics(length, ZZ(len(found)), found)
    makers: dict[str, Callable] = {
        "signature": Signature,
        "side": Side,
        "segment": Segment,
        "cm point": CMPoint,
        **{cls._kind: cls._from_data for cls in (ShimuraCuspForms, HilbertCuspForms)},
        "newform": Newform,
        "exterior": ExteriorDomain._from_data,
        "homomorphism": homomorphism,
        "cusp form": CuspForm,
        "hauptmodul": Hauptmodul,
    }
    if kind not in makers:
        raise ValueError(f"a pickle of a {kind} needs a newer release of sage_fuchsian")
    return makers[kind](*data)
