"""
Units from collisions: two short vectors x and y with the same right ideal give the unit x^-1 y.

Quaternions are rows as in ``_places.pxd``. The units are proposals that exact arithmetic checks.
"""
from libc.math cimport fabs, sqrt
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from sage_fuchsian.kernel._places cimport MAX, conjugate, divide, norm, split_norm
from sage_fuchsian.kernel._ring cimport check_signals
from sage_fuchsian.kernel._vectors cimport nearest, subtract, times_matrix

import numpy as np

cdef extern from "_platform.h":
    """
    static int sf_quotient(double const*, double const*, int, double const*, double const*,
                           double*) VECTORIZED;
    """
    int lowest_bit "__builtin_ctzll"(uint64_t) nogil

cdef enum:
    PARTNERS = 3        # to try, as the quotient of two vectors may not have a square norm


def quotients(const double[:, ::1] vectors, const uint64_t[::1] codes,
              const Py_ssize_t[::1] numbers, Py_ssize_t first_new, const double[:, ::1] inverse):
    """
    Units from the collisions among some vectors, whose ``numbers`` are sorted by their ``codes``.

    Row k of ``vectors`` has the number 2k, and its conjugate the number 2k + 1.

    Each new vector is tried with the few before it that have its code, until one gives a unit.
    ``inverse`` is the inverse of the matrix of a basis, in which the units get their coordinates.
    """
    cdef int k, columns = inverse.shape[0], places = columns // 4
    cdef Py_ssize_t i, j, found = 0, tried = 0
    cdef double weights[4 * MAX]
    cdef double x[MAX]
    cdef double y[MAX]
    if columns > MAX:
        raise ValueError("the dimension is too large")
    result = np.empty((np.count_nonzero(np.asarray(numbers) >= first_new) + 1, columns))
    cdef double[:, ::1] out = result
    with nogil:
        memset(weights, 0, sizeof(weights))
        for i in range(columns):
            for k in range(columns):
                weights[4 * i + k % 4] += inverse[i, k] * (k * k % 7 + 1)
        for i in range(1, numbers.shape[0]):
            for j in range(i - 1, max(i - 1 - PARTNERS, -1), -1):
                if codes[j] != codes[i] or numbers[i] < first_new:
                    break
                tried += 1 << places
                load(&vectors[0, 0], numbers[j], columns, x)
                load(&vectors[0, 0], numbers[i], columns, y)
                if quotient(x, y, places, &inverse[0, 0], weights, &out[found, 0]):
                    found += 1
                    break
            if tried > 1 << 17:
                tried = check_signals()
    return result[:found]


cdef inline void load(const double* vectors, Py_ssize_t number, int columns,
                      double* x) noexcept nogil:
    memcpy(x, vectors + number // 2 * columns, columns * sizeof(double))
    if number % 2:
        conjugate(x, columns)


cdef bint quotient "sf_quotient"(const double* x, const double* y, int places,
                                 const double* inverse, const double* weights,
                                 double* out) noexcept nogil:
    """
    The coordinates of x^-1 y over a square root of its norm, if they are integers.

    The root is known at each place only up to sign. So all signs are tried, one change at a time,
    on the four combinations of the coordinates that the ``weights`` give.
    """
    cdef double z[MAX]
    cdef double chosen[MAX]
    cdef double shares[MAX + 4]
    cdef double total[4]
    cdef double scale, noise = 1e-7
    cdef int v, k, columns = 4 * places
    cdef int64_t pattern
    divide(x, y, columns, 1, z)
    memset(total, 0, sizeof(total))
    memset(shares + columns, 0, sizeof(total))
    if places > 6 and not is_in_order(x, z, columns, weights):     # hashes may agree by chance
        return False
    for v in range(places):
        if v:
            scale = sqrt(norm(x + 4 * v, -1) / norm(y + 4 * v, -1))
        else:
            scale = norm(x, 1) / sqrt(split_norm(x, columns) * split_norm(y, columns))
        for k in range(4 * v, 4 * v + 4):
            z[k] *= scale
        times_matrix(z + 4 * v, weights + 16 * v, 4, 4, 4, shares + 4 * v)
        for k in range(4):
            total[k] += shares[4 * v + k]
            noise += 1e-9 * fabs(shares[4 * v + k])
    noise = min(noise, 0.2)
    for pattern in range((<int64_t> 1) << (places - 1)):
        if places == 1 or off(total[0]) + off(total[1]) + off(total[2]) + off(total[3]) < noise:
            for k in range(columns):    # Gray's code tells the signs
                chosen[k] = -z[k] if (2 * pattern ^ pattern & ~1) >> (k // 4) & 1 else z[k]
            times_matrix(chosen, inverse, columns, columns, columns, out)
            if looks_integral(out, columns):
                return True
        v = 1 + lowest_bit(pattern + 1)
        subtract(total, 2, shares + 4 * v, 4)
        subtract(shares + 4 * v, 2, shares + 4 * v, 4)
    return False


cdef inline bint is_in_order(const double* x, const double* z, int columns,
                             const double* weights) noexcept nogil:
    """Whether z = x^-1 y may be integral. Its split place is sharpened as in ``quotient``."""
    cdef double total[4]
    cdef double split[4]
    cdef double worst = 0, scale = norm(x, 1) / split_norm(x, columns)
    cdef int k
    times_matrix(z, weights, 4, 4, 4, split)
    times_matrix(z + 4, weights + 16, columns - 4, 4, 4, total)
    for k in range(4):
        worst = max(worst, off(total[k] + scale * split[k]))
    return worst < 0.2


cdef inline double off(double x) noexcept nogil:
    return fabs(x - nearest(x))


cdef inline bint looks_integral(double* x, int n) noexcept nogil:
    """Round a vector if it is near one of integers that doubles hold."""
    cdef int k
    for k in range(n):
        if not (fabs(x[k]) < 1e15 and off(x[k]) < 0.1):
            return False
        x[k] = nearest(x[k])
    return True
