"""Small loops on doubles. Each length that counts columns is a multiple of four."""

cdef extern from "_vectors.h" nogil:
    # x -= c y
    void subtract "sf_subtract"(double* x, double c, const double* y, long n)
    # out += x matrix; or, if afresh, out = x matrix
    void add_rows "sf_add_rows"(const double* x, const double* matrix, long rows, long stride,
                                long columns, bint afresh, double* out)
    # out = x - c y, modulo 2^16. Here the length is a multiple of 16
    void short_difference "sf_short_difference"(const short* x, unsigned short c, const short* y,
                                                long n, short* out)
    # out = x matrix. In single precision the columns are a multiple of eight
    void single_times_matrix "sf_single_times_matrix"(const float* x, const float* matrix,
                                                      long rows, long columns, float* out)


cdef inline void times_matrix(const double* x, const double* matrix, long rows, long stride,
                              long columns, double* out) noexcept nogil:
    add_rows(x, matrix, rows, stride, columns, True, out)


cdef inline double nearest(double x) noexcept nogil:
    return (x + 6755399441055744.0) - 6755399441055744.0


cdef inline void at_place(const double* x, const double* y, double sign, double* z) noexcept nogil:
    """The product at one real place: ``sign`` is 1 at the split place and -1 at the others."""
    cdef double a = x[0] * y[0] - x[1] * y[1] + sign * (x[2] * y[2] + x[3] * y[3])
    cdef double b = x[0] * y[1] + x[1] * y[0] + sign * (x[3] * y[2] - x[2] * y[3])
    cdef double c = x[0] * y[2] - x[1] * y[3] + x[2] * y[0] + x[3] * y[1]
    cdef double d = x[0] * y[3] + x[1] * y[2] + x[3] * y[0] - x[2] * y[1]
    z[0], z[1], z[2], z[3] = a, b, c, d
