"""Rows that are equal, and points that are near."""
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcmp, memcpy

from sage_fuchsian.kernel._ring cimport check_signals, load_ahead, row_code

import numpy as np


cdef class RowSet:
    """Rows of machine words, numbered in the order in which they first come."""

    def __init__(self, int width):
        self.kept = np.empty((64, width), dtype=np.int64)
        self.slots = np.zeros(128, dtype=np.uint64)

    def rows(self):
        """All the rows, by their numbers."""
        return np.asarray(self.kept)[:self.count]

    cdef grow(self):
        cdef uint64_t[::1] old = self.slots
        cdef uint64_t k, place, mask = 2 * old.shape[0] - 1
        kept = np.empty((2 * self.count, self.kept.shape[1]), dtype=np.int64)
        kept[:self.count] = self.kept
        self.slots = np.zeros(mask + 1, dtype=np.uint64)
        self.kept = kept
        for k in range(<uint64_t> old.shape[0]):
            if old[k]:
                place = (old[k] >> 32) & mask
                while self.slots[place]:
                    place = (place + 1) & mask
                self.slots[place] = old[k]

    cdef void prefetch(self, const int64_t* row) noexcept:
        """Start to load the slot of a row."""
        load_ahead(&self.slots[row_code(row, self.kept.shape[1]) & (self.slots.shape[0] - 1)])

    cdef Py_ssize_t number(self, const int64_t* row, bint adding) except -2:
        """The number of a row. If it is new it is added, or else the answer is -1."""
        if adding and self.count == self.kept.shape[0]:
            self.grow()
        cdef Py_ssize_t width = self.kept.shape[1]
        cdef uint64_t code = row_code(row, width), mask = self.slots.shape[0] - 1
        cdef uint64_t place = code & mask
        while self.slots[place] and (self.slots[place] >> 32 != code or memcmp(
                row, &self.kept[(self.slots[place] & 0xFFFFFFFFULL) - 1, 0], 8 * width)):
            place = (place + 1) & mask
        if adding and not self.slots[place]:
            memcpy(&self.kept[self.count, 0], row, 8 * width)
            self.count += 1
            self.slots[place] = code << 32 | <uint64_t> self.count
        return <Py_ssize_t> (self.slots[place] & 0xFFFFFFFFULL) - 1

    def add(self, const int64_t[:, ::1] rows):
        """The numbers of some rows, and which of them came for the first time."""
        cdef Py_ssize_t i, before, n = rows.shape[0]
        numbers, firsts = np.empty(n, dtype=np.intc), np.zeros(n, dtype=np.uint8)
        cdef int[::1] number = numbers
        cdef unsigned char[::1] first = firsts
        if rows.shape[1] != self.kept.shape[1]:
            raise ValueError("rows of another width")
        for i in range(n):
            before = self.count
            number[i] = self.number(&rows[i, 0], True)
            first[i] = self.count > before
        return numbers, firsts.view(bool)


def near_pairs(const double[:, ::1] points, const double[:, ::1] margins,
               const Py_ssize_t[::1] ends, Py_ssize_t first, Py_ssize_t room):
    """
    The pairs i < j < ends[i] of near points, for i from ``first`` on; and where to go on from.

    The rows of ``points`` are x, y and a size. Two points are near if they are at most the product
    of their sizes plus 1e-13 apart, and the sum of their ``margins`` is negative in no row. It
    stops once it has ``room`` pairs.
    """
    cdef Py_ssize_t i = first, j, k, count, found = 0, n = points.shape[1]
    result = np.empty((2, room + n), dtype=np.intp)
    cdef Py_ssize_t[:, ::1] pair = result
    cdef double[::1] buffer = np.empty(n + 1)
    cdef double* slack = &buffer[0]
    cdef const double* x
    cdef const double* y
    cdef const double* size
    cdef double u, v, reach
    with nogil:
        while i < n and found < room:
            x, y, size, count = &points[0, i], &points[1, i], &points[2, i], ends[i] - i
            for j in range(count):
                u, v, reach = x[j] - x[0], y[j] - y[0], size[j] * size[0] + 1e-13
                slack[j] = reach * reach - u * u - v * v
            for k in range(margins.shape[0]):
                x = &margins[k, i]
                for j in range(count):
                    u = x[j] + x[0]
                    slack[j] = u if u < slack[j] else slack[j]
            for j in range(1, count):
                pair[1, found] = i + j
                pair[0, found] = i
                found += not slack[j] < 0
            i += 1
            if i % 1024 == 0:
                check_signals()
    return result[:, :found], i
