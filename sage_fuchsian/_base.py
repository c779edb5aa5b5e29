"""What every Fuchsian group does behind its public methods: conversions, and keeping domains."""

from __future__ import annotations

import logging
from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
from sage.all import ZZ, Groups, Parent

from sage_fuchsian import _matrices, _unpickle
from sage_fuchsian._domain import DirichletDomain
from sage_fuchsian._element import GroupElement
from sage_fuchsian._errors import CertificateError, LimitError, NotDiscreteError
from sage_fuchsian._progress import progress_bar
from sage_fuchsian.combinatorics._derivation import Derivation
from sage_fuchsian.geometry._chart import Chart
from sage_fuchsian.geometry._dirichlet import from_generators, recentred
from sage_fuchsian.geometry._discreteness import check_element
from sage_fuchsian.geometry._oracle import CentreFixed
from sage_fuchsian.geometry._points import Point, same_point
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._work import Work
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._frame import Element, Frame, elements
from sage_fuchsian.quaternions._pari import isolated
from sage_fuchsian.storage import _codec, _text

logger = logging.getLogger(__name__)


class GroupBase(Parent):
    """A family of groups fills in the methods that raise ``NotImplementedError``."""

    _frame: Frame
    _key: Hashable  # equal groups are those that are described alike
    _supergroup: GroupBase | None = None  # the group in which this one was made

    def __init__(self) -> None:
        super().__init__(category=Groups())
        self._domains: list[DirichletDomain] = []
        self._default_domain: DirichletDomain | None = None

    # ----- what a family provides

    def _degree(self) -> int:
        """The degree of the base field, without building anything large."""
        return self._frame.algebra.field.degree

    def _known_area(self, work: Work) -> Any:
        """The area, if it is known without a domain; ``LimitError`` if it is above the limit."""
        return None

    def _find_polygon(self, centre: Point | None, work: Work) -> Polygon:
        """Compute a polygon that has passed the whole certificate."""
        raise NotImplementedError

    def _members(self, rows: np.ndarray) -> np.ndarray | None:
        """Which elements of the frame are in the group, if that can be told without a domain."""
        return None

    def _record(self) -> dict:
        """The description of the group in a record."""
        raise NotImplementedError

    @property
    def _given(self) -> list[Element]:
        """The generators from which the user made the group."""
        raise ValueError('the form "given" needs a group that was made from generators')

    # ----- domains

    @isolated
    def _domain(self, centre: Point | None, work: Work, progress: bool | None) -> DirichletDomain:
        """The domain at a centre, from the cache or computed."""
        if centre is None and self._default_domain is not None:
            return self._default_domain
        if centre is not None and (domain := self._cached(centre)) is not None:
            return domain
        if self._degree() > work.max_degree:
            raise LimitError(
                f"the degree {self._degree()} of the field is above the limit {work.max_degree}; "
                "raise max_degree"
            )
        area = None
        with progress_bar(progress, " sides", lambda: area and int(6 * area + 6)) as work.report:
            try:
                with work.phase("area"):
                    area = self._known_area(work)
                polygon = self._polygon_or_error(centre, work)
            except NotDiscreteError as error:
                raw = [g for g in error.witness if isinstance(g, tuple)]
                error.witness = tuple(map(self._wrap, raw)) or error.witness
                raise
        work.report = Work.report
        logger.info("%s: %d sides; seconds by phase: %s", self, len(polygon.rows), work.seconds)
        return self._keep(polygon, work, default=centre is None)

    def _polygon_or_error(self, centre: Point | None, work: Work) -> Polygon:
        try:
            return self._find_polygon(centre, work)
        except CentreFixed as fixed:
            check_element(self._frame, fixed.element)
            shown = self._wrap(fixed.element)._shown()
            if hasattr(shown, "rows"):
                shown = "[{}, {}; {}, {}]".format(*shown.list())
            raise ValueError(
                f"the centre has a nontrivial stabilizer: it is fixed by {shown}"
            ) from None

    def _cached(self, centre: Point) -> DirichletDomain | None:
        return next((D for D in self._domains if same_point(D._polygon.chart.centre, centre)), None)

    def _keep(self, polygon: Polygon, work: Work, default: bool) -> DirichletDomain:
        domain = self._cached(polygon.chart.centre)
        if domain is None:
            domain = DirichletDomain._of(self, polygon, work)
            self._domains.append(domain)
        if default:
            self._default_domain = domain
        return domain

    def _some_domain(self) -> DirichletDomain:
        """Any domain, for a question whose answer does not depend on the centre."""
        return self._domains[0] if self._domains else self._domain(None, Work(), None)

    def _default_polygon(self, work: Work | None = None) -> Polygon:
        """The polygon at the default centre, within the limits of a computation that needs it."""
        inner = Work() if work is None else work.fresh()
        return self._domain(None, inner, None if work is None else False)._polygon

    def _generators(self) -> list[Element]:
        """Some generators."""
        return elements(self._some_domain()._polygon.generators)

    def _spanning_quaternions(self) -> list[Quaternion]:
        """Generators of a ring that holds the group, found without a domain."""
        raise ValueError("congruence subgroups need a group of integral elements of norm 1")

    def _certified(
        self,
        chart: Chart,
        rows: np.ndarray,
        pairing: np.ndarray,
        derivation: Derivation | None,
        work: Work,
    ) -> Polygon:
        """The whole certificate, for a group with a test of membership and a known area."""
        self._check_members(rows)
        return self._of_right_area(Polygon(chart, rows, pairing, work.threads), work)

    def _check_members(self, rows: np.ndarray) -> None:
        members = self._members(rows)
        if members is None or not members.all():
            raise CertificateError("the element of a side is not in the group")

    def _of_right_area(self, polygon: Polygon, work: Work) -> Polygon:
        found, area = polygon.gluing.signature._area(), self._known_area(work)
        if found != area:
            raise CertificateError(f"the polygon has area {found}, and the group has area {area}")
        return polygon

    def _recentred(self, centre: Point, work: Work) -> Polygon:
        """The polygon at a centre, from the default one."""
        polygon = recentred(self._default_polygon(work), centre, work)
        return self._certified(
            polygon.chart, polygon.rows, polygon.pairing, polygon.derivation, work
        )

    def _derivation(self, polygon: Polygon) -> Derivation:
        """How the sides of a polygon come from the given generators."""
        if polygon.derivation is not None:
            return polygon.derivation
        start = Derivation(len(self._given), sides=range(1, len(self._given) + 1))
        again = from_generators(polygon.chart, self._given, Work(), start)
        if again.derivation is None or again.rows.tolist() != polygon.rows.tolist():
            raise CertificateError("the given generators do not generate the group")
        return again.derivation

    # ----- elements

    def _wrap(self, element: Element) -> GroupElement:
        return self.element_class(self, element)

    @isolated
    def _in_frame(self, x: Any) -> Element | None:
        """The element that a user means, if the frame can hold it."""
        frame, algebra = self._frame, self._frame.algebra
        if isinstance(x, GroupElement) and x._frame is frame:
            return x._element
        if isinstance(x, GroupElement) and x._frame.algebra.key == algebra.key:
            quaternion = x._frame.multiple(x._element)
        elif hasattr(x, "reduced_norm") or isinstance(x, (int, type(ZZ.one()))):
            quaternion = algebra.from_sage(x)
        else:
            quaternion = _matrices.quaternion_of_matrix(algebra, x)
        return None if quaternion is None else frame.element(quaternion)

    def _holds(self, g: Element) -> bool:
        members = self._members(self._frame.array([g]))
        if members is not None:
            return bool(members[0])
        return g == self._frame.one or self._some_domain()._polygon.word(g) is not None

    def _member(self, x: Any) -> Element:
        """The element that a user means, which must be in the group."""
        if isinstance(x, GroupElement) and x.parent() is self:
            return x._element
        g = self._in_frame(x)
        if g is None or not self._holds(g):
            raise ValueError(f"{x} is not an element of the group")
        return g

    def _element_constructor_(self, x: Any) -> GroupElement:
        return self._wrap(self._member(x))

    def __contains__(self, x: Any) -> bool:
        if isinstance(x, GroupElement) and x.parent() is self:
            return True
        try:
            g = self._in_frame(x)
        except _matrices.InexactError:
            raise
        except (TypeError, ValueError):
            return False
        return g is not None and self._holds(g)

    def _is_plainly_within(self, other: GroupBase) -> bool:
        """Whether this is a subgroup of another by its construction."""
        return self == other or (
            self._supergroup is not None and self._supergroup._is_plainly_within(other)
        )

    def _coerce_map_from_(self, other: Any) -> bool | None:
        return (isinstance(other, GroupBase) and other._is_plainly_within(self)) or None

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, GroupBase) and self._key == other._key)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._key)

    def _identity(self) -> Any:
        """JSON data that tells this group from others in a survey, whatever its names are."""
        return _codec.without_names(self._record())

    @cached_property
    @isolated
    def _json(self) -> str:
        return _text.dumps("group", {"group": self._record()})

    def __reduce__(self) -> tuple:
        return _unpickle, ("group", self._json)

    Element = GroupElement  # Sage's name for the class of the elements; last, as it hides a type
