"""
A preconditioner for x - P x = b, from the first few terms of each patch.

P carries a value only to the next patches. So Krylov's methods are slow on errors that vary slowly
over the surface, and those lie in the first terms. On these a dense matrix inverts 1 - P at once,
which halves the number of products. As 1 - P is singular, a shift keeps that inverse bounded.
"""

from __future__ import annotations

import numpy as np

from sage_fuchsian.expansions._automorphy import LocalPoints

_SHIFT = 0.1  # the products change little from 0.03 to 0.3
_MOST = 6  # terms; more save little


def _terms(patches: int, vectors: int) -> int:
    """As many as keep a use below a third of a product, and the inversion below a third of all."""
    return int(min(_MOST, (3600 / patches) ** 0.5, (4e5 * vectors / patches**2) ** (1 / 3)))


class CoarseInverse:
    """That for the samples on the rims of some patches, if so many vectors are to be solved for."""

    def __init__(self, samples: LocalPoints, patches: int, vectors: int) -> None:
        from scipy.linalg import inv

        count = len(samples.t) // patches
        self.terms = m = min(_terms(patches, vectors), count)
        rim, turn = np.divmod(np.arange(len(samples.t)), count)
        values = samples.factor[:, None] * np.vander(samples.t, m, increasing=True) / count
        matrix = np.zeros((patches, m, patches, m), dtype=np.complex64)
        for n in range(m):
            waves = np.exp(-2j * np.pi * n * turn / count)[:, None]
            np.subtract.at(matrix[:, n], (rim, samples.patch), waves * values)
        square = matrix.reshape(patches * m, patches * m) / (1 + _SHIFT)
        square[np.diag_indices_from(square)] += 1
        self._inverse = inv(square, overwrite_a=True) if m else square

    def apply(self, x: np.ndarray) -> np.ndarray:
        """In place, to an array with the axes: patch, term, vector."""
        first = x[:, : self.terms]
        first[:] = (self._inverse @ first.reshape(-1, x.shape[2])).reshape(first.shape)
        return x
