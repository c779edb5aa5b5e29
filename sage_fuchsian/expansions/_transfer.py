"""
The linear map P of which the cusp forms are the fixed vectors.

A vector x has a series of N terms for each patch. Take the N points t_j = exp(2 pi i j / N) on the
rim of a patch. Each lies deep inside another patch, at t'_j, with a factor of automorphy c_j. Then
in the first patch

    (P x)_n = (1 / N) sum over j of t_j^-n c_j x(t'_j),

which is Cauchy's formula for the coefficients. Since |t'_j| < 1, the late terms of x hardly matter:
P is nearly of low rank, and Krylov's methods solve x - P x = b in few steps.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from math import ceil, log2

import numpy as np

from sage_fuchsian.expansions import _fixed_point
from sage_fuchsian.expansions._automorphy import LocalPoints, WeightedAtlas
from sage_fuchsian.expansions._coarse import CoarseInverse
from sage_fuchsian.expansions._krylov import bicgstab, gmres, norm
from sage_fuchsian.kernel._sums import COLUMNS, plain_sums
from sage_fuchsian.runtime._limits import Limits
from sage_fuchsian.surface._precise import objects

BATCH = 32  # forms that are solved together


def batches(forms: Sequence[int]) -> list[np.ndarray]:
    """The numbers of some forms, in about even groups that fill the kernel's vectors."""
    size = COLUMNS * ceil(len(forms) / ceil(len(forms) / BATCH) / COLUMNS)
    return np.split(np.array(forms), range(size, len(forms), size))


class Transfer:
    """P in doubles, on arrays with the axes: patch, term, vector."""

    def __init__(self, samples: LocalPoints, coarse: CoarseInverse, limits: Limits) -> None:
        self.coarse, self._limits, self._owners = coarse, limits, samples.patch.astype(np.intp)
        self._points = np.stack([samples.t, samples.factor], axis=1).astype(complex).view(float)

    def __call__(self, x: np.ndarray, bits: float = 52) -> np.ndarray:
        """The image, less the terms that are some bits below their coefficients."""
        from scipy import fft  # SciPy takes long to import, and nothing else needs it

        values = plain_sums(_padded(x).view(x.real.dtype), self._owners, self._points, bits)
        values = values.view(x.dtype).reshape(*x.shape[:2], -1)
        return fft.fft(values, axis=1, norm="forward", overwrite_x=True)[:, :, : x.shape[2]]

    def solve(self, b: np.ndarray, bits: float) -> np.ndarray:
        """
        A solution of x - P x = b, with a residual some bits below b if doubles allow that.

        All the vectors are taken as one long one, so that P works on them together.
        """
        count, b = b.shape[2], _padded(b)

        def defect(x: np.ndarray, bits: float = 52) -> np.ndarray:
            self._limits.tick()
            image = self(x.reshape(b.shape), bits).ravel()
            return np.subtract(x.ravel(), image, out=image)

        def in_singles(rest: np.ndarray, tolerance: float) -> np.ndarray:
            def coarsened(x: np.ndarray) -> np.ndarray:
                return self.coarse.apply(x.reshape(b.shape)).ravel()

            start, tolerance = coarsened(rest.astype(np.complex64)), max(tolerance, 2.0**-17)
            length, bits = norm(start), -log2(tolerance)
            start *= 1 / length
            return length * bicgstab(lambda x: coarsened(defect(x, bits)), start, tolerance, 100)

        # Each method is used while it helps. Single precision is twice as fast, and gains 17 bits
        # in a run. GMRES needs a tenth fewer products, but its long recurrence costs more.
        restart = int(np.clip(self._limits.max_memory / (2 * b.nbytes), 2, 100))
        solvers: list[Callable[[np.ndarray, float], np.ndarray]] = [
            in_singles,
            partial(bicgstab, defect, steps=300),
            partial(gmres, defect, steps=restart),
        ]
        x, rest, size = np.zeros(b.size, dtype=complex), b.ravel(), norm(b)
        goal = size * 2.0**-bits
        for solver in solvers:
            before = np.inf
            # Go on while the residual is above the goal and the roundings, and a run gains 4 bits.
            while 2 * goal + 2.0**-48 * norm(x) < size < before / 16:
                with np.errstate(all="ignore"):
                    step = solver(rest * (1 / size), max(goal / size, 2.0**-53))
                    step, before = np.multiply(step, size, dtype=complex), size
                    left = defect(step, min(log2(size / goal) + 4, 52))
                    if (smaller := norm(np.subtract(rest, left, out=left))) < size:
                        x, rest, size = np.add(x, step, out=x), left, smaller
        return x.reshape(b.shape)[:, :, :count]


def _padded(x: np.ndarray) -> np.ndarray:
    """An array as the kernel takes it, if need be with more vectors that are 0."""
    missing = -x.shape[2] % COLUMNS
    return np.pad(x, [(0, 0), (0, 0), (0, missing)]) if missing else np.ascontiguousarray(x)


class PreciseTransfer:
    """P in fixed point, to some bits; and ``rough``, the same map in doubles."""

    def __init__(
        self, atlas: WeightedAtlas, coarse: CoarseInverse, bits: int, limbs: int, limits: Limits
    ) -> None:
        self._terms = atlas.net.terms(bits)
        samples = atlas.rims(atlas.turns(self._terms))
        self.rough = Transfer(samples, coarse, limits)
        factors = samples.factor * objects([~atlas.field(self._terms)])
        self._patches = samples.patch
        self._t = _fixed_point.multipliers(samples.t, limbs)
        self._factors = _fixed_point.multipliers(factors, limbs)

    def __call__(self, x: np.ndarray, bits: float) -> np.ndarray:
        summed = self._terms.bit_length()  # the errors of so many values add up, or of their root
        values = _fixed_point.evaluate(x, self._patches, self._t, self._factors, bits + summed)
        return _fixed_point.fourier(values.reshape(x.shape), bits + summed / 2)
