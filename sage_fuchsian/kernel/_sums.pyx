"""
The values of many series at many points of the unit disc, in floating point.

The powers of a point are found once and serve all columns, which the processor takes four or eight
at a time. Each point takes only the terms that it needs: most lie deep inside the disc, and need a
fifth. A row of complex numbers is a row of reals, in which the parts alternate.
"""
from cython cimport floating
from libc.math cimport fabs, ldexp, log2, rint
from libc.stdint cimport int64_t

from sage_fuchsian.kernel._ball cimport Ball, add
from sage_fuchsian.kernel._ring cimport check_signals

import numpy as np

cdef extern from "_platform.h":
    """
    #include <stdint.h>
    static void sf_single_sum(float const*, int, int, double const*, float*) VECTORIZED;
    static void sf_double_sum(double const*, int, int, double const*, double*) VECTORIZED;
    static void sf_paired_sum(double const*, int, int, double, double*, double*, int, int,
                              int64_t*) VECTORIZED;
    """

cdef extern from "_sums.h" nogil:
    void sf_single_powers(const float*, long, long, const double*, float*)
    void sf_double_powers(const double*, long, long, const double*, double*)
    void sf_paired_powers(const double*, long, long, double, double*, double*)

cdef enum:
    LANES = 8       # a row of reals is padded to a multiple of this
    WIDTH = 56      # the bits of a limb, as in _series.pyx

COLUMNS = LANES // 2


cdef inline int needed(double x, double y, double bits, int most) noexcept nogil:
    """The number of powers of a point that are above 2^-bits."""
    cdef double decay = -log2(x * x + y * y) / 2
    return <int> (bits / decay) + 1 if 0 <= bits < decay * (most - 1) else most


cdef void single_sum "sf_single_sum"(const float* series, int terms, int width, const double* point,
                                     float* out) noexcept nogil:
    sf_single_powers(series, terms, width, point, out)


cdef void double_sum "sf_double_sum"(const double* series, int terms, int width,
                                     const double* point, double* out) noexcept nogil:
    sf_double_powers(series, terms, width, point, out)


def plain_sums(floating[:, :, ::1] series, const Py_ssize_t[::1] owners,
               const double[:, ::1] points, double bits):
    """
    For each point, its factor times the value of its owner's series. A term is left out if its power
    is below 2^-bits.

    The axes of ``series`` are the owner, the term and the reals. A row of ``points`` has the parts
    of the point and of the factor.
    """
    cdef int terms, most = series.shape[1], width = series.shape[2]
    cdef Py_ssize_t i
    if not (width and most and width % LANES == 0 and points.shape[1] == 4
            and points.shape[0] == owners.shape[0]):
        raise ValueError("the shapes of the arrays do not match")
    require_owners(owners, series.shape[0])
    result = np.empty((owners.shape[0], width), dtype=np.float32 if floating is float else np.float64)
    cdef floating[:, ::1] out = result
    with nogil:
        for i in range(owners.shape[0]):
            if i % 4096 == 4095:
                check_signals()
            terms = needed(points[i, 0], points[i, 1], bits, most)
            if floating is float:
                single_sum(&series[owners[i], 0, 0], terms, width, &points[i, 0], &out[i, 0])
            else:
                double_sum(&series[owners[i], 0, 0], terms, width, &points[i, 0], &out[i, 0])
    return result


cdef require_owners(const Py_ssize_t[::1] owners, Py_ssize_t count):
    cdef Py_ssize_t i
    for i in range(owners.shape[0]):
        if not 0 <= owners[i] < count:
            raise IndexError("a point has no series")


# ----- pairs of doubles, for the limbs of _series.pyx


def require_shapes(series, owners, points, factors):
    """Raise an error unless some arrays of limbs belong together."""
    if not (len(points) == len(factors) == len(owners)
            and min(points.shape[1], factors.shape[1]) >= series.shape[3] > 0):
        raise ValueError("the shapes of the arrays do not match")
    require_owners(owners, len(series))


cdef inline Ball paired(const int64_t* limbs, int count, double unit) noexcept nogil:
    """A real number whose limbs are two apart, and whose first limb has a given unit."""
    cdef Ball total = Ball(0, 0, 0)
    cdef double high
    cdef int k
    for k in range(count):
        high = <double> limbs[2 * k]
        total = add(total, Ball(high * unit, (limbs[2 * k] - <int64_t> high) * unit, 0))
        unit *= 2.0**-WIDTH
    return total


cdef inline void add_to_limbs(double x, int count, int64_t* limbs) noexcept nogil:
    cdef int k
    for k in range(count):
        limbs[2 * k] += <int64_t> rint(x)
        x = (x - rint(x)) * 2.0**WIDTH


cdef void paired_sum "sf_paired_sum"(const double* series, int terms, int width, double bias,
                                     double* powers, double* sums, int columns, int limbs,
                                     int64_t* out) noexcept nogil:
    cdef const double* x
    cdef const double* y
    cdef int k, part
    sf_paired_powers(series, terms, width, bias, powers, sums)
    for k in range(columns):
        for part in range(2):   # the high doubles, and the low ones
            x, y = sums + part * width + 2 * k, sums + (2 + part) * width + 2 * k
            add_to_limbs(x[0] - y[1], limbs, out + 2 * limbs * k)
            add_to_limbs(x[1] + y[0], limbs, out + 2 * limbs * k + 1)


def paired_sums(const int64_t[:, :, :, :, ::1] series, const Py_ssize_t[::1] owners,
                const int64_t[:, :, ::1] points, const int64_t[:, :, ::1] factors, double bits):
    """The values of ``horner``, off by less than 2^-bits units; or ``None``, if pairs are too short."""
    require_shapes(series, owners, points, factors)
    cdef int most = series.shape[1], columns = series.shape[2], limbs = series.shape[3]
    cdef int k, n, terms, width = (2 * columns + 3) & ~3
    cdef Py_ssize_t i
    cdef double[:, :, :, ::1] table = np.zeros((series.shape[0], most, 2, width))
    cdef int[::1] lengths = np.zeros(series.shape[0], dtype=np.intc)    # without the last zeros
    cdef double size = 0, total, largest
    cdef Ball x
    with nogil:
        for i in range(series.shape[0]):
            total = 0
            for n in range(most):
                largest = 0
                for k in range(2 * columns):
                    x = paired(&series[i, n, k // 2, 0, k % 2], limbs, 1)
                    table[i, n, 0, k], table[i, n, 1, k] = x.hi, x.lo
                    largest = max(largest, fabs(x.hi))
                total, lengths[i] = total + largest, n + 1 if largest else lengths[i]
            size = max(size, total)
    size *= abs(np.asarray(factors)[:, 0]).sum(axis=1).max() + 2
    cdef double top = log2(size + 1) - WIDTH    # of any sum, in units of the first limb
    if not top + bits <= 97 or not top < 60:
        return None
    cdef double bias = ldexp(3, <int> top + 1)
    result = np.zeros((owners.shape[0], columns, limbs, 2), dtype=np.int64)
    cdef int64_t[:, :, :, ::1] out = result
    cdef double[:, ::1] sums = np.empty((4, width)), powers = np.empty((2 * most + 2, 2))
    with nogil:
        for i in range(owners.shape[0]):
            if i % 1024 == 1023:
                check_signals()
            for k in range(4):
                x = paired(&points[i, 0, k] if k < 2 else &factors[i, 0, k - 2], limbs, 2.0**-WIDTH)
                powers[k, 0], powers[k, 1] = x.hi, x.lo
            terms = min(needed(powers[0, 0], powers[1, 0], top + bits + 2, most), lengths[owners[i]])
            paired_sum(&table[owners[i], 0, 0, 0], terms, width, bias, &powers[0, 0], &sums[0, 0],
                       columns, limbs, &out[i, 0, 0, 0])
    return result
