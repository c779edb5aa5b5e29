"""The methods of ``FuchsianGroup`` about lengths: short elements, and closed geodesics."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sage.all import ZZ, Parent, RealBallField

from sage_fuchsian import _unpickle
from sage_fuchsian.fields._types import Ball, Typed
from sage_fuchsian.geodesics import _lengths
from sage_fuchsian.geometry import _short
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.parents._points import read_centre
from sage_fuchsian.quaternions._frame import Element
from sage_fuchsian.reading import _numbers
from sage_fuchsian.reading._distances import read_distance
from sage_fuchsian.runtime._memory import Meter
from sage_fuchsian.runtime._progress import progress_bar
from sage_fuchsian.runtime._work import MAX_MEMORY, Work
from sage_fuchsian.surface._polygon import FloatPolygon

_ELEMENT_BYTES = 300  # of Sage's object round a tuple


class ClosedGeodesics(NamedTuple):
    r"""
    The primitive closed geodesics of one ``length``, which is a real ball.

    There are ``multiplicity`` of them, and ``elements`` has one hyperbolic element for each.

    EXAMPLES::

        sage: from sage_fuchsian import FuchsianGroup
        sage: shortest = FuchsianGroup(SL2Z).systole(); shortest
        1 geodesic of length 1.924847300
        sage: abs(shortest.elements[0].matrix(ZZ).trace())
        3
    """

    length: Ball
    multiplicity: int
    elements: tuple

    def __repr__(self) -> str:
        plural = "" if self.multiplicity == 1 else "s"
        return f"{self.multiplicity} geodesic{plural} of length {self.length.mid().n(digits=10)}"

    def __float__(self) -> float:
        return float(self.length.mid())

    def __reduce__(self) -> tuple:
        bounds = (end.exact_rational() for end in self.length.endpoints())
        return _unpickle, ("geodesics", self.length.parent().precision(), *bounds, self.elements)


def short_elements(
    self: Parent,
    radius: Typed,
    center: Typed = None,
    *,
    max_memory: int = MAX_MEMORY,
    progress: bool | None = None,
) -> list:
    r"""
    Return every element `g` with `d(p, gp) \le` ``radius``, nearest first (section 3).

    The list starts with 1 and the rest of the stabilizer of `p`. Each element is next to its
    inverse. The list is complete, and the boundary and the order are decided exactly.

    INPUT:

    - ``radius`` -- a real number. A floating-point number means the decimal that it prints as,
      and a ball its upper end. For a distance that occurs, write ``arccosh``, ``arcsinh``,
      ``arctanh`` or ``log`` of an algebraic number, or a sum of rational multiples of those
    - ``center`` -- (default: that of the default domain) the point `p`, which may be any point
    - ``max_memory``, ``progress`` -- as for :meth:`length_spectrum`

    ALGORITHM:

    The Dirichlet domain at or near `p` is computed, and its sides lead from each element to the
    next ones. After that the time is proportional to the length of the list.

    EXAMPLES:

    At `i`, twice the cosh of the distance is the sum of the squares of the entries::

        sage: from sage_fuchsian import FuchsianGroup
        sage: G = FuchsianGroup(SL2Z)
        sage: [sum(c^2 for c in g.matrix(ZZ).list()) for g in G.short_elements(arccosh(3/2), I)]
        [2, 2, 3, 3, 3, 3, 3, 3, 3, 3]
        sage: len(G.short_elements(0.96, I))
        2
    """
    distance, family = read_distance(radius), self._family
    task = f"the elements within {float(distance.ball(64).mid()):.6g}"
    with Meter(task, max_memory) as meter:
        if center is None:
            polygon = family.metered_polygon(None, Work(), meter, progress)
            point = polygon.chart.centre
        else:
            point = read_centre(center)
            polygon = _short.polygon_near(
                point, lambda p: family.metered_polygon(p, family.limits(), meter, progress)
            )
        with progress_bar(progress, " elements", lambda: None) as report:
            found = _short.short_elements(polygon, point, distance, meter, report)
        return _wrapped(self, found, meter)


def length_spectrum(
    self: Parent,
    cutoff: Typed,
    prec: int = 53,
    *,
    max_memory: int = MAX_MEMORY,
    progress: bool | None = None,
) -> list[ClosedGeodesics]:
    r"""
    Return all lengths of primitive closed geodesics up to a cutoff, in increasing order.

    The list is proved complete. Equal lengths, conjugacy and primitivity are decided exactly.
    Geodesics have no direction: an element and its inverse give the same one.

    INPUT:

    - ``cutoff`` -- a real number. A ball, or a symbolic expression, which is evaluated to a
      ball of 256 bits, stands for its upper end
    - ``prec`` -- (default: 53) the precision of the lengths
    - ``max_memory`` -- (default: `2^{31}`) a limit on the bytes that the call takes, with the
      result, and with the domain if that is not yet known
    - ``progress`` -- as for :class:`DirichletDomain`

    OUTPUT: a list with an entry for each length. An entry has the attributes ``length``, a real
    ball; ``multiplicity``, the number of geodesics; and ``elements``, one element for each

    EXAMPLES::

        sage: from sage_fuchsian import FuchsianGroup
        sage: FuchsianGroup(SL2Z).length_spectrum(3.6)
        [1 geodesic of length 1.924847300,
         1 geodesic of length 2.633915794,
         1 geodesic of length 3.133598474,
         2 geodesics of length 3.525494348]
    """
    bound = _numbers.upper_bound(cutoff)
    with Meter(f"the spectrum up to {float(bound):.6g}", max_memory) as meter:
        polygon = _floats(self, meter, progress)
        with progress_bar(progress, "%", lambda: 100) as report:
            lengths = _lengths.length_spectrum(polygon, bound, meter, report)
        return [_geodesics(self, length, prec, meter) for length in lengths]


def systole(
    self: Parent, prec: int = 53, *, max_memory: int = MAX_MEMORY, progress: bool | None = None
) -> ClosedGeodesics:
    r"""
    Return the first entry of :meth:`length_spectrum`: the shortest closed geodesics.

    EXAMPLES::

        sage: from sage_fuchsian import TriangleGroup
        sage: TriangleGroup(2, 3, 7).systole()
        1 geodesic of length 0.9839865622

    The area may be infinite::

        sage: from sage_fuchsian import FuchsianGroup
        sage: FuchsianGroup([[[5, 0], [0, 1/5]], [[13, 12], [12, 13]]]).systole()
        2 geodesics of length 3.218875825
    """
    with Meter("the systole", max_memory) as meter:
        polygon = _floats(self, meter, progress)
        with progress_bar(progress, "%", lambda: 100) as report:
            return _geodesics(self, _lengths.systole(polygon, meter, report), prec, meter)


def _wrapped(group: Parent, found: Sequence[Element], meter: Meter) -> list:
    parts = meter.slices(len(found), _ELEMENT_BYTES)
    return [group._wrap(g) for part in parts for g in found[part]]


def _floats(group: Parent, meter: Meter, progress: bool | None) -> FloatPolygon[Polygon]:
    family = group._family
    return family.in_floats(family.metered_polygon(None, Work(), meter, progress))


def _geodesics(group: Parent, length: _lengths.Length, prec: int, meter: Meter) -> ClosedGeodesics:
    ball = RealBallField(prec)(group._frame.length(length.invariant, int(prec)))
    found = tuple(_wrapped(group, length.elements, meter))
    return ClosedGeodesics(ball, ZZ(len(found)), found)
