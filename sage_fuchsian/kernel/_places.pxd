"""
Quaternions at all the real places, in floating point.

A quaternion is a row of 4n doubles: for each real place a pair of complex numbers (alpha, beta),
with norm |alpha|^2 - |beta|^2 at the split place, which comes first, and |alpha|^2 + |beta|^2 at
the others. The Euclidean length of the row is the paper's absolute reduced norm.
"""
from sage_fuchsian.kernel._vectors cimport at_place, nearest

cdef enum:
    MAX = 96            # the largest dimension


cdef inline double norm(const double* x, double sign) noexcept nogil:
    return x[0] * x[0] + x[1] * x[1] - sign * (x[2] * x[2] + x[3] * x[3])


cdef inline void conjugate(double* x, int columns) noexcept nogil:
    cdef int k
    for k in range(0, columns, 4):
        x[k + 1], x[k + 2], x[k + 3] = -x[k + 1], -x[k + 2], -x[k + 3]


cdef inline void invert(const double* x, int columns, double scale, double* z) noexcept nogil:
    """z = scale x^-1 at every place."""
    cdef double c
    cdef int k
    for k in range(0, columns, 4):
        c = scale / norm(x + k, -1 if k else 1)
        z[k], z[k + 1], z[k + 2], z[k + 3] = c * x[k], -c * x[k + 1], -c * x[k + 2], -c * x[k + 3]


cdef inline void divide(const double* x, const double* y, int columns, double scale,
                        double* z) noexcept nogil:
    """z = scale x^-1 y at every place."""
    cdef double inverse[MAX]
    cdef int k
    invert(x, columns, scale, inverse)
    for k in range(0, columns, 4):
        at_place(inverse + k, y + k, -1 if k else 1, z + k)


cdef inline double split_norm(const double* x, int columns) noexcept nogil:
    """The norm at the split place, where it cancels, from the others: their product is whole."""
    cdef double others = 1
    cdef int k
    for k in range(4, columns, 4):
        others *= norm(x + k, -1)
    return nearest(norm(x, 1) * others) / others
