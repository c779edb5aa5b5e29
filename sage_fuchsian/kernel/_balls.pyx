"""Arrays of balls, and the real matrices of integer rows as balls."""
from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from libc.math cimport fabs, fma, INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from sage_fuchsian.kernel._ball cimport Ball, add, divide, mul, normalized, root, sign, sub

import numpy as np

cdef extern from "_platform.h":
    """
    static void sf_combine(int, double const*, double const*, double*, Py_ssize_t) VECTORIZED;
    static void sf_gather(double const*, double const*, int, double*, Py_ssize_t,
                          Py_ssize_t) VECTORIZED;
    static void sf_dot(double const*, int64_t const*, int, double*) VECTORIZED;
    """

cdef enum:
    ADD
    SUB
    MUL
    DIVIDE
    ROOT
    BLOCK = 256


cdef inline Ball load(const double* data, Py_ssize_t n, Py_ssize_t k) noexcept nogil:
    return Ball(data[k], data[n + k], data[2 * n + k])


cdef inline void store(double* data, Py_ssize_t n, Py_ssize_t k, Ball a) noexcept nogil:
    data[k] = a.hi
    data[n + k] = a.lo
    data[2 * n + k] = a.rad


cdef void combine "sf_combine"(int operation, const double* a, const double* b, double* c,
                               Py_ssize_t n) noexcept nogil:
    cdef double block[3 * BLOCK]    # the compiler can see that it overlaps neither a nor b
    cdef Py_ssize_t k, first, size, number
    for number in range((n + BLOCK - 1) // BLOCK):
        first = number * BLOCK
        size = min(n - first, <Py_ssize_t> BLOCK)
        if operation == ADD:
            for k in range(size):
                store(block, BLOCK, k, add(load(a + first, n, k), load(b + first, n, k)))
        elif operation == SUB:
            for k in range(size):
                store(block, BLOCK, k, sub(load(a + first, n, k), load(b + first, n, k)))
        elif operation == MUL:
            for k in range(size):
                store(block, BLOCK, k, mul(load(a + first, n, k), load(b + first, n, k)))
        elif operation == DIVIDE:
            for k in range(size):
                store(block, BLOCK, k, divide(load(a + first, n, k), load(b + first, n, k)))
        else:
            for k in range(size):
                store(block, BLOCK, k, root(load(a + first, n, k)))
        for k in range(3):
            memcpy(c + k * n + first, block + k * BLOCK, size * sizeof(double))


cdef class Balls:
    """A vector of balls with entrywise operations. The rows of ``data`` are hi, lo, rad."""

    cdef readonly object data
    cdef double* entries
    cdef Py_ssize_t count

    def __init__(self, data):
        data = np.ascontiguousarray(data, dtype=np.float64)
        if data.ndim != 2 or len(data) != 3:
            raise ValueError("balls have three rows")
        self.hold(data)

    cdef int hold(self, data) except -1:
        """Take an array of the right kind. A memoryview would cost more than a short loop."""
        cdef Py_buffer view
        PyObject_GetBuffer(data, &view, PyBUF_SIMPLE)
        self.data, self.entries = data, <double*> view.buf
        self.count = view.len // (3 * sizeof(double))
        PyBuffer_Release(&view)
        return 0

    @staticmethod
    def exact(values):
        """Balls of radius zero at the given doubles."""
        data = np.zeros((3, len(values)))
        data[0] = values
        return Balls(data)

    cdef Balls combined(self, int operation, Balls other):
        if other.count != self.count:
            raise ValueError("vectors of different lengths")
        cdef Balls result = Balls.__new__(Balls)
        result.hold(np.empty((3, self.count)))
        if self.count < 512:
            combine(operation, self.entries, other.entries, result.entries, self.count)
        else:
            with nogil:
                combine(operation, self.entries, other.entries, result.entries, self.count)
        return result

    def __add__(self, Balls other not None):
        return self.combined(ADD, other)

    def __sub__(self, Balls other not None):
        return self.combined(SUB, other)

    def __mul__(self, Balls other not None):
        return self.combined(MUL, other)

    def __truediv__(self, Balls other not None):
        return self.combined(DIVIDE, other)

    def sqrt(self):
        """The square roots; nothing is known of them unless a ball is certainly positive."""
        return self.combined(ROOT, self)

    def __neg__(self):
        return Balls(self.data * [[-1.0], [-1.0], [1.0]])

    def __len__(self):
        return self.count

    def __getitem__(self, index):
        if isinstance(index, np.ndarray) and index.dtype != bool:
            return Balls(self.data.take(index, axis=1))     # several times as fast
        return Balls(self.data[:, index])

    def sign(self):
        """The certain signs; 0 where the ball does not tell."""
        result = np.empty(self.count, dtype=np.int8)
        cdef signed char[::1] signs = result
        cdef Py_ssize_t k
        for k in range(self.count):
            signs[k] = sign(load(self.entries, self.count, k))
        return result

    def middle(self):
        """Doubles near the centres."""
        return self.data[0]

    def error(self):
        """Upper bounds on the distance from ``middle()`` to the points of the balls."""
        return (np.abs(self.data[1]) + self.data[2]) * (1 + 1e-14)


def packed(vectors):
    """Some vectors of balls in one array, with all that belongs to one index together."""
    return np.ascontiguousarray(np.transpose([x.data for x in vectors], (2, 0, 1)))


cdef void gather "sf_gather"(const double* u, const double* v, int size, double* out,
                             Py_ssize_t n, Py_ssize_t place) noexcept nogil:
    cdef Ball total = mul(load(u, 1, 0), load(v, 1, 0))
    cdef int k
    for k in range(1, size):
        total = add(total, mul(load(u + 3 * k, 1, 0), load(v + 3 * k, 1, 0)))
    store(out, n, place, total)


def dot_products(const double[:, :, ::1] u, const double[:, :, ::1] v, const Py_ssize_t[:] i,
                 const Py_ssize_t[:] j):
    """For two packed arrays, the sum of the products of u[i[k]] and v[j[k]], for each k."""
    cdef Balls result = Balls(np.empty((3, i.shape[0])))
    cdef Py_ssize_t k
    with nogil:
        for k in range(result.count):
            gather(&u[i[k], 0, 0], &v[j[k], 0, 0], u.shape[1], result.entries, result.count, k)
    return result


cdef void dot "sf_dot"(const double* table, const int64_t* row, int rank,
                       double* total) noexcept nogil:
    """Compensated dot products of a row with the four columns of a table of balls."""
    cdef double hi[4]
    cdef double lo[4]
    cdef double rad[4]
    cdef double c, p, s, part
    cdef int i, k
    for k in range(4):
        hi[k] = lo[k] = rad[k] = 0
    for i in range(rank):
        c = <double> row[i]
        for k in range(4):
            p = c * table[k]
            s = hi[k] + p
            part = s - hi[k]
            lo[k] += (((hi[k] - (s - part)) + (p - part))
                      + (fma(c, table[k], -p) + c * table[4 + k]))
            hi[k] = s
            rad[k] += fabs(c) * table[8 + k]
        table += 12
    for k in range(4):
        total[k] = hi[k]
        total[4 + k] = lo[k]
        total[8 + k] = rad[k]


cdef class Embedding:
    """
    A linear map from integer rows to real 2 x 2 matrices.

    ``table[i, :, k]`` is the ball of entry k in the image of the i-th basis vector.
    """

    def __init__(self, table):
        table = np.array(table, dtype=np.float64, order="C").reshape(-1, 3, 4)
        self.rank = len(table)
        # A compensated sum of N products is off by less than (N + 2)^2 u^2 times the sum of
        # their absolute values. Charging it to the table keeps it out of the loop.
        table[:, 2] = (table[:, 2] + (self.rank + 2) ** 2 * 5e-32 * np.abs(table[:, 0])) * 1.001
        self.table = table
        self.slack = 1.001 * np.abs(table).sum(axis=(0, 1)).max()

    cdef void evaluate(self, const int64_t* row, Ball* matrix) noexcept nogil:
        cdef double total[12]
        cdef int k
        dot(&self.table[0, 0, 0], row, self.rank, total)
        for k in range(4):
            matrix[k] = normalized(total[k], total[4 + k], total[8 + k] if self.rank else INFINITY)

    def matrices(self, const int64_t[:, ::1] rows):
        """The images of rows with entries below 2^52, as an array of shape (4, 3, len(rows))."""
        cdef Py_ssize_t i, n = rows.shape[0]
        result = np.empty((4, 3, n))
        cdef double[:, :, ::1] out = result
        cdef Ball matrix[4]
        cdef int k
        with nogil:
            for i in range(n):
                self.evaluate(&rows[i, 0], matrix)
                for k in range(4):
                    store(&out[k, 0, 0], n, i, matrix[k])
        return result


def require_ieee_arithmetic():
    """Raise an error if the compiler has dropped the rounding errors that the balls keep."""
    third, tiny, unknown = (Balls.exact([x]) for x in (1 / 3.0, 2.0**-80, float("nan")))
    if ((third + tiny).data[1, 0] != 2.0**-80 or (third * Balls.exact([3.0])).data[1, 0] != -2.0**-54
            or unknown.sign()[0]):
        raise ImportError("the kernel of sage_fuchsian was compiled without IEEE arithmetic: take "
                          "-ffast-math and the like out of CFLAGS, and install it again")


require_ieee_arithmetic()
