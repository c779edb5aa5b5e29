cdef class Beam:
    cdef int width, rank, padded
    cdef float[:, :, ::1] nodes
    cdef float[:, ::1] basis, numbers
    cdef int[:, ::1] indices
    cdef int search(self, double** rows) noexcept nogil
    cdef void weigh(self, int count, const double* vectors) noexcept nogil
