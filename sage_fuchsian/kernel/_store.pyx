"""
The numbered set of all elements that a computation has met, closed under inverses.

Elements that do not fit machine words are kept as tuples, and the object ``exact`` does their
arithmetic: it has ``one``, ``product(elements)``, ``inverse(element)`` and ``matrix(element)``.

A long loop may be split into parts for several threads, by ``exact.spread``. The store is then
*shared*: it is read freely, and grows under a lock. But ``exact`` works only in the main thread, and
no array may move. A part that needs either gives up, and is run again from its start when the store
is no longer shared. The numbers of the elements then depend on chance, but the domain does not.
"""
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcmp, memcpy, memset

from sage_fuchsian.kernel._ball cimport Ball, neg
from sage_fuchsian.kernel._location cimport (
    CACHED, Circle, GROUP, isometric_circle, pseudo_angle, resized)
from sage_fuchsian.kernel._ring cimport MAX_RANK, check_signals, load_ahead, row_code

import numpy as np

cdef extern from "_platform.h" nogil:
    void lock "sf_lock"(char* lock)
    void unlock "sf_unlock"(char* lock)
    void publish "sf_publish"(uint64_t* place, uint64_t value)
    uint64_t published "sf_published"(uint64_t* place)


class GivenUp(Exception):
    """A part of a loop cannot go on while the store is shared."""


cdef class Store:
    """With ``tracing``, each product remembers its factors."""

    def __init__(self, Ring ring, Embedding embedding, exact, bint tracing, int threads=1):
        self.ring, self.embedding, self.exact, self.tracing = ring, embedding, exact, tracing
        self.large, self.numbers = {}, {}
        self.threads = 1 if tracing else threads    # the history must not depend on chance
        self.reserve(2)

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
        load_ahead(self.rows + <size_t> number * self.ring.width + self.ring.rank)

    cdef void foresee(self, const Product* products, int count) noexcept nogil:
        """
        Load what up to GROUP products will need: their factors, their slots, and what is in those.

        In a large store each of these is a long wait, and in low rank a product costs less.
        """
        cdef int64_t row[9]
        cdef uint64_t codes[GROUP]
        cdef uint64_t slot
        cdef int i, k
        if self.count < 4 * CACHED or self.ring.width > 9:
            return
        for i in range(count):
            for k in range(products[i].length):
                self.prefetch(products[i].word[k])
        for i in range(count):
            codes[i] = 0
            if products[i].length and self.multiply(products[i].word, products[i].length, row):
                codes[i] = row_code(row, self.ring.width)
                load_ahead(&self.slots[codes[i] & self.slot_mask])
        for i in range(count):
            slot = published(&self.slots[codes[i] & self.slot_mask])
            if slot:
                self.prefetch((slot & 0xFFFFFFFFULL) - 1)

    cdef int parts(self, Py_ssize_t size) except -1:
        """Into how many parts to split a loop."""
        return 1 if self.threads == 1 else max(1, min(size // self.exact.grain, PARTS))

    cdef each(self, function, int parts, int room):
        """Call a function for each part of a loop that may store up to ``room`` elements."""
        def attempt(part):
            try:
                function(part)
            except GivenUp:
                return False
            return True

        done = [False] * parts
        if parts > 1:
            self.reserve(min(room, self.count // 2 + 65536))
            self.shared = True
            try:
                done = self.exact.spread(attempt, range(parts), self.threads)
            finally:
                self.shared = False
        for part in range(parts):
            if not done[part]:
                function(part)

    cdef int require_alone(self) except -1 nogil:
        if self.shared:
            with gil:
                raise GivenUp
        return 0

    cdef int reserve(self, int more) except -1 nogil:
        """Make room for more elements."""
        cdef uint64_t* old = self.slots
        cdef uint64_t k, place, size = self.slot_mask + 1 if old else 0
        cdef size_t capacity = max(2 * self.fresh_capacity, self.count - self.first_fresh + more, 256)
        if self.count - self.first_fresh + more > self.fresh_capacity:
            self.fresh = <Circle*> resized(self.fresh, capacity * sizeof(Circle))
            self.fresh_capacity = capacity
        if self.count + more <= self.capacity:
            return 0
        capacity = max(self.capacity, 1024)
        while capacity < <size_t> (self.count + more):
            capacity *= 2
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

    def expect(self, double count):
        """Make room at once for about so many elements, and not by doubling."""
        self.reserve(<int> min(count, 1 << 25))

    cdef uint64_t find(self, const int64_t* row, uint64_t code, uint64_t** place) noexcept nogil:
        """The number of a row plus one; or 0, and its free slot. A slot holds the code and that."""
        cdef size_t width = self.ring.width, k = code & self.slot_mask
        cdef uint64_t slot = published(&self.slots[k])
        while slot and (slot >> 32 != code or memcmp(
                row, self.rows + ((slot & 0xFFFFFFFFULL) - 1) * width, 8 * width)):
            k = (k + 1) & self.slot_mask
            slot = published(&self.slots[k])
        place[0] = &self.slots[k]
        return slot & 0xFFFFFFFFULL

    cdef int append(self, const int64_t* row, const int64_t* inverse, int count) noexcept nogil:
        """Number an element, and its inverse if ``count`` is 2. Large ones get zeros for rows."""
        cdef int k, number = self.count
        cdef size_t width = self.ring.width
        cdef Entry* entry
        for k in range(count):
            if row:
                memcpy(self.rows + (number + k) * width, inverse if k else row, 8 * width)
            else:
                memset(self.rows + (number + k) * width, 0, 8 * width)
            entry = &self.entries[number + k]
            entry.inverse, entry.length = number + count - 1 - k, 0
            entry.position = entry.tried[0] = entry.tried[1] = entry.supplied = -1
        self.count += count
        return number

    cdef int insert(self, const int64_t* row) except -1 nogil:
        cdef int64_t inverse[MAX_RANK + 1]
        cdef uint64_t* place
        cdef Ball m[4]
        cdef Circle c
        if self.ring.is_one(row):
            return IDENTITY
        cdef uint64_t code = row_code(row, self.ring.width)
        cdef int number = <int> self.find(row, code, &place) - 1
        if number >= 0:
            return number
        if not self.ring.invert(row, inverse):
            self.require_alone()
            with gil:
                return self.insert_large(self.ring.write(row))
        cdef uint64_t other = row_code(inverse, self.ring.width)
        cdef int count = 2 if memcmp(row, inverse, 8 * self.ring.width) else 1
        load_ahead(&self.slots[other & self.slot_mask])
        self.embedding.evaluate(row, m)
        cdef bint accurate = isometric_circle(m, &c)
        if not accurate:
            self.require_alone()
        if self.shared:
            lock(&self.lock)
        else:
            self.reserve(2)
        number = <int> self.find(row, code, &place) - 1
        cdef bint new = number < 0 and self.count + 2 <= min(
            self.capacity, self.first_fresh + self.fresh_capacity)
        if new:
            number = self.append(row, inverse, count)
            publish(place, code << 32 | <uint64_t> (number + 1))
            if count == 2:
                self.find(inverse, other, &place)
                publish(place, other << 32 | <uint64_t> (number + 2))
        if self.shared:
            unlock(&self.lock)
        if number < 0:
            self.require_alone()
        if new:
            self.note(number, &c)
        return number if accurate else self.supply(number)

    cdef int insert_large(self, tuple element) except -1:
        """Insert an element that, or whose inverse, does not fit machine words."""
        if element == self.exact.one:
            return IDENTITY
        if element in self.numbers:
            return self.numbers[element]
        self.reserve(2)
        members = dict.fromkeys([element, self.exact.inverse(element)])
        cdef int number = self.append(NULL, NULL, len(members))
        for k, member in enumerate(members, number):
            self.numbers[member], self.large[k] = k, member
        return self.supply(number)

    cdef int supply(self, int number) except -1 nogil:
        """Ask for the matrix of an element at full accuracy, and keep it with its inverse's."""
        cdef const double[:, ::1] balls
        cdef Ball* m
        cdef Circle c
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
        isometric_circle(m, &c)
        self.note(number, &c)
        return number

    cdef void matrix(self, int number, Ball* m) noexcept nogil:
        if self.entries[number].supplied >= 0:
            memcpy(m, self.supplied + 4 * self.entries[number].supplied, 4 * sizeof(Ball))
        else:
            self.embedding.evaluate(self.rows + <size_t> number * self.ring.width, m)

    cdef void note(self, int number, const Circle* c) noexcept nogil:
        """Keep the circles of a new element and its inverse."""
        cdef Circle* fresh = &self.fresh[number - self.first_fresh]
        fresh[0] = c[0]
        if self.entries[number].inverse != number:
            fresh[1] = Circle(c.qx, c.qy, c.radius, c.error, pseudo_angle(c.qx, c.qy),
                              c.x, c.y, c.kx, c.ky)

    cdef bint multiply(self, const int* word, int length, int64_t* row) noexcept nogil:
        """The row of the product of at least one element, if machine words suffice."""
        cdef size_t width = self.ring.width
        cdef int k
        cdef bint fits = self.ring.rank > 0
        if fits:
            memcpy(row, self.rows + word[length - 1] * width, 8 * width)
        for k in range(length - 2, -1, -1):
            fits = fits and self.ring.multiply(self.rows + word[k] * width, row, row)
        return fits

    cdef int product(self, const int* word, int length) except -1 nogil:
        """Insert that product, and return its number."""
        cdef int64_t row[MAX_RANK + 1]
        cdef int before = self.count if self.tracing else -1
        cdef int number = (self.insert(row) if self.multiply(word, length, row)
                           else self.large_product(word, length))
        if number == before:
            if self.history_size + length > self.history_capacity:
                self.history_capacity = 2 * self.history_capacity + length + 1024
                self.history = <int*> resized(self.history, self.history_capacity * sizeof(int))
            memcpy(self.history + self.history_size, word, length * sizeof(int))
            self.entries[number].start, self.entries[number].length = self.history_size, length
            self.history_size += length
        return number

    cdef int large_product(self, const int* word, int length) except -1 nogil:
        self.require_alone()
        with gil:
            return self.add(self.exact.product([self.element(word[k]) for k in range(length)]))

    def add(self, tuple element):
        """Insert an element and return its number, which is negative for the identity."""
        cdef int64_t row[MAX_RANK + 1]
        return self.insert(row) if self.ring.read(element, row) else self.insert_large(element)

    def add_rows(self, const int64_t[:, ::1] rows):
        """Insert the rows of an array."""
        cdef int parts = self.parts(rows.shape[0])

        def add_part(int part):
            cdef Py_ssize_t i, n = rows.shape[0]
            with nogil:
                for i in range(portion(n, part, parts), portion(n, part + 1, parts)):
                    if i + 8 < n:
                        load_ahead(&self.slots[row_code(&rows[i + 8, 0], rows.shape[1])
                                               & self.slot_mask])
                    self.insert(&rows[i, 0])
                    if i % 4096 == 4095:
                        check_signals()

        self.each(add_part, parts, 2 * rows.shape[0])

    def leave_out(self, int number):
        """Keep a new element off the boundary, for a set that is not closed under inverses."""
        self.entries[number].position = LEFT_OUT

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
            if i + 8 < <size_t> numbers.shape[0]:
                load_ahead(self.rows + numbers[i + 8] * width)
            memcpy(&out[i, 0], self.rows + numbers[i] * width, 8 * width)
        return result

    def inverse(self, int number):
        """The number of the inverse. Of the two, the smaller was inserted and has the history."""
        return self.entries[number].inverse

    def ancestors(self, const int[::1] numbers, dict words):
        """
        The elements from which some were made, oldest first, as one of each pair of inverses.

        With each come its inverse and its factors. Those are the ones in its blocks, if it is among
        the ``words``; else the word whose product first gave it, if that was traced.
        """
        cdef unsigned char[::1] wanted = np.zeros(self.count + 1, dtype=np.uint8)
        cdef Entry* entry
        cdef int k, number
        found = []
        for k in range(numbers.shape[0]):
            wanted[min(numbers[k], self.entries[numbers[k]].inverse)] = True
        for number in range(self.count - 1, -1, -1):
            if wanted[number]:
                entry = &self.entries[number]
                if number in words:
                    factors = [k for block, _ in words[number] for k in block]
                else:
                    factors = [self.history[entry.start + k] for k in range(entry.length)]
                for k in factors:
                    wanted[min(k, self.entries[k].inverse)] = True
                found.append((number, entry.inverse, tuple(factors)))
        return found[::-1]
