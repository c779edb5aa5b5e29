"""What all families share: they keep their polygons, and describe themselves."""

from __future__ import annotations

import logging
import pkgutil
from collections.abc import Hashable, Sequence
from importlib import import_module
from typing import ClassVar

from sage_fuchsian._errors import CertificateError, LimitError, NotDiscreteError
from sage_fuchsian.combinatorics._derivation import Derivation
from sage_fuchsian.fields._codec import malformed, part
from sage_fuchsian.fields._pari import HoldsPari, isolated
from sage_fuchsian.fields._types import Json, Rational, SageGroup
from sage_fuchsian.geometry._dirichlet import dirichlet_polygon, from_elements
from sage_fuchsian.geometry._points import Point, same_point
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._source import Source
from sage_fuchsian.quaternions._algebra import Quaternion
from sage_fuchsian.quaternions._frame import Element
from sage_fuchsian.runtime._progress import progress_bar
from sage_fuchsian.runtime._work import Work

logger = logging.getLogger(__name__)
_READERS: dict[str, type[Family]] = {}


class Family(Source, HoldsPari):
    """
    A group behind a ``FuchsianGroup``. Besides what a source needs, a subclass gives the ``key``,
    ``record`` and ``read``, ``__str__`` and ``latex``.
    """

    kind: ClassVar[str]  # in a record
    key: Hashable  # equal groups are those that are described alike
    parent: Family | None = None  # the group in which this one was made
    given: list[Element] | None = None  # the generators from which the user made it

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            _READERS[cls.kind] = cls

    def __init__(self) -> None:
        self.polygons: list[Polygon] = []
        self.default: Polygon | None = None

    def record(self) -> dict:
        """The description of the group in a record."""
        raise NotImplementedError

    @classmethod
    def read(cls, data: Json) -> Family:
        """The group of a description of this kind."""
        raise NotImplementedError

    def latex(self) -> str:
        """The name of the group in LaTeX."""
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Family) and self.key == other.key)

    def __hash__(self) -> int:
        return hash(self.key)

    @property
    def degree(self) -> int:
        """The degree of the base field, without building anything large."""
        return self.frame.algebra.field.degree

    # ----- polygons

    @isolated
    def polygon(self, centre: Point | None, work: Work, progress: bool | None = None) -> Polygon:
        """The polygon at a centre, or at the default one: from the cache, or computed."""
        if (known := self.default if centre is None else self._cached(centre)) is not None:
            return known
        if self.degree > work.max_degree:
            raise LimitError(
                f"the degree {self.degree} of the field is above the limit {work.max_degree}; "
                "raise max_degree"
            )
        area = None
        with progress_bar(progress, " sides", lambda: area and int(6 * area + 6)) as work.report:
            try:
                with work.phase("area"):
                    area = self.known_area(work)
                polygon = dirichlet_polygon(self, centre, work)
            except NotDiscreteError as error:
                vars(error).setdefault("family", self)  # whose elements the witness holds
                raise
        work.report = Work.report
        logger.info("%s: %d sides; seconds by phase: %s", self, len(polygon.rows), work.seconds)
        return self.keep(polygon, work, default=centre is None)

    def _cached(self, centre: Point) -> Polygon | None:
        return next((P for P in self.polygons if same_point(P.chart.centre, centre)), None)

    def keep(self, polygon: Polygon, work: Work, default: bool) -> Polygon:
        """Keep a certified polygon, and return the one that is kept for its centre."""
        kept = self._cached(polygon.chart.centre)
        if kept is None:
            kept, polygon.work = polygon, work
            self.polygons.append(polygon)
        if default:
            self.default = kept
        return kept

    def default_polygon(self, work: Work | None = None) -> Polygon:
        """The polygon at the default centre, within the limits of a computation that needs it."""
        return self.polygon(None, work.fresh(), False) if work else self.polygon(None, Work())

    def some_polygon(self) -> Polygon:
        """Any polygon, for a question whose answer does not depend on the centre."""
        return self.polygons[0] if self.polygons else self.default_polygon()

    @isolated
    def area(self) -> Rational:
        """The area over 2 pi."""
        area = None if self.polygons else self.known_area(Work())
        return self.some_polygon().gluing.shape.area if area is None else area

    def derivation(self, polygon: Polygon) -> Derivation:
        """How the sides of a polygon come from the given generators."""
        if self.given is None:
            raise ValueError('the form "given" needs a group that was made from generators')
        if polygon.derivation is not None:
            return polygon.derivation
        start = Derivation.of_generators(len(self.given))
        again = from_elements(polygon.chart, self.given, Work(), start)
        if again.derivation is None or again.rows.tolist() != polygon.rows.tolist():
            raise CertificateError("the given generators do not generate the group")
        return again.derivation

    # ----- elements and subgroups

    def generators(self) -> Sequence[Element]:
        """Some generators."""
        return self.seeds(Work())

    def holds(self, g: Element) -> bool:
        """Whether an element of the frame is in the group."""
        if self.traced:
            return g == self.frame.one or self.some_polygon().word(g) is not None
        return bool(self.members(self.frame.array([g]))[0])

    def is_plainly_within(self, other: Family) -> bool:
        """Whether this is a subgroup of another by its construction."""
        return self == other or (self.parent is not None and self.parent.is_plainly_within(other))

    def spanning_quaternions(self) -> list[Quaternion]:
        """Generators of a ring that holds the group, found without a domain."""
        raise ValueError("congruence subgroups need a group of integral elements of norm 1")

    @isolated
    def sage_generators(self, group: SageGroup) -> list[Element]:
        """The generators of one of Sage's congruence subgroups, which is to be this group."""
        algebra, found = self.frame.algebra, []
        for matrix in group.gens():
            g = self.frame.element(algebra.from_entries(*map(int, matrix.matrix().list())))
            if g is None or not self.holds(g):
                raise CertificateError(f"a generator of {group} is not in the group")
            found.append(g)
        return found


def read_family(data: Json) -> Family:
    """The group of a description. Any file of this folder may add a kind."""
    kind = part(data, "kind", str)
    if kind == "order" and "maximal" in data:
        kind = "suborder"
    if kind not in _READERS:
        for module in pkgutil.iter_modules(import_module("sage_fuchsian.families").__path__):
            import_module(f"sage_fuchsian.families.{module.name}")
    if kind not in _READERS:
        raise malformed(f"{kind[:40]!r} is not a kind of group")
    return _READERS[kind].read(data)
