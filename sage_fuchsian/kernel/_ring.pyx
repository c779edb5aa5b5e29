"""
Exact products of quaternions up to scalars, in machine words.

A *row* is the primitive vector of coordinates in a Z-basis of an order, first nonzero entry
positive, followed by a bit mask for the square class of its norm. Entries stay below 2^52, so
doubles hold them exactly. An operation that would leave this range fails, and in arrays
a zero row stands for such an element: the caller redoes it with big integers.
"""
from cpython.exc cimport PyErr_CheckSignals
from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.math cimport ilogb
from libc.stdint cimport int64_t
from libc.stdlib cimport llabs
from libc.string cimport memcpy, memset

from sage_fuchsian.kernel._vectors cimport at_place, nearest, times_matrix

from math import gcd

import numpy as np

cdef extern from "_platform.h":
    """
    static void sf_bilinear(double const*, int64_t const*, int64_t const*, int,
                            double*) VECTORIZED;
    static int sf_by_matrix(double const*, int64_t const*, int64_t const*, __int128*) VECTORIZED;
    static void sf_linear(int64_t const*, double const*, int, double*) VECTORIZED;
    static void sf_by_places(int64_t const*, int64_t const*, double const*, double const*, int,
                             double*) VECTORIZED;
    """

cdef int64_t LIMIT = (<int64_t> 1) << 52
ENTRY_LIMIT = LIMIT
RANK_LIMIT, TABLE_LIMIT = MAX_RANK, MAX_TABLE


cdef inline void bilinear_four(const double* tensor, const int64_t* x, const int64_t* y,
                               int rank, int first, double* z) noexcept nogil:
    """Four coordinates of a product. Four partial sums of each hide the latency of addition."""
    cdef double total[16]
    cdef double right[MAX_TABLE]
    cdef double c
    cdef int i, j, m, k
    for k in range(16):
        total[k] = 0
    for j in range(rank):
        right[j] = <double> y[j]
    tensor += first * rank * rank
    for i in range(rank):
        c = <double> x[i]
        for j in range(0, rank, 4):
            for m in range(4):
                for k in range(4):
                    total[4 * m + k] += (c * right[j + m]) * tensor[4 * m + k]
            tensor += 16
    for k in range(4):
        z[first + k] = (total[k] + total[4 + k]) + (total[8 + k] + total[12 + k])


cdef void bilinear "sf_bilinear"(const double* tensor, const int64_t* x, const int64_t* y,
                                 int rank, double* z) noexcept nogil:
    cdef int first
    for first in range(0, rank, 4):
        bilinear_four(tensor, x, y, rank, first, z)


cdef void linear "sf_linear"(const int64_t* x, const double* matrix, int rank,
                             double* z) noexcept nogil:
    cdef double row[MAX_TABLE]
    cdef int k
    for k in range(rank):
        row[k] = <double> x[k]
    times_matrix(row, matrix, rank, rank, rank, z)


cdef void by_places "sf_by_places"(const int64_t* x, const int64_t* y, const double* places,
                                   const double* back, int rank, double* z) noexcept nogil:
    """A product in 3 rank^2 steps instead of rank^3: at each real place, and then rounded."""
    cdef double u[MAX_TABLE]
    cdef double v[MAX_TABLE]
    cdef int k
    linear(x, places, rank, u)
    linear(y, places, rank, v)
    for k in range(0, rank, 4):
        at_place(u + k, v + k, -1 if k else 1, u + k)
    times_matrix(u, back, rank, rank, rank, z)
    for k in range(rank):
        z[k] = nearest(z[k])


cdef bint by_matrix "sf_by_matrix"(const double* tensor, const int64_t* x, const int64_t* y,
                                   wide* z) noexcept nogil:
    """In rank 4, a product by the matrix of x, if doubles hold that; and whether y is not 0."""
    cdef double matrix[16]
    cdef double a = x[0], b = x[1], c = x[2], d = x[3]
    cdef wide total
    cdef int j, k
    for k in range(16):
        matrix[k] = (a * tensor[k] + b * tensor[16 + k]) + (c * tensor[32 + k] + d * tensor[48 + k])
    for k in range(4):
        total = 0
        for j in range(4):
            total += <wide> (<int64_t> matrix[4 * j + k]) * y[j]
        z[k] = total
    return y[0] | y[1] | y[2] | y[3] != 0


cdef inline double largest(const int64_t* x, int rank) noexcept nogil:
    cdef int64_t top = 0
    cdef int k
    for k in range(rank):
        top = max(top, llabs(x[k]))
    return <double> top


cdef inline wide common_divisor(wide a, wide b) noexcept nogil:
    while b and (a >> 62 or b >> 62):
        a, b = b, a % b
    if not b:
        return a
    cdef int64_t x = <int64_t> a, y = <int64_t> b
    while y:
        x, y = y, x % y
    return x


cdef inline bint settle(wide* z, int rank, bint primitive, int64_t* out) noexcept nogil:
    """Divide by the content, fix the sign, and narrow to machine words if they suffice."""
    cdef wide content = 0
    cdef int k, first = 0
    while first < rank and z[first] == 0:
        first += 1
    if first == rank:
        return False
    if not primitive:
        for k in range(first, rank):
            content = common_divisor(content, z[k] if z[k] > 0 else -z[k])
            if content == 1:
                break
        if content > 1:
            for k in range(first, rank):
                z[k] = z[k] // content
    cdef int64_t flip = 1 if z[first] > 0 else -1
    for k in range(rank):
        if z[k] >= LIMIT or z[k] <= -LIMIT:
            return False
        out[k] = flip * <int64_t> z[k]
    return True


cdef inline void transform(const int64_t* matrix, const int64_t* x, int rank,
                           wide* z) noexcept nogil:
    cdef int i, k
    cdef wide total
    for k in range(rank):
        total = 0
        for i in range(rank):
            total += <wide> matrix[k * rank + i] * x[i]
        z[k] = total


cdef inline int breathe(Py_ssize_t step) except -1 nogil:
    """Let an interrupt through, now and then."""
    return check_signals() if step % 8192 == 8191 else 0


cdef int check_signals() except -1 nogil:
    with gil:
        return PyErr_CheckSignals()


def zero_rows(const int64_t[:, ::1] rows):
    """The numbers of the rows that stand for elements which are too large."""
    cdef Py_ssize_t i
    return [i for i in range(rows.shape[0]) if not length(&rows[i, 0], rows.shape[1] - 1)]


cdef bint in_halves(Ring ring, const int64_t* x, const int64_t* y, wide* z) noexcept nogil:
    """A product, from those of the high and the low bits of the larger factor."""
    cdef int64_t part[MAX_RANK]
    cdef wide piece[MAX_RANK]
    cdef bint first = largest(x, ring.rank) > largest(y, ring.rank)
    cdef const int64_t* large = x if first else y
    cdef int k, half, shift = (ilogb(largest(large, ring.rank)) + 1) // 2
    cdef int64_t unit = (<int64_t> 1) << shift
    memset(z, 0, ring.rank * sizeof(wide))
    for half in range(2):
        for k in range(ring.rank):
            part[k] = large[k] - part[k] * unit if half else (large[k] + (unit >> 1)) >> shift
        if ring.expand(part, y, piece) if first else ring.expand(x, part, piece):   # else it is 0
            for k in range(ring.rank):
                z[k] += piece[k] if half else piece[k] * unit
    return True


cdef class Ring:
    """
    The multiplication of an order.

    ``tensor[i, j]`` holds the coordinates of b_i b_j. The matrices ``conjugation`` and
    ``divisors[k]`` act on columns; the latter divides, up to a rational factor, by the norm that
    bit k of a mask stands for. If ``unimodular``, all elements have norm 1, so that products
    need no division. With no tensor, every operation fails.

    ``places`` may hold the basis at all the real places, its inverse, and a proved bound: if the
    1-norms of two rows have a product below it, then ``by_places`` rounds right.
    """

    def __init__(self, one, tensor=None, conjugation=None, divisors=(), unimodular=False,
                 places=None):
        self.width = len(one)
        self.unimodular = unimodular
        if tensor is None:
            return
        cdef int n = self.width - 1
        self.rank = n
        self.one = np.array(one, dtype=np.int64)
        self.height = np.abs(tensor).sum(axis=(0, 1), dtype=float).max() * 1.001
        # Four output coordinates at a time, so that a product reads memory in order.
        blocks = np.asarray(tensor, dtype=float).reshape(n, n, n // 4, 4).transpose(2, 0, 1, 3)
        self.tensor = blocks.ravel()
        self.conjugation = np.array(conjugation, dtype=np.int64, order="C")
        self.mirror = np.array(np.transpose(conjugation), dtype=float, order="C")
        self.stretch = np.abs(self.mirror).sum(axis=0).max() * 1.001
        if places is not None:
            self.places, self.back, self.reach = places
        self.divisors = np.array(divisors, dtype=np.int64, order="C").reshape(-1, n, n)

    cdef bint expand(self, const int64_t* x, const int64_t* y, wide* z) noexcept nogil:
        """The coordinates of x y, with no scalar removed."""
        cdef int i, j, k, n = self.rank
        cdef double approximate[MAX_TABLE]
        if n == 4 and 0 < largest(x, 4) * self.height < 9e15:      # over Q, nearly always
            return by_matrix(&self.tensor[0], x, y, z)
        cdef double bound = largest(x, n) * largest(y, n) * self.height
        cdef const double* entry
        cdef wide c
        if bound == 0 or bound > 8e37:
            return False
        cdef bint quick = self.reach > 0 and length(x, n) * length(y, n) < self.reach
        if not quick and n > 8 and self.reach > 1e6:
            return in_halves(self, x, y, z)
        if quick or bound < 9e15:
            if quick:
                by_places(x, y, &self.places[0, 0], &self.back[0, 0], n, approximate)
            else:           # every partial sum is an integer below 2^53: doubles are exact
                bilinear(&self.tensor[0], x, y, n, approximate)
            for k in range(n):
                z[k] = <int64_t> approximate[k]
            return True
        memset(z, 0, n * sizeof(wide))
        for i in range(n):
            for j in range(n):
                c = <wide> x[i] * y[j]
                entry = &self.tensor[4 * (i * n + j)]
                if c:
                    for k in range(n):
                        z[k] += c * <int64_t> entry[(k & ~3) * n * n + (k & 3)]
        return True

    cdef bint multiply(self, const int64_t* x, const int64_t* y, int64_t* out) noexcept nogil:
        """Write x y to ``out``, which may be x or y."""
        cdef wide z[MAX_RANK]
        cdef int n = self.rank, bit = 0
        if not self.expand(x, y, z):
            return False
        cdef int64_t shared = x[n] & y[n]
        out[n] = x[n] ^ y[n]
        if not (settle(z, 4, True, out) if n == 4 and self.unimodular     # compiled for that case
                else settle(z, n, self.unimodular, out)):
            return False
        while shared >> bit:
            if (shared >> bit) & 1:
                if not (self.divide(bit, out, z) and settle(z, n, False, out)):
                    return False
            bit += 1
        return True

    cdef bint divide(self, int bit, const int64_t* x, wide* z) noexcept nogil:
        """A rational multiple of x over the norm that a bit stands for."""
        transform(&self.divisors[bit, 0, 0], x, self.rank, z)
        return True

    cdef void conjugate(self, const int64_t* x, wide* z) noexcept nogil:
        cdef double exact[MAX_TABLE]
        cdef int k
        if self.rank == 4 or largest(x, self.rank) * self.stretch > 9e15:
            transform(&self.conjugation[0, 0], x, self.rank, z)
        else:
            linear(x, &self.mirror[0, 0], self.rank, exact)
            for k in range(self.rank):
                z[k] = <int64_t> exact[k]

    cdef bint invert(self, const int64_t* x, int64_t* out) noexcept nogil:
        cdef wide z[MAX_RANK]
        if not self.rank:
            return False
        self.conjugate(x, z)
        out[self.rank] = x[self.rank]
        return settle(z, self.rank, True, out)

    cdef bint is_one(self, const int64_t* x) noexcept nogil:
        cdef int k
        for k in range(self.rank):
            if x[k] != self.one[k]:
                return False
        return self.rank > 0

    cdef bint read(self, tuple element, int64_t* row) except -1:
        """Copy a tuple of Python integers into a row, if it fits."""
        cdef int k, overflow = 0
        if len(element) != self.width:
            raise ValueError("an element of another ring")
        if not self.rank:
            return False
        for k in range(self.rank):
            row[k] = PyLong_AsLongLongAndOverflow(element[k], &overflow)
            if overflow or row[k] >= LIMIT or row[k] <= -LIMIT:
                return False
        row[self.rank] = element[self.rank]
        return True

    cdef tuple write(self, const int64_t* row):
        return tuple([row[k] for k in range(self.width)])

    def product(self, tuple x, tuple y):
        """The product of two tuples, or ``None``."""
        cdef int64_t a[MAX_RANK + 1]
        cdef int64_t b[MAX_RANK + 1]
        if self.read(x, a) and self.read(y, b) and self.multiply(a, b, a):
            return self.write(a)

    def mixed_product(self, tuple x, tuple y):
        """The product in Python's integers if one factor is small, or ``None``."""
        cdef int64_t a[MAX_RANK + 1]
        return (self.read(x, a) and self.large_product(a, y, True)
                or self.read(y, a) and self.large_product(a, x, False) or None)

    cdef bint has_exact_matrix(self, const int64_t* x) noexcept nogil:
        return largest(x, self.rank) * self.height < 9e15

    cdef tuple large_product(self, const int64_t* small, tuple large, bint on_left):
        """Apply the matrix of a row to a tuple of any size; ``None`` if it is not exact."""
        cdef int i, j, k, bit = 0, n = self.rank
        cdef double entry
        cdef const double* block
        if not self.has_exact_matrix(small):
            return None
        z = []
        for k in range(n):
            block, total = &self.tensor[(k & ~3) * n * n + (k & 3)], 0
            for j in range(n):
                entry = 0
                for i in range(n):
                    entry += small[i] * block[4 * (i * n + j if on_left else j * n + i)]
                if entry:
                    total += large[j] * <int64_t> entry
            z.append(total)
        cdef int64_t shared = small[n] & <int64_t> large[n]
        while shared >> bit:
            if (shared >> bit) & 1:
                z = [sum([z[j] * self.divisors[bit, k, j] for j in range(n)]) for k in range(n)]
            bit += 1
        content = 1 if self.unimodular else gcd(*z)
        for total in z:
            if total:
                content = content if total > 0 else -content
                break
        return (*(z if content == 1 else [total // content for total in z]), small[n] ^ large[n])

    def inverse(self, tuple x):
        """The inverse of a tuple, or ``None``."""
        cdef int64_t a[MAX_RANK + 1]
        if self.read(x, a) and self.invert(a, a):
            return self.write(a)

    def products(self, const int64_t[:, ::1] x, const int64_t[:, ::1] y):
        """The products of two arrays, row by row."""
        result = np.zeros((x.shape[0], self.width), dtype=np.int64)
        cdef int64_t[:, ::1] out = result
        cdef Py_ssize_t i
        with nogil:
            for i in range(x.shape[0]):
                breathe(i)
                if not self.multiply(&x[i, 0], &y[i, 0], &out[i, 0]):
                    memset(&out[i, 0], 0, self.width * sizeof(int64_t))
        return result

    def inverses(self, const int64_t[:, ::1] x):
        """The inverses of the rows of an array."""
        result = np.zeros((x.shape[0], self.width), dtype=np.int64)
        cdef int64_t[:, ::1] out = result
        cdef Py_ssize_t i
        with nogil:
            for i in range(x.shape[0]):
                breathe(i)
                if not self.invert(&x[i, 0], &out[i, 0]):
                    memset(&out[i, 0], 0, self.width * sizeof(int64_t))
        return result

    def evaluate(self, const int64_t[:, ::1] letters, const int[::1] words,
                 const int64_t[::1] starts, const int64_t[::1] stops):
        """For each k, the product of ``letters[words[starts[k]:stops[k]]]``."""
        result = np.zeros((starts.shape[0], self.width), dtype=np.int64)
        cdef int64_t[:, ::1] out = result
        cdef Py_ssize_t i, k, size = self.width * sizeof(int64_t)
        if not self.rank:
            return result
        with nogil:
            for i in range(out.shape[0]):
                breathe(i)
                for k in range(starts[i] + 16, min(stops[i] + 16, words.shape[0])):
                    load_ahead(&letters[words[k], 0])
                memcpy(&out[i, 0], &letters[words[starts[i]], 0] if starts[i] < stops[i]
                       else &self.one[0], size)
                for k in range(starts[i] + 1, stops[i]):
                    if not self.multiply(&out[i, 0], &letters[words[k], 0], &out[i, 0]):
                        memset(&out[i, 0], 0, size)
                        break
        return result

    def run(self, int64_t[:, ::1] values, Py_ssize_t letter, const int64_t[::1] words,
            const int64_t[::1] starts):
        """
        Fill the rows from ``letter`` on, each with the product of its word in the rows before it.

        A negative letter stands for an inverse. Return the first row whose word is empty or fails.
        """
        cdef int64_t factor[MAX_RANK + 1]
        cdef int64_t row[MAX_RANK + 1]
        cdef Py_ssize_t k, size = self.width * sizeof(int64_t)
        while self.rank and letter < values.shape[0] and starts[letter] < starts[letter + 1]:
            breathe(letter)
            memcpy(row, &self.one[0], size)
            for k in range(starts[letter], starts[letter + 1]):
                if not 0 < llabs(words[k]) < letter:
                    return letter
                memcpy(factor, &values[llabs(words[k]), 0], size)
                if words[k] < 0 and not self.invert(factor, factor):
                    return letter
                if not self.multiply(row, factor, row):
                    return letter
            memcpy(&values[letter, 0], row, size)
            letter += 1
        return letter

    def have_norm_one(self, const int64_t[:, ::1] x):
        """For each row, 1 if its reduced norm is 1, 0 if it is not, and -1 if it is too large."""
        result = np.full(x.shape[0], -1, dtype=np.int8)
        cdef signed char[::1] out = result
        cdef int64_t conjugate[MAX_RANK]
        cdef wide z[MAX_RANK]
        cdef wide one[MAX_RANK]
        cdef Py_ssize_t i
        cdef int k, n = self.rank
        cdef bint good
        # The row of the identity may be that of -1, but its square is that of 1.
        if not n or not self.expand(&self.one[0], &self.one[0], one):
            return result
        with nogil:
            for i in range(x.shape[0]):
                breathe(i)
                self.conjugate(&x[i, 0], z)
                good = True
                for k in range(n):
                    good = good and -LIMIT < z[k] < LIMIT
                    conjugate[k] = <int64_t> z[k]
                if good and self.expand(&x[i, 0], conjugate, z):
                    for k in range(n):
                        good = good and z[k] == one[k]
                    out[i] = good
        return result
