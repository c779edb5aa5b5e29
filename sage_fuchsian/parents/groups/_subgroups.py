"""The methods of ``FuchsianGroup`` that make subgroups, or compare two groups."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf

import numpy as np
from sage.all import ZZ, Infinity, Parent

import sage_fuchsian
from sage_fuchsian._errors import CertificateError
from sage_fuchsian.families import _tables
from sage_fuchsian.families._congruence import congruence_subgroup as _congruence
from sage_fuchsian.families._generated import Generated
from sage_fuchsian.families._permutations import PermutationCover, TriangleCover, cover_of
from sage_fuchsian.families._triangles import Triangle
from sage_fuchsian.fields._types import Integer, SageGroup, Typed
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._transversal import MAX_INDEX, coset_representatives, possible_index
from sage_fuchsian.parents.groups._element import GroupElement
from sage_fuchsian.quaternions._algebra import Algebra, Quaternion
from sage_fuchsian.reading._fields import read_ideal
from sage_fuchsian.reading._permutations import read_action
from sage_fuchsian.reading._residues import read_residue


def subgroup(group: Parent, gens: Iterable) -> Parent:
    r"""
    Return the subgroup that some elements generate. Its index may be infinite.

    EXAMPLES::

        sage: from sage_fuchsian import FuchsianGroup
        sage: G = FuchsianGroup(SL2Z)
        sage: G.subgroup([[[1, 2], [0, 1]], [[1, 0], [2, 1]]]).index_in(G)
        6
    """
    return group._of(Generated.within(group._family, list(map(group._member, gens))))


def congruence_subgroup(
    group: Parent,
    N: Typed,
    kind: str = "principal",
    *,
    generators: Iterable | None = None,
    max_index: float = MAX_INDEX,
) -> Parent:
    r"""
    Return a congruence subgroup.

    Its elements are those that are, modulo `N`, the identity (``"principal"``), upper
    triangular (``"gamma0"``), or upper triangular with ones on the diagonal (``"gamma1"``).

    They are reduced in a maximal order that contains the group. That is the ring of integral
    matrices, or :func:`maximal_order`, if one of these does. If the group consists of integral
    elements of norm 1, the congruence need hold only up to sign. If it has norms that are no
    squares, as most normalizers do, it need hold only up to a scalar, and `N` must be prime to
    those norms.

    The image of a triangle group is often only `\mathrm{PSL}_2` or `\mathrm{PGL}_2` of a
    subfield of the residue field. Then ``"gamma0"`` is the stabilizer of a line over that
    subfield. If the subgroup would depend on an arbitrary choice of the maximal order or of the
    line, a ``ValueError`` says so.

    INPUT:

    - ``N`` -- the level: an integer, an element or an ideal of the base field
    - ``kind`` -- ``"principal"`` (default), ``"gamma0"`` or ``"gamma1"``; the last two need a
      level that is prime to the discriminant
    - ``generators`` -- (optional) quaternions or matrices of that order, in place of a kind. They
      must be units modulo `N`, and may have any norms. The subgroup consists of the elements that
      lie in their group modulo `N`. Its cosets are listed at once, and it is a :meth:`cover`
    - ``max_index`` -- (default: `10^6`) a limit on the number of those cosets

    EXAMPLES:

    The Klein quartic::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: F.<eta> = NumberField(x^3 + x^2 - 2*x - 1)
        sage: G = ShimuraGamma0(F.ideal(1))
        sage: H = G.congruence_subgroup(2 - eta)
        sage: H.signature(), H.index_in(G)
        ((3; ; 0), 168)

    The image of this triangle group is `\mathrm{PGL}_2(7)`, in a residue field of order 49::

        sage: from sage_fuchsian import TriangleGroup
        sage: T = TriangleGroup(2, 3, 8)
        sage: P = T.quaternion_algebra().base_ring().primes_above(7)[0]
        sage: T.congruence_subgroup(P, "gamma0").index_in(T)
        8

    A Cartan subgroup that is not split::

        sage: G = ShimuraGamma0(6)
        sage: i, j, k = G.quaternion_algebra().gens()
        sage: G.congruence_subgroup(7, generators=[1 + j, 2 + j]).index_in(G)
        42
    """
    algebra = group._frame.algebra
    level = read_ideal(algebra.field, N, "level")
    if generators is None:
        return group._of(_congruence(group._family, level, kind))
    if kind != "principal":
        raise ValueError("give either a kind or generators, and not both")
    quaternions = [_generator(algebra, x, int(level[0, 0])) for x in generators]
    return group._of(_tables.residue_cover(group._family, level, quaternions, max_index))


def _generator(algebra: Algebra, x: Typed, modulus: int) -> Quaternion:
    """Scalars count in a generator modulo a level. An element has norm 1 if it can."""
    if isinstance(x, GroupElement):
        x = x._frame.algebra.to_sage(x._frame.quaternion(x._element))
    return read_residue(algebra, x, modulus)


def normal_closure(group: Parent, elements: Iterable, *, max_index: float = MAX_INDEX) -> Parent:
    r"""
    Return the least normal subgroup that holds some elements, as a :meth:`cover`.

    It is the kernel of the map onto the group in which they are relators. That must be finite.

    INPUT:

    - ``elements`` -- elements of this group
    - ``max_index`` -- (default: `10^6`) a limit on the index. The coset enumeration may define
      about twice as many cosets on its way

    EXAMPLES:

    The Klein quartic::

        sage: from sage_fuchsian import TriangleGroup
        sage: G = TriangleGroup(2, 3, 7)
        sage: x, y, z = G.gens()
        sage: H = G.normal_closure([(x * y / x / y)^4])
        sage: H.index_in(G), H.signature()
        (168, (3; ; 0))
    """
    members = list(map(group._member, elements))
    return group._of(_tables.normal_closure(group._family, members, max_index))


def cover(group: Parent, permutations: Typed, generators: Iterable | None = None) -> Parent:
    r"""
    Return the stabilizer of 1, where the generators act on the right by some permutations.

    Its quotient covers that of this group, with the size of the orbit of 1 as its degree.

    INPUT:

    - ``permutations`` -- one of

      - a list with a permutation for each generator: one of Sage or of GAP, or a list of the images
        of `1, 2, \dots`
      - a coset table of GAP, in which each such list is followed by its inverse
      - a subgroup of ``D.presentation().gap()``, as GAP's low-index search gives
      - a homomorphism from ``D.presentation()`` to a permutation group, of Sage or of GAP

    - ``generators`` -- (optional) the elements that act, which must generate the group. By default
      they are those of the presentation, if one is given, and else :meth:`gens`. If only the
      minimal generators of the default domain are as many as the permutations, they are meant

    If the permutations are no action of the group, a ``ValueError`` names a relation that fails.

    EXAMPLES::

        sage: from sage_fuchsian import TriangleGroup
        sage: G = TriangleGroup(2, 3, 7)
        sage: x, y = Permutation("(1,2)(3,4)"), Permutation("(2,3,5)(4,6,7)")
        sage: H = G.cover([x, y, (x * y).inverse()]); H
        Subgroup of index 7 of the Triangle group (2, 3, 7)
        sage: H.signature()
        (0; 2^3, 3; 0)
        sage: G.cover([[2, 1], [2, 1], [1, 2]])
        Traceback (most recent call last):
        ...
        ValueError: the permutations do not satisfy the relation x1^3 = 1

    All subgroups of index up to 9, up to conjugacy::

        sage: P = G.dirichlet_domain().presentation()
        sage: sorted(G.cover(K).index_in(G) for K in P.gap().LowIndexSubgroupsFpGroup(9))
        [1, 7, 7, 8, 9]
    """
    rows, source = read_action(permutations)
    is_table = len(rows) % 2 == 0 and np.array_equal(np.argsort(rows[::2]), rows[1::2])
    readings = [rows, rows[::2]] if is_table else [rows]
    try:
        if generators is not None:
            family = _fitting_cover(group, [list(map(group._member, generators))], readings)
        elif source is not None:
            family = _fitting_cover(group, [_generators_of(group, source)], readings)
        else:
            family = _cover_by_own_generators(group, readings)
        family.check_action()
    except CertificateError as error:
        raise ValueError(str(error)) from None
    return group._of(family)


def _cover_by_own_generators(group: Parent, readings: list[np.ndarray]) -> PermutationCover:
    family = group._family
    if isinstance(family, Triangle) and 3 in map(len, readings):  # its field is not built for this
        return TriangleCover(family, [0, 1, 2], readings[-1])
    choices = [[g._element for g in group.gens()]]
    if len(choices[0]) != len(readings[0]):
        choices.append(group.dirichlet_domain()._form("minimal").generators)
    return _fitting_cover(group, choices, readings)


def _fitting_cover(group: Parent, choices: list, readings: list[np.ndarray]) -> PermutationCover:
    """For the first reading of the permutations that has one for each of some generators."""
    for rows in readings:
        for acting in choices:
            if len(acting) == len(rows):
                return cover_of(group._family, acting, rows)
    raise ValueError(f"expected {len(choices[0])} permutations, one for each generator")


def _generators_of(group: Parent, source: SageGroup) -> list:
    """The elements behind the presentation in which a group of GAP lies."""
    for domain in [group.dirichlet_domain(), *group._domains.values()]:
        for words in domain._forms.values():
            made = "free_group" in vars(words)
            if made and words.group.gap().FamilyObj().IsIdenticalObj(source.FamilyObj()):
                return words.generators
    raise ValueError("that is not a presentation of this group: say with generators= what acts")


def is_subgroup(group: Parent, G: Typed) -> bool:
    r"""
    Return whether each element of this group lies in ``G``.

    EXAMPLES::

        sage: from sage_fuchsian import FuchsianGroup
        sage: H = FuchsianGroup([[[1, 2], [0, 1]], [[1, 0], [2, 1]]])
        sage: H.is_subgroup(Gamma0(2)), H.is_subgroup(Gamma0(4))
        (True, False)
    """
    G, family = sage_fuchsian.FuchsianGroup(G), group._family
    return family.is_plainly_within(G._family) or all(
        group._wrap(g) in G for g in family.generators()
    )


def _require_within(group: Parent, G: Typed) -> Parent:
    G = sage_fuchsian.FuchsianGroup(G)
    if not is_subgroup(group, G):
        raise ValueError("the group is not a subgroup of the other")
    return G


def index_in(group: Parent, G: Typed) -> Integer:
    r"""
    Return the index of this group in a group ``G`` that contains it; it may be ``Infinity``.

    EXAMPLES::

        sage: from sage_fuchsian import ShimuraGamma0
        sage: ShimuraGamma0(6, 13).index_in(ShimuraGamma0(6))
        14
    """
    G = _require_within(group, G)
    if G._family.has_finite_area():
        return ZZ(group.area() / G.area()) if group._family.has_finite_area() else Infinity
    inner, outer = _polygons(group, G)
    if outer.gluing.shape.characteristic >= 0:  # in an elementary group, it is the index
        index = possible_index(inner, outer)
        return index if index is Infinity else ZZ(index)
    found = coset_representatives(inner, outer, inf)
    return Infinity if found is None else ZZ(len(found))


def coset_reps(group: Parent, G: Typed, *, max_index: float = MAX_INDEX) -> list:
    r"""
    Return an element `g` of ``G`` for each right coset `Hg` of this group, the identity first.

    ``max_index`` (default: `10^6`) is a limit on their number.

    EXAMPLES::

        sage: from sage_fuchsian import FuchsianGroup
        sage: H, G = FuchsianGroup(Gamma0(4)), FuchsianGroup(SL2Z)
        sage: reps = H.coset_reps(G); len(reps)
        6
        sage: sum(g / h in H for g in reps for h in reps)
        6
    """
    G = _require_within(group, G)
    found = coset_representatives(*_polygons(group, G), max_index)
    if found is None:
        raise ValueError("the subgroup has infinite index")
    return list(map(G._wrap, found))


def _polygons(group: Parent, G: Parent) -> tuple[Polygon, Polygon]:
    if group._frame.algebra.key != G._frame.algebra.key:
        group = G.subgroup(map(group._wrap, group._family.generators()))
    return group._family.default_polygon(), G._family.default_polygon()
