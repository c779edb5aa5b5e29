"""
Units from collisions: two short vectors x and y with the same right ideal give the unit x^-1 y.

Quaternions are rows as in ``_places.pxd``. The units are proposals that exact arithmetic checks.
"""
from libc.math cimport fabs, sqrt
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from sage_fuchsian.kernel._location cimport resized
from sage_fuchsian.kernel._pairs cimport RowSet
from sage_fuchsian.kernel._places cimport MAX, conjugate, divide, norm, split_norm
from sage_fuchsian.kernel._ring cimport check_signals
from sage_fuchsian.kernel._vectors cimport nearest, subtract, times_matrix

cdef extern from "_platform.h":
    """
    static int sf_quotient(double const*, double const*, int, double const*, double const*,
                           double*) VECTORIZED;
    """
    int lowest_bit "__builtin_ctzll"(uint64_t) nogil

cdef enum:
    PARTNERS = 3        # to try, as the quotient of two vectors may not have a square norm


cdef class Collisions:
    """
    Vectors by the hashes of their ideals.

    ``inverse`` is the inverse of the matrix of a basis, in which the units get their coordinates.
    Vector k has the number 2k, and its conjugate the number 2k + 1.
    """

    cdef const double[:, ::1] inverse
    cdef double weights[4 * MAX]
    cdef RowSet codes
    cdef double* vectors
    cdef int* latest        # for each code, the last number that has it
    cdef int* earlier       # for each number, the one before it with its code; or -1
    cdef Py_ssize_t count
    cdef int columns

    def __init__(self, inverse):
        self.inverse, self.columns, self.codes = inverse, len(inverse), RowSet(1)
        cdef int i, k
        if self.columns > MAX:
            raise ValueError("the dimension is too large")
        for i in range(self.columns):
            for k in range(self.columns):
                self.weights[4 * i + k % 4] += self.inverse[i, k] * (k * k % 7 + 1)

    def __dealloc__(self):
        free(self.vectors)
        free(self.latest)
        free(self.earlier)

    def add(self, const uint64_t[::1] codes, const double[:, ::1] vectors):
        """
        Take in some vectors, with a code for each, or one for each and then one for its conjugate.

        Each is tried with the few before it that have its code, until one gives a unit. Return the
        distinct units, as rows of the ring.
        """
        cdef Py_ssize_t i, code, known, first = self.count, tried = 0
        cdef int number, other, k, step = 1 if codes.shape[0] > vectors.shape[0] else 2
        cdef int64_t row[MAX + 1]
        cdef RowSet units = RowSet(self.columns + 1)
        self.count += vectors.shape[0]
        self.vectors = <double*> resized(self.vectors, self.count * self.columns * sizeof(double))
        self.earlier = <int*> resized(self.earlier, 2 * self.count * sizeof(int))
        self.latest = <int*> resized(self.latest, 2 * self.count * sizeof(int))
        if vectors.shape[0]:
            memcpy(self.vectors + first * self.columns, &vectors[0, 0],
                   vectors.shape[0] * self.columns * sizeof(double))
        for i in range(codes.shape[0]):
            self.codes.prefetch(<const int64_t*> &codes[min(i + 8, codes.shape[0] - 1)])
            number, known = 2 * first + step * i, self.codes.count
            code = self.codes.number(<const int64_t*> &codes[i], True)
            other = self.earlier[number] = self.latest[code] if code < known else -1
            self.latest[code] = number
            for k in range(PARTNERS):
                if other < 0:
                    break
                tried += 1 << self.columns // 4
                if self.unit(other, number, row):
                    units.number(row, True)
                    break
                other = self.earlier[other]
            if tried > 1 << 17:
                tried = check_signals()
        return units.rows()

    cdef bint unit(self, int first, int second, int64_t* row) noexcept nogil:
        """The row of the unit that two numbers give, if they do."""
        cdef double x[MAX]
        cdef double y[MAX]
        cdef double z[MAX]
        cdef int k, sign = 0
        load(self.vectors, first, self.columns, x)
        load(self.vectors, second, self.columns, y)
        if not quotient(x, y, self.columns // 4, &self.inverse[0, 0], self.weights, z):
            return False
        for k in range(self.columns):
            sign = sign or (z[k] > 0) - (z[k] < 0)
            row[k] = sign * <int64_t> z[k]
        row[self.columns] = 0
        return sign != 0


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
