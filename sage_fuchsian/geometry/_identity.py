"""The second half of the certificate: the group of a polygon is the one that was asked for."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

import numpy as np

from sage_fuchsian._errors import existing, require
from sage_fuchsian.combinatorics._derivation import Derivation
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._source import Source
from sage_fuchsian.quaternions._frame import Element, Frame, elements, row
from sage_fuchsian.runtime._work import Work


def certify_group(group: Source, polygon: Polygon, work: Work) -> None:
    """Prove that the sides of a polygon lie in a group, and generate it."""
    group.certify_input()
    seeds = group.seeds(work)
    if not group.traced:
        require(group.members(polygon.generators), "the element of a side is not in the group")
    else:
        derivation = existing(polygon.derivation, "the derivation of the sides")
        _certify_derivation(polygon.frame, seeds, derivation, polygon.rows)
    # A proper subgroup has at least twice the area; and it misses a generator.
    found = polygon.gluing.shape.area
    low, high = group.area_bounds(work) or (found, found)
    area = low if low == high else f"about {float(low):.3g}"
    require(low <= found <= high, f"the polygon has area {found}, and the group has area {area}")
    require(polygon.holds_all(seeds), "the sides generate a proper subgroup")


def _certify_derivation(
    frame: Frame, generators: np.ndarray, derivation: Derivation, rows: np.ndarray
) -> None:
    """Prove that the sides lie in the group of some generators, by running their derivation."""
    bits = 64 * _bits([abs(x).max(initial=0) for x in (generators, rows)] + [*frame.one]) + 2**16
    first, lines = 1 + len(generators), derivation.lines
    # The kernel takes the lines that are no powers, for as long as machine words suffice.
    words = [()] * first + [letters if exponent == 1 else () for letters, exponent in lines]
    program = np.fromiter(chain.from_iterable(words), np.int64), np.cumsum([0, *map(len, words)])
    values = np.zeros((len(words), len(frame.one)), dtype=np.int64)
    values[1:first] = frame.small(generators)
    known = {} if generators.dtype != object else dict(enumerate(elements(generators), start=1))

    def value(letter: int) -> Element:
        g = known.get(abs(letter)) or row(values, abs(letter))
        return g if letter > 0 else frame.inverse(g)

    letter = first
    while (letter := frame.ring.run(values, letter, *program)) < len(values):
        letters, exponent = lines[letter - first]
        base = g = frame.product([*map(value, letters)])
        for digit in bin(exponent)[3:]:
            g = frame.product([g, g, base] if digit == "1" else [g, g])
            require(_bits(g) < bits, "a power in the derivation grows without bound")
        require(_bits(g) < bits, "the derivation of the sides grows without bound")
        known[letter], values[letter] = g, g if _bits(g) < 52 else 0
        letter += 1
    signed = np.array(derivation.sides, dtype=int)
    derived = values[abs(signed)]
    derived[signed < 0] = frame.ring.inverses(derived[signed < 0])
    derived = frame.completed(derived, lambda k: value(derivation.sides[k]))
    require(
        np.array_equal(derived, rows), "a side is not the word in the generators that is claimed"
    )


def _bits(g: Sequence[int]) -> int:
    return int(max(max(g), -min(g))).bit_length()
