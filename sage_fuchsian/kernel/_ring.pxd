from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport llabs

cdef extern from *:
    ctypedef long long wide "__int128"
    void load_ahead "__builtin_prefetch"(const void* address) nogil

cdef enum:
    MAX_RANK = 1600
    MAX_TABLE = 64      # the greatest rank of a ring that multiplies by a table


cdef int check_signals() except -1 nogil


cdef inline uint64_t row_code(const int64_t* row, Py_ssize_t width) noexcept nogil:
    """32 bits of hash."""
    cdef uint64_t code = 0
    cdef Py_ssize_t k
    for k in range(width):
        code = (code + <uint64_t> row[k]) * 0x9E3779B97F4A7C15ULL
        code ^= code >> 29
    return code >> 32


cdef inline double length(const int64_t* x, int rank) noexcept nogil:
    cdef int64_t size = 0
    cdef int k
    for k in range(rank):
        size += llabs(x[k])
    return <double> size


cdef class Ring:
    cdef readonly int rank, width
    cdef bint unimodular
    cdef double height
    cdef double[::1] tensor
    cdef double[:, ::1] mirror, places, back
    cdef double reach, stretch
    cdef int64_t[:, ::1] conjugation
    cdef int64_t[:, :, ::1] divisors
    cdef int64_t[::1] one
    cdef bint expand(self, const int64_t* x, const int64_t* y, wide* z) noexcept nogil
    cdef bint multiply(self, const int64_t* x, const int64_t* y, int64_t* out) noexcept nogil
    cdef bint divide(self, int bit, const int64_t* x, wide* z) noexcept nogil
    cdef void conjugate(self, const int64_t* x, wide* z) noexcept nogil
    cdef bint invert(self, const int64_t* x, int64_t* out) noexcept nogil
    cdef bint is_one(self, const int64_t* x) noexcept nogil
    cdef bint has_exact_matrix(self, const int64_t* x) noexcept nogil
    cdef tuple large_product(self, const int64_t* small, tuple large, bint on_left)
    cdef bint read(self, tuple element, int64_t* row) except -1
    cdef tuple write(self, const int64_t* row)


cdef bint in_halves(Ring ring, const int64_t* x, const int64_t* y, wide* z) noexcept nogil
