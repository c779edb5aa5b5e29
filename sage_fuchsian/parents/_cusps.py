"""The methods of ``FuchsianGroup`` about cusps, and cusps as users get them."""

from __future__ import annotations

from contextlib import suppress

from sage.all import QQ, Cusp, Infinity, Parent

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._types import Algebraic, Typed
from sage_fuchsian.geometry._cusps import reduced_cusp
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.quaternions._frame import Element
from sage_fuchsian.reading._matrices import quaternion_of_matrix
from sage_fuchsian.reading._numbers import ideal_point


def located(polygon: Polygon, c: Typed, besides: str = "") -> tuple[int, Element]:
    """The cycle of a cusp that a user means, and an element that takes it to the first vertex."""
    algebra = polygon.frame.algebra
    x = ideal_point(c, algebra)
    if x is None:
        raise ValueError(f"{c} is not a cusp: give an exact real number, a Cusp or Infinity")
    nilpotent = quaternion_of_matrix(algebra, [0, 1, 0, 0] if x is Infinity else [x, -x * x, 1, -x])
    found = None if nilpotent is None else reduced_cusp(polygon, nilpotent)
    if found is None:
        raise ValueError(f"{c} is not a cusp of the group{besides}")
    return found


def cusps(group: Parent) -> list[Algebraic]:
    r"""
    Return one cusp of each class, in increasing order, with `\infty` last.

    They are Sage's ``Cusp`` if the group consists of rational matrices, and else real algebraic
    numbers or ``Infinity``. Each is a vertex of the default domain, unless it is `\infty` or 0:
    those two stand for their classes.

    EXAMPLES::

        sage: from sage_fuchsian import FuchsianGroup, ShimuraGamma0
        sage: FuchsianGroup(Gamma0(11)).cusps(), ShimuraGamma0(6).cusps()
        ([0, Infinity], [])
        sage: FuchsianGroup([[[0, -1], [1, 0]], [[1, sqrt(2)], [0, 1]]]).cusps()
        [+Infinity]
    """
    if group._family.compact:
        return []
    domain = group.dirichlet_domain()
    points = [g.fixed_points()[0] for g in domain.parabolic_elements()]
    found = dict(zip(domain._cusp_cycles.tolist(), points))
    for x in QQ(0), Infinity:
        with suppress(ValueError, LimitError):
            found[located(domain._polygon, x)[0]] = x
    finite = [x for x in found.values() if x is not Infinity]
    ends = [Infinity] * (len(found) - len(finite))
    if group._frame.is_rational:
        return list(map(Cusp, sorted(map(QQ, finite)) + ends))
    return sorted(finite) + ends


def are_equivalent(group: Parent, c: Typed, d: Typed, trans: bool = False) -> Typed:
    r"""
    Return whether an element of the group takes the cusp ``c`` to the cusp ``d``.

    INPUT:

    - ``c``, ``d`` -- each a ``Cusp``, an exact real number or ``Infinity``. If no parabolic element
      of the group fixes it, a ``ValueError`` says so
    - ``trans`` -- (default: ``False``) whether to return such an element in place of ``True``

    EXAMPLES::

        sage: from sage_fuchsian import FuchsianGroup
        sage: G = FuchsianGroup(Gamma(7))
        sage: G.are_equivalent(6/7, Infinity), G.are_equivalent(Cusp(2, 7), Infinity)
        (True, False)
        sage: G.are_equivalent(6/7, Infinity, trans=True).acton(6/7)
        +Infinity
    """
    polygon = group._family.some_polygon()
    (cycle, g), (other, h) = located(polygon, c), located(polygon, d)
    return cycle == other and (~group._wrap(h) * group._wrap(g) if trans else True)
