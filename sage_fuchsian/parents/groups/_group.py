"""The Fuchsian group as a Sage parent."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from sage.all import ZZ, Groups, Infinity, Parent, randint
from sage.misc.classcall_metaclass import ClasscallMetaclass, typecall
from sage.misc.weak_dict import WeakValueDictionary

from sage_fuchsian._errors import LimitError
from sage_fuchsian.combinatorics._gluing import Counts
from sage_fuchsian.families._covers import SuborderUnits
from sage_fuchsian.families._eichler import Arithmetic, NormOne
from sage_fuchsian.families._family import Family, read_family
from sage_fuchsian.families._recognition import Recognition
from sage_fuchsian.families._widths import ModularSubgroup
from sage_fuchsian.fields._codec import part
from sage_fuchsian.fields._types import Integer, Rational, SageAlgebra, SageGroup, Typed
from sage_fuchsian.fields._zeta import MAX_TERMS
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._transversal import MAX_INDEX
from sage_fuchsian.hecke._group import GroupOperators
from sage_fuchsian.parents._help import show_constructor
from sage_fuchsian.parents._public import public
from sage_fuchsian.parents._stored import Stored
from sage_fuchsian.parents.domains._domain import DirichletDomain
from sage_fuchsian.parents.domains._signature import Signature
from sage_fuchsian.parents.functions import _curves
from sage_fuchsian.parents.groups import _arithmetic, _cusps, _lengths, _normalizers, _subgroups
from sage_fuchsian.parents.groups._element import GroupElement, element_in
from sage_fuchsian.parents.groups._order import QuaternionOrder
from sage_fuchsian.parents.groups._sources import family_of
from sage_fuchsian.parents.hilbert import _operators
from sage_fuchsian.quaternions._embeddings import MAX_POINTS
from sage_fuchsian.quaternions._frame import Element, Frame, elements, row
from sage_fuchsian.reading._matrices import InexactError
from sage_fuchsian.runtime._threads import in_main_thread
from sage_fuchsian.storage import _text

Elements = list  # in the class, that name is a method
_MAX_ELLIPTIC = 10**7
# The groups, by their families. Python's own weak dictionary runs Python code when an entry dies,
# and an interrupt that comes then is lost; Sage's is compiled.
_GROUPS = WeakValueDictionary()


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
      own, ``embedding`` chooses one, as ``place`` does for :func:`ShimuraGamma0`. Sage's hyperbolic
      isometries of any model serve as matrices. There are two more keywords:

      - ``model="PD"`` -- the matrices are complex, and preserve the disc of `(z - i)/(z + i)`
      - ``orientation_preserving=True`` -- determinants may be negative, as those of reflections
        are. The group is then the half that preserves orientation. In the disc, such a matrix
        acts on the conjugate of the point

    - ``FuchsianGroup(H)`` -- the image of an arithmetic subgroup or a Hecke triangle group of Sage
    - ``FuchsianGroup(H, max_index=10^6)`` -- for matrices over `\ZZ/N`, or their ``MatrixGroup``:
      the elements of the modular group that lie in `\pm H` modulo `N`. The determinants may be any
      units. ``max_index`` is a limit on the cosets, which are listed at once

    Two groups are ``==`` if they were made in the same way: from the same order, say, or from the
    same list of generators. To learn whether they have the same elements, use :meth:`index_in`.

    EXAMPLES::

        sage: from sage_fuchsian import FuchsianGroup
        sage: FuchsianGroup(QuaternionAlgebra(6), level=13).signature()
        (1; 2^4, 3^4; 0)
        sage: FuchsianGroup(Gamma1(13)).signature()
        (2; ; 12)
        sage: FuchsianGroup([matrix(Zmod(7), 2, m) for m in ([1, 1, 0, 1], [3, 0, 0, 5])])
        Subgroup of index 8 of the Fuchsian group of discriminant 1 and level 1
        sage: r = sqrt(2)
        sage: G = FuchsianGroup([[[1 + r, 0], [0, r - 1]], [[r, 1], [1, r]]])
        sage: G.signature()
        (1; ; 1)
        sage: [[3 + 2*r, 0], [0, 1]] in G, [[2, 0], [0, 1]] in G
        (True, False)
        sage: mirrors = [[[-1, -1], [0, 1]], [[-1, r], [0, 1]], [[0, -1], [-1, 0]]]
        sage: FuchsianGroup(mirrors, orientation_preserving=True).signature()
        (0; 3, 4; 1)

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

    def _member(self, x: Typed, model: str = "UHP") -> Element:
        """The element that a user means, which must be in the group."""
        if isinstance(x, GroupElement) and x.parent() is self:
            return x._element
        g = element_in(self._frame, x, model)
        if g is None or not self._family.holds(g):
            raise ValueError(f"{x} is not an element of the group")
        return g

    def _element_constructor_(self, x: Typed, model: str = "UHP") -> GroupElement:
        return self._wrap(self._member(x, model))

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
          formulas serve for such a group if its area is above the default ``max_area``; and for a
          triangle group, or a subgroup that is known by its cosets, the cycle types give it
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

    def is_abelian(self) -> bool:
        r"""
        Return whether the group is abelian. A Fuchsian group is so only if it is cyclic.

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup
            sage: FuchsianGroup([[[4, 0], [0, 1]], [[8, 0], [0, 1]]]).is_abelian()
            True
            sage: FuchsianGroup(SL2Z).is_abelian()
            False
        """
        family = self._family
        return not family.has_finite_area() and len(family.some_polygon().generators) <= 1

    is_commutative = is_abelian

    def __iter__(self) -> Iterator[GroupElement]:
        return iter(self.list())

    def list(self) -> Elements:
        r"""
        Return the elements of a finite group, as the powers of one of them.

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup
            sage: [g.order() for g in FuchsianGroup([[[1, -1], [1, 1]]])]
            [1, 4, 2, 4]
            sage: FuchsianGroup(SL2Z).list()
            Traceback (most recent call last):
            ...
            NotImplementedError: cannot list an infinite group; short_elements lists a part of it
        """
        if not self.is_finite():
            raise NotImplementedError(
                "cannot list an infinite group; short_elements lists a part of it"
            )
        found = [self.one()]
        for g in elements(self._family.some_polygon().generators):
            while not (power := found[-1] * self._wrap(g)).is_one():
                found.append(power)
        return found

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

    def some_elements(self) -> Elements:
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

    # ----- what the group is, for the methods below

    @cached_property
    def _recognition(self) -> Recognition:
        return Recognition(self._family)

    @cached_property
    def _modular_subgroup(self) -> ModularSubgroup:
        return ModularSubgroup(self._family)

    @cached_property
    def _hecke(self) -> GroupOperators:
        return GroupOperators(self._recognition)

    # ----- the methods that have a file of their own subject

    short_elements = _lengths.short_elements
    length_spectrum = _lengths.length_spectrum
    systole = _lengths.systole

    cusps = _cusps.cusps
    are_equivalent = _cusps.are_equivalent
    cusp_width = _cusps.cusp_width
    generalised_level = _cusps.generalised_level
    is_congruence = _cusps.is_congruence

    subgroup = _subgroups.subgroup
    congruence_subgroup = _subgroups.congruence_subgroup
    cover = _subgroups.cover
    normal_closure = _subgroups.normal_closure
    is_subgroup = _subgroups.is_subgroup
    index_in = _subgroups.index_in
    coset_reps = _subgroups.coset_reps

    invariant_trace_field = _arithmetic.invariant_trace_field
    invariant_quaternion_algebra = _arithmetic.invariant_quaternion_algebra
    is_arithmetic = _arithmetic.is_arithmetic
    positive_unit_group = _normalizers.positive_unit_group
    atkin_lehner_element = _normalizers.atkin_lehner_element
    atkin_lehner_group = _normalizers.atkin_lehner_group
    positive_normalizer = _normalizers.positive_normalizer
    hecke_matrix = _operators.hecke_matrix
    hecke_polynomial = _operators.hecke_polynomial
    atkin_lehner_matrix = _operators.atkin_lehner_matrix
    cm_points = _arithmetic.cm_points

    cusp_forms = _curves.cusp_forms
    period_matrix = _curves.period_matrix
    j_invariant = _curves.j_invariant
    equations = _curves.equations
    hauptmodul = _curves.hauptmodul

    Element = GroupElement  # Sage's name for the class of the elements; last, as it hides a type


def _arguments(
    cls: type,
    source: Typed,
    level: Typed = 1,
    *,
    embedding: Typed = None,
    model: str = "UHP",
    orientation_preserving: bool = False,
    max_index: float = MAX_INDEX,
) -> None:
    """All that ``family_of`` takes. Which of the options it allows depends on the source."""


show_constructor(FuchsianGroup, _arguments)
