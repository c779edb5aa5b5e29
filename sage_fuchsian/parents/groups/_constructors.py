"""The functions that make a group from a few numbers."""

from __future__ import annotations

from contextlib import suppress

from sage.all import ZZ, Infinity

from sage_fuchsian._errors import LimitError
from sage_fuchsian.families._eichler import NormOne
from sage_fuchsian.families._generated import Generated
from sage_fuchsian.families._pants import exact_surface, nearby_surface
from sage_fuchsian.families._polygons import glued_polygon
from sage_fuchsian.families._traces import pair_with_traces
from sage_fuchsian.families._triangles import Triangle
from sage_fuchsian.fields._field import field_of, rational
from sage_fuchsian.fields._types import Ring, Typed
from sage_fuchsian.parents._public import public
from sage_fuchsian.parents.groups._group import FuchsianGroup
from sage_fuchsian.quaternions._ramification import discriminants_and_levels, ramified_primes
from sage_fuchsian.reading import _numbers, _surfaces
from sage_fuchsian.reading._distances import read_distance
from sage_fuchsian.reading._fields import common_field, read_ideal, read_level, read_place
from sage_fuchsian.runtime._work import MAX_AREA


@public
def ShimuraGamma0(D: Typed, N: Typed = 1, place: Typed = None) -> FuchsianGroup:
    r"""
    Return the norm-one group of an Eichler order of discriminant ``D`` and level ``N``.

    INPUT:

    - ``D``, ``N`` -- coprime integers; or ideals or elements of a totally real field
    - ``place`` -- the one real place at which the algebra is split. It may be an embedding of the
      field; or a floating-point value of the field's generator; or an index from 0, where the
      places are sorted by that value. By default it is the place at which the generator is largest

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: ShimuraGamma0(6, 13).signature()
        (1; 2^4, 3^4; 0)
        sage: F.<w> = NumberField(x^2 - x - 1)
        sage: ShimuraGamma0(F.ideal(2), 3).signature()
        (1; 2^2; 0)
        sage: ShimuraGamma0(30)
        Traceback (most recent call last):
        ...
        ValueError: the discriminant has the wrong parity: over a field of degree 1 it needs an even
        number of primes
    """
    field = common_field([D, N], place)
    ramified = ramified_primes(field, read_ideal(field, D, "discriminant"))
    level = read_level(field, N)
    return FuchsianGroup._of(NormOne.of_ideals(field, read_place(field, place), ramified, level))


@public
def shimura_groups(F: Ring, max_area: Typed, place: Typed = None) -> list[FuchsianGroup]:
    r"""
    Return :func:`ShimuraGamma0` for every discriminant and level over a field, up to an area.

    They come by increasing area, and no algebra is built before it is needed. Over `\QQ` the
    discriminant 1, with cusps, is included.

    INPUT:

    - ``F`` -- a totally real field
    - ``max_area`` -- a bound on the area over `2\pi`
    - ``place`` -- as for :func:`ShimuraGamma0`

    EXAMPLES::

        sage: from sage_fuchsian import shimura_groups
        sage: shimura_groups(QQ, 1/2)
        [Fuchsian group of discriminant 1 and level 1,
         Fuchsian group of discriminant 6 and level 1,
         Fuchsian group of discriminant 1 and level 2]
    """
    field = field_of(F)
    field.require_totally_real()
    bound = _numbers.upper_bound(max_area)
    if bound > MAX_AREA:
        raise ValueError(f"the list would be too long: max_area must be at most {MAX_AREA}")
    split, pairs = read_place(field, place), discriminants_and_levels(field, bound)
    return [FuchsianGroup._of(NormOne.of_ideals(field, split, *pair)) for pair in pairs]


@public
def TriangleGroup(p: Typed, q: Typed, r: Typed) -> FuchsianGroup:
    r"""
    Return the triangle group with generators of orders ``p``, ``q``, ``r`` and product 1.

    INPUT:

    - ``p``, ``q``, ``r`` -- integers above 1, or ``Infinity``, with `1/p + 1/q + 1/r < 1`

    EXAMPLES::

        sage: from sage_fuchsian import TriangleGroup
        sage: G = TriangleGroup(2, 3, 13)
        sage: G.signature(), prod(G.gens())
        ((0; 2, 3, 13; 0), 1)
        sage: TriangleGroup(3, Infinity, Infinity).signature()
        (0; 3; 2)
    """
    orders = []
    for m in (p, q, r):
        if _numbers.is_infinite(m) and m != -Infinity:
            orders.append(0)
        elif _numbers.is_inexact(m) or isinstance(m, str) or rational(m) not in ZZ:
            raise TypeError(f"an order must be an integer or Infinity, not {m!r}")
        elif m < 2:
            raise ValueError(f"an order must be at least 2, not {m}")
        else:
            orders.append(int(m))
    return FuchsianGroup._of(Triangle(orders))


@public
def TwoGeneratorGroup(x: Typed, y: Typed, z: Typed) -> FuchsianGroup:
    r"""
    Return the group with the generators `a` and `b`, where `a`, `b` and `ab` have these traces.

    The traces are exact real algebraic numbers, of matrices of determinant 1. The domain is
    computed at once, so that a :class:`NotDiscreteError` comes here.

    EXAMPLES:

    A punctured torus, and a pair of pants::

        sage: from sage_fuchsian import TwoGeneratorGroup
        sage: TwoGeneratorGroup(3, 3, 3).signature()
        (1; ; 1)
        sage: TwoGeneratorGroup(3, 3, -3).signature()
        (0; ; 0; 3 funnels)
        sage: TwoGeneratorGroup(3, 3, 1/2)
        Traceback (most recent call last):
        ...
        NotDiscreteError: the group is not discrete: it has an elliptic element of infinite order
    """
    field, place, traces = _surfaces.exact_reals([x, y, z], "traces")
    family = Generated.of_quaternions(*pair_with_traces(field, place, *traces))
    with suppress(LimitError):  # dirichlet_domain takes the keywords for that
        family.default_polygon()
    return FuchsianGroup._of(family)


@public
def PolygonGroup(vertices: Typed, pairs: Typed, model: str = "UHP") -> FuchsianGroup:
    r"""
    Return the group that has a polygon with paired sides as a fundamental domain.

    Its generators are the isometries that take side `i` to side `j`, for each pair `(i, j)`. If the
    polygon does not meet the conditions of Poincaré's theorem, a ``ValueError`` names the one that
    fails. The Dirichlet domain is computed at once, to confirm the area.

    INPUT:

    - ``vertices`` -- exact points, in either direction round the polygon. Some may be ideal. Side
      `i` runs from vertex `i` to the next, and both are counted from 0
    - ``pairs`` -- each side must be in one. The pair `(i, i)` folds a side at its middle
    - ``model`` -- ``"UHP"`` (default), ``"PD"`` or ``"KM"``, as for
      :meth:`DirichletDomain.vertices`

    EXAMPLES::

        sage: from sage_fuchsian import PolygonGroup
        sage: rho = (1 + sqrt(-3)) / 2
        sage: PolygonGroup([Infinity, rho - 1, rho], [(0, 2), (1, 1)]).gen(1)
        [ 0 -1]
        [ 1  0]
        sage: PolygonGroup([Infinity, I - 1, I + 1], [(0, 2), (1, 1)]).signature()
        (0; 2, 4; 1)
        sage: PolygonGroup([Infinity, 2*I - 1, 2*I + 1], [(0, 2), (1, 1)])
        Traceback (most recent call last):
        ...
        ValueError: the angles at the vertices [1, 2] do not close up: their sum is 0.704832765 pi,
        and must be 2 pi over an integer
    """
    field, place, vectors = _surfaces.read_vertices(vertices, model)
    family, area = glued_polygon(field, place, vectors, _surfaces.read_pairs(pairs, len(vectors)))
    with suppress(LimitError):
        if family.area() != area:
            raise ValueError("the polygon is no fundamental domain, since its sides cross")
    return FuchsianGroup._of(family)


@public
def SurfaceGroup(
    edges: Typed, lengths: Typed, twists: Typed, prec: int | None = None
) -> FuchsianGroup:
    r"""
    Return the group of the surface with some Fenchel–Nielsen coordinates.

    Its first generators are the cuffs, one for each edge. See :doc:`surfaces` for the conventions.

    INPUT:

    - ``edges`` -- for each cuff that is glued, the numbers of the two pairs of pants at it. These
      may be the same. A cuff that is left free is a cusp
    - ``lengths``, ``twists`` -- a real number for each edge. Twists are lengths too
    - ``prec`` -- (optional) a number of bits. The result is then a group of rational matrices whose
      coordinates agree with these to so many bits, and it is that group which is proved. Without
      it, each coordinate must be written as the logarithm of an algebraic number, such as
      ``log(3)``, ``2*arccosh(sqrt(2))`` or 0

    EXAMPLES:

    The Bolza surface, and a punctured torus::

        sage: from sage_fuchsian import SurfaceGroup
        sage: short, long = 2*arccosh(1 + sqrt(2)), 2*arccosh(3 + 2*sqrt(2))
        sage: SurfaceGroup([(0, 1)] * 3, [long, short, short], [long/2, 0, 0]).systole()
        12 geodesics of length 3.057141839
        sage: G = SurfaceGroup([(0, 0)], [1.5], [0.2], prec=40)
        sage: G.signature(), G.systole()
        ((1; ; 1), 1 geodesic of length 1.500000000)
    """
    lengths, twists = list(lengths), list(twists)
    edges = _surfaces.read_edges(edges, lengths, twists)
    if prec is None:
        field, place, powers = _surfaces.read_exponentials(lengths, twists)
        return FuchsianGroup._of(exact_surface(field, place, edges, powers))
    if prec not in ZZ or prec < 1:
        raise ValueError(f"prec must be a positive number of bits, not {prec!r}")
    lengths, twists = ([read_distance(x).ball for x in given] for given in (lengths, twists))
    return FuchsianGroup._of(nearby_surface(edges, lengths, twists, int(prec)))
