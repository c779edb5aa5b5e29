"""The Dirichlet domain as a Sage parent."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from functools import cached_property

import numpy as np
from sage.all import ZZ, Parent, SageObject, Sets, latex, seed
from sage.misc.classcall_metaclass import ClasscallMetaclass
from sage.structure.element import Element as SageElement

import sage_fuchsian
from sage_fuchsian._errors import existing, require
from sage_fuchsian.combinatorics._gluing import CUSP, FUNNEL
from sage_fuchsian.combinatorics._words import MAX_LENGTH, Block
from sage_fuchsian.expansions._basis import CuspFormBasis
from sage_fuchsian.expansions._limits import PrecisionLimits
from sage_fuchsian.families._family import read_family
from sage_fuchsian.fields._types import (
    Algebraic,
    Complex,
    Graphics,
    Integer,
    Rational,
    SageGroup,
    SageWord,
    Typed,
)
from sage_fuchsian.geodesics import _segments
from sage_fuchsian.geometry._oracle import CentreFixed
from sage_fuchsian.geometry._points import image, same_point
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._short import short_elements
from sage_fuchsian.geometry._signs import Exact, Isometry
from sage_fuchsian.geometry._vertices import complex_number, require_model
from sage_fuchsian.parents._help import show_constructor
from sage_fuchsian.parents._points import (
    NOR_INSIDE,
    DomainPoint,
    coordinate,
    holds_point,
    read_centre,
    read_cusp,
    read_point,
    stabilizer_error,
)
from sage_fuchsian.parents._public import public
from sage_fuchsian.parents._stored import Stored
from sage_fuchsian.parents.domains._lazy_elements import LazyElements
from sage_fuchsian.parents.domains._presentations import GivenWords, Presentation, Words
from sage_fuchsian.parents.domains._sides import Segment, Side
from sage_fuchsian.parents.domains._signature import Signature
from sage_fuchsian.quaternions._frame import elements
from sage_fuchsian.reading import _numbers
from sage_fuchsian.reading._distances import read_distance
from sage_fuchsian.runtime._cache import cached
from sage_fuchsian.runtime._memory import Meter
from sage_fuchsian.runtime._work import MAX_AREA, MAX_DEGREE, MAX_MEMORY, MAX_STEPS, Work
from sage_fuchsian.storage import _text
from sage_fuchsian.storage._records import domain_record, read_domain
from sage_fuchsian.surface._arrays import ReducedArray
from sage_fuchsian.surface._polygon import FloatPolygon

FORMS = ("minimal", "canonical", "sides")


@public
class DirichletDomain(Stored, Parent, metaclass=ClasscallMetaclass):
    r"""
    The Dirichlet domain of a Fuchsian group: the points that are at least as near to a centre as
    to any of its images. It has been proved by the time that it is returned.

    INPUT:

    - ``G`` -- a :class:`FuchsianGroup`, or anything from which one can be made
    - ``center`` -- (optional) a point of the upper half-plane that no element but 1 fixes. A
      floating-point number means the decimal that it prints as. The default is exact and
      reproducible, and is chosen to make the domain compact
    - ``threads`` -- (default: 1) the number of threads to use; the result does not depend on it
    - ``progress`` -- ``True``, ``False``, or ``None`` (default), which shows a bar after two
      seconds at a prompt or in a notebook
    - ``max_area``, ``max_degree``, ``max_steps`` -- (default: `10^6`, 400, `10^7`) limits on the
      area over `2\pi`, on the degree of the field, and on the work for a group that is given by
      generators. Past one of them comes a :class:`LimitError`

    The group keeps its domains, so each is computed once.

    EXAMPLES:

    The classical domain of the modular group::

        sage: from sage_fuchsian import FuchsianGroup, DirichletDomain
        sage: G = FuchsianGroup([[[0, -1], [1, 0]], [[1, 1], [0, 1]]])
        sage: D = DirichletDomain(G, 2*I); D
        Dirichlet domain with 4 sides and signature (0; 2, 3; 1)
        sage: I in D, 1/2 + I in D, 1 + I in D
        (True, True, False)
        sage: D is G.dirichlet_domain(2.0*I)
        True
        sage: DirichletDomain(G, I)
        Traceback (most recent call last):
        ...
        ValueError: the centre has a nontrivial stabilizer: it is fixed by [0, -1; 1, 0]

    TESTS::

        sage: TestSuite(D).run(raise_on_failure=True)
    """

    Element, _kind = DomainPoint, "domain"

    @staticmethod
    @public
    def __classcall_private__(
        cls: type,
        G: Typed,
        center: Typed = None,
        *,
        threads: int = 1,
        progress: bool | None = None,
        max_area: float = MAX_AREA,
        max_degree: float = MAX_DEGREE,
        max_steps: float = MAX_STEPS,
    ) -> DirichletDomain:
        """Read the arguments. The work, for every family, is in ``geometry/_dirichlet.py``."""
        group = sage_fuchsian.FuchsianGroup(G)
        if threads not in ZZ or threads < 1:
            raise ValueError(f"threads must be a positive integer, not {threads!r}")
        centre = None if center is None else read_centre(center)
        limits = max_area, max_degree, max_steps  # the other methods call this without any
        work = Work(*limits, int(threads), asked=limits != (MAX_AREA, MAX_DEGREE, MAX_STEPS))
        try:
            return group._domain(group._family.polygon(centre, work, progress))
        except CentreFixed as fixed:
            raise stabilizer_error(group._frame, fixed.element) from None

    def __init__(self, group: Parent = None, polygon: Polygon | None = None) -> None:
        Parent.__init__(self, category=Sets().Infinite())
        self._forms: dict[str, Words] = {}
        if polygon is not None:
            self._parts = group, polygon

    @cached_property
    def _parts(self) -> tuple[Parent, Polygon]:
        family, polygon = read_domain(_text.loads("domain", self._data))
        group, self._data = sage_fuchsian.FuchsianGroup._of(family), None
        group._domains[polygon] = self
        return group, polygon

    def _open(self) -> object:
        return self._parts

    @cached_property
    def _group(self) -> Parent:
        return self._parts[0]

    @cached_property
    def _polygon(self) -> Polygon:
        return self._parts[1]

    @property
    def _floats(self) -> FloatPolygon[Polygon]:
        return self._group._family.in_floats(self._polygon)

    @cached
    def _cusp_form_basis(self, weight: int, *, limits: PrecisionLimits) -> CuspFormBasis:
        """The forms as functions. Their basis depends on the centre, so the domain keeps it."""
        return CuspFormBasis(self._floats, weight, limits)

    # ----- as a Sage parent

    def _repr_(self) -> str:
        return f"Dirichlet domain with {self.nsides()} sides and signature {self.signature()}"

    def _latex_(self) -> str:
        return rf"D_{{{latex(self._group)}}}\left({latex(self.center())}\right)"

    def _equals(self, other: DirichletDomain) -> bool:
        centres = self._polygon.chart.centre, other._polygon.chart.centre
        return self._group == other._group and same_point(*centres)

    def _new_hash(self) -> int:
        return hash(self._group)

    def __reduce__(self) -> tuple:
        return self._pickle(self._data or self._json())

    def _record(self) -> dict:
        return _text.sealed("domain", domain_record(self._group._family, self._polygon))

    def _json(self) -> str:
        return _text.line(self._record())

    def __contains__(self, z: Typed) -> bool:
        return holds_point(self._polygon, z)

    def __call__(self, z: Typed) -> DomainPoint:
        if z not in self:
            raise ValueError(f"{z} does not lie in the domain")
        return self.element_class(self, z.value if isinstance(z, DomainPoint) else z)

    def _an_element_(self) -> DomainPoint:
        return self.element_class(self, self.center())

    def _test_certificate(self, **options: Typed) -> None:
        self._tester(**options).assertTrue(self.verify())

    def _test_relations(self, **options: Typed) -> None:
        tester = self._tester(**options)
        for form in ("minimal", "sides"):
            for relation in self.relations(form):
                tester.assertTrue(self.evaluate(relation, form).is_one())

    # ----- the polygon

    def group(self) -> Parent:
        r"""
        Return the group of this domain.

        EXAMPLES::

            sage: from sage_fuchsian import DirichletDomain, ShimuraGamma0
            sage: DirichletDomain(ShimuraGamma0(6, 13)).group()
            Fuchsian group of discriminant 6 and level 13
        """
        return self._group

    def center(self) -> Algebraic:
        r"""
        Return the centre, in ``QQbar``.

        EXAMPLES::

            sage: from sage_fuchsian import DirichletDomain
            sage: DirichletDomain(SL2Z, 0.1 + 1.5*I).center()
            3/2*I + 1/10
        """
        return self._polygon.chart.centre.algebraic

    def signature(self) -> Signature:
        r"""
        Return the :class:`Signature` of the group, as read off this domain.

        EXAMPLES::

            sage: from sage_fuchsian import DirichletDomain
            sage: DirichletDomain(Gamma0(389)).signature()
            (32; 2^2; 2)
        """
        return Signature(*self._polygon.gluing.shape)

    def area(self) -> Rational:
        r"""
        Return the hyperbolic area over `2\pi`: a rational number, or ``Infinity``.

        EXAMPLES::

            sage: from sage_fuchsian import DirichletDomain
            sage: DirichletDomain(SL2Z).area()
            1/6
        """
        return self._polygon.gluing.shape.area

    def nsides(self) -> Integer:
        r"""
        Return the number of sides.

        A side that an involution maps to itself counts as two, with the fixed point as a vertex.
        A domain of infinite area has *free sides*, arcs of the circle at infinity; they count too.

        EXAMPLES::

            sage: from sage_fuchsian import DirichletDomain
            sage: DirichletDomain(SL2Z, 2*I).nsides()
            4
        """
        return ZZ(len(self._polygon.edge_of_side))

    def sides(self) -> list[Side]:
        r"""
        Return the sides, counterclockwise. Side `i` runs from vertex `i` to vertex `i + 1`.

        EXAMPLES::

            sage: from sage_fuchsian import DirichletDomain
            sage: DirichletDomain(SL2Z, 2*I).sides()[:2]
            [Side 0, paired with side 3, Side 1, paired with side 2]
        """
        return [Side(self, index) for index in range(self.nsides())]

    def side_pairing(self) -> list[tuple]:
        r"""
        Return a triple ``(g, i, j)`` for each side `i`, in order: `g` maps side `i` onto side `j`.

        It takes vertex `i` to vertex `j + 1`. A free side has the triple ``(1, i, i)``.

        EXAMPLES::

            sage: from sage_fuchsian import DirichletDomain
            sage: D = DirichletDomain(SL2Z, 2*I)
            sage: [(g.matrix(ZZ).list(), i, j) for g, i, j in D.side_pairing()]
            [([1, 1, 0, 1], 0, 3),
             ([0, -1, 1, 0], 1, 2),
             ([0, -1, 1, 0], 2, 1),
             ([1, -1, 0, 1], 3, 0)]
        """
        return list(self._triples)

    @cached_property
    @public
    def _triples(self) -> list[tuple]:
        polygon, group = self._polygon, self._group
        paired = elements(polygon.rows[polygon.circle_of_edge])
        return [
            (group.one() if edge < 0 else group._wrap(paired[edge]), ZZ(side), ZZ(partner))
            for side, (edge, partner) in enumerate(
                zip(polygon.edge_of_side.tolist(), polygon.partner_of_side.tolist())
            )
        ]

    def vertices(self, model: str = "UHP", prec: int = 53) -> list:
        r"""
        Return the vertices, counterclockwise, as complex numbers that are right to ``prec`` bits.

        INPUT:

        - ``model`` -- ``"UHP"`` (default), where the cusp `\infty` is ``Infinity``; ``"PD"``, the
          disc of `(z - p)/(z - \bar p)` for the centre `p`; or ``"KM"``, its Klein model
        - ``prec`` -- (default: 53) the precision

        EXAMPLES::

            sage: from sage_fuchsian import DirichletDomain
            sage: D = DirichletDomain(SL2Z, 2*I)
            sage: D.vertices(prec=30)
            [+Infinity, -0.50000000 + 0.86602540*I, 1.0000000*I, 0.50000000 + 0.86602540*I]
            sage: D.vertices("PD", 20)[::2]
            [1.0000, -0.33333]
        """
        require_model(model)
        return self._floats.precise_vertices(model, int(prec))

    def cycles(self) -> list[tuple]:
        r"""
        Return the vertex cycles (the paper's Algorithm 5.2), as tuples of indices of vertices.

        A cycle holds the vertices that the group maps to one another. The element of side `i` takes
        vertex `i` to the next one of its cycle. The ends of free sides, and the vertices that are
        equivalent to them, are in no cycle.

        EXAMPLES::

            sage: from sage_fuchsian import DirichletDomain
            sage: DirichletDomain(SL2Z, 2*I).cycles()
            [(0,), (1, 3), (2,)]
        """
        gluing, sides = self._polygon.gluing, self._polygon.side_of_edge
        return [
            tuple(map(ZZ, sides[gluing.cycle(k)].tolist()))
            for k in np.flatnonzero(gluing.orders != FUNNEL).tolist()
        ]

    def _stabilizers(self, cycles: np.ndarray) -> list:
        rows = self._polygon.evaluate([self._polygon.gluing.cycle(k) for k in cycles])
        return [~self._group._wrap(g) for g in elements(rows)]

    def elliptic_elements(self) -> list:
        r"""
        Return, by increasing order, a generator of the stabilizer of each elliptic cycle.

        Each fixes the first vertex of its cycle.

        EXAMPLES::

            sage: from sage_fuchsian import DirichletDomain, ShimuraGamma0
            sage: [g.order() for g in DirichletDomain(ShimuraGamma0(6)).elliptic_elements()]
            [2, 2, 3, 3]
        """
        gluing = self._polygon.gluing
        return self._stabilizers(gluing.special[gluing.orders[gluing.special] > 1])

    def parabolic_elements(self) -> list:
        r"""
        Return a generator of the stabilizer of the first vertex of each parabolic cycle.

        EXAMPLES::

            sage: from sage_fuchsian import DirichletDomain
            sage: DirichletDomain(SL2Z, 2*I).parabolic_elements()[0]
            [1 1]
            [0 1]
        """
        return self._stabilizers(self._cusp_cycles)

    @property
    def _cusp_cycles(self) -> np.ndarray:
        return np.flatnonzero(self._polygon.gluing.orders == CUSP)

    def verify(self, independent: bool = False) -> bool:
        r"""
        Prove this domain again from its exact data. Return ``True``, or raise a ``ValueError``.

        The proof starts from the input from which the group was made.

        INPUT:

        - ``independent`` -- (default: ``False``) whether to put the record through the second
          proof too, ``sage_fuchsian/check.py``, which shares no code with the first; and to check
          that the record is of this group

        EXAMPLES::

            sage: from sage_fuchsian import DirichletDomain, ShimuraGamma0
            sage: D = DirichletDomain(ShimuraGamma0(35))
            sage: D.verify(), D.verify(independent=True)
            (True, True)
        """
        family = self._group._family
        family.verify(self._polygon)
        if independent:
            from sage_fuchsian import check

            record = json.loads(self.to_json())
            with seed(0):  # Sage isolates roots at random
                proved = check.prove(record).polygon.signature()
            require(read_family(record["group"]) == family, "the record is of another group")
            require(proved == repr(self.signature()), "the two proofs give different signatures")
        return True

    # ----- presentations and words

    def _form(self, form: str, max_length: int = MAX_LENGTH, given: bool = False) -> Typed:
        allowed = (*FORMS, "given") if given else FORMS
        if form not in allowed:
            raise ValueError(
                f"the form must be one of {', '.join(map(repr, allowed))}, not {form!r}"
            )
        if form not in self._forms:
            polygon, family = self._polygon, self._group._family
            if form == "given":
                derivation = family.derivation(polygon, family.given)
                words: Words = GivenWords(polygon.frame, family.given, derivation)
            else:
                words = Presentation(polygon, form, max_length)
            self._forms[form] = words
        return self._forms[form]

    def presentation(self, form: str = "minimal", *, max_length: int = MAX_LENGTH) -> SageGroup:
        r"""
        Return a presentation of the group, as a Sage finitely presented group.

        Let the signature have genus `g`, `t` elliptic cycles, and `s` cusps and funnels.

        INPUT:

        - ``form`` -- one of

          - ``"minimal"`` (default): `2g + t + s - 1` generators, or `2g` if `t + s = 0`
          - ``"canonical"``: generators `a_1, \dots, a_g, b_1, \dots, b_g, c_1, \dots, c_{t+s}`,
            with the relations `c_k^{m_k}` and `[a_1, b_1] \cdots [a_g, b_g] c_1 \cdots c_{t+s}`
          - ``"sides"``: Poincaré's, with a generator for each pair of sides

        - ``max_length`` -- (default: `10^7`) a limit for the canonical form. Its generators are
          long words, and their total length is estimated as the square of their number

        EXAMPLES::

            sage: from sage_fuchsian import DirichletDomain, ShimuraGamma0
            sage: D = DirichletDomain(ShimuraGamma0(14))
            sage: D.presentation("canonical")
            Finitely presented group < a1, b1, c1, c2 | c1^2, c2^2, a1*b1*a1^-1*b1^-1*c1*c2 >
            sage: D.presentation().abelian_invariants()
            (0, 0, 2)
        """
        return self._form(form, max_length).group

    def generators(self, form: str = "minimal", *, max_length: int = MAX_LENGTH) -> tuple:
        r"""
        Return the elements of the group that match the generators of :meth:`presentation`.

        EXAMPLES::

            sage: from sage_fuchsian import DirichletDomain, ShimuraGamma0
            sage: a, b, c, d = DirichletDomain(ShimuraGamma0(14)).generators("canonical")
            sage: a * b * ~a * ~b * c * d
            1
        """
        return tuple(map(self._group._wrap, self._form(form, max_length, given=True).generators))

    def relations(self, form: str = "minimal", *, max_length: int = MAX_LENGTH) -> tuple:
        r"""
        Return the relators of :meth:`presentation`, without starting GAP.

        Each is a tuple of signed indices of generators, counted from 1.

        EXAMPLES::

            sage: from sage_fuchsian import DirichletDomain, ShimuraGamma0
            sage: DirichletDomain(ShimuraGamma0(14)).relations("canonical")
            ((3, 3), (4, 4), (1, 2, -1, -2, 3, 4))
        """
        return self._form(form, max_length).relations

    def _circles(self, g: Typed) -> list[Block]:
        """An element as a word in the isometric circles."""
        return existing(self._polygon.word(self._group._member(g)), "the word of a member")

    def word_problem(
        self, g: Typed, form: str = "minimal", *, max_length: int = MAX_LENGTH
    ) -> SageWord:
        r"""
        Write an element as a word in the generators of a presentation.

        INPUT:

        - ``g`` -- an element of the group, or a quaternion or a matrix that represents one
        - ``form`` -- as for :meth:`presentation`; or ``"given"``, for a word in the free group on
          the generators from which the group was made
        - ``max_length`` -- (default: `10^7`) a limit on the number of letters

        OUTPUT: an element of ``self.presentation(form)``, or of that free group

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup, DirichletDomain
            sage: G = FuchsianGroup([[[1, 2], [0, 1]], [[1, 0], [2, 1]]])
            sage: D = DirichletDomain(G)
            sage: D.word_problem([[13, 6], [2, 1]], "given")
            x0^3*x1
            sage: g = G.random_element()
            sage: D.evaluate(D.word_problem(g)) == g
            True
            sage: D.word_problem([[1, 1], [0, 1]])
            Traceback (most recent call last):
            ...
            ValueError: [[1, 1], [0, 1]] is not an element of the group
        """
        words = self._form(form, max_length, given=True)
        return words.spell(words.rewrite(self._circles(g), max_length))

    def evaluate(self, word: Typed, form: str = "minimal") -> SageElement:
        r"""
        Return the element of the group that a word stands for.

        INPUT:

        - ``word`` -- an element of the presentation, or a sequence of signed indices from 1
        - ``form`` -- as for :meth:`word_problem`

        EXAMPLES::

            sage: from sage_fuchsian import FuchsianGroup, DirichletDomain
            sage: D = DirichletDomain(FuchsianGroup([[[1, 2], [0, 1]], [[1, 0], [2, 1]]]))
            sage: D.evaluate([1, 1, 1, 2], "given")
            [13  6]
            [ 2  1]
        """
        return self._group._wrap(self._form(form, given=True).evaluate(word))

    # ----- points and geodesics

    def reduce(self, z: Typed) -> tuple:
        r"""
        Move a point into the domain (Algorithm 4.3): return ``(w, g)`` with `w = gz` in it.

        An exact ``z`` gives an exact ``w``, in ``QQbar``. A floating-point number is taken at its
        exact binary value, and only ``w`` is rounded. For a ball, `g` is the element that reduces
        its midpoint, and ``w`` is a ball that holds its whole image. For a NumPy array, ``w`` is an
        array of the same shape, and ``g`` is a sequence in the order of ``z.ravel()``, which makes
        each element only when it is asked for.

        A cusp, given as for :meth:`FuchsianGroup.are_equivalent`, goes to the first vertex of its
        cycle. So two cusps are equivalent exactly if they give the same ``w``.

        EXAMPLES::

            sage: from sage_fuchsian import DirichletDomain
            sage: D = DirichletDomain(SL2Z, 2*I)
            sage: w, g = D.reduce(10^30 + I/3); w
            3*I
            sage: g.acton(10^30 + I/3) == w
            True
            sage: D.reduce(Cusp(6, 7))[0]
            Infinity
            sage: import numpy
            sage: points, elements = D.reduce(numpy.array([0.25j, 7.25 + 2j], dtype=complex))
            sage: points.tolist(), len(elements)
            ([4j, (0.25+2j)], 2)
        """
        polygon, frame = self._polygon, self._polygon.frame
        if isinstance(z, np.ndarray):
            reduced = ReducedArray(self._floats, _numbers.point_array(z).ravel())
            moves = LazyElements(lambda k: self._group._wrap(reduced.element(k)), range(z.size))
            return reduced.images.reshape(z.shape), moves
        if cusp := read_cusp(polygon, z := coordinate(z), NOR_INSIDE):
            move = self._group._wrap(cusp.element)
            return move.acton(z), move
        point, floating = read_point(z)
        g, _ = polygon.reducer.reduce(frame.one, point)
        if floating is None:
            w = image(frame, g, point).algebraic
        elif floating.is_ball:
            w = floating.moved(Isometry(frame, g).values)
        else:
            w = floating.rounded(image(frame, g, point))
        return w, self._group._wrap(g)

    def closed_geodesic(
        self,
        g: Typed,
        model: str = "UHP",
        prec: int = 53,
        *,
        max_segments: int = _segments.MAX_SEGMENTS,
    ) -> list[Segment]:
        r"""
        Return the segments of the closed geodesic of a hyperbolic element in this domain, in order.

        Their lengths add up to the translation length of `g`, so the geodesic of a power is run
        through several times. If it runs along a side, only one of the two paired sides is listed.
        ``model`` and ``prec`` are as for :meth:`vertices`.

        EXAMPLES::

            sage: from sage_fuchsian import DirichletDomain
            sage: D = DirichletDomain(SL2Z, 2*I)
            sage: g = D.group()([[5, 2], [2, 1]])
            sage: segments = D.closed_geodesic(g)
            sage: H = HyperbolicPlane().UHP()
            sage: total = sum(H.dist(s.start, s.end) for s in segments)
            sage: total.n(30), g.translation_length().mid().n(30)
            (3.5254943, 3.5254943)
        """
        require_model(model)
        polygon, element = self._polygon, self._group._member(g)
        if polygon.frame.discriminant_sign(element) <= 0:
            raise ValueError("only a hyperbolic element has a closed geodesic")

        def number(point: Exact) -> Complex:
            return complex_number(polygon.chart, point, False, model, int(prec))

        return [
            Segment(number(start), number(end), ZZ(entry), ZZ(leaving), self._group._wrap(h))
            for h, entry, leaving, start, end in _segments.closed_geodesic(
                polygon, element, max_segments
            )
        ]

    def plot(
        self,
        model: str = "PD",
        *,
        labels: bool = False,
        arrows: bool = False,
        circles: bool = False,
        neighbors: bool = False,
        tiles: Typed = None,
        geodesics: Iterable = (),
        points: Iterable = (),
        **options: Typed,
    ) -> Graphics:
        r"""
        Return a picture of this domain, as Sage graphics.

        Paired sides have the same colour. Elliptic vertices are marked by their order, cusps by
        open circles, and free sides by dashes. The window fits what is drawn. If most sides are too
        small to see, an inset enlarges some of them.

        INPUT:

        - ``model`` -- ``"PD"`` (default), ``"UHP"`` or ``"KM"``, as for :meth:`vertices`
        - ``labels`` -- whether to number the pairs of sides
        - ``arrows`` -- whether to show the directions in which paired sides are glued
        - ``circles`` -- whether to draw the whole isometric circles
        - ``neighbors`` -- whether to draw the tiles across the sides
        - ``tiles`` -- a distance; the tiles whose centres are at most that far are drawn
        - ``geodesics`` -- hyperbolic elements, or entries of a length spectrum
        - ``points`` -- points of the upper half-plane, or CM points
        - ``inset`` -- whether to allow the inset. By default it is left out if it would hide other
          things that were asked for, or if the window is given
        - ``color``, ``thickness``, ``fill`` -- one colour for all sides, their width, and the
          colour of the inside, or ``None``
        - any option of Sage's ``show``, such as ``figsize`` or ``ymax``

        EXAMPLES::

            sage: from sage_fuchsian import DirichletDomain, ShimuraGamma0
            sage: G = ShimuraGamma0(6, 13)
            sage: D = DirichletDomain(G)
            sage: D.plot(labels=True, arrows=True)
            Graphics object consisting of ... graphics primitives
            sage: D.plot(tiles=6)
            Graphics object consisting of ... graphics primitives
            sage: D.plot("KM", geodesics=[G.systole()], points=G.cm_points(-43))
            Graphics object consisting of ... graphics primitives
        """
        from sage_fuchsian.display._plot import plot_outline

        require_model(model)
        polygon, frame = self._polygon, self._polygon.frame
        curves = [
            [(s.start, s.end) for s in self.closed_geodesic(g, model)]
            for entry in geodesics
            for g in getattr(entry, "elements", [entry])
        ]
        images = elements(polygon.rows) if neighbors else []
        if tiles is not None:
            radius = read_distance(tiles)
            with Meter("the tiles", MAX_MEMORY, "ask for fewer") as meter:
                images += short_elements(polygon, polygon.chart.centre, radius, meter)[1:]
        return plot_outline(
            self._floats,
            model,
            polygon.rows if circles else polygon.rows[:0],
            frame.array(list(dict.fromkeys(images))),
            curves,
            [read_point(z)[0] for z in points],
            labels,
            arrows,
            **options,
        )

    def explore(self, path: str | os.PathLike | None = None) -> SageObject:
        r"""
        Return an interactive page of this domain: one file of HTML, which fetches nothing.

        A notebook shows it inline. It is also written to ``path``, if one is given; at the prompt,
        by default to a temporary file. :doc:`The manual <pictures>` lists what it can do.

        OUTPUT: an object with the attributes ``html``, the text of the page, and ``path``

        EXAMPLES::

            sage: from sage_fuchsian import DirichletDomain, ShimuraGamma0
            sage: page = DirichletDomain(ShimuraGamma0(6, 13)).explore(tmp_filename(ext=".html"))
            sage: page
            Interactive page; open file://...html in a browser
            sage: page.html.startswith("<!DOCTYPE html>")
            True
        """
        from sage_fuchsian.display._explorer import Page, page_text

        return Page(page_text(self._floats, repr(self._group), repr(self)), path)

    # ----- records

    def to_json(self) -> str:
        r"""
        Return the exact data of this domain as a versioned JSON record, on one line.

        Pickles, Sage's ``save`` and :func:`survey` use the same record.

        EXAMPLES::

            sage: import json
            sage: from sage_fuchsian import DirichletDomain
            sage: record = json.loads(DirichletDomain(SL2Z, 2*I).to_json())
            sage: record["version"], record["center"]
            (1, {'x': 0, 'y': 2})
        """
        return self._json()

    @staticmethod
    @public
    def from_json(text: str | bytes | dict, *, max_size: int = _text.MAX_SIZE) -> DirichletDomain:
        r"""
        Return the domain of a record, after proving it again. No search is run.

        INPUT:

        - ``text`` -- the record, as text or bytes, or already parsed
        - ``max_size`` -- (default: `2^{29}`) a limit on the length of the text

        EXAMPLES::

            sage: from sage_fuchsian import DirichletDomain, ShimuraGamma0
            sage: D = DirichletDomain(ShimuraGamma0(6, 13))
            sage: E = DirichletDomain.from_json(D.to_json())
            sage: E == D, E.generators() == D.generators()
            (True, True)
            sage: DirichletDomain.from_json(D.to_json()[:100])
            Traceback (most recent call last):
            ...
            ValueError: the record is truncated, or is not JSON: ...
        """
        family, polygon = read_domain(_text.loads("domain", text, max_size))
        return sage_fuchsian.FuchsianGroup._of(family)._domain(polygon)


show_constructor(DirichletDomain, DirichletDomain.__classcall_private__)
