"""Groups that are given by generators."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, partial
from itertools import chain

import numpy as np
from sage.all import latex

from sage_fuchsian._errors import existing, require
from sage_fuchsian.combinatorics._gluing import Shape
from sage_fuchsian.families._family import Family
from sage_fuchsian.families._modular import coset_action, sages_generators, shape_of
from sage_fuchsian.fields._codec import listed, matrix_record, part
from sage_fuchsian.fields._pari import Gen, isolated
from sage_fuchsian.fields._squares import SquareClasses
from sage_fuchsian.fields._tower import Tower, generated_subfield
from sage_fuchsian.fields._types import Json, Rational, SageGroup
from sage_fuchsian.geometry._centres import compact_polygon, could_be_compact_polygon, is_near
from sage_fuchsian.geometry._chart import Chart
from sage_fuchsian.geometry._points import Point
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._source import Compute
from sage_fuchsian.quaternions import _many
from sage_fuchsian.quaternions._algebra import Algebra, Quaternion, matrix_algebra
from sage_fuchsian.quaternions._codec import (
    algebra_record,
    read_algebra,
    read_quaternion,
)
from sage_fuchsian.quaternions._cosines import plain_frame
from sage_fuchsian.quaternions._frame import Element, Frame
from sage_fuchsian.runtime._work import Work

Asked = Callable[[], Sequence[Quaternion]]


@isolated
def framed(algebra: Algebra, quaternions: Sequence[Quaternion]) -> tuple[Frame, list[Element]]:
    """A frame that holds some quaternions of positive determinant, and their elements in it."""
    field, norms = algebra.field, algebra.norms(quaternions)
    signs = _many.each_once(lambda norm: field.sign(norm, algebra.place), norms)
    for number, sign in enumerate(signs):
        if sign <= 0:
            hint = "; orientation_preserving=True gives the half that preserves orientation"
            raise ValueError(f"the determinant of generator {number} is not positive{hint * -sign}")
    different: list[Gen] = []
    _many.each_once(different.append, norms)
    frame = plain_frame(algebra, SquareClasses(field, different))
    found = _many.elements_in(frame, quaternions, norms)
    return frame, [existing(g, "the element of a generator") for g in found]


def even_half(algebra: Algebra, quaternions: Sequence[Quaternion]) -> list[Quaternion]:
    """
    Schreier's generators of the elements of positive determinant in the group of some quaternions.

    With r the first of negative determinant, they are g and r g / r for each positive g, and r s
    and s / r for each negative s. Those are left out that are 1, or repeat one or its inverse.
    """
    if any(x is None for x in quaternions):
        return list(quaternions)  # for the certificate to refuse
    signs = [algebra.field.sign(algebra.norm(x), algebra.place) for x in quaternions]
    if 0 in signs:
        raise ValueError(f"the determinant of generator {signs.index(0)} is zero")
    if -1 not in signs:
        return list(quaternions)
    r = quaternions[signs.index(-1)]
    seen, found, back = {algebra.normalized(algebra.one)}, [], algebra.inverse(r)
    for x, sign in zip(quaternions, signs):
        for word in ([x], [r, x, back]) if sign > 0 else ([r, x], [x, back]):
            if algebra.normalized(g := algebra.multiply(*word)) not in seen:
                seen |= {algebra.normalized(g), algebra.normalized(algebra.conjugate(g))}
                found.append(g)
    return found


class Generated(Family):
    """
    The group of some elements of a frame, which may be known to be ``discrete``.

    For the certificate, ``asked`` reads again what the user gave, as quaternions.
    """

    kinds = ("generated",)
    traced = True
    given: list[Element]
    shape: Shape | None = None  # if it is known in advance

    def __init__(self, frame: Frame, given: list[Element], asked: Asked, discrete: bool) -> None:
        super().__init__()
        self.frame, self.given, self._asked, self.discrete = frame, given, asked, discrete
        self.prepare()

    @staticmethod
    def of_quaternions(
        algebra: Algebra,
        quaternions: list[Quaternion],
        asked: Asked | None = None,
        discrete: bool = False,
    ) -> Generated:
        """The group of some quaternions."""
        return Generated(*framed(algebra, quaternions), asked or quaternions.copy, discrete)

    @staticmethod
    def of_matrices(tower: Tower, matrices: Sequence[Gen], discrete: bool = False) -> Generated:
        """The group of some of PARI's matrices over a field, in the field of their ratios."""
        fours = [[m[r, c] for r in (0, 1) for c in (0, 1)] for m in matrices]
        fours = [[x / next(filter(None, four)) * tower.field.one for x in four] for four in fours]
        tower = generated_subfield(tower.field, tower.place, [x for four in fours for x in four])
        algebra = matrix_algebra(tower.base, tower.base_place)
        quaternions = [algebra.from_entries(*map(tower.descend, four)) for four in fours]
        return Generated.of_quaternions(algebra, quaternions, discrete=discrete)

    @staticmethod
    def of_sages_group(source: SageGroup) -> Generated:
        """A subgroup of the modular group, with the generators that Sage gives it."""
        algebra, action = matrix_algebra(), coset_action(source)
        quaternions = _many.from_entries(algebra, [*chain(*sages_generators(source, action))])
        group = Generated.of_quaternions(algebra, quaternions, discrete=True)
        group.shape = None if action is None else shape_of(action)
        return group

    @staticmethod
    def within(parent: Family, generators: list[Element]) -> Generated:
        """A subgroup."""
        frame, discrete = parent.frame, parent.discrete or bool(parent.polygons)
        subgroup = Generated(
            frame, generators, partial(_many.multiples, frame, generators), discrete
        )
        subgroup.parent = parent
        return subgroup

    def certify_input(self) -> None:
        asked, quaternions = self._asked(), _many.multiples(self.frame, self.given)
        require(len(asked) == len(self.given), "a generator is missing")
        same = all(x is not None for x in asked) and _many.are_proportional(
            self.frame.algebra, asked, quaternions
        )
        require(same, "a generator is not the one that was given")

    def shape_by_cycles(self) -> Shape | None:
        return self.shape

    def known_area(self, work: Work) -> Rational | None:
        return self.shape and self.shape.area

    def seeds(self, work: Work) -> np.ndarray:
        return self.frame.array(self.given)

    def at_default_centre(self, compute: Compute, work: Work) -> Polygon:
        return compact_polygon(self.frame, self.given, compute)

    def could_be_default(self, polygon: Polygon) -> bool:
        return could_be_compact_polygon(self.given, polygon)

    def can_start_at(self, centre: Point) -> bool:
        return self.default is None and is_near(Chart(self.frame, centre), self.given)

    @cached_property
    def _given_set(self) -> set[Element]:
        return set(self.given)

    def holds(self, g: Element) -> bool:
        return g in self._given_set or super().holds(g)

    @cached_property
    def key(self) -> Hashable:  # type: ignore[override]
        algebra = self.frame.algebra
        return algebra.key, tuple(algebra.normalized(self.frame.multiple(g)) for g in self.given)

    def describe(self) -> dict:
        algebra = self.frame.algebra
        quaternions = _many.quaternions_of(self.frame, self.given)
        generators = matrix_record(_many.given_columns(algebra, quaternions))
        return {"kind": "generated", **algebra_record(algebra), "generators": generators}

    @classmethod
    def read(cls, data: Json) -> Family:
        algebra = read_algebra(data)
        generators = [read_quaternion(algebra, x) for x in listed(part(data, "generators"))]
        group = Generated.of_quaternions(algebra, generators)
        group.record["generators"] = data["generators"]  # with the signs that they had
        return group

    def __str__(self) -> str:
        count = f"{len(self.given)} generator{'' if len(self.given) == 1 else 's'}"
        if self.parent is not None:
            return f"Subgroup with {count} of the {self.parent}"
        return f"Fuchsian group with {count}"

    def latex(self) -> str:
        shown = [latex(self.frame.shown(g)) for g in self.given[:4]]
        shown += [r"\dots"] * (len(self.given) > 4)
        return rf"\left\langle {', '.join(shown)} \right\rangle"
