"""
Units of an order by collisions (section 3).

A reduced basis of the order at a point z consists of elements x that bring z near the centre.
Their norms are small but seldom 1. Two of them with the same right ideal xO differ by a unit,
which a scalar brings to norm 1 if its norm is a square. There are about as many such ideals as the
area is large, so N points give about N^2 / area units, and a number of points proportional to the
area gives enough. The conjugate of x moves the centre no farther than x, and has another ideal: so
it is a second vector at no cost.
"""

from __future__ import annotations

import logging
from collections.abc import Callable
from functools import cache
from math import ceil, pi, tanh
from random import Random

import numpy as np

from sage_fuchsian._errors import LimitError, existing
from sage_fuchsian.kernel._beam import WIDTH_LIMIT
from sage_fuchsian.kernel._collisions import Collisions
from sage_fuchsian.kernel._lattice import Walker
from sage_fuchsian.kernel._places import inverse, recentred
from sage_fuchsian.quaternions._frame import Frame
from sage_fuchsian.quaternions._places import TOO_SKEW
from sage_fuchsian.runtime._threads import in_main_thread, spread
from sage_fuchsian.runtime._work import Work

logger = logging.getLogger(__name__)

_GOLDEN = (5**0.5 - 1) / 2
# These were fitted on random algebras, and the beam on three cyclotomic fields of degree up to 12
# and small algebras of degree 9. A factor of 2 in any costs little.
_FIRST = 0.12  # points in the first batch, for each unit of hyperbolic area
_SAVING = 2 / 3  # the share of those that is needed with conjugates; and again with a beam
_BEAM = 75  # the width of the beam in degree 9
_SPACING = 20.0  # hyperbolic area for each point, over the degree of the field
_BEAM_SPACING = 12.0  # the same with a beam, whose vectors are too long to be taken far out


def spiral(first: int, last: int, inner: float, outer: float) -> tuple[np.ndarray, np.ndarray]:
    """
    Points number ``first`` to ``last``, spread evenly over the ring between two discs' areas.

    They come as distances and arguments, sorted by argument so that each is near the one before.
    """
    numbers = np.arange(first, last)
    areas = inner + (outer - inner) * (numbers - first + 0.5) / len(numbers)
    angles = 2 * pi * (numbers * _GOLDEN % 1)
    order = angles.argsort(kind="stable")
    return np.arccosh(1 + areas / (2 * pi))[order], angles[order]


@cache
def _mixings(rank: int) -> tuple[np.ndarray, np.ndarray]:
    """The three combinations of a basis on which ideals are tested, and eight of its dual."""
    if rank == 4:
        return np.eye(4)[1:], np.eye(4, 8)
    choices = Random(rank)
    digits = np.array([int(choices.random() * 7) - 3 for _ in range(11 * rank)], dtype=float)
    return digits[: 3 * rank].reshape(3, rank), digits[3 * rank :].reshape(rank, 8)


class Sampler:
    """
    Short vectors x of a left ideal I of an order, with hashes of x I^-1.

    The arguments are the rows of a reduced basis of I, the inverse matrix of one of I^-1, the rows
    of one of the order; and whether the ``Walker`` is hasty.
    """

    def __init__(
        self, ideal: np.ndarray, dual: np.ndarray, order: np.ndarray, hasty: bool = False
    ) -> None:
        rank = len(order)
        self.rows, self.hasty = ideal, hasty
        # From degree 9 on, a reduced basis is far from the shortest vectors, and a beam pays.
        width = min(int(_BEAM * 2.35 ** (rank // 4 - 9)), WIDTH_LIMIT)
        self.width = width if hasty and rank > 32 else 0
        # Below degree 4 a hash costs as much as a reduction, and conjugates give worse units.
        self.conjugates = hasty and rank >= 16
        self.keep = 32 if self.width else min(rank // 2, 12) if hasty else rank // 2
        tests, columns = _mixings(rank)
        self.tests, self.dual = tests @ order, dual @ columns

    def sample(
        self,
        distances: np.ndarray,
        angles: np.ndarray,
        threads: int = 1,
        report: Callable[[int], None] = lambda done: None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """
        Hashes and rows. Each short stretch of points starts afresh, so threads change nothing.
        """
        size = max(16, 2**18 // len(self.rows) ** 3)

        def stretch(k: int) -> tuple[np.ndarray, np.ndarray]:
            if in_main_thread():
                report(k)
            points = distances[k : k + size], angles[k : k + size]
            walker = Walker(self.rows, hasty=self.hasty, width=self.width)
            return walker.sample(*points, self.tests, self.dual, self.keep, self.conjugates)

        parts = spread(stretch, range(0, len(distances), size), threads)
        codes, vectors = map(np.concatenate, zip(*parts)) if len(parts) > 1 else parts[0]
        return codes, vectors


class UnitSearch:
    """
    Units of norm 1, a batch at a time.

    The centre is relative to the frame's base point. The ``area`` is that of the norm-one group,
    and ``index`` is its index in the group that is wanted, which then needs fewer units.
    """

    def __init__(
        self, frame: Frame, centre: tuple[float, float], area: float, index: int, work: Work
    ) -> None:
        rows = recentred(existing(frame.rows, "the basis of an order"), *centre)
        if (back := inverse(rows)) is None:
            raise LimitError(TOO_SKEW)
        self.frame, self.work = frame, work
        self.sampler, self.collisions = Sampler(rows, back, rows, True), Collisions(back)
        self.degree = frame.algebra.field.degree
        self.spacing = self.degree * (_BEAM_SPACING if self.sampler.width else _SPACING)
        self.points = self.scattered = self.batches = 0  # all the points, and those of the spiral
        self.sides = 6 * area / index  # about; for the progress report
        density = _FIRST * _SAVING ** (self.sampler.conjugates + bool(self.sampler.width))
        self.first = int(density * 2 * pi * area / index**0.5) + 4

    def __call__(self, distances: np.ndarray, angles: np.ndarray) -> np.ndarray:
        """
        The units from more points, given some points in the open ends of the domain so far.

        A point there nearly always gives an element that is missing (Remark 4.9), and that closes
        other ends too. So in high degree, where points are dear and the geometry is cheap beside
        them, a batch takes only some, and goes deeper. Now and then the whole disc gets more.
        """
        self.batches += 1
        if self.batches > 200 or self.scattered > 10**5 * self.first:
            raise ArithmeticError("the search for units does not reach the area of the group")
        done, count = self.scattered, self.scattered // 4 + 2
        if not done:
            # The centre itself comes first: a unit that fixes it is a shortest vector there.
            distances, angles, count = np.zeros(1), np.zeros(1), self.first
        elif len(distances) and self.batches % 8:
            step = ceil(len(distances) / (8 + self.points * 2.5 / self.degree))
            some = slice(self.batches % step, None, step)
            depth = (self.degree - 1) / 10 + self.batches % 8 / 4  # deeper at each try
            distances, angles, count = distances[some] + depth, angles[some], 1
        else:
            distances, angles = distances[:0], angles[:0]
        self.scattered += count
        more = spiral(done, self.scattered, self.spacing * done, self.spacing * self.scattered)
        return self._collide(*map(np.concatenate, zip((distances, angles), more)))

    def _report(self, done: int) -> None:
        """Show the progress within a batch. Twice the first one is usually enough."""
        self.work.report("search", int(self.sides * tanh((self.points + done) / self.first)))

    def _collide(self, distances: np.ndarray, angles: np.ndarray) -> np.ndarray:
        """The units that the vectors at some more points give with all those before them."""
        sample = self.sampler.sample(distances, angles, self.work.threads, self._report)
        self.points += len(distances)
        proposed = self.collisions.add(*sample)
        found = proposed[self.frame.are_units(proposed)]
        logger.debug("%d points give %d units", len(distances), len(found))
        return found
