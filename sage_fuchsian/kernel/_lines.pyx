"""
Finite rings, and their projective lines.

An element of a ring is a row of residues, one for each of its ``moduli``. A matrix is four of
those, (a, b; c, d), and counts only up to scalars. So its adjugate serves as its inverse.
"""
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from sage_fuchsian.kernel._ring cimport check_signals

import numpy as np

SIZE_LIMIT = 1 << 26    # of a ring with a projective line. Then sums of products fit 63 bits


cdef class FiniteRing:
    """Each of the ``terms`` (i, j, k, c) says that x_i y_j adds c times itself to entry k of xy."""

    def __init__(self, moduli, terms):
        self.moduli = np.array(moduli, dtype=np.int64)
        self.terms, self.rank = np.array(terms, dtype=np.int64), len(moduli)
        if self.rank > MAX:
            raise ValueError("the rank of the ring is too large")

    cdef inline void combine(self, const int64_t* a, const int64_t* x, int sign, const int64_t* b,
                             const int64_t* y, int64_t* out) noexcept nogil:
        """out = a x + sign b y, where ``out`` is none of the others."""
        cdef const int64_t* t
        cdef Py_ssize_t k
        for k in range(self.rank):
            out[k] = 0
        for k in range(self.terms.shape[0]):
            t = &self.terms[k, 0]
            out[t[2]] += t[3] * (a[t[0]] * x[t[1]] + sign * b[t[0]] * y[t[1]])
        for k in range(self.rank):
            out[k] %= self.moduli[k]
            out[k] += self.moduli[k] if out[k] < 0 else 0

    cdef inline void multiply(self, const int64_t* a, const int64_t* x,
                              int64_t* out) noexcept nogil:
        self.combine(a, x, 0, a, x, out)

    cdef inline void divide(self, const int64_t* m, const int64_t* x, const int64_t* y,
                            int64_t* top, int64_t* bottom) noexcept nogil:
        """The adjugate of a matrix, times the column (x; y)."""
        self.combine(m + 3 * self.rank, x, -1, m + self.rank, y, top)
        self.combine(m, y, -1, m + 2 * self.rank, x, bottom)

    def unfolded(self, const int[:, ::1] tree, const int64_t[:, :, ::1] seeds,
                 const int64_t[:, :, ::1] edges):
        """The matrix of each coset in the ``tree`` of a ``Walk``."""
        cdef int r = self.rank, column, row
        cdef Py_ssize_t i
        result = np.empty((tree.shape[0], 4, r), dtype=np.int64)
        cdef int64_t[:, :, ::1] out = result
        cdef int64_t moved[2 * MAX]
        cdef const int64_t* g
        for i in range(tree.shape[0]):
            if tree[i, 1] < 0:
                memcpy(&out[tree[i, 0], 0, 0], &seeds[tree[i, 2], 0, 0], 32 * r)
                continue
            for column in range(2):
                g = &edges[tree[i, 3], column, 0]
                for row in range(2):
                    self.combine(&out[tree[i, 1], 2 * row, 0], g, 1,
                                 &out[tree[i, 1], 2 * row + 1, 0], g + 2 * r, moved + row * r)
                self.divide(&edges[tree[i, 2], 0, 0], moved, moved + r,
                            &out[tree[i, 0], column, 0], &out[tree[i, 0], 2 + column, 0])
            if i % 65536 == 0:
                check_signals()
        return result


cdef class ProjectiveLine(FiniteRing):
    """
    That of a local ring, with its points numbered: first the (x : 1), and then the other (1 : y).

    An element is no unit if the rows of ``residue`` take it to 0 modulo the prime p.
    """

    def __init__(self, moduli, terms, one, residue, int64_t p):
        super().__init__(moduli, terms)
        cdef const int64_t[:, ::1] forms = np.array(residue, dtype=np.int64)
        cdef int64_t x[MAX]
        cdef int64_t total
        cdef Py_ssize_t k, i, j, others = 0
        self.size = np.prod(moduli)
        self.inverses = np.zeros(self.size, dtype=np.intc)
        self.non_units = np.empty(self.size // pow(<object> p, len(residue)), dtype=np.intc)
        for k in range(self.rank):
            self.one[k] = one[k]
        for k in range(self.size):
            self.element(k, x)
            for i in range(forms.shape[0]):
                total = 0
                for j in range(self.rank):
                    total += forms[i, j] * x[j]
                if total % p:
                    break
            else:
                self.inverses[k], self.non_units[others], others = ~others, k, others + 1
        self.count = self.size + others
        self.invert_all()

    cdef inline void element(self, Py_ssize_t number, int64_t* x) noexcept nogil:
        cdef int k
        for k in range(self.rank - 1, 0, -1):
            x[k], number = number % self.moduli[k], number // self.moduli[k]
        x[0] = number

    cdef inline int index(self, const int64_t* x) noexcept nogil:
        cdef int k, number = x[0]
        for k in range(1, self.rank):
            number = number * self.moduli[k] + x[k]
        return number

    cdef inline int times(self, int first, int second) noexcept nogil:
        cdef int64_t x[3 * MAX]
        self.element(first, x)
        self.element(second, x + MAX)
        self.multiply(x, x + MAX, x + 2 * MAX)
        return self.index(x + 2 * MAX)

    cdef void invert_all(self) noexcept nogil:
        """
        Montgomery's method: a unit's inverse is the product of those before it, over that up to it.

        The product of all the units is its own inverse, as the others cancel in pairs.
        """
        cdef int k, product = self.index(self.one)
        for k in range(self.size):
            if self.inverses[k] >= 0:
                self.inverses[k], product = product, self.times(product, k)
        for k in range(self.size - 1, -1, -1):
            if self.inverses[k] >= 0:
                self.inverses[k] = self.times(self.inverses[k], product)
                product = self.times(product, k)

    cdef inline int number(self, const int64_t* x, const int64_t* y) noexcept nogil:
        """That of the point (x : y); or -1, if neither is a unit."""
        cdef int64_t inverse[MAX]
        cdef int64_t ratio[MAX]
        cdef int k = self.inverses[self.index(y)]
        cdef bint finite = k >= 0
        if not finite and (k := self.inverses[self.index(x)]) < 0:
            return -1
        self.element(k, inverse)
        self.multiply(x if finite else y, inverse, ratio)
        return self.index(ratio) if finite else self.size + ~self.inverses[self.index(ratio)]

    cdef void load(self, Py_ssize_t point, int64_t* x, int64_t* y) noexcept nogil:
        cdef bint finite = point < self.size
        self.element(point if finite else self.non_units[point - self.size], x if finite else y)
        memcpy(y if finite else x, self.one, 8 * self.rank)

    cdef int preimage(self, const int64_t* m, const int64_t* x, const int64_t* y) noexcept nogil:
        cdef int64_t top[MAX]
        cdef int64_t bottom[MAX]
        self.divide(m, x, y, top, bottom)
        return self.number(top, bottom)

    def point(self, Py_ssize_t number):
        """The two coordinates of a point."""
        cdef int64_t x[MAX]
        cdef int64_t y[MAX]
        self.load(number, x, y)
        return [x[k] for k in range(self.rank)], [y[k] for k in range(self.rank)]

    def preimages(self, const int64_t[:, :, ::1] matrices, const Py_ssize_t[:, :] chosen,
                  const Py_ssize_t[:] points):
        """Each point under the adjugates of its row of chosen matrices; -1 where that is none."""
        result = np.empty((chosen.shape[0], chosen.shape[1]), dtype=np.intp)
        cdef Py_ssize_t[:, ::1] out = result
        cdef int64_t x[MAX]
        cdef int64_t y[MAX]
        cdef Py_ssize_t i, j
        for i in range(chosen.shape[0]):
            self.load(points[i], x, y)
            for j in range(chosen.shape[1]):
                out[i, j] = self.preimage(&matrices[chosen[i, j], 0, 0], x, y)
            if i % 1024 == 0:
                check_signals()
        return result
