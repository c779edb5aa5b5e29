"""
Point location and reduction (Algorithm 4.3) in floating point.

A step is taken only when it certainly brings the point nearer the centre. That no step is left
is a proposal, which the caller proves or refutes.
"""
from libc.math cimport fabs, sqrt
from libc.stdint cimport int64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

from sage_fuchsian.kernel._ball cimport Ball
from sage_fuchsian.kernel._balls cimport Embedding
from sage_fuchsian.kernel._ring cimport MAX_RANK, Ring, check_signals, load_ahead

import numpy as np


cdef extern from "_platform.h":
    void sf_prefer_huge_pages(void* block, size_t size) nogil


cdef void* resized(void* block, size_t size) except NULL nogil:
    cdef void* result = realloc(block, size + 1)
    if result == NULL:
        with gil:
            raise MemoryError
    sf_prefer_huge_pages(result, size)
    return result


cdef class Locator:
    """Isometric circles in the order of a normalized boundary."""

    def __dealloc__(self):
        free(self.circles)
        free(self.buckets)

    cdef int make_buckets(self) except -1 nogil:
        """Divide the angles into equal buckets, to start binary searches near their end."""
        if self.bucket_count <= self.count // 2:
            self.buckets = <int*> resized(self.buckets, (self.count + 3) * sizeof(int))
            self.bucket_count = self.count + 1
        return 0

    cdef int bucket(self, double angle) noexcept nogil:
        return <int> (angle * 0.25 * self.bucket_count) if 0 <= angle <= 4 else 0

    cdef void index(self, int first, int last) noexcept nogil:
        """Note the buckets that start at some sides. Those after the last side start at ``count``."""
        cdef int side, k = self.bucket(self.circles[first - 1].angle) + 1 if first else 0
        for side in range(first, last):
            while k <= self.bucket(self.circles[side].angle):
                self.buckets[k] = side
                k += 1
        for k in range(k, self.bucket_count + 2 if last == self.count else 0):
            self.buckets[k] = last

    cdef int successor(self, double angle) noexcept nogil:
        """The first circle whose angle is not smaller, or ``count``."""
        cdef int k = self.bucket(angle)
        cdef int low = self.buckets[k], high = self.buckets[k + 1], middle
        while low < high:
            middle = (low + high) >> 1
            if self.circles[middle].angle < angle:
                low = middle + 1
            else:
                high = middle
        return low

    cdef int facing(self, double x, double y) noexcept nogil:
        """
        The side through which the ray to (x, y) leaves.

        It has the least power at the point. The power is linear in the centres, which are in
        convex position, so a local minimum is the global one.
        """
        cdef int best = self.successor(pseudo_angle(x, y)), other, step
        if best == self.count:
            best = 0
        cdef double least = power(&self.circles[best], x, y), value
        for step in range(-1, 2, 2):
            while True:
                other = best + step
                other = self.count - 1 if other < 0 else 0 if other == self.count else other
                value = power(&self.circles[other], x, y)
                if not value < least:
                    break
                best, least = other, value
        return best

    cdef int step(self, Probe* w, int* word, int* length) noexcept nogil:
        """Apply the side that w faces, if it certainly lies beyond that."""
        cdef double x, y, square, distance, error, ux, uy, vx, vy
        if not self.count or length[0] == WORD:
            return TIRED if self.count else ARRIVED
        word[length[0]] = self.facing(w.x, w.y)
        cdef const Circle* c = &self.circles[word[length[0]]]
        x = w.x - c.x
        y = w.y - c.y
        square = x * x + y * y
        distance = sqrt(square)
        error = w.error + c.error
        if not distance + 2 * error < c.radius:
            return ARRIVED if distance - 2 * error > c.radius else BLURRED
        length[0] += 1
        if not distance > 4 * error:
            w.error = 2
            return BLURRED
        x /= square
        y /= -square
        ux = c.kx * x - c.ky * y
        uy = c.kx * y + c.ky * x
        w.x = c.qx - ux
        w.y = c.qy - uy
        w.error = 1.5 * error * c.radius * c.radius / square + 4 * c.error * c.radius / distance
        vx = ux * x - uy * y
        vy = ux * y + uy * x
        w.dx, w.dy = w.dx * vx - w.dy * vy, w.dx * vy + w.dy * vx
        return MOVING

    cdef int descend(self, Probe* w, int* word, int* length) noexcept nogil:
        """Move w toward the domain, and write down the at most WORD sides that were applied."""
        cdef int outcome = MOVING
        length[0] = 0
        while outcome == MOVING:
            outcome = self.step(w, word, length)
        return outcome

    cdef void descend_together(self, Descent* descents, int count) noexcept nogil:
        """The same for up to GROUP points. They step in turn, so their circles load side by side."""
        cdef Descent* moving[GROUP]
        cdef Descent* d
        cdef int buckets[GROUP]
        cdef int k, line, kept
        for k in range(count):
            moving[k], descents[k].length = &descents[k], 0
        while count:
            if self.count > CACHED:
                for k in range(count):
                    buckets[k] = self.bucket(pseudo_angle(moving[k].probe.x, moving[k].probe.y))
                    load_ahead(&self.buckets[buckets[k]])
                for k in range(count):
                    for line in range(-2, 4):
                        load_ahead(<char*> &self.circles[self.buckets[buckets[k]]] + 64 * line)
            kept = 0
            for k in range(count):
                d = moving[kept] = moving[k]
                d.outcome = self.step(&d.probe, d.word, &d.length)
                kept += d.outcome == MOVING
            count = kept

    cdef bint surrounds(self, const Probe* w) noexcept nogil:
        """Whether w is certainly inside: a strict local minimum of the power is positive."""
        cdef double low[3]
        cdef double high[3]
        cdef double error
        cdef const Circle* c
        cdef int k, side = self.facing(w.x, w.y)
        for k in range(3):
            c = &self.circles[(side + k - 1 + self.count) % self.count]
            error = w.error + c.error
            error *= 3 * (fabs(w.x - c.x) + fabs(w.y - c.y) + c.radius + error)
            low[k], high[k] = power(c, w.x, w.y) - error, power(c, w.x, w.y) + error
        return low[1] > 0 and low[0] > high[1] and low[2] > high[1]

    def propose(self, double x, double y):
        """The sides to apply to a point known to double precision, and the side that it faces."""
        cdef Probe w = Probe(x, y, 1e-15, 1, 0)
        cdef int word[WORD]
        cdef int length
        self.descend(&w, word, &length)
        return [word[k] for k in range(length)], self.facing(x, y) if self.count else 0

    def facing_all(self, const double[::1] x, const double[::1] y):
        """The side that each of many points faces."""
        faced = np.zeros(x.shape[0], dtype=np.intp)
        cdef Py_ssize_t[::1] side = faced
        cdef Py_ssize_t i
        for i in range(x.shape[0] if self.count else 0):
            side[i] = self.facing(x[i], y[i])
        return faced

    def propose_all(self, points, const double[::1] errors):
        """Words for many points, end to end; where each starts; the sides that the results face."""
        cdef Py_ssize_t i, n = points.shape[0]
        words, starts = np.empty(n * WORD, dtype=np.intc), np.zeros(n + 1, dtype=np.int64)
        faced = np.zeros(n, dtype=np.intp)
        cdef int[::1] letters = words
        cdef int64_t[::1] start = starts
        cdef const double[::1] parts = np.ascontiguousarray(points, dtype=complex).view(float)
        cdef Py_ssize_t[::1] side = faced
        cdef Probe w
        cdef int length
        with nogil:
            for i in range(n if self.count else 0):
                w = Probe(parts[2 * i], parts[2 * i + 1], errors[i], 1, 0)
                self.descend(&w, &letters[start[i]], &length)
                start[i + 1] = start[i] + length
                side[i] = self.facing(w.x, w.y)
        return words[:starts[n]].copy(), starts, faced


cdef inline double power(const Circle* c, double x, double y) noexcept nogil:
    return (x - c.x) * (x - c.x) + (y - c.y) * (y - c.y) - c.radius * c.radius


cdef class Tiling(Locator):
    """The sides of a finished domain: their rows, and their matrices as balls."""

    cdef Ring ring
    cdef Embedding embedding
    cdef const int64_t[:, ::1] rows

    def __init__(self, Ring ring, Embedding embedding, rows, const double[:, :, ::1] matrices):
        cdef Ball m[4]
        cdef int i, k
        self.ring, self.embedding, self.rows = ring, embedding, rows
        self.circles = <Circle*> resized(NULL, len(rows) * sizeof(Circle))
        self.count = len(rows)
        for i in range(self.count):
            for k in range(4):
                m[k] = Ball(matrices[k, 0, i], matrices[k, 1, i], matrices[k, 2, i])
            isometric_circle(m, &self.circles[i])
        self.make_buckets()
        self.index(0, self.count)

    def reduce(self, const int64_t[:, ::1] elements):
        """
        Multiply elements on the left by sides, exactly, for as long as floats show the way.

        Return the words end to end, where each starts, and what is left of the elements.
        """
        cdef Py_ssize_t i, used = 0, room = 0, n = elements.shape[0]
        starts, rest = np.zeros(n + 1, dtype=np.int64), np.array(elements)
        cdef int64_t[::1] start = starts
        cdef int64_t[:, ::1] left = rest
        cdef int* letters = NULL
        cdef int length
        try:
            with nogil:
                for i in range(n):
                    length = 1
                    while length and used - start[i] < 8 * WORD:
                        if used + WORD > room:
                            room = 2 * room + 4 * WORD
                            letters = <int*> resized(letters, room * sizeof(int))
                        length = self.advance(&left[i, 0], letters + used)
                        used += length
                    start[i + 1] = used
                    if i % 1024 == 1023:
                        check_signals()
            words = np.empty(used, dtype=np.intc)
            copy_letters(words, letters)
        finally:
            free(letters)
        return words, starts, rest

    def reduce_one(self, tuple element):
        """The same for one element of any size: the word as a list, and what is left."""
        cdef int64_t row[MAX_RANK + 1]
        cdef int word[WORD]
        cdef int k, length = 1
        letters = []
        # Each step brings the element nearer the centre. A full word hands back to the caller,
        # who can look for a period; so does a long one, and the caller then counts the work.
        while self.ring.rank and 0 < length < WORD and len(letters) < 64 * WORD:
            if self.ring.read(element, row):
                length = self.advance(row, word)
                element = self.ring.write(row)
            else:
                length = self.lead(element, row, word)
                if length:
                    element = self.ring.large_product(row, element, True)
                    if element is None:
                        raise ArithmeticError("a product of sides has no exact matrix")
                check_signals()
            for k in range(length):
                letters.append(word[k])
        return letters, element

    cdef int lead(self, tuple element, int64_t* product, int* word) except -1:
        """From the leading bits of a large element, some first sides and their product."""
        cdef int64_t row[MAX_RANK + 1]
        cdef Ball m[4]
        cdef Circle c
        cdef int k, length, n = self.ring.rank
        shift = max(max(element[:n]), -min(element[:n])).bit_length() - 52
        for k in range(n):
            row[k] = element[k] >> max(shift, 0)
        self.embedding.evaluate(row, m)
        # The bits that were cut off move each entry by at most the slack, and the image of the
        # centre, beta / conj(alpha), by at most 8 slack / |2 alpha|.
        cdef double size = fabs(m[0].hi + m[3].hi) + fabs(m[1].hi - m[2].hi)
        if not isometric_circle(m, &c) or not size > 1e3 * self.embedding.slack:
            return 0
        c.error = 2e-15 * (fabs(c.x) + fabs(c.y))
        cdef Probe w = image_of_centre(&c)
        w.error += 16 * self.embedding.slack / size
        self.descend(&w, word, &length)
        memcpy(product, &self.ring.one[0], self.ring.width * sizeof(int64_t))
        for k in range(length):
            if not (self.ring.multiply(&self.rows[word[k], 0], product, row)
                    and self.ring.has_exact_matrix(row)):
                return k
            memcpy(product, row, self.ring.width * sizeof(int64_t))
        return length

    cdef int advance(self, int64_t* row, int* word) noexcept nogil:
        """One float reduction, applied exactly as far as machine words allow."""
        cdef Ball m[4]
        cdef Circle c
        cdef int64_t product[MAX_RANK + 1]
        cdef int k, length
        if not self.ring.rank or self.ring.is_one(row):
            return 0
        self.embedding.evaluate(row, m)
        if not isometric_circle(m, &c):
            return 0
        cdef Probe w = image_of_centre(&c)
        self.descend(&w, word, &length)
        for k in range(length):
            if not self.ring.multiply(&self.rows[word[k], 0], row, product):
                return k
            memcpy(row, product, self.ring.width * sizeof(int64_t))
        return length


cdef void copy_letters(int[::1] target, const int* source) noexcept:
    if target.shape[0]:
        memcpy(&target[0], source, target.shape[0] * sizeof(int))
