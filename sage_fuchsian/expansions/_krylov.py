"""
Krylov's methods for A x = b, where b is a complex vector of length 1 and A is a function.

Each stops at a residual below a tolerance, or after some steps. The caller judges the result.
"""

from __future__ import annotations

from collections.abc import Callable
from inspect import signature

import numpy as np

Operator = Callable[[np.ndarray], np.ndarray]


def norm(x: np.ndarray) -> float:
    """The length of a complex array."""
    return float(np.vdot(x, x).real) ** 0.5


def bicgstab(operator: Operator, b: np.ndarray, tolerance: float, steps: int) -> np.ndarray:
    """Van der Vorst's method, in place. SciPy's spends as long on its temporary arrays as on A."""
    from scipy.linalg import get_blas_funcs

    add = get_blas_funcs("axpy", [b])  # add(u, v, a=c) adds c u to v
    x, rest, direction, rho = np.zeros_like(b), b.copy(), b.copy(), np.vdot(b, b)
    for _ in range(steps):
        image = operator(direction)
        alpha = rho / np.vdot(b, image)
        x, rest = add(direction, x, a=alpha), add(image, rest, a=-alpha)
        if not norm(rest) > tolerance:
            break
        second = operator(rest)
        omega = np.vdot(second, rest) / np.vdot(second, second)
        x, rest = add(rest, x, a=omega), add(second, rest, a=-omega)
        if not norm(rest) > tolerance:
            break
        rho, before = np.vdot(b, rest), rho
        direction = add(image, direction, a=-omega)
        direction *= rho / before * alpha / omega
        direction += rest
    return x


def gmres(operator: Operator, b: np.ndarray, tolerance: float, steps: int) -> np.ndarray:
    """Three rounds of SciPy's GMRES, which keeps a vector for each step of a round."""
    from scipy.sparse import linalg

    relative = "rtol" if "rtol" in signature(linalg.gmres).parameters else "tol"
    matrix = linalg.LinearOperator((b.size, b.size), operator, dtype=b.dtype)
    return linalg.gmres(matrix, b, restart=steps, maxiter=3, atol=0, **{relative: tolerance})[0]
