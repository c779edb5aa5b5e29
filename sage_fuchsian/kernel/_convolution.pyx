"""
Products of quaternions over a field of high degree n, in n^2 steps where a table would take n^3.

A scalar is a polynomial in y. Or it is *symmetric*: if y = z + 1/z for a root of unity z, it has its
coordinates in the basis 1, z + 1/z, z^2 + 1/z^2, ..., in which they stay small.
"""
from libc.stdint cimport int64_t
from libc.string cimport memset

from sage_fuchsian.kernel._ring cimport MAX_RANK, Ring, in_halves, length, wide
from sage_fuchsian.kernel._vectors cimport add_rows, times_matrix

import numpy as np

cdef extern from "_platform.h":
    """
    static void sf_convolve(int64_t const*, int64_t const*, double const*, int, int,
                            double*) VECTORIZED;
    """


cdef void convolve "sf_convolve"(const int64_t* x, const int64_t* y, const double* multiples,
                                 int n, bint symmetric, double* z) noexcept nogil:
    """The four coefficients of x y, each padded to a multiple of four."""
    cdef double left[MAX_RANK]
    cdef double right[MAX_RANK + 4]     # from the power 1 - n on, and then zeros
    cdef double both[MAX_RANK]
    cdef int d, e, k, sign, terms = 2 * n - 1, padded = (n + 3) & ~3
    memset(z, 0, 4 * padded * sizeof(double))
    memset(right, 0, (4 * n + 4) * sizeof(double))
    # Number 1, i, j, k from 0. Then d times e is d ^ e, times number d & e of 1, a, b, ab.
    for e in range(4):
        for k in range(n):
            right[n - 1 + k] = <double> y[e * n + k]
            right[n - 1 - k] = right[n - 1 + k] if symmetric or not k else 0
        for d in range(4):
            sign = -1 if d & 2 and e & 1 else 1
            for k in range(n):
                left[n - 1 + k] = left[n - 1 - k] = <double> (sign * x[d * n + k])
            times_matrix(left, right, terms if symmetric else n, 1, (terms + 3) & ~3, both)
            add_rows(both, multiples + (d & e) * terms * padded, terms, padded, padded, False,
                     z + (d ^ e) * padded)


cdef class ConvolutionRing(Ring):
    """
    The multiplication of the order of 1, i, j, k over Z[y].

    ``multiples[c, k]`` holds the coordinates of y^k, or from k = 1 on of z^k + z^-k, times number c
    of 1, a, b, ab; for k below 2n - 1. They must be below ``MULTIPLE_LIMIT``. ``reciprocals`` are the
    rows of the inverses of the norms that the bits of a mask stand for, up to rational factors; or
    zero, if they are too large.
    """

    cdef double[:, :, ::1] multiples
    cdef int64_t[:, ::1] reciprocals
    cdef bint symmetric

    def __init__(self, one, multiples, reciprocals, bint symmetric):
        Ring.__init__(self, one)
        self.symmetric = symmetric
        self.rank, self.one = self.width - 1, np.array(one, dtype=np.int64)
        if not (self.rank <= MAX_RANK and multiples.shape == (4, self.rank // 2 - 1, self.rank // 4)
                and abs(multiples).max() < MULTIPLE_LIMIT):
            raise ValueError("the multiples do not fit the ring")
        padding = (0, 0), (0, 0), (0, -multiples.shape[2] & 3)
        self.multiples = np.pad(multiples.astype(float), padding)
        self.reciprocals = np.array(reciprocals, dtype=np.int64).reshape(-1, self.width)
        self.height = float("inf")      # so no row counts as having an exact matrix
        # Below this product of the 1-norms, every partial sum is an integer below 2^53.
        self.reach = 2.0**51 / abs(multiples).max()

    cdef bint expand(self, const int64_t* x, const int64_t* y, wide* z) noexcept nogil:
        cdef double exact[MAX_RANK + 16]
        cdef int d, k, n = self.rank // 4
        cdef double size = length(x, self.rank) * length(y, self.rank)
        if size == 0 or size > 2.0**72 * self.reach:
            return False
        if size >= self.reach:
            return in_halves(self, x, y, z)
        convolve(x, y, &self.multiples[0, 0, 0], n, self.symmetric, exact)
        for d in range(4):
            for k in range(n):
                z[d * n + k] = <int64_t> exact[d * self.multiples.shape[2] + k]
        return True

    cdef bint divide(self, int bit, const int64_t* x, wide* z) noexcept nogil:
        return self.expand(&self.reciprocals[bit, 0], x, z)

    cdef void conjugate(self, const int64_t* x, wide* z) noexcept nogil:
        cdef int k
        for k in range(self.rank):
            z[k] = x[k] if 4 * k < self.rank else -x[k]


MULTIPLE_LIMIT = 1 << 24    # then rows of the least entries are within reach, so halving ends
