"""
Many short vectors of a lattice of high dimension, by an enumeration of bounded width.

The basis is reduced and the coefficients are small, so single precision is enough. The loops have no
branches: the processor could not foresee any of them.
"""
from libc.string cimport memset

from sage_fuchsian.kernel._places cimport MAX
from sage_fuchsian.kernel._vectors cimport single_difference, single_times_matrix

import numpy as np

cdef extern from "_platform.h":
    """
    static int sf_descend(float const*, int, int, int, int, float const*, float*, float*,
                          int*) VECTORIZED;
    static void sf_sizes(float const*, float const*, int, int, int, float*) VECTORIZED;
    """
    float rintf(float) nogil
    float fabsf(float) nogil
    float copysignf(float, float) nogil

cdef enum:
    BINS = 512


cdef inline int bin_of(float x) noexcept nogil:
    return <int> (x if x < BINS else <float> BINS)


cdef int descend "sf_descend"(const float* row, int k, int padded, int count, int width,
                              const float* old, float* new, float* numbers,
                              int* indices) noexcept nogil:
    """
    Give each node its two best coefficients k, keep the shortest, and return their number.

    Child i of node i is the nearer one, and child ``count`` + i the farther.
    """
    cdef float* lengths = numbers                   # of the nodes
    cdef float* tops = numbers + 2 * width          # their coordinates k
    cdef float* children = numbers + 4 * width      # the lengths of the children
    cdef float* digits = numbers + 6 * width        # and their coefficients k, negated
    cdef int* bins = indices
    cdef int* kept = indices + 2 * width
    cdef int counts[BINS + 1]
    cdef float step = row[k], inverse = 1 / step, square = step * step, scale = 0, c, one = 1
    cdef int i, child, last = 0, found = 1
    for i in range(count):
        digits[i] = rintf(tops[i] * inverse)
        c = tops[i] * inverse - digits[i]
        digits[count + i] = digits[i] + copysignf(one, c)
        children[i] = lengths[i] + square * c * c
        children[count + i] = children[i] + square * (one - fabsf(c + c))
    for i in range(0, count, 8):    # a sample tells the range well enough
        scale = max(scale, lengths[i])
    scale = BINS / (scale + square)
    for i in range(2 * count):
        bins[i] = bin_of(fabsf(children[i] * scale))
    memset(counts, 0, sizeof(counts))
    for i in range(2 * count):
        counts[bins[i]] += 1
    while last < BINS and found + counts[last] <= width:
        found, last = found + counts[last], last + 1
    found = 1
    for i in range(2 * count):
        kept[found] = i
        found += bins[i] < last
    # The basis vector itself comes first: all its later coefficients are 0.
    for i in range(padded):
        new[i] = row[i]
    new[k], lengths[0] = 1, square
    for i in range(1, found):
        child = kept[i]
        single_difference(old + (child - count * (child >= count)) * padded, digits[child], row,
                          padded, new + i * padded)
        new[i * padded + k], lengths[i] = -digits[child], children[child]
    for i in range(found if k else 0):
        tops[i] = new[i * padded + k - 1]
    return found


cdef void sizes "sf_sizes"(const float* nodes, const float* basis, int rank, int padded, int count,
                           float* out) noexcept nogil:
    """The basis has its first entries at all places, then its second ones, and so on."""
    cdef float x[MAX]
    cdef int i, k, n = rank // 4
    for i in range(count):
        single_times_matrix(nodes + i * padded, basis, rank, padded, x)
        for k in range(rank):
            x[k] *= x[k]
        out[i] = 1
        for k in range(n):
            out[i] *= (x[k] + x[n + k]) + (x[2 * n + k] + x[3 * n + k])


cdef class Beam:
    """
    Coefficients are chosen from the last to the first, as in Fincke and Pohst's enumeration. But
    at each step only the ``width`` shortest partial vectors, or *nodes*, go on.

    At step k a node holds its coefficients from k on, and before them its coordinates in the
    orthonormal basis. The rank is a multiple of 4.
    """

    def __init__(self, int rank, int width):
        if rank > MAX or width < 2:
            raise ValueError("a beam does not have this shape")
        self.rank, self.width, self.padded = rank, width, (rank + 7) & ~7
        self.nodes = np.empty((2, width, self.padded), dtype=np.float32)
        self.basis = np.zeros((rank, self.padded), dtype=np.float32)
        self.numbers = np.empty((4, 2 * width), dtype=np.float32)
        self.indices = np.empty((2, 2 * width), dtype=np.intc)

    cdef int search(self, double** rows) noexcept nogil:
        """For a reduced triangular basis, leave coefficients in ``nodes[0]``; return how many."""
        cdef float row[MAX]
        cdef int j, k, count = 0
        for k in range(self.rank - 1, -1, -1):
            for j in range(self.padded):
                row[j] = rows[k][j] if j <= k else 0
            count = descend(row, k, self.padded, count, self.width, &self.nodes[~k & 1, 0, 0],
                            &self.nodes[k & 1, 0, 0], &self.numbers[0, 0], &self.indices[0, 0])
        return count

    cdef void weigh(self, int count, const double* vectors) noexcept nogil:
        """Leave in ``numbers[0]`` the product over the places of each node's squared lengths."""
        cdef int i, k, n = self.rank
        for i in range(n):
            for k in range(n):
                self.basis[i, k % 4 * (n // 4) + k // 4] = vectors[i * n + k]
        sizes(&self.nodes[0, 0, 0], &self.basis[0, 0], n, self.padded, count, &self.numbers[0, 0])
