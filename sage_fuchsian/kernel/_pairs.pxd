from libc.stdint cimport int64_t, uint64_t


cdef class RowSet:
    cdef readonly Py_ssize_t count
    cdef int64_t[:, ::1] kept
    cdef uint64_t[::1] slots    # 32 bits of hash, then the number plus one
    cdef grow(self)
    cdef void prefetch(self, const int64_t* row) noexcept
    cdef Py_ssize_t number(self, const int64_t* row, bint adding) except -2
