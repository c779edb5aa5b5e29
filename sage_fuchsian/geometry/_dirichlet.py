"""The main loop (Algorithm 4.8): from a group of any family to its certified Dirichlet polygon."""

from __future__ import annotations

import logging
from contextlib import closing
from math import inf

import numpy as np

from sage_fuchsian._errors import existing, require
from sage_fuchsian.combinatorics._derivation import Derivation
from sage_fuchsian.geometry._basis import Exterior
from sage_fuchsian.geometry._certificate import WideCycle
from sage_fuchsian.geometry._chart import Chart
from sage_fuchsian.geometry._discreteness import check_element
from sage_fuchsian.geometry._identity import certify_group
from sage_fuchsian.geometry._oracle import CentreFixed
from sage_fuchsian.geometry._points import Point
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._source import Search, Source
from sage_fuchsian.quaternions._frame import Element, elements
from sage_fuchsian.runtime._work import Work

logger = logging.getLogger(__name__)
# An element deep in a cusp is reduced by a few steps a round, and a round costs the whole polygon.
# Where a search can supply more elements, it is given up after this many rounds.
_PATIENCE = 16
_NO_GENERATORS = "the given generators do not generate the group"


def dirichlet_polygon(group: Source, centre: Point | None, work: Work) -> Polygon:
    """The polygon of a group at a centre, or at its default one, after the whole certificate."""

    def compute(point: Point, previous: Polygon | None) -> Polygon:
        chart = Chart(group.frame, point)
        try:
            if previous is not None:
                return from_elements(chart, previous.rows, work, previous.derivation)
            seeds, search = group.seeds(work), group.search(point, work)
            if search is not None:
                return _from_search(chart, seeds, search, group, work)
            words = Derivation.of_generators(len(seeds)) if group.traced else None
            return from_elements(chart, seeds, work, words, group.discrete)
        except CentreFixed as fixed:
            check_element(group.frame, fixed.element)
            raise

    if centre is None:
        polygon = group.at_default_centre(compute, work)
    elif group.can_start_at(centre):
        polygon = compute(centre, None)
    else:
        polygon = recentred(group.default_polygon(work), centre, work)
    with work.phase("certificate"):
        certify_group(group, polygon, work)
    return polygon


def from_elements(
    chart: Chart,
    generators: np.ndarray,
    work: Work,
    derivation: Derivation | None = None,
    discrete: bool = True,
) -> Polygon:
    """
    The polygon of the group that some elements generate.

    If a derivation is given, its ``sides`` are the letters of the generators, and the polygon
    gets a derivation that continues it. The loop ends when every generator reduces to 1: one that
    does not leaves a reduced element, whose inverse cuts the polygon and so is new.
    """
    with closing(Exterior(chart, work, derivation, discrete)) as exterior:
        exterior.add_all(generators)
        while True:
            polygon = _closed_up(exterior)
            with work.phase("certificate"):
                exterior.reduce(polygon.in_doubt(generators))
            if not exterior.boundary.is_stale():
                polygon.derivation = exterior.derive_sides()
                return polygon


def derivation_from(polygon: Polygon, generators: list[Element]) -> Derivation:
    """How the sides of a polygon come from any generators of its group."""
    if elements(polygon.minimal[0]) == generators:
        return polygon.minimal[1]
    require(polygon.holds_all(rows := polygon.frame.array(generators)), _NO_GENERATORS)
    work = Work(max_steps=inf)  # the group is discrete, so the loop ends
    again = from_elements(polygon.chart, rows, work, Derivation.of_generators(len(generators)))
    require(again.rows.tolist() == polygon.rows.tolist(), _NO_GENERATORS)
    return existing(again.derivation, "the derivation of the sides")


def _from_search(
    chart: Chart, seeds: np.ndarray, search: Search, group: Source, work: Work
) -> Polygon:
    """The polygon of a group of known area: add batches of elements until it is that small."""
    _, area = existing(group.area_bounds(work), "the area of a group with a search")
    with closing(Exterior(chart, work, None, True)) as exterior:
        exterior.store.expect(14 * float(area))  # 6 sides for a unit of area, and more fall off
        exterior.add_all(seeds)
        ends = exterior.boundary.open_ends(group.compact)
        while True:
            with work.phase("search"):
                batch = search(*ends)
            with work.phase("geometry"):
                before = () if group.compact else exterior.boundary.numbers()
                exterior.store.add_rows(batch)
                exterior.normalized_basis(_PATIENCE, group.compact)
                ends = exterior.boundary.open_ends(group.compact)
            # Doubles may take a cusp for an open end: so try the proof when a batch cuts nothing.
            stalled = not group.compact and not exterior.boundary.is_stale()
            stalled = stalled and np.array_equal(before, exterior.boundary.numbers())
            if exterior.boundary.count >= 3 and (stalled or not len(ends[0])):
                polygon = _closed_up(exterior)
                found = polygon.gluing.shape.area
                logger.debug("a domain of area %s; the group has at most %s", found, area)
                if found <= area:
                    return polygon
                exterior.reduce(polygon.in_doubt(seeds))


def recentred(polygon: Polygon, centre: Point, work: Work) -> Polygon:
    """The polygon of the same group at another centre, from the sides conjugated to near it."""
    frame, old = polygon.frame, polygon.derivation
    move, blocks = polygon.reducer.reduce(frame.one, centre)
    generators = [frame.conjugate(g, frame.inverse(move)) for g in elements(polygon.rows)]
    derivation = None
    if old is not None:
        derivation = Derivation(old.count, old.lines)
        back = derivation.define(
            [derivation.define([-old.sides[k] for k in word], e) for word, e in blocks if e]
        )
        derivation.sides = [derivation.define([back, side, -back]) for side in old.sides]
    return from_elements(Chart(frame, centre), frame.array(generators), work, derivation)


def _closed_up(exterior: Exterior) -> Polygon:
    """The polygon of the stored elements, once its sides are paired and its cycles are right."""
    work = exterior.work
    while True:
        with work.phase("geometry"):
            exterior.normalized_basis()
        work.report("certificate", exterior.boundary.count)
        try:
            with work.phase("certificate"):
                sides, pairing = exterior.sides(), exterior.boundary.pairing()
                return Polygon(exterior.chart, sides, pairing, work.threads)
        except WideCycle as cycle:
            exterior.fill_cycle(cycle.corners, cycle.order)
            if not exterior.boundary.is_stale():
                raise
