"""
A basis of the cusp forms of one weight, as the solutions of P x = x (see ``_transfer.py``).

Doubles find the space: two more random vectors than its dimension are projected to it, and must
have just that rank. The basis is dual to the values at some points, the *pivots*: form k is 1 at
pivot k and 0 at the others. They are chosen to keep all the forms about equally large. Stored forms
depend on that choice, so it must not change.
"""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from sage_fuchsian.combinatorics._gluing import Counts
from sage_fuchsian.expansions import _fixed_point
from sage_fuchsian.expansions._accuracy import until_sharp
from sage_fuchsian.expansions._automorphy import WeightedAtlas, WeightedNet
from sage_fuchsian.expansions._coarse import CoarseInverse
from sage_fuchsian.expansions._elimination import pivots
from sage_fuchsian.expansions._limits import PrecisionLimits
from sage_fuchsian.expansions._refinement import RoughBasis, refined
from sage_fuchsian.expansions._series import Series
from sage_fuchsian.expansions._transfer import BATCH, Transfer, batches
from sage_fuchsian.geometry._polygon import Polygon
from sage_fuchsian.runtime._cache import cached
from sage_fuchsian.runtime._limits import Limits
from sage_fuchsian.surface._polygon import FloatPolygon

logger = logging.getLogger(__name__)
_Result = TypeVar("_Result")

# The *test points* have these seven arguments t, in each patch. The pivots are among them.
TEST_ARGUMENTS = np.round(512 * np.exp(2j * np.pi * (np.arange(7) + 0.3) / 7)) / 1024
CHECKS = 6  # further points, at which a result is checked
_ROUGH = 43  # bits that a solution in doubles aims at


def dimension(counts: Counts, weight: int) -> int:
    """The dimension of the cusp forms of an even weight, by Riemann and Roch."""
    genus, orders, cusps, _ = counts
    if weight == 2:
        return int(genus)
    cones = sum(count * (weight * (m - 1) // (2 * m)) for m, count in orders.items())
    return int((weight - 1) * (genus - 1) + cones + (weight // 2 - 1) * cusps)


def check_size(
    patches: float, terms: float, forms: int, bits: int, limits: PrecisionLimits
) -> None:
    """Raise an error if some forms would take too many bits or too much memory."""
    limits.check_bits(bits)
    stored = 48 * forms + 16 * (forms + 8 * min(forms, BATCH)) * _fixed_point.limbs_for(bits + 24)
    each = 64 * min(forms, BATCH) + min(stored, 10**60) + 2500  # bytes, for a sample
    limits.check_memory(f"the forms, to {bits} bits,", patches * terms * each)


def numbered_points(numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The patches and the arguments of the test points with some numbers."""
    patches, which = np.divmod(numbers, len(TEST_ARGUMENTS))
    return patches, TEST_ARGUMENTS[which]


def _at_test_points(x: np.ndarray) -> np.ndarray:
    """The values of vectors of doubles: a row for each test point."""
    return (np.vander(TEST_ARGUMENTS, x.shape[1], increasing=True) @ x).reshape(-1, x.shape[2])


def random_forms(
    net: WeightedNet, count: int, limits: Limits
) -> tuple[np.ndarray, float, CoarseInverse]:
    """Some random forms in doubles; the largest entry of x - P x; and what sped up the solver."""
    atlas, terms = WeightedAtlas(net, 53, limits), net.terms(_ROUGH + 5)
    limits.report("forms in doubles", 0)
    samples = atlas.rims(atlas.turns(terms).astype(complex))
    transfer = Transfer(samples, CoarseInverse(samples, len(net), count), limits)
    random, found, residual = np.random.RandomState(0), [], 0.0
    for batch in batches(range(count)):
        x = np.zeros((len(net), terms, len(batch)), dtype=complex)
        x[:, :3] = random.standard_normal((len(net), 3, 2 * len(batch))).view(complex)
        x -= transfer.solve(x - transfer(x), _ROUGH + 3)  # the entries of x start at up to 8
        found.append(x)
        residual = max(residual, abs(x - transfer(x)).max())
        limits.report("forms in doubles", (batch[-1] + 1) / count)
    return np.concatenate(found, axis=2), residual, transfer.coarse


class CuspFormBasis:
    """The basis, on its ``net``: ``rough`` in doubles, and as ``series`` to any precision."""

    def __init__(
        self, polygon: FloatPolygon[Polygon], weight: int, limits: PrecisionLimits
    ) -> None:
        count = dimension(polygon.exact.gluing.shape.counts, weight)
        self.weight, self.dimension = weight, count
        for scale in 1, 0.7, 0.5:  # smaller patches are slower, and safer
            self.net = WeightedNet(polygon, weight, scale, limits)
            check_size(len(self.net), self.net.terms(_ROUGH + 5), count, 2, limits)
            x, residual, coarse = random_forms(self.net, count + 2, limits)
            left, singular, right = np.linalg.svd(_at_test_points(x).T, full_matrices=False)
            rank = int((singular > 2.0**-16 * singular[0]).sum())
            logger.debug("%d patches: %d forms, to %.1e", len(self.net), rank, residual)
            noise = max(residual, *singular[count:])
            if rank == count and noise < 2.0**-24 * singular[count - 1]:
                break
        else:
            raise ArithmeticError(
                f"the solver found {rank} forms of weight {weight}, with a residual of "
                f"{residual:.1e}; the signature gives {count}"
            )
        independent = x @ left[:, :count].conjugate()
        chosen = pivots(right[:count], count)
        dual = independent @ np.linalg.inv(_at_test_points(independent)[chosen])
        self.rough = RoughBasis(self.net, coarse, dual, *numbered_points(chosen))

    def patch_of(self, cycle: int) -> int:
        """The patch of an elliptic or parabolic cycle."""
        return int(np.flatnonzero(self.net.cycles == cycle)[0])

    @cached
    def series(self, bits: int, *chosen: int, limits: PrecisionLimits) -> Series:
        """All the forms, or those with the ``chosen`` numbers, to some bits."""
        forms = chosen or range(self.dimension)
        check_size(len(self.net), self.net.terms(bits + 16), len(forms), bits, limits)
        return refined(self.rough, forms, bits, limits)

    def until_sharp(
        self,
        attempt: Callable[[int], _Result],
        bits: int,
        limits: PrecisionLimits,
        forms: int | None = None,
    ) -> _Result:
        """The first sharp result from some bits on, if it needs all the forms or so many."""

        def work(bits: int) -> float:
            """Each sample meets each term: in fixed point, and in about one product for a bit."""
            pairs = len(self.net) * self.net.terms(bits + 16) ** 2
            limbs = _fixed_point.limbs_for(bits + 24)
            return 2 * pairs * ((forms or self.dimension) * limbs**2 + bits)

        return until_sharp(attempt, bits, limits, work)
