"""Many short vectors of a lattice of high dimension, by an enumeration of bounded width."""
from libc.math cimport fabs
from libc.string cimport memset

from sage_fuchsian.kernel._vectors cimport difference, nearest

import numpy as np

cdef extern from "_platform.h":
    """
    static int sf_descend(double const*, int, int, int, int, double const*, double*, double*,
                          double*, double*) VECTORIZED;
    """

cdef enum:
    BINS = 1024


cdef inline int bin_of(double x) noexcept nogil:
    return <int> x if 0 <= x < BINS else BINS


cdef int descend "sf_descend"(const double* row, int k, int rank, int count, int width,
                              const double* old, double* new, double* lengths, double* near,
                              double* far) noexcept nogil:
    """Give each node its two best coefficients k, keep the shortest, and return their number."""
    cdef int counts[BINS + 1]
    cdef double step = row[k], inverse = 1 / step, scale = step * step, c, q
    cdef int i, last = 0, found = 1
    for i in range(count):
        c = fabs(old[i * rank + k] - step * nearest(old[i * rank + k] * inverse))
        near[i], far[i] = lengths[i] + c * c, lengths[i] + (fabs(step) - c) * (fabs(step) - c)
        scale = max(scale, far[i])
    scale = (BINS - 1) / scale
    memset(counts, 0, sizeof(counts))
    for i in range(count):
        counts[bin_of(near[i] * scale)] += 1
        counts[bin_of(far[i] * scale)] += 1
    while last < BINS and found + counts[last] <= width:
        found, last = found + counts[last], last + 1
    # The basis vector itself comes first: all its later coefficients are 0.
    for i in range(rank):
        new[i] = row[i]
    new[k], lengths[0], found = 1, step * step, 1
    for i in range(count):
        if bin_of(near[i] * scale) < last:
            c = old[i * rank + k] * inverse
            q = nearest(c)
            difference(old + i * rank, q, row, rank, new + found * rank)
            new[found * rank + k], lengths[found], found = -q, near[i], found + 1
            if bin_of(far[i] * scale) < last:
                q += 1 if c > q else -1
                difference(old + i * rank, q, row, rank, new + found * rank)
                new[found * rank + k], lengths[found], found = -q, far[i], found + 1
    return found


cdef class Beam:
    """
    Coefficients are chosen from the last to the first, as in Fincke and Pohst's enumeration. But
    at each step only the ``width`` shortest partial vectors, or *nodes*, go on.

    At step k a node holds its coefficients from k on, and before them its coordinates in the
    orthonormal basis. The rank is a multiple of 4.
    """

    def __init__(self, int rank, int width):
        self.rank, self.width = rank, width
        self.nodes, self.lengths = np.empty((2, width, rank)), np.empty((3, width))

    cdef int search(self, double** rows) noexcept nogil:
        """For a reduced triangular basis, leave coefficients in ``nodes[0]``; return how many."""
        cdef int k, count = 0
        for k in range(self.rank - 1, -1, -1):
            count = descend(rows[k], k, self.rank, count, self.width, &self.nodes[~k & 1, 0, 0],
                            &self.nodes[k & 1, 0, 0], &self.lengths[0, 0], &self.lengths[1, 0],
                            &self.lengths[2, 0])
        return count
