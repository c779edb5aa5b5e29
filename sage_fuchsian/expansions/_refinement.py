"""
More bits for a basis, by iterative refinement of P x = x, with x = 1 or 0 at the pivots.

The residual of x is computed in fixed point. It is scaled up, the same equations are solved for it
in doubles, and the solution is scaled down and added to x. At the end, each two patches are
compared at points that were not used. That difference is the measured error.
"""

from __future__ import annotations

import logging
from collections.abc import Sequence
from functools import cached_property, partial
from math import ceil, log2
from typing import NamedTuple

import numpy as np

from sage_fuchsian.expansions import _fixed_point
from sage_fuchsian.expansions._automorphy import WeightedAtlas, WeightedNet
from sage_fuchsian.expansions._coarse import CoarseInverse
from sage_fuchsian.expansions._krylov import norm
from sage_fuchsian.expansions._series import Series
from sage_fuchsian.expansions._transfer import PreciseTransfer, batches
from sage_fuchsian.runtime._limits import Limits
from sage_fuchsian.runtime._threads import collector_paused

logger = logging.getLogger(__name__)

_GAIN = 50  # the most bits that are asked of a correction in doubles
_FIRST_GAIN = 34  # and of its first round, to which the rough basis adds an error of its own
_MARGIN = 4  # bits by which the error may exceed the measured one times the growth in a solution
_CHECKS = 16  # points on each rim


class RoughBasis(NamedTuple):
    """Forms in doubles. Form k is 1 at pivot k, which is ``points[k]`` in ``patches[k]``."""

    net: WeightedNet
    coarse: CoarseInverse
    coefficients: np.ndarray
    patches: np.ndarray
    points: np.ndarray


@collector_paused()  # it would often scan the many numbers in vain
def refined(basis: RoughBasis, forms: Sequence[int], bits: int, limits: Limits) -> Series:
    """Some forms of a basis, to some bits."""
    extra = max(6, 2 + len(basis.net).bit_length() // 2)  # 400 patches were seen to need 4
    while (found := _Refinement(basis, bits, extra, limits).series(forms)) is None:
        if extra > 64:
            raise ArithmeticError(f"the forms do not converge to {bits} bits")
        extra *= 2
    return found


class _Refinement:
    """
    The equations P x = x and x = 1 or 0 at the pivots, solved to some bits and some extra ones.

    A residual is an array with a row for each coefficient, and then one for each pivot.
    """

    def __init__(self, basis: RoughBasis, bits: int, extra: int, limits: Limits) -> None:
        net = self.net = basis.net
        self.coarse, self.limits = basis.coarse, limits
        self.bits, self.goal = bits, bits + _MARGIN + extra
        self.terms = net.terms(self.goal + 4)
        self.limbs = _fixed_point.limbs_for(self.goal + self.terms.bit_length() + 3)
        self.atlas = WeightedAtlas(net, self.goal + 16, limits)
        self.rough, self.patches = basis.coefficients[:, : self.terms], basis.patches
        self.pivots = _fixed_point.multipliers(basis.points, self.limbs)
        self.powers = np.vander(basis.points, self.terms, increasing=True)
        self.growth = 1.0  # the most by which a correction has exceeded its residual
        self._share = 0.0, 1.0  # of all the forms: those before the present batch, and that batch

    @cached_property
    def _transfer(self) -> PreciseTransfer:
        return PreciseTransfer(self.atlas, self.coarse, self.goal + 4, self.limbs, self.limits)

    def series(self, forms: Sequence[int]) -> Series | None:
        """The forms, or ``None`` if one fails its check."""
        rough, found = self.rough, []
        failures: list[float] = []
        for batch in batches(forms):
            self._share = len(failures) / len(forms), len(batch) / len(forms)
            self._report(0)
            x = np.zeros((len(self.net), self.terms, len(batch), self.limbs, 2), dtype=np.int64)
            x[:, : rough.shape[1]] = _fixed_point.from_doubles(rough[:, :, batch], self.limbs)
            wanted = _fixed_point.from_doubles(np.eye(rough.shape[2])[:, batch], self.limbs)
            for _ in range(2):
                rest = self._defect(x, self.goal)
                rest[-len(wanted) :] += wanted
                x += self._correction(_fixed_point.carried(rest), self.goal)
                x = _fixed_point.carried(x)
                failure = self._failures(x, wanted)
                if failure.min() - log2(self.growth) - _MARGIN >= self.bits:
                    break
            else:
                return None
            found.append(x)
            failures.extend(failure)
        logger.debug("%d terms: %d bits, growth %.1f", self.terms, min(failure), self.growth)
        return Series(self.net, np.concatenate(found, axis=2), self.bits, np.array(failures))

    def _report(self, bits: float) -> None:
        """Show that the present batch has some bits."""
        before, share = self._share
        self.limits.report(f"forms to {self.bits} bits", before + share * bits / self.goal)

    def _defect(self, x: np.ndarray, bits: float) -> np.ndarray:
        """What a vector adds to the residual."""
        values = _fixed_point.evaluate(x, self.patches, self.pivots, None, bits)
        image = self._transfer(x, bits)
        image -= x
        return np.concatenate([image.reshape(-1, *x.shape[2:]), -values])

    def _correction(self, rest: np.ndarray, stop: int) -> np.ndarray:
        """
        The vector that brings a carried residual down to 2^-stop.

        More bits than doubles can gain are gained half by half, so that most residuals need few
        limbs.
        """
        start = int(_fixed_point.smallness(rest).min())
        # A correction is rounded at its own size. Below that the singular system has no solution,
        # and the solvers would all be tried in vain.
        steps = ceil((stop - start) / np.clip(_GAIN + 2 - log2(self.growth), 20, _GAIN))
        if steps <= 1:
            self._report(start)
            x = self._in_doubles(_fixed_point.to_doubles(rest, start), stop - start)
            return _fixed_point.from_doubles(x, self.limbs, start)
        x = self._correction(rest, middle := start + (stop - start) * (steps // 2) // steps)
        rest = _fixed_point.carried(rest + self._defect(x, stop))
        if _fixed_point.smallness(rest).min() < (start + middle) / 2:
            return x  # doubles have failed, and the check will say so
        return _fixed_point.carried(x + self._correction(rest, stop))

    def _in_doubles(self, b: np.ndarray, bits: int) -> np.ndarray:
        """A correction for a residual of size 1. The rough basis mends the values at the pivots."""
        transfer, rough = self._transfer.rough, self.rough
        b, wanted = np.split(b, [len(b) - len(self.patches)])
        b = b.reshape(len(self.net), self.terms, -1)
        x = np.zeros_like(b)

        def improve(rest: np.ndarray, gain: float) -> None:
            x[:] += transfer.solve(rest, gain)
            misfit = wanted - np.einsum("pn,pnf->pf", self.powers, x[self.patches])
            x[:, : rough.shape[1]] += rough @ misfit

        if bits > 0:
            improve(b, min(bits, _FIRST_GAIN))
        if bits > _FIRST_GAIN:
            rest = b - x + transfer(x)  # the first round may have gained more than it was asked
            gained = -log2(norm(rest) / max(norm(b), 1) + 2.0**-_GAIN)
            improve(rest, min(bits + 1, _GAIN - 1) - gained)
        self.growth = max(self.growth, abs(x).max())
        return x

    @cached_property
    def _checks(self) -> tuple[tuple, tuple]:
        """Points on the rims that are no samples: in their own patches, and in their best ones."""
        turns, count = self.atlas.turns(_CHECKS, 2**-0.5 / 2), len(self.net)
        fixed = partial(_fixed_point.multipliers, limbs=self.limbs)
        own = np.repeat(np.arange(count), _CHECKS), np.tile(fixed(np.exp(turns)), (count, 1, 1))
        best = self.atlas.rims(turns)
        return (*own, None), (best.patch, fixed(best.t), fixed(best.factor))

    def _failures(self, x: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """For each form, -log2 of its largest mismatch: at the checks, and at the pivots."""
        own, best, values = (
            _fixed_point.evaluate(x, patches, points, factors, self.goal + 4)
            for patches, points, factors in (*self._checks, (self.patches, self.pivots, None))
        )
        mismatches = np.concatenate([own - best, values - wanted])
        return _fixed_point.smallness(_fixed_point.carried(mismatches))
