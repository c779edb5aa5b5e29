"""Cosets as vectors of residues, and walks in a table of cosets."""
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcmp, memcpy

from sage_fuchsian.kernel._ring cimport check_signals

import numpy as np

MODULUS_LIMIT, RANK_LIMIT = 1 << 27, 256    # so that the sums of products fit 64 bits


cdef class Residues:
    """
    Matrices of size ``rank`` act modulo a number on each block of some rows of a given ``width``.

    A state is the bytes of those rows, as 32-bit integers, in a normal form. If it ``spans``, that
    is the Hermite form of their lattice. Otherwise it is one row, and its sign does not count.
    """

    cdef int64_t modulus
    cdef double reciprocal
    cdef int rank, width
    cdef bint spans
    cdef int64_t[:, ::1] form
    cdef int64_t[::1] vector, pivots
    cdef int32_t[::1] out

    def __init__(self, modulus, int rank, int width, bint spans):
        self.modulus, self.rank, self.width, self.spans = modulus, rank, width, spans
        self.reciprocal = 1.0 / modulus
        self.form = np.zeros((width, width), dtype=np.int64)
        self.vector, self.pivots = np.zeros((2, width), dtype=np.int64)
        self.out = np.zeros(width * (width + 1), dtype=np.int32)

    def images(self, list states, const int32_t[:, :, ::1] matrices):
        """The image of each state under each matrix in turn."""
        cdef bytes state
        cdef const int32_t* rows
        cdef Py_ssize_t k, start
        cdef int j
        found = []
        for state in states:
            rows = <const int32_t*> <const char*> state
            for k in range(matrices.shape[0]):
                for j in range(self.width):
                    self.pivots[j] = self.modulus
                for start in range(len(state) // (4 * self.width)):
                    self.apply(rows + start * self.width, &matrices[k, 0, 0])
                    if self.spans:
                        self.insert()
                found.append(self.lattice() if self.spans else self.unsigned_row())
            check_signals()
        return found

    cdef void apply(self, const int32_t* row, const int32_t* matrix) noexcept:
        cdef int64_t* v = &self.vector[0]
        cdef int block, i, j, n = self.rank
        for block in range(self.width // n):
            for j in range(n):
                v[j] = 0
            for i in range(n):
                if row[i]:
                    for j in range(n):
                        v[j] += <int64_t> row[i] * matrix[i * n + j]
            for j in range(n):
                # The quotient is below 2^36, so doubles miss it by at most 1.
                v[j] -= self.modulus * <int64_t> (v[j] * self.reciprocal)
                v[j] += self.modulus * ((v[j] < 0) - (v[j] >= self.modulus))
            row += n
            v += n

    cdef bytes unsigned_row(self):
        cdef int32_t* plus = &self.out[0]
        cdef int32_t* minus = plus + self.width
        cdef int j
        for j in range(self.width):
            plus[j] = self.vector[j]
            minus[j] = self.modulus - plus[j] if plus[j] else 0
        return PyBytes_FromStringAndSize(
            <char*> (plus if memcmp(plus, minus, 4 * self.width) < 0 else minus), 4 * self.width)

    cdef inline int64_t residue(self, int64_t x) noexcept:
        if x < 0 or x >= self.modulus:
            x %= self.modulus
        return x + self.modulus if x < 0 else x

    cdef void insert(self) noexcept:
        """Add the vector to the triangular form. A row whose pivot is the modulus is not kept."""
        cdef int64_t* v = &self.vector[0]
        cdef int64_t* row
        cdef int32_t a, b, q, s, t, u, w
        cdef int64_t old
        cdef int j, k
        for j in range(self.width):
            if not v[j]:
                continue
            row = &self.form[j, 0]
            a, b, s, t, u, w = self.pivots[j], v[j], 1, 0, 0, 1
            while b:
                q = a // b
                a, b, s, t, u, w = b, a - q * b, u, w, s - q * u, t - q * w
            for k in range(j + 1, self.width):
                old = row[k] if self.pivots[j] < self.modulus else 0
                row[k], v[k] = self.residue(s * old + t * v[k]), self.residue(u * old + w * v[k])
            self.pivots[j] = row[j] = a

    cdef bytes lattice(self):
        cdef int i, j, k, used = 0, n = self.width
        cdef int64_t* row
        cdef int64_t q
        for i in range(n):
            if self.pivots[i] == self.modulus:
                continue
            row = &self.form[i, 0]
            for j in range(i + 1, n):
                if row[j] >= self.pivots[j]:
                    q = row[j] // self.pivots[j]
                    for k in range(j, n):
                        row[k] = self.residue(row[k] - q * self.form[j, k])
            for j in range(n):
                self.out[used + j] = row[j] if j >= i else 0
            used += n
        return PyBytes_FromStringAndSize(<char*> &self.out[0], 4 * used)


def follow(const int[:, ::1] table, const int[::1] letters, const int64_t[::1] starts):
    """The coset to which each of some words, given end to end, takes coset 0."""
    result = np.zeros(starts.shape[0] - 1, dtype=np.intc)
    cdef int[::1] coset = result
    cdef Py_ssize_t i, k
    for i in range(coset.shape[0]):
        for k in range(starts[i], starts[i + 1]):
            coset[i] = table[coset[i], letters[k]]
    return result


def nearest_tree(const int[:, ::1] table, const double[:, ::1] matrices):
    """
    A spanning tree of the cosets, grown from coset 0 by always adding the nearest tile.

    Each letter has a real matrix of determinant 1, and a product is the nearer the smaller its
    entries. Return for each coset its parent, its letter and its depth. Whatever the doubles do,
    the result is a spanning tree.
    """
    cdef Py_ssize_t n = table.shape[0], count = 1, done = 0, place, child
    result = np.zeros((3, n), dtype=np.intc)
    cdef int[:, ::1] tree = result
    cdef int[::1] heap = np.zeros(n, dtype=np.intc)
    cdef int[::1] where = np.full(n, -1, dtype=np.intc)     # in the heap; -1 before, -2 after
    cdef double[::1] sizes = np.zeros(n)
    cdef double[:, ::1] reached = np.tile([1.0, 0.0, 0.0, 1.0], (n, 1))
    cdef double m[4]
    cdef double size
    cdef const double* g
    cdef const double* s
    cdef int coset, other, letter
    while count:
        coset, count = heap[0], count - 1
        other, place = heap[count], 0
        while 2 * place + 1 < count:
            child = 2 * place + 1
            child += child + 1 < count and sizes[heap[child + 1]] < sizes[heap[child]]
            if not sizes[heap[child]] < sizes[other]:
                break
            heap[place], where[heap[child]] = heap[child], place
            place = child
        heap[place], where[other] = other, place
        where[coset], g = -2, &reached[coset, 0]
        for letter in range(table.shape[1]):
            other, s = table[coset, letter], &matrices[letter, 0]
            place = where[other]
            if place == -2:
                continue
            m[0], m[1] = g[0] * s[0] + g[1] * s[2], g[0] * s[1] + g[1] * s[3]
            m[2], m[3] = g[2] * s[0] + g[3] * s[2], g[2] * s[1] + g[3] * s[3]
            size = m[0] * m[0] + m[1] * m[1] + m[2] * m[2] + m[3] * m[3]
            size = size if size < INFINITY else INFINITY
            if place == -1:
                place, count = count, count + 1
            elif not size < sizes[other]:
                continue
            memcpy(&reached[other, 0], m, sizeof(m))
            sizes[other] = size
            tree[0, other], tree[1, other], tree[2, other] = coset, letter, tree[2, coset] + 1
            while place and size < sizes[heap[(place - 1) // 2]]:
                heap[place] = heap[(place - 1) // 2]
                where[heap[place]] = place
                place = (place - 1) // 2
            heap[place], where[other] = other, place
        done += 1
        if done % 4096 == 0:
            check_signals()
    return result
