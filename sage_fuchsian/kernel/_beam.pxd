cdef class Beam:
    cdef int width, rank
    cdef double[:, :, ::1] nodes
    cdef double[:, ::1] lengths
    cdef int search(self, double** rows) noexcept nogil
