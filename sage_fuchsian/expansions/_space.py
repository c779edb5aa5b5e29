"""
The cusp forms of one weight, as the fixed vectors of the map P.

Doubles find the space, from two more random vectors than its dimension. The basis is dual to the
values at some points, the *pivots*, which are chosen to keep all its forms about equally large.
"""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from sage_fuchsian.expansions import _limbs
from sage_fuchsian.expansions._accuracy import until_sharp
from sage_fuchsian.expansions._atlas import Atlas
from sage_fuchsian.expansions._elimination import pivots
from sage_fuchsian.expansions._limits import Limits
from sage_fuchsian.expansions._net import Net
from sage_fuchsian.expansions._refinement import RoughBasis, refined
from sage_fuchsian.expansions._series import Series
from sage_fuchsian.expansions._transfer import BATCH, Transfer, batches
from sage_fuchsian.expansions._walls import Walls
from sage_fuchsian.families._family import Counts
from sage_fuchsian.geometry._polygon import Polygon

logger = logging.getLogger(__name__)
_Result = TypeVar("_Result")

# Arguments of the series of each patch, among which the pivots are.
SPOTS = np.round(512 * np.exp(2j * np.pi * (np.arange(7) + 0.3) / 7)) / 1024
_ROUGH = 43  # bits that a solution in doubles aims at


def dimension(counts: Counts, weight: int) -> int:
    """The dimension of the cusp forms of an even weight, by Riemann and Roch."""
    genus, orders, cusps, _ = counts
    if weight == 2:
        return int(genus)
    cones = sum(count * (weight * (m - 1) // (2 * m)) for m, count in orders.items())
    return int((weight - 1) * (genus - 1) + cones + (weight // 2 - 1) * cusps)


def check_size(patches: float, terms: float, forms: int, bits: int, limits: Limits) -> None:
    """Raise an error if some forms would take too many bits or too much memory."""
    limits.check_bits(bits)
    stored = 48 * forms + 16 * (forms + 8 * min(forms, BATCH)) * _limbs.limbs_for(bits + 24)
    each = 40 * min(terms, 1000) + min(stored, 10**60) + 1500  # bytes, for a sample
    limits.check_memory(f"the forms, to {bits} bits,", patches * terms * each)


def spots(numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The patches and the arguments of some rows of :func:`at_spots`."""
    return numbers // len(SPOTS), SPOTS[numbers % len(SPOTS)]


def at_spots(x: np.ndarray) -> np.ndarray:
    """The values of vectors of doubles: a row for each spot of each patch."""
    return (np.vander(SPOTS, x.shape[1], increasing=True) @ x).reshape(-1, x.shape[2])


class Space:
    """The forms: ``rough`` in doubles, and their ``series`` to any precision."""

    def __init__(self, polygon: Polygon, weight: int, count: int, limits: Limits) -> None:
        self.weight, self.dimension = weight, count
        self._series: dict[tuple[int, int | None], Series] = {}
        walls = Walls(polygon)
        for scale in 1, 0.7, 0.5:  # smaller patches are slower, and safer
            self.net = Net(walls, weight, scale, limits)
            check_size(len(self.net), self.net.terms(_ROUGH + 5), count, 2, limits)
            x, failure = self.fixed_vectors(self.net, count + 2, limits)
            u, sizes, vectors = np.linalg.svd(at_spots(x).T, full_matrices=False)
            found = int((sizes > 2.0**-16 * sizes[0]).sum())
            logger.debug("%d patches: %d forms, to %.1e", len(self.net), found, failure)
            if found == count and max(failure, *sizes[count:]) < 2.0**-24 * sizes[count - 1]:
                break
        else:
            raise ArithmeticError(
                f"the solver found {found} forms of weight {weight}, with a residual of "
                f"{failure:.1e}; the signature gives {count}"
            )
        chosen, x = pivots(vectors[:count], count), x @ u[:, :count].conjugate()
        self.rough = RoughBasis(self.net, x @ np.linalg.inv(at_spots(x)[chosen]), *spots(chosen))

    @staticmethod
    def fixed_vectors(net: Net, count: int, limits: Limits) -> tuple[np.ndarray, float]:
        """Some random forms in doubles, and the largest entry of their residuals."""
        atlas, terms = Atlas(net, 53, limits), net.terms(_ROUGH + 5)
        limits.report("forms in doubles", 0)
        transfer = Transfer(len(net), atlas.rims(atlas.turns(terms).astype(complex)), limits)
        random, found, failure = np.random.RandomState(0), [], 0.0
        for batch in batches(range(count)):
            x = np.zeros((len(net), terms, len(batch)), dtype=complex)
            x[:, :3] = random.standard_normal((len(net), 3, 2 * len(batch))).view(complex)
            x -= transfer.solve(x - transfer(x), _ROUGH)
            found.append(x)
            failure = max(failure, abs(x - transfer(x)).max())
            limits.report("forms in doubles", (batch[-1] + 1) / count)
        return np.concatenate(found, axis=2), failure

    def patch_of(self, cycle: int) -> int:
        """The patch of a special cycle."""
        return int(np.flatnonzero(self.net.cycles == cycle)[0])

    def series(self, bits: int, limits: Limits, form: int | None = None) -> Series:
        """All the forms, or one, to some bits."""
        if (bits, form) not in self._series:
            forms = range(self.dimension) if form is None else [form]
            check_size(len(self.net), self.net.terms(bits + 16), len(forms), bits, limits)
            self._series[bits, form] = refined(self.rough, forms, bits, limits)
        return self._series[bits, form]

    def until_sharp(
        self, attempt: Callable[[int], _Result], bits: int, limits: Limits, forms: int | None = None
    ) -> _Result:
        """The first sharp result from some bits on, if it needs all the forms or so many."""

        def work(bits: int) -> float:
            """Each sample meets each term: in fixed point, and in about one product for a bit."""
            pairs = len(self.net) * self.net.terms(bits + 16) ** 2
            return 2 * pairs * ((forms or self.dimension) * _limbs.limbs_for(bits + 24) ** 2 + bits)

        return until_sharp(attempt, bits, limits, work)
