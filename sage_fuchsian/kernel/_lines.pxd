from libc.stdint cimport int64_t

cdef enum:
    MAX = 64        # the greatest rank of a ring


cdef class FiniteRing:
    cdef readonly int rank
    cdef const int64_t[::1] moduli
    cdef const int64_t[:, ::1] terms
    cdef inline void combine(self, const int64_t* a, const int64_t* x, int sign, const int64_t* b,
                             const int64_t* y, int64_t* out) noexcept nogil
    cdef inline void multiply(self, const int64_t* a, const int64_t* x,
                              int64_t* out) noexcept nogil
    cdef inline void divide(self, const int64_t* m, const int64_t* x, const int64_t* y,
                            int64_t* top, int64_t* bottom) noexcept nogil


cdef class ProjectiveLine(FiniteRing):
    cdef readonly Py_ssize_t size, count    # of the ring, and of the line
    cdef int[::1] inverses      # by the numbers of elements; or ~k, for non-unit number k
    cdef int[::1] non_units
    cdef int64_t one[MAX]
    cdef inline void element(self, Py_ssize_t number, int64_t* x) noexcept nogil
    cdef inline int index(self, const int64_t* x) noexcept nogil
    cdef inline int times(self, int first, int second) noexcept nogil
    cdef void invert_all(self) noexcept nogil
    cdef inline int number(self, const int64_t* x, const int64_t* y) noexcept nogil
    cdef void load(self, Py_ssize_t point, int64_t* x, int64_t* y) noexcept nogil
    cdef int preimage(self, const int64_t* m, const int64_t* x, const int64_t* y) noexcept nogil
