"""What all families share: they keep their polygons, and describe themselves."""

from __future__ import annotations

import logging
import pkgutil
import zlib
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from importlib import import_module
from typing import ClassVar

from sage.all import Infinity

from sage_fuchsian._errors import NotDiscreteError, require
from sage_fuchsian.combinatorics._derivation import Derivation
from sage_fuchsian.combinatorics._gluing import Counts, Shape
from sage_fuchsian.families._modular import coset_action, sages_generators
from sage_fuchsian.fields._codec import malformed, part
from sage_fuchsian.fields._pari import isolated
from sage_fuchsian.fields._types import Json, Rational, SageGroup
from sage_fuchsian.fields._zeta import MAX_TERMS
from sage_fuchsian.geometry._chart import Chart
from sage_fuchsian.geometry._dirichlet import derivation_from, dirichlet_polygon
from sage_fuchsian.geometry._identity import certify_group
from sage_fuchsian.geometry._points import Cartesian, Point, rational_point, same_point
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._source import Source
from sage_fuchsian.quaternions._codec import read_elements
from sage_fuchsian.quaternions._embeddings import MAX_POINTS
from sage_fuchsian.quaternions._frame import Element, elements
from sage_fuchsian.runtime._cache import cached
from sage_fuchsian.runtime._memory import Meter, MeteredWork
from sage_fuchsian.runtime._progress import progress_bar
from sage_fuchsian.runtime._work import Work
from sage_fuchsian.surface._polygon import FloatPolygon

logger = logging.getLogger(__name__)
_READERS: dict[str, type[Family]] = {}


class Family(Source):
    """
    A group behind a ``FuchsianGroup``. Besides what a source needs, a subclass gives the ``key``,
    ``describe`` and ``read``, ``__str__`` and ``latex``.
    """

    kinds: ClassVar[tuple[str, ...]]  # of the descriptions that it reads
    key: Hashable  # equal groups are those that are described alike
    parent: Family | None = None  # the group in which this one was made
    given: list[Element] | None = None  # the generators from which the user made it
    names_its_algebra = True  # whether the user, and not the package, chose the algebra
    recipe: dict | None = None  # a description for which nothing had to be built

    def __init_subclass__(cls) -> None:
        if cls.__module__.startswith("sage_fuchsian."):  # and not a copy that `load` has run
            _READERS.update(dict.fromkeys(vars(cls).get("kinds", ()), cls))

    def __init__(self) -> None:
        self.polygons: list[Polygon] = []
        self.default: Polygon | None = None

    def describe(self) -> dict:
        """The description of the group in a record."""
        raise NotImplementedError

    @cached_property
    @isolated
    def record(self) -> dict:
        """The description, which is written once."""
        return self.describe()

    def prepare(self) -> None:
        """Write the record now: a process pool will ask for it where PARI cannot be called."""
        self.record  # noqa: B018

    @property
    def request(self) -> dict:
        """A description that costs nothing."""
        return self.recipe or self.record

    def has_recipe(self) -> bool:
        """Whether the package made choices for this group, or for one above it."""
        return self.recipe is not None or (self.parent is not None and self.parent.has_recipe())

    def stands_for(self, old: Family) -> bool:
        """Whether a group in an old survey came from the same input, perhaps by other choices."""
        return self == old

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
        return zlib.crc32(repr(self.key).encode())  # that of a string varies between processes

    @property
    def base(self) -> Family:
        """The group that is left when congruences and permutations are dropped."""
        return self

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
        work.check_degree(self.degree)
        area = None
        with progress_bar(progress, " sides", lambda: area and int(6 * area[0] + 6)) as work.report:
            try:
                with work.phase("area"):
                    area = self.area_bounds(work)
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
            if isinstance(centre := polygon.chart.centre, Cartesian) and not rational_point(centre):
                centre.record  # noqa: B018, for the same reason as the group's
            self.polygons.append(polygon)
        if default:
            self.default = kept
        return kept

    def default_polygon(self, work: Work | None = None) -> Polygon:
        """The polygon at the default centre, within the limits of a computation that needs it."""
        return self.polygon(None, work.fresh(), False) if work else self.polygon(None, Work())

    @cached
    def in_floats(self, polygon: Polygon) -> FloatPolygon[Polygon]:
        """One of its polygons in floating point, for all who need that."""
        return FloatPolygon(polygon)

    def metered_polygon(
        self, centre: Point | None, work: Work, meter: Meter, progress: bool | None
    ) -> Polygon:
        """A polygon for a task that has a limit on memory. If it is new, it counts."""
        return self.polygon(centre, MeteredWork.of(work, meter, self.degree), progress)

    def could_be_default(self, polygon: Polygon) -> bool:
        """Whether a polygon has the default centre, as that may come out under another Sage."""
        raise NotImplementedError

    def limits(self) -> Work:
        """The limits for another polygon: those under which the first was found, if one was."""
        return replace(self.polygons[0].work.fresh(), asked=False) if self.polygons else Work()

    def some_polygon(self) -> Polygon:
        """Any polygon, for a question whose answer does not depend on the centre."""
        return self.polygons[0] if self.polygons else self.default_polygon()

    @isolated
    def area(self, max_terms: float = MAX_TERMS) -> Rational:
        """The area over 2 pi."""
        area = None if self.polygons else self.known_area(Work())
        return self.some_polygon().gluing.shape.area if area is None else area

    def counts(self, by_formula: bool | None, max_terms: float, max_points: float) -> Counts:
        """The signature: by a formula, by the domain, or for ``None`` as suits the group."""
        if by_formula:
            raise ValueError("there is a formula only for the norm-one group of an Eichler order")
        shape = self.shape_by_cycles() if by_formula is None and not self.polygons else None
        return (shape or self.some_polygon().gluing.shape).counts

    def quick_counts(self) -> Counts:
        """The signature by the fastest way, for a task that may yet be refused because of it."""
        return self.counts(None, MAX_TERMS, MAX_POINTS)

    def shape_by_cycles(self) -> Shape | None:
        """The signature, if it follows from cycle types without a domain of this group."""
        return None

    def has_finite_area(self) -> bool:
        """Whether the area is finite, with as little work as can be."""
        return bool(self.area() < Infinity)

    def has_finite_area_metered(self, meter: Meter, progress: bool | None) -> bool:
        """Whether the area is finite. If only a polygon tells, that counts toward a limit."""
        base = self.base
        if base.traced and not base.polygons and base.known_area(Work()) is None:
            base.metered_polygon(None, Work(), meter, progress)
        return self.has_finite_area()

    def verify(self, polygon: Polygon) -> None:
        """Run the whole certificate again, from the exact elements and the centre."""
        chart, work = Chart(polygon.frame, polygon.chart.centre), polygon.work
        again = Polygon(chart, polygon.rows, polygon.pairing, work.threads)
        again.derivation = polygon.derivation
        certify_group(self, again, work)

    def derivation(self, polygon: Polygon, generators: list[Element] | None) -> Derivation:
        """How the sides of a polygon come from some generators, such as the ``given`` ones."""
        if generators is None:
            raise ValueError('the form "given" needs a group that was made from generators')
        if polygon.derivation is not None and generators == self.given:
            return polygon.derivation
        return derivation_from(polygon, generators)

    # ----- elements and subgroups

    def generators(self) -> Sequence[Element]:
        """Some generators."""
        return elements(self.seeds(Work()))

    def holds(self, g: Element) -> bool:
        """Whether an element of the frame is in the group."""
        if self.traced:
            return g == self.frame.one or self.some_polygon().word(g) is not None
        return bool(self.members(self.frame.array([g]))[0])

    def is_plainly_within(self, other: Family) -> bool:
        """Whether this is a subgroup of another by its construction."""
        return self == other or (self.parent is not None and self.parent.is_plainly_within(other))

    @isolated
    def sage_generators(self, group: SageGroup) -> list[Element]:
        """The generators of one of Sage's congruence subgroups, which is to be this group."""
        if not self.polygons:
            self.known_area(Work())
        entries = sages_generators(group, coset_action(group))
        rows = read_elements(self.frame, [[a + d, a - d, b + c, b - c] for a, b, c, d in entries])
        require(self.members(rows), "one of Sage's generators is not in the group")
        return elements(rows)


@isolated
def read_family(data: Json) -> Family:
    """The group of a description. Any file of this folder may add a kind."""
    kind = part(data, "kind", str)
    if kind == "order" and "maximal" in data:
        kind = "suborder"
    if kind not in _READERS:
        for module in pkgutil.iter_modules(import_module("sage_fuchsian.families").__path__):
            import_module(f"sage_fuchsian.families.{module.name}")
    if kind not in _READERS:
        raise malformed(f"{kind[:40]!r} is not a kind of group that this release knows")
    return _READERS[kind].read(data)
