"""
The cusp widths of a subgroup of finite index in the modular group, and whether it is congruence.

The least common multiple N of the widths is the only level that it can have (Wohlfahrt). So it is a
congruence subgroup if and only if its image modulo N has its own index. Then N is itself one of the
widths (Larcher), and so at most the index.
"""

from __future__ import annotations

from functools import cached_property
from math import gcd, lcm

import numpy as np
from sage.all import Infinity

from sage_fuchsian._errors import existing
from sage_fuchsian.combinatorics._gluing import CUSP
from sage_fuchsian.combinatorics._permutations import cycle_labels
from sage_fuchsian.families._covers import Cover
from sage_fuchsian.families._family import Family
from sage_fuchsian.fields._pari import isolated
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.quaternions._frame import Frame
from sage_fuchsian.quaternions._residues import modular_residues
from sage_fuchsian.quaternions._subgroups import ResidueGroup
from sage_fuchsian.runtime._work import Work

_NOT_MODULAR = "this needs a subgroup of finite index in PSL_2(Z), and "


def _integer_matrices(frame: Frame, rows: np.ndarray) -> np.ndarray | None:
    """The entries of some elements in an algebra of matrices, if all lie in the modular group."""
    blocks = frame.standard_rows(rows).reshape(len(rows), 4, frame.algebra.field.degree)
    if blocks[:, :, 1:].any():
        return None
    entries = np.transpose(frame.algebra.entries(list(blocks[:, :, 0].T), 1, 1))
    entries //= np.gcd.reduce(entries, axis=1, initial=0)[:, None]
    a, b, c, d = entries.T
    return entries if (a * d - b * c == 1).all() else None


def _is_modular(polygon: Polygon) -> bool:
    return _integer_matrices(polygon.frame, polygon.generators) is not None


def _widths_of(polygon: Polygon) -> tuple[np.ndarray, list[int]]:
    """The cycles of the cusps of a subgroup, and their widths: the contents of the g - 1."""
    cycles = np.flatnonzero(polygon.gluing.orders == CUSP)
    parabolic = polygon.evaluate(list(map(polygon.gluing.cycle, cycles.tolist())))
    entries = existing(_integer_matrices(polygon.frame, parabolic), "a parabolic matrix")
    return cycles, [gcd((a - d) // 2, b, c) for a, b, c, d in entries.tolist()]


class ModularSubgroup:
    """The set of the ``widths``, and the ``index``. A cover needs no domain of its own for them."""

    def __init__(self, group: Family) -> None:
        self.group, work = group, Work()
        if not group.frame.algebra.is_matrices:
            raise ValueError(_NOT_MODULAR + "this group consists of quaternions")
        cover = group if isinstance(group, Cover) else None
        if cover is None or not _is_modular(polygon := cover.above(work).default_polygon(work)):
            cover, polygon = None, group.some_polygon()
        if cover is None and not _is_modular(polygon):
            raise ValueError(_NOT_MODULAR + "this group has an element outside it")
        if polygon.gluing.shape.area is Infinity:
            raise ValueError(_NOT_MODULAR + "this group has infinite index")
        self._polygon, self._cover = polygon, cover
        cycles, widths = _widths_of(polygon)
        self.index, self.widths = int(6 * polygon.gluing.shape.area), set(widths)
        if cover is not None:
            self.index *= len(cover.table(work))
            lengths = (np.unique(np.bincount(cycle_labels(t))) for t in cover.turns(cycles, work))
            self.widths = {w * k for w, above in zip(widths, lengths) for k in above.tolist()}

    @property
    def level(self) -> int:
        """The least common multiple of the widths."""
        return lcm(*self.widths)

    def width(self, p: int, q: int) -> int:
        """That of the cusp p / q, in lowest terms."""
        frame, widths = self.group.frame, sorted(self.widths)
        entries = ((1 - n * p * q, n * p * p, -n * q * q, 1 + n * p * q) for n in widths)
        powers = (frame.certain(frame.algebra.from_entries(*four)) for four in entries)
        return next(n for n, g in zip(widths, powers) if self.group.holds(g))

    @cached_property
    @isolated
    def is_congruence(self) -> bool:
        """Whether it contains a principal congruence subgroup."""
        if self.level not in self.widths:
            return False
        residues = modular_residues(self.level)
        if residues.count_of_norm_one() % self.index:
            return False
        rows = self._polygon.generators if self._cover is None else self._cover.seeds(Work())
        entries = existing(_integer_matrices(self.group.frame, rows), "an integer matrix")
        return ResidueGroup(residues, residues.of_matrices(entries)).index == self.index
