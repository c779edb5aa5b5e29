"""Points as users give them to groups and domains."""

from __future__ import annotations

from sage_fuchsian.fields._types import Typed
from sage_fuchsian.geometry._outline import Outline
from sage_fuchsian.geometry._points import Point
from sage_fuchsian.parents._results import CMPoint, DomainPoint
from sage_fuchsian.quaternions._frame import Element, Frame
from sage_fuchsian.reading import _numbers


def coordinate(z: Typed) -> Typed:
    """A number, or the coordinate of a CM point, a point of a domain or one of Sage's plane."""
    z = _numbers.plain(z.value if isinstance(z, DomainPoint) else z)
    return z.point if isinstance(z, CMPoint) else z


def read_centre(z: Typed) -> Point:
    """An exact point. A floating-point number means the decimal that it prints as."""
    return _numbers.centre_point(coordinate(z))


def read_point(z: Typed) -> tuple[Point, _numbers.Floating | None]:
    """An exact point; and, if it was given in floating point, how."""
    z = coordinate(z)
    if not _numbers.is_inexact(z) or _numbers.is_infinite(z):
        return _numbers.exact_point(z), None
    floating = _numbers.Floating(z)
    return floating.middle(), floating


def holds_point(outline: Outline, z: Typed) -> bool:
    """Whether something is a point of a region; for a ball, whether all of it certainly is."""
    try:
        point, floating = read_point(z)
    except (TypeError, ValueError):
        return False
    if floating is not None and floating.is_ball:
        return outline.reducer.holds_box(*floating.box())
    return outline.reducer.position(point) >= 0


def stabilizer_error(frame: Frame, g: Element) -> ValueError:
    """The error for a centre that an element fixes."""
    return ValueError(f"the centre has a nontrivial stabilizer: it is fixed by {frame.text(g)}")
