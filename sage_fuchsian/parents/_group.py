"""The Fuchsian group as a Sage parent."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from math import inf
from weakref import WeakValueDictionary

from sage.all import ZZ, Groups, Infinity, Parent, RealBallField, randint
from sage.misc.classcall_metaclass import ClasscallMetaclass, typecall

from sage_fuchsian._errors import LimitError
from sage_fuchsian.families._congruence import congruence_subgroup
from sage_fuchsian.families._covers import SuborderUnits
from sage_fuchsian.families._eichler import Arithmetic, NormOne
from sage_fuchsian.families._family import Counts, Family, read_family
from sage_fuchsian.families._generated import Generated
from sage_fuchsian.fields._codec import part
from sage_fuchsian.fields._types import Integer, Rational, SageAlgebra, SageGroup, Typed
from sage_fuchsian.fields._zeta import MAX_TERMS
from sage_fuchsian.geodesics import _lengths
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._transversal import MAX_INDEX, coset_representatives, possible_index
from sage_fuchsian.parents import _shimura
from sage_fuchsian.parents._domain import DirichletDomain
from sage_fuchsian.parents._element import GroupElement, element_in
from sage_fuchsian.parents._order import QuaternionOrder
from sage_fuchsian.parents._public import public
from sage_fuchsian.parents._results import ClosedGeodesics
from sage_fuchsian.parents._signature import Signature
from sage_fuchsian.parents._sources import family_of
from sage_fuchsian.parents._stored import Stored
from sage_fuchsian.quaternions._embeddings import MAX_POINTS
from sage_fuchsian.quaternions._frame import Element, Frame, row
from sage_fuchsian.reading import _numbers
from sage_fuchsian.reading._fields import read_ideal
from sage_fuchsian.reading._matrices import InexactError
from sage_fuchsian.runtime._progress import progress_bar
from sage_fuchsian.runtime._threads import in_main_thread
from sage_fuchsian.runtime._work import MAX_MEMORY
from sage_fuchsian.storage import _text

_MAX_ELLIPTIC = 10**7
_GROUPS: WeakValueDictionary[int, FuchsianGroup] = WeakValueDictionary()  # by their families


@public
class FuchsianGroup(Stored, Parent, metaclass=ClasscallMetaclass):
    r"""
    A finitely generated discrete subgroup of `\mathrm{PSL}_2(\RR)`, with exact elements.

    Making a group is cheap. Its Dirichlet domain is computed on first need, and kept.

    INPUT: one of

    - ``FuchsianGroup(B, level=1)`` -- the units of norm 1, modulo `\pm 1`, of
      :func:`eichler_order` in a quaternion algebra over a totally real field with one split place
    - ``FuchsianGroup(O)`` -- the same for any order of this package, or of Sage over `\QQ`
    - ``FuchsianGroup(matrices, embedding=None)`` -- the group that exact matrices of positive
      determinant generate. If their number field has several real places and no embedding of its
      own, ``embedding`` chooses one, as ``place`` does for :func:`ShimuraGamma0`
    - ``FuchsianGroup(H)`` -- the image of an arithmetic subgroup or a Hecke triangle group of Sage

    Two groups are ``==`` if they were made in the same way: from the same order, say, or from the
    same list of generators. To learn whether they have the same elements, use :meth:`index_in`.

    EXAMPLES::

        sage: from sage_fuchsian import FuchsianGroup
        sage: FuchsianGroup(QuaternionAlgebra(6), level=13).signature()
        (1; 2^4, 3^4; 0)
        sage: FuchsianGroup(Gamma1(13)).signature()
        (2; ; 12)
        sage: r = sqrt(2)
        sage: G = FuchsianGroup([[[1 + r, 0], [0, r - 1]], [[r, 1], [1, r]]])
        sage: G.signature()
        (1; ; 1)
        sage: [[3 + 2*r, 0], [0, 1]] in G, [[2, 0], [0, 1]] in G
        (True, False)

    TESTS::

        sage: TestSuite(G).run(raise_on_failure=True)
    """

    _kind = "group"

    @staticmethod
    def __classcall_private__(
        cls: type, source: Typed, *args: Typed, **options: Typed
    ) -> FuchsianGroup:
        group = FuchsianGroup._of(family_of(source, *args, **options))
        if isinstance(source, QuaternionOrder):
            group._order = source
        return group

    @staticmethod
    def _of(family: Family) -> FuchsianGroup:
        """The one group that holds a family."""
        group = _GROUPS.get(id(family))
        if group is None:
            group = _GROUPS[id(family)] = typecall(FuchsianGroup, family)
        return group

    def __init__(self, family: Family | None = None) -> None:
        Parent.__init__(self, category=Groups())
        self._domains: dict[Polygon, DirichletDomain] = {}
        if family is not None:
            self._family = family

    @cached_property
    def _family(self) -> Family:
        family = read_family(part(_text.loads("group", self._data), "group"))
        _GROUPS[id(family)] = self
        return family

    def _open(self) -> object:
        return self._family

    @property
    def _frame(self) -> Frame:
        return self._family.frame

    # ----- as a Sage parent

    def _repr_(self) -> str:
        return str(self._family)

    def _latex_(self) -> str:
        return self._family.latex()

    def _equals(self, other: FuchsianGroup) -> bool:
        return self._family == other._family

    def _new_hash(self) -> int:
        return hash(self._family)

    def __reduce__(self) -> tuple:
        if self._data is not None:
            return self._pickle(self._data)
        family = self._family
        built = in_main_thread() or "record" in vars(family)
        description = family.record if built else family.request
        return self._pickle(_text.dumps("group", {"group": description}))

    def _coerce_map_from_(self, other: Parent) -> bool | None:
        within = isinstance(other, FuchsianGroup) and other._family.is_plainly_within(self._family)
        return within or None

    def _wrap(self, element: Element) -> GroupElement:
        return self.element_class(self, element)

    def _member(self, x: Typed) -> Element:
        """The element that a user means, which must be in the group."""
        if isinstance(x, GroupElement) and x.parent() is self:
            return x._element
        g = element_in(self._frame, x)
        if g is None or not self._family.holds(g):
            raise ValueError(f"{x} is not an element of the group")
        return g

    def _element_constructor_(self, x: Typed) -> GroupElement:
        return self._wrap(self._member(x))

    def __contains__(self, x: Typed) -> bool:
        if isinstance(x, GroupElement) and x.parent() is self:
            return True
        try:
            g = element_in(self._frame, x)
        except InexactError:
            raise
        except (TypeError, ValueError):
            return False
        return g is not None and self._family.holds(g)

    # ----- the domain, and what it tells

    def dirichlet_domain(self, center: Typed = None, **options: Typed) -> DirichletDomain:
        r"""
        Return the :class:`DirichletDomain` at a centre. The arguments are described there.

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup
            sage: FuchsianGroup(SL2Z).dirichlet_domain(2*I)
            Dirichlet domain with 4 sides and signature (0; 2, 3; 1)
        """
        return DirichletDomain(self, center, **options)

    def _domain(self, polygon: Polygon) -> DirichletDomain:
        if polygon not in self._domains:
            self._domains[polygon] = typecall(DirichletDomain, self, polygon)
        return self._domains[polygon]

    def signature(
        self,
        algorithm: str | None = None,
        *,
        max_terms: float = MAX_TERMS,
        max_points: float = MAX_POINTS,
    ) -> Signature:
        r"""
        Return the :class:`Signature`.

        INPUT:

        - ``algorithm`` -- ``"domain"``, to read it off a Dirichlet domain; or ``"formula"``, to use
          Eichler's formulas, which need the norm-one group of an Eichler order. By default the
          formulas serve for such a group if its area is above the default ``max_area``
        - ``max_terms``, ``max_points`` -- limits on the zeta value and on the class numbers in the
          formulas, as for :meth:`area` and :meth:`cm_points`

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup, ShimuraGamma0
            sage: FuchsianGroup([[[1, 3], [0, 1]], [[1, 0], [3, 1]]]).signature()
            (0; ; 2; 1 funnel)
            sage: G = ShimuraGamma0(6, 13)
            sage: G.signature("formula"), G.signature("domain")
            ((1; 2^4, 3^4; 0), (1; 2^4, 3^4; 0))
            sage: ShimuraGamma0(6, 10^20 + 39).signature()
            (16666666666666666673; 3^4; 0)
        """
        genus, counts, cusps, funnels = self._counts(algorithm, max_terms, max_points)
        if (total := sum(counts.values())) > _MAX_ELLIPTIC:
            raise LimitError(
                f"the {total} elliptic points are too many to list; the genus is {genus}"
            )
        return Signature(genus, [q for q in counts for _ in range(counts[q])], cusps, funnels)

    def _counts(
        self, algorithm: str | None, max_terms: float = MAX_TERMS, max_points: float = MAX_POINTS
    ) -> Counts:
        if algorithm not in (None, "domain", "formula"):
            raise ValueError(f'the algorithm must be "domain" or "formula", not {algorithm!r}')
        by_formula = None if algorithm is None else algorithm == "formula"
        return self._family.counts(by_formula, max_terms, max_points)

    def area(self, *, max_terms: float = MAX_TERMS) -> Rational:
        r"""
        Return the hyperbolic area of the quotient over `2\pi`: a rational number, or ``Infinity``.

        For the groups of an Eichler order it comes from Shimizu's formula, and needs no domain.
        That formula holds the value `\zeta_F(2)`. If finding it exactly would take more than
        ``max_terms`` (default: `10^7`) terms of a sum or a product, a :class:`LimitError` comes.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraGamma0
            sage: ShimuraGamma0(6, 13).area()
            14/3
        """
        return self._family.area(max_terms)

    def genus(self, algorithm: str | None = None, **limits: float) -> Integer:
        r"""
        Return the genus of the quotient. The arguments are those of :meth:`signature`.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraGamma0
            sage: ShimuraGamma0(35).genus()
            3
        """
        return ZZ(self._counts(algorithm, **limits)[0])

    def ncusps(self, algorithm: str | None = None, **limits: float) -> Integer:
        r"""
        Return the number of cusps. The arguments are those of :meth:`signature`.

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup
            sage: FuchsianGroup(Gamma(7)).ncusps()
            24
        """
        return ZZ(self._counts(algorithm, **limits)[2])

    def as_finitely_presented_group(self) -> SageGroup:
        r"""
        Return a finitely presented group that is isomorphic to this one.

        It is ``D.presentation()`` for the default domain ``D``. Its generators stand for the
        elements ``D.generators()``.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraGamma0
            sage: ShimuraGamma0(26).as_finitely_presented_group().abelian_invariants()
            (0, 0, 0, 0)
        """
        return self.dirichlet_domain().presentation()

    def is_finite(self) -> bool:
        r"""
        Return whether the group is finite.

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup
            sage: FuchsianGroup([[[0, -1], [1, 1]]]).is_finite(), FuchsianGroup(SL2Z).is_finite()
            (True, False)
        """
        return self.order() is not Infinity

    def order(self) -> Integer:
        r"""
        Return the number of elements: an integer, or ``Infinity``.

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup
            sage: FuchsianGroup([[[0, -1], [1, 1]]]).order()
            3
        """
        if self._family.has_finite_area():
            return Infinity
        characteristic = self._family.some_polygon().gluing.shape.characteristic
        return ZZ(1 / characteristic) if characteristic > 0 else Infinity

    cardinality = order

    # ----- elements

    def one(self) -> GroupElement:
        r"""
        Return the identity.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraGamma0
            sage: ShimuraGamma0(6).one()
            1
        """
        return self._wrap(self._frame.one)

    def gens(self) -> tuple:
        r"""
        Return the generators from which the group was made; if there are none, the minimal ones.

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup, ShimuraGamma0
            sage: FuchsianGroup([[[1, 2], [0, 1]], [[1, 0], [2, 1]]]).gens()[1]
            [1 0]
            [2 1]
            sage: len(ShimuraGamma0(6, 13).gens())
            9
        """
        return self._gens

    @cached_property
    def _gens(self) -> tuple:
        if self._family.given is None:
            return self.dirichlet_domain().generators()
        return tuple(map(self._wrap, self._family.given))

    def gen(self, i: int = 0) -> GroupElement:
        r"""
        Return one of :meth:`gens`.

        EXAMPLES::

            sage: from sage_fuchsian import TriangleGroup
            sage: TriangleGroup(2, 3, 7).gen(2).order()
            7
        """
        return self.gens()[i]

    def ngens(self) -> Integer:
        r"""
        Return the number of :meth:`gens`.

        EXAMPLES::

            sage: from sage_fuchsian import TriangleGroup
            sage: TriangleGroup(2, 3, 7).ngens()
            3
        """
        return ZZ(len(self.gens()))

    def _an_element_(self) -> GroupElement:
        return self._wrap(self._frame.product(self._family.generators()[:2]))

    def some_elements(self) -> list:
        r"""
        Return a few elements.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraGamma0
            sage: len(ShimuraGamma0(6).some_elements())
            5
        """
        return [self.one(), self.an_element(), *self.gens()[:3]]

    def random_element(self, length: int = 10) -> GroupElement:
        r"""
        Return a product of up to ``length`` side pairings, drawn with Sage's random state.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraGamma0
            sage: ShimuraGamma0(6).random_element().quaternion().reduced_norm()
            1
        """
        if length not in ZZ or length < 0:
            raise ValueError(f"the length must be an integer that is not negative, not {length!r}")
        rows = self._family.some_polygon().rows
        count = randint(int(length) // 2, int(length)) if len(rows) else 0
        factors = [row(rows, randint(0, len(rows) - 1)) for _ in range(count)]
        return self._wrap(self._frame.product(factors))

    def quaternion_algebra(self) -> SageAlgebra:
        r"""
        Return the algebra in which the quaternions of the elements lie.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraGamma0
            sage: ShimuraGamma0(6).quaternion_algebra().discriminant()
            6
        """
        return self._frame.algebra.sage

    def quaternion_order(self) -> QuaternionOrder:
        r"""
        Return the order from which the group comes.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraGamma0
            sage: ShimuraGamma0(6, 13).quaternion_order().discriminant()
            78
        """
        return self._order

    @cached_property
    def _order(self) -> QuaternionOrder:
        family = self._family
        source = family.units if isinstance(family, Arithmetic) else family
        if source is family and isinstance(family, (NormOne, SuborderUnits)):
            return QuaternionOrder(family.order, family)
        larger = family.parent if source is family else source
        if larger is None:
            raise ValueError("the group does not come from a quaternion order")
        return FuchsianGroup._of(larger)._order

    # ----- subgroups

    def subgroup(self, gens: Iterable) -> FuchsianGroup:
        r"""
        Return the subgroup that some elements generate. Its index may be infinite.

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup
            sage: G = FuchsianGroup(SL2Z)
            sage: G.subgroup([[[1, 2], [0, 1]], [[1, 0], [2, 1]]]).index_in(G)
            6
        """
        return FuchsianGroup._of(Generated.within(self._family, list(map(self._member, gens))))

    def congruence_subgroup(self, N: Typed, kind: str = "principal") -> FuchsianGroup:
        r"""
        Return a congruence subgroup.

        Its elements are those that are, modulo `N`, the identity (``"principal"``), upper
        triangular (``"gamma0"``), or upper triangular with ones on the diagonal (``"gamma1"``).

        They are reduced in a maximal order that contains the group. That is the ring of integral
        matrices, or :func:`maximal_order`, if one of these does. If the group consists of integral
        elements of norm 1, the congruence need hold only up to sign. If it has other norms, as a
        normalizer does, it need hold only up to a scalar, and `N` must be prime to those norms.

        The image of a triangle group is often only `\mathrm{PSL}_2` or `\mathrm{PGL}_2` of a
        subfield of the residue field. Then ``"gamma0"`` is the stabilizer of a line over that
        subfield. If the subgroup would depend on an arbitrary choice of the maximal order or of the
        line, a ``ValueError`` says so.

        INPUT:

        - ``N`` -- the level: an integer, an element or an ideal of the base field
        - ``kind`` -- ``"principal"`` (default), ``"gamma0"`` or ``"gamma1"``; the last two need a
          level that is prime to the discriminant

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
        """
        level = read_ideal(self._frame.algebra.field, N, "level")
        return FuchsianGroup._of(congruence_subgroup(self._family, level, kind))

    def _require_within(self, G: Typed) -> FuchsianGroup:
        G = FuchsianGroup(G)
        if not self._family.is_plainly_within(G._family) and not all(
            self._wrap(g) in G for g in self._family.generators()
        ):
            raise ValueError("the group is not a subgroup of the other")
        return G

    def index_in(self, G: Typed) -> Integer:
        r"""
        Return the index of this group in a group ``G`` that contains it; it may be ``Infinity``.

        EXAMPLES::

            sage: from sage_fuchsian import ShimuraGamma0
            sage: ShimuraGamma0(6, 13).index_in(ShimuraGamma0(6))
            14
        """
        G = self._require_within(G)
        if G._family.has_finite_area():
            return ZZ(self.area() / G.area()) if self._family.has_finite_area() else Infinity
        inner, outer = self._polygons(G)
        if outer.gluing.shape.characteristic >= 0:  # in an elementary group, it is the index
            index = possible_index(inner, outer)
            return index if index is Infinity else ZZ(index)
        found = coset_representatives(inner, outer, inf)
        return Infinity if found is None else ZZ(len(found))

    def coset_reps(self, G: Typed, *, max_index: float = MAX_INDEX) -> list:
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
        G = self._require_within(G)
        found = coset_representatives(*self._polygons(G), max_index)
        if found is None:
            raise ValueError("the subgroup has infinite index")
        return list(map(G._wrap, found))

    def _polygons(self, G: FuchsianGroup) -> tuple[Polygon, Polygon]:
        if self._frame.algebra.key != G._frame.algebra.key:
            self = G.subgroup(map(self._wrap, self._family.generators()))
        return self._family.default_polygon(), G._family.default_polygon()

    # ----- geodesics

    def length_spectrum(
        self,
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
        - ``max_memory`` -- (default: `2^{31}`) a limit on the estimated number of bytes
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
        bound, polygon = _numbers.upper_bound(cutoff), self._finite_polygon()
        with progress_bar(progress, "%", lambda: 100) as report:
            lengths = _lengths.length_spectrum(polygon, bound, max_memory, report)
        return self._geodesics(lengths, prec)

    def systole(
        self, prec: int = 53, *, max_memory: int = MAX_MEMORY, progress: bool | None = None
    ) -> ClosedGeodesics:
        r"""
        Return the first entry of :meth:`length_spectrum`: the shortest closed geodesics.

        EXAMPLES::

            sage: from sage_fuchsian import TriangleGroup
            sage: TriangleGroup(2, 3, 7).systole()
            1 geodesic of length 0.9839865622
        """
        polygon = self._finite_polygon()
        with progress_bar(progress, "%", lambda: 100) as report:
            return self._geodesics([_lengths.systole(polygon, max_memory, report)], prec)[0]

    def _finite_polygon(self) -> Polygon:
        if not self._family.has_finite_area():
            raise ValueError("the length spectrum needs a group of finite area")
        return self._family.default_polygon()

    def _geodesics(self, lengths: list, prec: int) -> list[ClosedGeodesics]:
        return [
            ClosedGeodesics(
                RealBallField(prec)(_lengths.translation_length(self._frame, invariant, int(prec))),
                ZZ(len(found)),
                tuple(map(self._wrap, found)),
            )
            for invariant, found in lengths
        ]

    # ----- the methods that need an Eichler order

    positive_unit_group = _shimura.positive_unit_group
    atkin_lehner_element = _shimura.atkin_lehner_element
    atkin_lehner_group = _shimura.atkin_lehner_group
    positive_normalizer = _shimura.positive_normalizer
    hecke_matrix = _shimura.hecke_matrix
    hecke_polynomial = _shimura.hecke_polynomial
    atkin_lehner_matrix = _shimura.atkin_lehner_matrix
    cm_points = _shimura.cm_points

    Element = GroupElement  # Sage's name for the class of the elements; last, as it hides a type
