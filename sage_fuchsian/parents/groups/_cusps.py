"""The methods of ``FuchsianGroup`` about cusps, their widths, and the level that those give."""

from __future__ import annotations

from contextlib import suppress

from sage.all import QQ, ZZ, Cusp, Infinity, Parent

from sage_fuchsian._errors import LimitError
from sage_fuchsian.fields._types import Algebraic, Integer, Typed
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.parents._points import LocatedCusp, read_cusp
from sage_fuchsian.reading._numbers import ideal_point


def _located(polygon: Polygon, c: Typed) -> LocatedCusp:
    if (cusp := read_cusp(polygon, c)) is None:
        raise ValueError(f"{c} is not a cusp: give an exact real number, a Cusp or Infinity")
    return cusp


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
            found[_located(domain._polygon, x).cycle] = x
    finite = [x for x in found.values() if x is not Infinity]
    ends = [Infinity] * (len(found) - len(finite))
    if group._frame.algebra.is_rational:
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
    (_, cycle, g), (_, other, h) = _located(polygon, c), _located(polygon, d)
    return cycle == other and (~group._wrap(h) * group._wrap(g) if trans else True)


def cusp_width(group: Parent, c: Typed) -> Integer:
    r"""
    Return the width of a cusp, for a subgroup of finite index in `\mathrm{PSL}_2(\ZZ)`.

    That is the index of its stabilizer here in its stabilizer in the modular group.

    INPUT:

    - ``c`` -- a ``Cusp``, a rational number or ``Infinity``

    EXAMPLES::

        sage: from sage_fuchsian import FuchsianGroup
        sage: G = FuchsianGroup(Gamma0(12))
        sage: [G.cusp_width(c) for c in (0, 1/2, 1/3, Infinity)]
        [12, 3, 4, 1]
    """
    modular, x = group._modular_subgroup, ideal_point(c, group._frame.algebra)
    if x is Infinity:
        return ZZ(modular.width(1, 0))
    if x is None or x not in QQ:
        raise ValueError(f"{c} is not a cusp: give a rational number, a Cusp or Infinity")
    return ZZ(modular.width(QQ(x).numerator(), QQ(x).denominator()))


def generalised_level(group: Parent) -> Integer:
    r"""
    Return the least common multiple of the widths of the cusps; see :meth:`cusp_width`.

    For a congruence subgroup it is the least `N` for which the group contains the image of
    `\Gamma(N)`.

    EXAMPLES::

        sage: from sage_fuchsian import FuchsianGroup
        sage: FuchsianGroup([[[1, 2], [0, 1]], [[1, 0], [2, 1]]]).generalised_level()
        2
    """
    return ZZ(group._modular_subgroup.level)


def is_congruence(group: Parent) -> bool:
    r"""
    Return whether a subgroup of finite index in `\mathrm{PSL}_2(\ZZ)` contains some `\Gamma(N)`.

    EXAMPLES::

        sage: from sage_fuchsian import FuchsianGroup
        sage: G = FuchsianGroup([[[0, -1], [1, 0]], [[0, -1], [1, 1]]])
        sage: G.cover(["(1,2)(3,4)", "(2,3,5)(4,6,7)"]).is_congruence()
        True
        sage: H = G.cover(["(1,2)(3,4)(6,7)", "(2,3,5)(4,6,7)"])
        sage: H.is_congruence(), H.generalised_level()
        (False, 6)
    """
    return group._modular_subgroup.is_congruence
