"""
Conjugacy classes of hyperbolic elements, up to inverses.

Join an element whose axis meets the polygon to its conjugate by each side that the axis meets. Two
such elements that are conjugate are joined by the chain of the tiles along the axis. So the classes
are the components of this graph. Every sign here is exact. No axis ends on a free side, so one of
its ends can stand for all of it.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from sage_fuchsian.geometry._lorentz import invariant
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.geometry._signs import Formula, Isometry
from sage_fuchsian.geometry._vertices import Vertices
from sage_fuchsian.kernel._balls import dot_products, packed
from sage_fuchsian.kernel._components import components
from sage_fuchsian.quaternions._frame import Element, elements, row
from sage_fuchsian.quaternions._numbering import Numbering
from sage_fuchsian.runtime._memory import Meter, row_bytes

_ROUND = 2**12  # until the end, a round waits for this many steps
# Given the indices of some elements and a corner for each: on which side of the axis that lies.
Signs = Callable[[np.ndarray, np.ndarray], np.ndarray]


def _step_bytes(rows: np.ndarray) -> int:
    """What it takes to conjugate an element, and to find the sides that its axis meets."""
    return 400 + 4 * row_bytes(rows)


class Classes:
    """That graph, as far as it is known: its vertices are numbered elements."""

    def __init__(self, polygon: Polygon, meter: Meter) -> None:
        self.polygon, self.frame, self.meter = polygon, polygon.frame, meter
        self.count, self._known = len(polygon.rows), Numbering(self.frame)
        self._vertices = Vertices(polygon)
        self._touching: list[int] = []  # the elements whose axes do not enter the polygon
        self._links: list[np.ndarray] = []
        self._steps: list[tuple] = []  # numbers of elements, their rows, and the sides to cross

    def add(self, rows: np.ndarray, sides: np.ndarray) -> None:
        """Take in those of some elements whose axes meet the given sides."""
        self._make_room(rows)
        signs, every = self._signs(rows), np.arange(len(rows))
        meeting = signs(every, sides) * signs(every, sides + 1) <= 0
        rows, sides = self._unoriented(rows[meeting]), sides[meeting]
        numbers, new = self._known.add(rows)
        self._steps.append((numbers[new], rows[new], sides[new]))
        self._plan(*self._steps[-1])
        self._walk(self.meter.batch(_step_bytes(rows), _ROUND))

    def _make_room(self, rows: np.ndarray) -> None:
        """For a step from each of some elements, which may double the table of all of them."""
        table = len(self._known) * (8 * rows.shape[1] + 24)
        self.meter.check(table + len(rows) * _step_bytes(rows))

    def _walk(self, least: int) -> None:
        frame, sides, pairing = self.frame, self.polygon.rows, self.polygon.pairing
        while sum(len(numbers) for numbers, _, _ in self._steps) >= least:
            numbers, rows, exits = map(np.concatenate, zip(*self._steps))
            self._make_room(rows)
            rows = frame.products(frame.products(sides[exits], rows), sides[pairing[exits]])
            rows, self._steps = self._unoriented(rows), []
            found, new = self._known.add(rows)
            self._links.append(np.array([numbers, found]))
            self._plan(found[new], rows[new], pairing[exits[new]])

    def _plan(self, numbers: np.ndarray, rows: np.ndarray, entries: np.ndarray) -> None:
        """Note a step through each other side that the axes meet, given one that each does."""
        signs, every, n = self._signs(rows), np.arange(len(rows)), self.count
        low, high = entries + 1, entries + n
        first = signs(every, low)
        tied = first * signs(every, high) == 0
        while len(active := np.flatnonzero((high - low > 1) & ~tied)):
            middle = (low[active] + high[active]) // 2
            found = signs(active, middle) * first[active]
            low[active[found > 0]], high[active[found < 0]] = middle[found > 0], middle[found < 0]
            tied[active[found == 0]] = True
        self._steps.append((numbers[~tied], rows[~tied], low[~tied] % n))
        for k in np.flatnonzero(tied).tolist():  # the axis runs through a corner
            self.meter.check()
            around = signs(np.full(n, k), np.arange(n))
            exits = np.flatnonzero(around * np.roll(around, -1) <= 0)
            self._steps.append((numbers[[k] * len(exits)], rows[[k] * len(exits)], exits))
            if around.min() * around.max() == 0:
                self._touching.append(int(numbers[k]))

    def _signs(self, rows: np.ndarray) -> Signs:
        polygon, n = self.polygon, self.count
        axes = packed(invariant(polygon.chart.balls(rows)))

        def signs(which: np.ndarray, corners: np.ndarray) -> np.ndarray:
            found = dot_products(axes, polygon.corners, which, corners % n).sign()
            for k in np.flatnonzero(found == 0).tolist():
                axis = Formula(invariant, Isometry(self.frame, row(rows, which[k])))
                side = polygon.side_of_edge[polygon.edge_of_circle[corners[k] % n]]
                found[k] = self._vertices.side_of(side, axis)
            return found

        return signs

    def _unoriented(self, rows: np.ndarray) -> np.ndarray:
        """The lesser of each element and its inverse."""
        inverses = self.frame.inverses(rows)
        first = np.arange(len(rows)), (rows != inverses).argmax(axis=1)
        return np.where((rows[first] < inverses[first])[:, None], rows, inverses)

    def finish(self) -> list[Element]:
        """One element of each class: the smallest whose axis enters the polygon, if any does."""
        self._walk(1)
        count, width = len(self._known), len(self.frame.one)
        if not count:
            return []
        self.meter.check(count * (40 + 8 * width))
        rows, self._labels = self._known.rows(), components(count, self._links)
        self._links = []
        if rows.dtype == object:
            self.meter.check(2 * count * row_bytes(rows) // width)  # for two columns of sums
        sizes = sum(abs(column) for column in rows.T)
        sizes[self._touching] += sizes.max()
        least = np.full(count, sizes.max(), dtype=sizes.dtype)
        np.minimum.at(least, self._labels, sizes)
        best = np.flatnonzero(sizes == least[self._labels])
        self.meter.check(len(best) * (200 + 2 * row_bytes(rows)))
        chosen: dict[int, Element] = {}
        for _, g, label in sorted(
            zip(sizes[best].tolist(), elements(rows[best]), self._labels[best].tolist())
        ):
            chosen.setdefault(label, g)
        self._chosen = chosen
        return list(chosen.values())

    def chosen(self, others: list[Element]) -> set[Element]:
        """What :meth:`finish` gave for the classes of those of some elements that are known."""
        numbers, _ = self._known.add(self._unoriented(self.frame.array(others)))
        labels = self._labels[numbers[numbers < len(self._labels)]]
        return {self._chosen[label] for label in labels.tolist()}
