"""
The numbered set of all elements that a computation has met, closed under inverses.

Elements that do not fit machine words are kept as tuples, and the object ``exact`` does their
arithmetic: it has ``one``, ``product(elements)``, ``inverse(element)`` and ``matrix(element)``.
"""
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcmp, memcpy, memset

from sage_fuchsian.kernel._ball cimport Ball, neg
from sage_fuchsian.kernel._location cimport Circle, isometric_circle, pseudo_angle, resized
from sage_fuchsian.kernel._ring cimport MAX_RANK, check_signals

import numpy as np


cdef class Store:
    """With ``tracing``, each product remembers its factors."""

    def __init__(self, Ring ring, Embedding embedding, exact, bint tracing):
        self.ring, self.embedding, self.exact, self.tracing = ring, embedding, exact, tracing
        self.large, self.numbers = {}, {}
        self.reserve()

    def __dealloc__(self):
        free(self.rows)
        free(self.entries)
        free(self.fresh)
        free(self.supplied)
        free(self.slots)
        free(self.history)

    cdef void prefetch(self, int number) noexcept nogil:
        """Start to load an element, and with it its inverse, which lies next to it."""
        load_ahead(&self.entries[number])
        load_ahead(self.rows + <size_t> number * self.ring.width)

    cdef int reserve(self) except -1 nogil:
        """Make room for an element and its inverse."""
        cdef uint64_t* old = self.slots
        cdef uint64_t k, place, size = self.slot_mask + 1 if old else 0
        if self.count - self.first_fresh + 2 > self.fresh_capacity:
            self.fresh = <Circle*> resized(self.fresh,
                                           (2 * self.fresh_capacity + 256) * sizeof(Circle))
            self.fresh_capacity = 2 * self.fresh_capacity + 256
        if self.count + 2 <= self.capacity:
            return 0
        cdef size_t capacity = 2 * self.capacity if self.capacity else 1024
        self.rows = <int64_t*> resized(self.rows, capacity * self.ring.width * sizeof(int64_t))
        self.entries = <Entry*> resized(self.entries, capacity * sizeof(Entry))
        self.slots = <uint64_t*> resized(NULL, 2 * capacity * sizeof(uint64_t))
        memset(self.slots, 0, 2 * capacity * sizeof(uint64_t))
        self.capacity, self.slot_mask = capacity, 2 * capacity - 1
        for k in range(size):
            if old[k]:
                place = (old[k] >> 32) & self.slot_mask
                while self.slots[place]:
                    place = (place + 1) & self.slot_mask
                self.slots[place] = old[k]
        free(old)
        return 0

    cdef uint64_t* slot(self, const int64_t* row, uint64_t* tag) noexcept nogil:
        """Where a row is or belongs. A slot holds 32 bits of hash, then the number plus one."""
        cdef uint64_t code = 0
        cdef size_t k, width = self.ring.width
        for k in range(width):
            code = (code + <uint64_t> row[k]) * 0x9E3779B97F4A7C15ULL
            code ^= code >> 29
        code >>= 32
        tag[0] = code << 32
        k = code & self.slot_mask
        while self.slots[k] and (self.slots[k] >> 32 != code or memcmp(
                row, self.rows + ((self.slots[k] & 0xFFFFFFFFULL) - 1) * width, 8 * width)):
            k = (k + 1) & self.slot_mask
        return &self.slots[k]

    cdef int append(self, const int64_t* row) noexcept nogil:
        """Number a new element, as its own inverse. A large one has no row and gets zeros."""
        cdef int number = self.count
        cdef size_t width = self.ring.width
        cdef uint64_t tag
        cdef uint64_t* place
        if row:
            memcpy(self.rows + number * width, row, 8 * width)
            place = self.slot(row, &tag)
            place[0] = tag | <uint64_t> (number + 1)
        else:
            memset(self.rows + number * width, 0, 8 * width)
        cdef Entry* entry = &self.entries[number]
        entry.inverse = number
        entry.position = entry.tried[0] = entry.tried[1] = entry.supplied = -1
        entry.length = 0
        self.count += 1
        return number

    cdef int insert(self, const int64_t* row) except -1 nogil:
        cdef int64_t inverse[MAX_RANK + 1]
        cdef uint64_t tag
        if self.ring.is_one(row):
            return IDENTITY
        cdef uint64_t found = self.slot(row, &tag)[0]
        if found:
            return <int> (found & 0xFFFFFFFFULL) - 1
        if not self.ring.invert(row, inverse):
            with gil:
                return self.insert_large(self.ring.write(row))
        self.reserve()
        cdef int number = self.append(row)
        if memcmp(row, inverse, 8 * self.ring.width):
            self.entries[number].inverse = self.append(inverse)
            self.entries[number + 1].inverse = number
        return self.measure(number)

    cdef int insert_large(self, tuple element) except -1:
        """Insert an element that, or whose inverse, does not fit machine words."""
        if element == self.exact.one:
            return IDENTITY
        if element in self.numbers:
            return self.numbers[element]
        self.reserve()
        cdef int number = self.count
        for member in dict.fromkeys([element, self.exact.inverse(element)]):
            self.numbers[member] = self.append(NULL)
            self.large[self.count - 1] = member
        self.entries[number].inverse = self.count - 1
        self.entries[self.count - 1].inverse = number
        self.supply(number)
        return self.measure(number)

    cdef int supply(self, int number) except -1 nogil:
        """Ask for the matrix of an element at full accuracy, and keep it with its inverse's."""
        cdef const double[:, ::1] balls
        cdef Ball* m
        cdef int k, n = self.supplied_count
        with gil:
            balls = self.exact.matrix(self.element(number))
            if n & (n - 1) == 0:
                self.supplied = <Ball*> resized(self.supplied, (8 * n + 8) * sizeof(Ball))
            m = self.supplied + 4 * n
            for k in range(4):
                m[k] = Ball(balls[0, k], balls[1, k], balls[2, k])
            m[4], m[5], m[6], m[7] = m[3], neg(m[1]), neg(m[2]), m[0]
            self.entries[self.entries[number].inverse].supplied = n + 1
            self.entries[number].supplied = n
            self.supplied_count += 2
        return 0

    cdef void matrix(self, int number, Ball* m) noexcept nogil:
        if self.entries[number].supplied >= 0:
            memcpy(m, self.supplied + 4 * self.entries[number].supplied, 4 * sizeof(Ball))
        else:
            self.embedding.evaluate(self.rows + <size_t> number * self.ring.width, m)

    cdef int measure(self, int number) except -1 nogil:
        """Find the circles of a new element and its inverse."""
        cdef Ball m[4]
        cdef Circle* c = &self.fresh[number - self.first_fresh]
        self.matrix(number, m)
        if not isometric_circle(m, c) and self.entries[number].supplied < 0:
            self.supply(number)
            return self.measure(number)
        if self.entries[number].inverse != number:
            c[1] = Circle(c.qx, c.qy, c.radius, c.error, pseudo_angle(c.qx, c.qy),
                          c.x, c.y, c.kx, c.ky)
        return number

    cdef int product(self, const int* word, int length) except -1 nogil:
        """Insert the product of at least one element, and return its number."""
        cdef int64_t row[MAX_RANK + 1]
        cdef size_t width = self.ring.width
        cdef int k, number, before = self.count
        cdef bint fits = self.ring.rank > 0
        if fits:
            memcpy(row, self.rows + word[length - 1] * width, 8 * width)
        for k in range(length - 2, -1, -1):
            fits = fits and self.ring.multiply(self.rows + word[k] * width, row, row)
        number = self.insert(row) if fits else self.large_product(word, length)
        if self.tracing and number == before:
            if self.history_size + length > self.history_capacity:
                self.history_capacity = 2 * self.history_capacity + length + 1024
                self.history = <int*> resized(self.history, self.history_capacity * sizeof(int))
            memcpy(self.history + self.history_size, word, length * sizeof(int))
            self.entries[number].start, self.entries[number].length = self.history_size, length
            self.history_size += length
        return number

    cdef int large_product(self, const int* word, int length) except -1 nogil:
        with gil:
            return self.add(self.exact.product([self.element(word[k]) for k in range(length)]))

    def add(self, tuple element):
        """Insert an element and return its number, which is negative for the identity."""
        cdef int64_t row[MAX_RANK + 1]
        return self.insert(row) if self.ring.read(element, row) else self.insert_large(element)

    def add_rows(self, const int64_t[:, ::1] rows):
        """Insert the rows of an array."""
        cdef Py_ssize_t i
        with nogil:
            for i in range(rows.shape[0]):
                self.insert(&rows[i, 0])
                if i % 4096 == 4095:
                    check_signals()

    cpdef tuple element(self, int number):
        """The element with this number."""
        if number in self.large:
            return self.large[number]
        return self.ring.write(self.rows + <size_t> number * self.ring.width)

    def elements(self, const int[::1] numbers):
        """The rows of the given elements; zero for those that are too large."""
        cdef size_t i, width = self.ring.width
        result = np.empty((numbers.shape[0], width), dtype=np.int64)
        cdef int64_t[:, ::1] out = result
        for i in range(<size_t> numbers.shape[0]):
            memcpy(&out[i, 0], self.rows + numbers[i] * width, 8 * width)
        return result

    def inverse(self, int number):
        """The number of the inverse. Of the two, the smaller was inserted and has the history."""
        return self.entries[number].inverse

    def factors(self, int number):
        """The word whose product first gave this element, if it was traced."""
        cdef Entry* entry = &self.entries[number]
        return [self.history[entry.start + k] for k in range(entry.length)]
