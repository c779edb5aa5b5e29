from sage_fuchsian.kernel._vectors cimport nearest, subtract

cdef enum:
    BATCH = 1000    # so many products of residues add up to less than 2^53


cdef inline double residue(double x, double prime) noexcept nogil:
    """An integer modulo a prime below 2^22, to at most half of it plus 1; or as it is, for 0."""
    return x - prime * nearest(x * (1 / prime)) if prime else x


cdef inline void reduce_all(double* x, Py_ssize_t n, double prime) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(n if prime else 0):
        x[k] = residue(x[k], prime)


cdef inline void take(double* x, double c, const double* y, Py_ssize_t n) noexcept nogil:
    """x -= c y, for any length."""
    cdef Py_ssize_t k
    subtract(x, c, y, n & ~3)
    for k in range(n & ~3, n):
        x[k] -= c * y[k]


cdef inline double power(double x, long exponent, double prime) noexcept nogil:
    cdef double result = 1
    while exponent:
        if exponent & 1:
            result = residue(result * x, prime)
        x, exponent = residue(x * x, prime), exponent >> 1
    return result
