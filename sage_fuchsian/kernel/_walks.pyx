"""The walk that finds all the cosets of a Hecke operator on a definite algebra."""
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from sage_fuchsian.kernel._lines cimport MAX, ProjectiveLine
from sage_fuchsian.kernel._ring cimport check_signals, wide

import numpy as np


cdef class Walk:
    """
    The sub-ideals of one norm in all the ideal classes, from a few *seeds* among them.

    Coset i L + k is sub-ideal k of class i, where L counts the points of the ``line``. Edge
    i (q + 1) + k is the same for a *guide*, a prime whose completion is Z_q. Each is g times the
    ideal of its target class. Let a coset have the element x, and let g be an edge from its class.
    There is one edge h from its target for which g^-1 x h is integral at the guide, and that is the
    element of another coset. The step costs one digit of the matrix of x at the guide.

    A row of the ``tree`` has a coset, the one that it came from, and the two edges; or for a seed,
    the coset, -1 and the seed's number.
    """

    cdef ProjectiveLine line
    cdef int64_t q, power
    cdef int digits, count, seeds, scanned
    cdef const Py_ssize_t[::1] ends             # the targets of the edges
    cdef const int64_t[:, :, ::1] on_line       # their matrices over the ring of the line
    cdef const int64_t[:, ::1] at_guide         # and modulo ``power``, which is q^digits
    cdef int64_t[::1] inverses                  # modulo q
    cdef int[:, ::1] edge_with_image            # by the class and a point modulo q
    cdef int[::1] images                        # the other way
    cdef int64_t[:, ::1] found                  # for each row of the tree: the matrix, its digits
    cdef readonly int[:, ::1] tree
    cdef readonly Py_ssize_t[::1] targets

    def __init__(self, ProjectiveLine line, ends, on_line, at_guide, q, digits):
        self.line, self.ends, self.on_line, self.at_guide = line, ends, on_line, at_guide
        self.q, self.digits, self.power = q, digits, q**digits
        self.inverses = np.array([0, *[pow(x, -1, q) for x in range(1, q)]], dtype=np.int64)
        cdef Py_ssize_t edge, classes = len(ends) // (q + 1)
        cdef const int64_t* g
        self.edge_with_image = np.full((classes, q + 1), -1, dtype=np.intc)
        self.images = np.empty(len(ends), dtype=np.intc)
        for edge in range(len(ends)):
            g = &self.at_guide[edge, 0]
            g += not (g[0] % self.q or g[2] % self.q)
            self.images[edge] = self.point(g[0], g[2])
            self.edge_with_image[edge // (self.q + 1), self.images[edge]] = edge
        if np.min(self.edge_with_image) < 0:
            raise ArithmeticError("the neighbours of an ideal are not distinct")
        self.targets = np.full(classes * line.count, -1, dtype=np.intp)
        self.tree = np.empty((classes * line.count, 4), dtype=np.intc)
        self.found = np.empty((classes * line.count, 5), dtype=np.int64)

    cdef inline int point(self, int64_t x, int64_t y) noexcept nogil:
        """The number of (x : y) modulo q, with q for (1 : 0)."""
        y = (y % self.q + self.q) % self.q
        return (x % self.q + self.q) * self.inverses[y] % self.q if y else self.q

    def missing(self):
        """The first coset that has not been found, or -1."""
        while self.scanned < self.targets.shape[0] and self.targets[self.scanned] >= 0:
            self.scanned += 1
        return self.scanned if self.scanned < self.targets.shape[0] else -1

    def spread(self, int coset, int target, const int64_t[::1] matrix):
        """Add a seed, with its matrix at the guide; and all that it leads to, nearest first."""
        cdef int64_t x[MAX]
        cdef int64_t y[MAX]
        cdef int edge, first, row = self.count
        memcpy(&self.found[row, 0], &matrix[0], 32)
        self.add(coset, target, -1, self.seeds, 0, self.digits)
        self.seeds += 1
        while row < self.count < self.tree.shape[0] and self.found[row, 4]:
            self.line.load(self.tree[row, 0] % self.line.count, x, y)
            first = self.tree[row, 0] // self.line.count * (self.q + 1)
            for edge in range(first, first + self.q + 1):
                coset = self.line.preimage(&self.on_line[edge, 0, 0], x, y)
                if coset < 0:
                    raise ArithmeticError("an edge is not invertible at the prime")
                coset += self.ends[edge] * self.line.count
                if self.targets[coset] < 0:
                    self.step(row, edge, coset)
            row += 1
            if row % 4096 == 0:
                check_signals()

    cdef inline void add(self, int coset, int target, int parent, int left, int right,
                         int digits) noexcept nogil:
        cdef int* entry = &self.tree[self.count, 0]
        entry[0], entry[1], entry[2], entry[3] = coset, parent, left, right
        self.targets[coset], self.found[self.count, 4] = target, digits
        self.count += 1

    cdef void step(self, int row, int left, int coset) noexcept nogil:
        cdef const int64_t* x = &self.found[row, 0]
        cdef const int64_t* g = &self.at_guide[left, 0]
        cdef int64_t* out = &self.found[self.count, 0]
        cdef int64_t top, bottom, u = self.images[left], v = 1, q = self.q
        cdef int k, parent = self.tree[row, 0]
        if u == q:
            u, v = 1, 0
        k = self.point(x[3] % q * u - x[1] % q * v, x[0] % q * v - x[2] % q * u)
        cdef int right = self.edge_with_image[self.targets[parent], k]
        cdef const int64_t* h = &self.at_guide[right, 0]
        for k in range(2):
            top = (<wide> x[0] * h[k] + <wide> x[1] * h[2 + k]) % self.power
            bottom = (<wide> x[2] * h[k] + <wide> x[3] * h[2 + k]) % self.power
            out[k] = <int64_t> ((<wide> g[3] * top - <wide> g[1] * bottom) % self.power) // q
            out[2 + k] = <int64_t> ((<wide> g[0] * bottom - <wide> g[2] * top) % self.power) // q
        self.add(coset, self.ends[right], parent, left, right, self.found[row, 4] - 1)
