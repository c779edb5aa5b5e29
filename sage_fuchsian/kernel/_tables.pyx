"""
The multiplication table of a lattice, proposed in doubles; and the sums that check it.

``tensor[i, j]`` holds the coordinates of b_i b_j, and the matrix ``conjugation`` acts on columns.
"""
from libc.math cimport fabs, INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from sage_fuchsian.kernel._modular cimport reduce_all
from sage_fuchsian.kernel._places cimport conjugate, norm
from sage_fuchsian.kernel._ring cimport MAX_TABLE
from sage_fuchsian.kernel._vectors cimport add_rows, at_place, nearest

from sage_fuchsian.kernel._places import inverse

import numpy as np

cdef extern from "_platform.h":
    """
    static void sf_add(double const*, double const*, int, int, int, double*) VECTORIZED;
    """


cdef void add "sf_add"(const double* x, const double* matrix, int rows, int columns, bint afresh,
                       double* out) noexcept nogil:
    add_rows(x, matrix, rows, columns, columns, afresh, out)


cdef inline double larger(double most, double x) noexcept nogil:
    """The greater of a number and the size of another. NaN counts as infinite."""
    return most if fabs(x) <= most else fabs(x) if x == x else INFINITY


cdef double sums(const double* x, int count, int step, int terms) noexcept nogil:
    """The greatest 1-norm among some rows of a matrix."""
    cdef double total, most = 0
    cdef int i, k
    for i in range(count):
        total = 0
        for k in range(terms):
            total += fabs(x[i * step + k])
        most = larger(most, total)
    return most


cdef double rounded(const double* x, const double* back, int n, int64_t* out,
                    int stride) noexcept nogil:
    """Round the coordinates of a row at the places, and return how far they were off."""
    cdef double z[MAX_TABLE]
    cdef double worst = 0
    cdef int k
    add(x, back, n, n, True, z)
    for k in range(n):
        if not fabs(z[k]) < 1e12:
            return INFINITY
        out[k * stride], worst = <int64_t> nearest(z[k]), larger(worst, z[k] - nearest(z[k]))
    return worst


def proposed_table(const double[:, ::1] rows):
    """
    From a basis at all places: the coordinates of 1, the table, and the ``places`` of a ``Ring``.

    It is ``None`` unless doubles can tell. The last of the places is how large |x| |y| may be, in
    the 1-norm, for the product xy at the places to round right, if the table is right. Without
    roundings that product is bilinear, and is off by at most |x| |y| times its worst error on the
    basis. Each term of it meets fewer than 3n + 8 roundings, here as in the ring, and the terms of
    one coordinate add up to at most |x| |y| times ``size``: at each place, those of an entry of
    b_i b_j add up to at most the mean of the squared lengths of b_i and b_j there.
    """
    cdef int i, j, k, n = rows.shape[0]
    if n > MAX_TABLE or (inverted := inverse(rows)) is None:
        return None
    table = np.empty((n, n, n), dtype=np.int64), np.empty((n, n), dtype=np.int64)
    cdef int64_t[:, :, ::1] tensor = table[0]
    cdef int64_t[:, ::1] conjugation = table[1]
    cdef const double[:, ::1] back = inverted
    cdef int64_t one[MAX_TABLE]
    cdef double x[MAX_TABLE]
    cdef double terms[MAX_TABLE]
    cdef const double[:, ::1] magnitudes = np.abs(inverted)
    cdef double size = 0, error = 0
    for k in range(n):
        x[k] = k % 4 == 0
    cdef double others = rounded(x, &back[0, 0], n, one, 1)
    for i in range(n):
        for k in range(n):
            x[k] = norm(&rows[i, k & ~3], -1)
        add(x, &magnitudes[0, 0], n, n, True, terms)
        size = larger(size, sums(terms, n, 1, 1))
        memcpy(x, &rows[i, 0], n * sizeof(double))
        conjugate(x, n)
        others = larger(others, rounded(x, &back[0, 0], n, &conjugation[0, i], n))
        for j in range(n):
            for k in range(0, n, 4):
                at_place(&rows[i, k], &rows[j, k], -1 if k else 1, x + k)
            error = larger(error, rounded(x, &back[0, 0], n, &tensor[i, j, 0], 1))
    if not larger(error, others) < 0.25:
        return None
    error += 2 * (3 * n + 8) * 2.0**-53 * size
    return [one[k] for k in range(n)], table, (np.asarray(rows), inverted, 0.4 / error)


def table_bounds(const double[:, ::1] basis, double scale, const double[:, ::1] constants,
                 const double[:, ::1] claims):
    """
    For the arguments of ``table_error``, a bound on the sum of the sizes of the terms in one error;
    and the greatest 1-norm of a claim.
    """
    cdef int k, u, rank = basis.shape[0], n = constants.shape[0]
    cdef double largest[MAX_TABLE]
    cdef double total, factor = 0, height = sums(&claims[0, 0], claims.shape[0], rank, rank) + 1
    for u in range(n):
        largest[u] = sums(&basis[0, u], 4 * rank, n, 1)
    for k in range(constants.shape[1]):
        total = 0
        for u in range(n):
            total += largest[u] * fabs(constants[u, k])
        factor = larger(factor, total)
    total = sums(&basis[0, 0], rank, rank, rank) * factor
    return 1.01 * (total + scale * sums(largest, n, 1, 1) * height), height


def table_error(const double[:, ::1] basis, double scale, const double[:, ::1] constants,
                const double[:, ::1] claims, double prime):
    """
    The most by which a product or a conjugate of a basis differs from what a table claims.

    The rows of ``basis`` are standard coordinates times ``scale``, and ``constants`` are those of
    the algebra. The ``claims`` are the coordinates of each b_i b_j, and then of each conjugate.
    Everything is taken modulo the prime, unless that is 0.
    """
    cdef int i, j, k, d, e, v, rank = basis.shape[0], n = constants.shape[0]
    cdef double[:, :, ::1] work = np.empty((3, rank, rank))
    cdef double[:, ::1] left = work[0], scaled = work[1]
    cdef double* parts = &work[2, 0, 0]
    cdef double error[MAX_TABLE]
    cdef const double* part
    cdef double sign, worst = 0
    for i in range(rank):
        for k in range(rank):
            scaled[i, k] = -scale * basis[i, k]
    reduce_all(&scaled[0, 0], rank * rank, prime)
    for i in range(rank):
        # Number 1, i, j, k from 0. Then number d ^ e times number d is number e, times constant
        # number (d ^ e) & d among 1, a, b, ab. So b_i acts on the left by blocks.
        for d in range(4):
            add(&basis[i, d * n], &constants[0, 0], n, 4 * n * n, True, parts + 4 * d * n * n)
        reduce_all(parts, rank * rank, prime)
        for d in range(4):
            for e in range(4):
                part, sign = parts + (4 * (d ^ e) + ((d ^ e) & d)) * n * n, 1
                if (d ^ e) > 1 and d % 2:
                    sign = -1
                for v in range(n):
                    for k in range(n):
                        left[d * n + v, e * n + k] = sign * part[v * n + k]
        for j in range(rank):
            add(&basis[j, 0], &left[0, 0], rank, rank, True, error)
            add(&claims[i * rank + j, 0], &scaled[0, 0], rank, rank, False, error)
            reduce_all(error, rank, prime)
            worst = larger(worst, sums(error, rank, 1, 1))
        for k in range(rank):       # the conjugate of b_i
            error[k] = -basis[i, k] if k < n else basis[i, k]
        add(&claims[rank * rank + i, 0], &basis[0, 0], rank, rank, False, error)
        reduce_all(error, rank, prime)
        worst = larger(worst, sums(error, rank, 1, 1))
    return worst
