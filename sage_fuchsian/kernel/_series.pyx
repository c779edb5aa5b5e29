"""
Horner's rule for complex numbers in fixed point, of any precision.

Through Sage, Arb takes 5 to 25 times as long for each term, and a basis of forms has hundreds of
millions. A number is a row of signed limbs, each with a real and an imaginary part, and each worth
2^-56 of the one before. Points and factors have the unit 2^56; the series have any.
"""
from libc.math cimport hypot, log2
from libc.stdint cimport int64_t
from libc.stdlib cimport llabs

from sage_fuchsian.kernel._ring cimport check_signals, wide

import numpy as np

from sage_fuchsian.kernel._sums import require_shapes

cdef enum:
    WIDTH = 56
    ROOM = 45    # bits that a leading limb may have, so that long sums still fit
    SPELL = 1 << 22  # products of limbs between two looks for an interrupt


cdef inline void step(int64_t* a, const int64_t* t, const int64_t* b, int count) noexcept nogil:
    """a = a t + b. What falls below the last limb is about ``count`` of its units."""
    cdef wide x = 0, y = 0
    cdef int64_t mask = (<int64_t> 1 << WIDTH) - 1
    cdef int limb, i, j
    for limb in range(count, 0, -1):
        for i in range(limb):
            j = limb - 1 - i
            x += <wide> a[2 * i] * t[2 * j] - <wide> a[2 * i + 1] * t[2 * j + 1]
            y += <wide> a[2 * i] * t[2 * j + 1] + <wide> a[2 * i + 1] * t[2 * j]
        if limb == count:
            x, y = x + (mask >> 1), y + (mask >> 1)
        else:
            x, y = x + b[2 * limb], y + b[2 * limb + 1]
            a[2 * limb], a[2 * limb + 1] = <int64_t> x & mask, <int64_t> y & mask
        x, y = x >> WIDTH, y >> WIDTH
    a[0], a[1] = <int64_t> x + b[0], <int64_t> y + b[1]


cdef inline void steps(int64_t* a, const int64_t* t, const int64_t* b, int count,
                       Py_ssize_t columns, Py_ssize_t stride) noexcept nogil:
    """The same for each column. With a constant count, the compiler unrolls the loops."""
    cdef Py_ssize_t k
    for k in range(columns):
        if count == 1:
            step(a + k * stride, t, b + k * stride, 1)
        elif count == 2:
            step(a + k * stride, t, b + k * stride, 2)
        elif count == 3:
            step(a + k * stride, t, b + k * stride, 3)
        else:
            step(a + k * stride, t, b + k * stride, count)


cdef leading_limbs(const int64_t[:, :, :, :, ::1] series):
    """For each series and term, the first limb that it or a later term needs."""
    cdef Py_ssize_t s, n, k
    cdef int first, limb
    cdef int64_t size
    result = np.empty((series.shape[0], series.shape[1]), dtype=np.intc)
    cdef int[:, ::1] found = result
    for s in range(series.shape[0]):
        first = series.shape[3]
        for n in range(series.shape[1] - 1, -1, -1):
            for k in range(series.shape[2]):
                for limb in range(min(first + 1, series.shape[3])):
                    size = llabs(series[s, n, k, limb, 0]) | llabs(series[s, n, k, limb, 1])
                    if size:
                        first = min(first, limb - 1 if limb and size >> ROOM else limb)
                        break
            found[s, n] = first
    return result


def horner(const int64_t[:, :, :, :, ::1] series, const Py_ssize_t[::1] owners,
           const int64_t[:, :, ::1] points, const int64_t[:, :, ::1] factors, double bits):
    """
    For each point of the closed unit disc, its factor times the value of its owner's series.

    The axes of ``series`` are the owner, the term, the column, the limb and the part. The values
    are right to about ``bits`` bits below the unit of the first limb.
    """
    cdef Py_ssize_t i, n, count = owners.shape[0], columns = series.shape[2]
    cdef int low = 0, high = 0, limbs = series.shape[3]
    cdef double decay
    require_shapes(series, owners, points, factors)
    result = np.zeros((count, columns, limbs, 2), dtype=np.int64)
    cdef int64_t[:, :, :, ::1] out = result
    cdef const int64_t[::1] zero = np.zeros(2 * columns * limbs, dtype=np.int64)
    cdef const int[:, ::1] first = leading_limbs(series)
    cdef Py_ssize_t period = 1 + SPELL // (1 + series.shape[1] * columns * limbs * limbs)
    with nogil:
        for i in range(count if columns and series.shape[1] else 0):
            if i % period == period - 1:
                check_signals()
            # Term n is multiplied by the n-th power of the point, so it needs fewer limbs.
            decay = max(0, WIDTH - log2(hypot(points[i, 0, 0], points[i, 0, 1]) + 2))
            for n in range(series.shape[1] - 1, -1, -1):
                low = first[owners[i], n]
                high = min(limbs, <int> ((bits - n * decay) / WIDTH + 2))
                if low < high:
                    steps(&out[i, 0, low, 0], &points[i, 0, 0], &series[owners[i], n, 0, low, 0],
                          high - low, columns, 2 * limbs)
            if low < high:
                steps(&out[i, 0, low, 0], &factors[i, 0, 0], &zero[0], high - low, columns,
                      2 * limbs)
    return result
