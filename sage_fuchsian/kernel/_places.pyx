"""Whole bases at all the real places, in the layout of ``_places.pxd``. All are proposals."""
from libc.math cimport fabs, INFINITY

from sage_fuchsian.kernel._vectors cimport subtract

import numpy as np


def inverse(const double[:, :] rows):
    """The inverse of a square matrix, by Gauss and Jordan; or ``None`` if doubles find none."""
    cdef Py_ssize_t i, j, k, pivot, n = rows.shape[0]
    both = np.zeros((n, 2 * n))
    cdef double[:, ::1] a = both
    cdef double scale
    for i in range(n):
        a[i, n + i] = 1
        for j in range(n):
            a[i, j] = rows[i, j]
    for k in range(n):
        pivot = k
        for i in range(k + 1, n):
            pivot = i if fabs(a[i, k]) > fabs(a[pivot, k]) else pivot
        if not 0 < fabs(a[pivot, k]) < INFINITY:
            return None
        scale = 1 / a[pivot, k]
        for j in range(2 * n):
            a[pivot, j], a[k, j] = a[k, j], a[pivot, j]
            a[k, j] *= scale
        for i in range(n):
            if i != k:
                subtract(&a[i, 0], a[i, k], &a[k, 0], 2 * n)
    return both[:, n:].copy()


def recentred(rows, double x, double y):
    """Rows in the disc about i, moved to the disc about x + iy."""
    result = np.array(rows, order="C")
    cdef double[:, ::1] out = result
    cdef double move[4]
    cdef Py_ssize_t i
    move[:] = [y + 1, x, y - 1, -x]
    for i in range(out.shape[0]):
        at_place(&out[i, 0], move, 1, &out[i, 0])
        divide(move, &out[i, 0], 4, 1, &out[i, 0])
    return result


def room(const double[:, ::1] rows):
    """
    The least cosh d(z, gz) - 1 over the units g, and 1 + nilpotents, of a basis at z.

    Default centres depend on it.
    """
    cdef double least = INFINITY, absolute, moving
    cdef const double* x
    cdef Py_ssize_t i, k
    for i in range(rows.shape[0]):
        x = &rows[i, 0]
        absolute, moving = norm(x, 1), x[1] * x[1] + x[2] * x[2] + x[3] * x[3]
        for k in range(4, rows.shape[1], 4):
            absolute *= norm(x + k, -1)
        if fabs(absolute - 1) < 0.5 and moving > 1e-12 * norm(x, 1):
            least = min(least, 2 * (x[2] * x[2] + x[3] * x[3]) / norm(x, 1))
        elif fabs(absolute) < 0.5 and fabs(x[0]) < 0.25:
            least = min(least, moving)
    return least
