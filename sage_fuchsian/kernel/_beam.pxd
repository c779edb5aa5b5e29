cdef class Beam:
    cdef int width, rank, padded
    cdef short[:, :, ::1] nodes
    cdef float[:, ::1] basis
    cdef float[::1] sizes
    cdef short[::1] tops
    cdef int search(self, double** rows) noexcept nogil
    cdef void weigh(self, int count, const double* vectors) noexcept nogil
