"""Arrays of balls, and the real matrices of integer rows as balls."""
from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from libc.math cimport fabs, fma, INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from sage_fuchsian.kernel._ball cimport Ball, add, divide, mul, neg, normalized, root, sign, sub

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
    NEGATE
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
        elif operation == NEGATE:
            for k in range(size):
                store(block, BLOCK, k, neg(load(a + first, n, k)))
        else:
            for k in range(size):
                store(block, BLOCK, k, root(load(a + first, n, k)))
        for k in range(3):
            memcpy(c + k * n + first, block + k * BLOCK, size * sizeof(double))


cdef inline bint is_number(x, int value) except -1:
    return type(x) is int and x == value


cdef class Balls:
    """
    A vector of balls with entrywise operations. The rows of ``data`` are hi, lo, rad.

    Python's 0 may be added, and 0 and 1 may be factors, at no cost.
    """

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
        if other is None or other.count != self.count:
            raise ValueError("vectors of different lengths")
        cdef Balls result = empty(self.count)
        if self.count < 512:
            combine(operation, self.entries, other.entries, result.entries, self.count)
        else:
            with nogil:
                combine(operation, self.entries, other.entries, result.entries, self.count)
        return result

    def __add__(self, other):
        return self if is_number(other, 0) else self.combined(ADD, other)

    def __radd__(self, other):
        return self + other

    def __sub__(self, other):
        return self if is_number(other, 0) else self.combined(SUB, other)

    def __rsub__(self, other):
        return -self + other

    def __mul__(self, other):
        if is_number(other, 0):
            return 0
        return self if is_number(other, 1) else self.combined(MUL, other)

    def __rmul__(self, other):
        return self * other

    def __truediv__(self, Balls other not None):
        return self.combined(DIVIDE, other)

    def sqrt(self):
        """The square roots; nothing is known of them unless a ball is certainly positive."""
        return self.combined(ROOT, self)

    def __neg__(self):
        return self.combined(NEGATE, self)

    def __len__(self):
        return self.count

    def __getitem__(self, index):
        cdef Py_ssize_t k, start, stop
        cdef Balls result
        if type(index) is slice and index.step is None:
            start, stop, _ = index.indices(self.count)
            result = empty(max(stop - start, 0))
            for k in range(3):
                memcpy(result.entries + k * result.count, self.entries + k * self.count + start,
                       result.count * sizeof(double))
            return result
        if isinstance(index, np.ndarray) and index.dtype != bool:
            return Balls(self.data.take(index, axis=1))     # several times as fast
        return Balls(self.data[:, index])

    def sign(self):
        """The certain signs; 0 where the ball does not tell."""
        cdef bytearray result = bytearray(self.count)
        cdef char* signs = result
        cdef Py_ssize_t k
        for k in range(self.count):
            signs[k] = sign(load(self.entries, self.count, k))
        return np.frombuffer(result, np.int8)

    def middle(self):
        """Doubles near the centres."""
        return self.data[0]

    def error(self):
        """Upper bounds on the distance from ``middle()`` to the points of the balls."""
        return (np.abs(self.data[1]) + self.data[2]) * (1 + 1e-14)


def paired(list integers, error):
    """The rows hi, lo, rad for some integers below 2^1000, with an error, over 2^200."""
    cdef Balls result = empty(len(integers))
    cdef double high, radius = float(error) + 1, unit = 2.0**-200
    cdef Py_ssize_t k
    for k in range(result.count):
        high = float(integers[k])
        store(result.entries, result.count, k,
              Ball(high * unit, float(integers[k] - int(high)) * unit,
                   (fabs(high) * 2.0**-104 + radius) * 1.001 * unit))
    return result.data


cdef Balls empty(Py_ssize_t count):
    cdef Balls result = Balls.__new__(Balls)
    result.hold(np.empty((3, count)))
    return result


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
    cdef Balls result = empty(i.shape[0])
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
        self.table = np.array(table, dtype=np.float64, order="C")
        self.rank = self.table.shape[0]
        cdef double total
        cdef int i, k
        for k in range(4):
            total = 0
            for i in range(self.rank):
                # A compensated sum of N products is off by less than (N + 2)^2 u^2 times the sum
                # of their absolute values. Charging it to the table keeps it out of the loop.
                self.table[i, 2, k] += (self.rank + 2) ** 2 * 5e-32 * fabs(self.table[i, 0, k])
                self.table[i, 2, k] *= 1.001
                total += fabs(self.table[i, 0, k]) + fabs(self.table[i, 1, k]) + self.table[i, 2, k]
            self.slack = max(self.slack, 1.001 * total)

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
