"""
Many short vectors of a lattice of high dimension, by an enumeration of bounded width.

The basis is reduced and the coefficients are small, so 16 bits are enough for a coordinate, and
single precision for a length. The loops have no branches: the processor could not foresee any of them.
"""
from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from sage_fuchsian.kernel._places cimport MAX
from sage_fuchsian.kernel._vectors cimport nearest, short_difference, single_times_matrix

import numpy as np

cdef extern from "_platform.h":
    """
    static int sf_descend(short const*, float, int, int, int, int, short const*, short*, float*,
                          short*) VECTORIZED;
    static void sf_sizes(short const*, float const*, int, int, int, float*) VECTORIZED;
    """
    float fabsf(float) nogil

cdef enum:
    BINS = 128
    PLACES = 10     # binary ones, in a coordinate
    UNIT = 1 << PLACES
    WIDEST = 4096

WIDTH_LIMIT = WIDEST


cdef inline float quantile(const float* x, int count, int wanted, float top) noexcept nogil:
    """A bound below which about so many of some numbers lie. Every seventh tells it well enough."""
    cdef int counts[BINS + 1]
    cdef int i, last = 0, found = 0
    cdef float scale = BINS / top, place
    memset(counts, 0, sizeof(counts))
    for i in range(0, count, 7):
        place = fabsf(x[i] * scale)
        counts[<int> (place if place < BINS else <float> BINS)] += 7
    while last < BINS and found + counts[last] <= wanted:
        found, last = found + counts[last], last + 1
    return (last + (wanted - found) / (counts[last] + 1.0)) / scale


cdef int descend "sf_descend"(const short* row, float square, int k, int padded, int count,
                              int width, const short* old, short* new, float* lengths,
                              short* tops) noexcept nogil:
    """
    Give each node its two best coefficients k, keep the shortest, and return their number.

    Child 2i of node i is the nearer one, and child 2i + 1 the farther. ``tops`` has the coordinates
    k of the nodes, and ``square`` is that of the length of the orthogonal vector k.
    """
    cdef float children[2 * WIDEST + 32]    # their lengths
    cdef short digits[2 * WIDEST]           # their coefficients k, negated
    cdef int kept[2 * WIDEST + 2]
    cdef float longest = 0, c, bound, one = 1, unit = 1.0 / UNIT
    cdef Py_ssize_t i, child, found = 1, following = max(k - 1, 0)
    cdef int digit, rest
    cdef unsigned chosen
    cdef const short* parent
    for i in range(count):
        digit = (tops[i] + UNIT // 2) >> PLACES
        rest = tops[i] - digit * UNIT
        digits[2 * i], digits[2 * i + 1], c = digit, digit + (1 if rest > 0 else -1), rest * unit
        children[2 * i] = lengths[i] + square * c * c
        children[2 * i + 1] = children[2 * i] + square * (one - fabsf(c + c))
    for i in range(32):
        children[2 * count + i] = INFINITY
    for i in range(0, count, 16):
        longest = max(longest, lengths[i])
    bound = quantile(children, 2 * count, width - width // 8, longest + square)
    for i in range(0, 2 * count, 32):   # all the loads first: each would wait for the last store
        chosen = 0
        for digit in range(32):
            chosen |= <unsigned> (children[i + digit] < bound) << digit
        for child in range(i, i + 32):
            kept[found] = child
            found, chosen = found + (chosen & 1), chosen >> 1
    # The basis vector itself comes first: all its later coefficients are 0.
    memcpy(new, row, padded * sizeof(short))
    new[k], lengths[0], tops[0], found = 1, square, row[following], min(found, width)
    for i in range(1, found):
        child, new = kept[i], new + padded
        parent, digit = old + (child >> 1) * padded, digits[child]
        lengths[i], tops[i] = children[child], parent[following] - digit * row[following]
        short_difference(parent, digit, row, padded, new)
        new[k] = -digit
    return found


cdef void sizes "sf_sizes"(const short* nodes, const float* basis, int rank, int padded, int count,
                           float* out) noexcept nogil:
    """The basis has its first entries at all places, then its second ones, and so on."""
    cdef float coefficients[MAX]
    cdef float x[MAX]
    cdef int i, k, n = rank // 4
    for i in range(count):
        for k in range(padded):
            coefficients[k] = nodes[i * padded + k]
        single_times_matrix(coefficients, basis, rank, (rank + 7) & ~7, x)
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
    orthogonal basis. The rank is a multiple of 4.
    """

    def __init__(self, int rank, int width):
        if rank > MAX or not 2 <= width <= WIDEST:
            raise ValueError("a beam does not have this shape")
        self.rank, self.width, self.padded = rank, width, (rank + 15) & ~15
        self.nodes = np.empty((2, width, self.padded), dtype=np.short)
        self.basis = np.zeros((rank, (rank + 7) & ~7), dtype=np.float32)
        self.sizes, self.tops = np.empty(width, dtype=np.float32), np.empty(width, dtype=np.short)

    cdef int search(self, double** rows) noexcept nogil:
        """For a reduced triangular basis, leave coefficients in ``nodes[0]``; return how many."""
        cdef short row[MAX]
        cdef double scales[MAX]
        cdef int j, k, count = 0
        for k in range(self.rank):
            scales[k] = UNIT / rows[k][k]
        for k in range(self.rank - 1, -1, -1):
            memset(row, 0, sizeof(row))
            for j in range(k):
                row[j] = <short> nearest(max(min(rows[k][j] * scales[j], UNIT), -UNIT))
            count = descend(row, rows[k][k] * rows[k][k], k, self.padded, count, self.width,
                            &self.nodes[~k & 1, 0, 0], &self.nodes[k & 1, 0, 0],
                            &self.sizes[0], &self.tops[0])
        return count

    cdef void weigh(self, int count, const double* vectors) noexcept nogil:
        """Leave in ``sizes`` the product over the places of each node's squared lengths."""
        cdef int i, k, n = self.rank
        for i in range(n):
            for k in range(n):
                self.basis[i, k % 4 * (n // 4) + k // 4] = vectors[i * n + k]
        sizes(&self.nodes[0, 0, 0], &self.basis[0, 0], n, self.padded, count, &self.sizes[0])
