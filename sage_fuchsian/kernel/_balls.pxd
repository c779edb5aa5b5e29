from libc.stdint cimport int64_t

from sage_fuchsian.kernel._ball cimport Ball


cdef class Embedding:
    cdef int rank
    cdef double slack       # how far an entry can move when each coordinate moves by 1
    cdef double[:, :, ::1] table
    cdef void evaluate(self, const int64_t* row, Ball* matrix) noexcept nogil
