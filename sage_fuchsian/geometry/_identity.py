"""The second half of the certificate: the group of a polygon is the one that was asked for."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sage_fuchsian._errors import existing, require
from sage_fuchsian.combinatorics._derivation import Derivation
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._source import Source
from sage_fuchsian.quaternions._frame import Element, Frame, elements
from sage_fuchsian.runtime._work import Work


def certify_group(group: Source, polygon: Polygon, work: Work) -> None:
    """Prove that the sides of a polygon lie in a group, and generate it."""
    group.certify_input()
    seeds = group.seeds(work)
    if not group.traced:
        require(group.members(polygon.generators), "the element of a side is not in the group")
    else:
        derivation = existing(polygon.derivation, "the derivation of the sides")
        _certify_derivation(polygon.frame, elements(seeds), derivation, polygon.rows)
    # A proper subgroup has at least twice the area; and it misses a generator.
    found, area = polygon.gluing.shape.area, group.known_area(work)
    require(area in (None, found), f"the polygon has area {found}, and the group has area {area}")
    require(polygon.holds_all(seeds), "the sides generate a proper subgroup")


def _certify_derivation(
    frame: Frame, generators: Sequence[Element], derivation: Derivation, rows: np.ndarray
) -> None:
    """Prove that the sides lie in the group of some generators, by running their derivation."""
    values: list[Element] = [frame.one, *generators]
    bits = 64 * max(_bits(g) for g in [*values, *rows.tolist()]) + 2**16

    def value(letter: int) -> Element:
        return values[letter] if letter > 0 else frame.inverse(values[-letter])

    for letters, exponent in derivation.lines:
        base = g = frame.product([value(letter) for letter in letters])
        for digit in bin(exponent)[3:]:
            g = frame.product([g, g, base] if digit == "1" else [g, g])
            require(_bits(g) < bits, "a power in the derivation grows without bound")
        require(_bits(g) < bits, "the derivation of the sides grows without bound")
        values.append(g)
    derived = [list(value(letter)) for letter in derivation.sides]
    require(derived == rows.tolist(), "a side is not the word in the generators that is claimed")


def _bits(g: Sequence[int]) -> int:
    return max(max(g), -min(g)).bit_length()
