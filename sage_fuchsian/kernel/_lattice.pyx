"""
Lattice reduction at moving points of the disc (section 3), in floating point.

Quaternions are rows as in ``_places.pxd``. Everything here is a proposal that exact arithmetic
checks. Where the doubles run out, overflow or turn into NaN, a point proposes nothing.
"""
from libc.math cimport ceil, cos, cosh, fabs, floor, sin, sinh, sqrt
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from sage_fuchsian.kernel._beam cimport Beam
from sage_fuchsian.kernel._ideals cimport mixed, span_code
from sage_fuchsian.kernel._places cimport MAX, conjugate, divide, invert, norm, split_norm
from sage_fuchsian.kernel._ring cimport check_signals
from sage_fuchsian.kernel._vectors cimport add_rows, at_place, nearest, subtract, times_matrix

import numpy as np

cdef extern from "_platform.h":
    """
    #include <stdint.h>
    static void sf_accumulate(double const*, double const*, int, int, int, double*) VECTORIZED;
    static void sf_cholesky(double const*, int, int, double*, double**) VECTORIZED;
    static void sf_pair_sizes(double const*, double const*, double const*, int, int, int, double*,
                              double*) VECTORIZED;
    static int sf_hashed(double const*, int, double, int, double const*, double const*,
                         uint64_t*) VECTORIZED;
    static int sf_lll(double**, int, double, double) VECTORIZED;
    """

cdef enum:
    FARTHEST = 60       # at this distance from 0, doubles hold nothing of a short vector

DIMENSION_LIMIT = MAX


cdef void accumulate "sf_accumulate"(const double* x, const double* matrix, int rows, int stride,
                                     int columns, double* out) noexcept nogil:
    times_matrix(x, matrix, rows, stride, columns, out)


cdef void cholesky "sf_cholesky"(const double* vectors, int rank, int columns, double* work,
                                 double** rows) noexcept nogil:
    """Write the vectors in the orthonormal basis of Gram and Schmidt: a triangular matrix."""
    cdef int i, j, padded = (rank + 3) & ~3
    cdef double* transposed = work
    cdef double* gram = work + padded * columns
    cdef double* row
    cdef double known[MAX]
    cdef double scale
    cdef int first
    memset(transposed, 0, padded * columns * sizeof(double))
    for i in range(rank):
        for j in range(columns):
            transposed[j * padded + i] = vectors[i * columns + j]
    for i in range(rank):
        row, first = gram + i * padded, i & ~3
        memset(rows[i], 0, padded * sizeof(double))
        for j in range(i):
            rows[i][j] = gram[j * padded + i]
            known[j] = -rows[i][j]
        times_matrix(vectors + i * columns, transposed + first, columns, padded, padded - first,
                     row + first)
        scale = row[i] * 1e-15
        add_rows(known, gram + first, i, padded, padded - first, False, row + first)
        row[i] = max(row[i], scale)
        scale = 1 / sqrt(row[i])
        for j in range(i, rank):
            row[j] *= scale
        rows[i][i] = row[i]


cdef inline void size_reduce(double** rows, int k, int j, int padded,
                             double most) noexcept nogil:
    cdef double c
    if fabs(rows[k][j]) > most * fabs(rows[j][j]):
        c = nearest(rows[k][j] / rows[j][j])
        subtract(rows[k], c, rows[j], (j + 4) & ~3)
        subtract(rows[k] + padded, c, rows[j] + padded, padded)


cdef int lll "sf_lll"(double** rows, int rank, double quality, double slack) noexcept nogil:
    """
    Reduce a triangular basis. The second half of each row carries its integer coordinates.

    The swaps depend only on the coefficients next to the diagonal. The others may stay as large as
    ``slack`` until the end.
    """
    cdef int i, j, k = 1, swaps = 0, padded = (rank + 3) & ~3
    cdef double a, b, c, s, length
    while k < rank and swaps < 1000 * rank * rank:
        size_reduce(rows, k, k - 1, padded, 0.51)
        a, b = rows[k][k - 1], rows[k][k]
        length = a * a + b * b
        if not length < quality * rows[k - 1][k - 1] * rows[k - 1][k - 1]:
            for j in range(k - 2, -1, -1):
                size_reduce(rows, k, j, padded, slack)
            k += 1
            continue
        rows[k], rows[k - 1] = rows[k - 1], rows[k]
        length = 1 / sqrt(length)
        c, s = a * length, b * length
        for i in range(k - 1, rank):
            a, b = rows[i][k - 1], rows[i][k]
            rows[i][k - 1] = c * a + s * b
            rows[i][k] = c * b - s * a
        rows[k - 1][k] = 0
        k = max(k - 1, 1)
        swaps += 1
    for k in range(2, rank):
        for j in range(k - 2, -1, -1):
            size_reduce(rows, k, j, padded, 0.51)
    return swaps


cdef struct Choice:     # the vector b_first + sign b_second
    double size
    int first, second, sign


cdef inline int offer(Choice* best, int found, int keep, Choice choice,
                      double noise=1e-7) noexcept nogil:
    """
    Insert a choice into a sorted list of at most ``keep``, and return its new length.

    One of the same size as another is left out: it is that one times a unit, and adds nothing.
    """
    if found == keep and not choice.size < best[keep - 1].size:
        return found
    cdef int k
    for k in range(found):
        if fabs(best[k].size - choice.size) < noise * choice.size:
            return found
    k = min(found, keep - 1)
    while k and choice.size < best[k - 1].size:
        best[k] = best[k - 1]
        k -= 1
    best[k] = choice
    return min(found + 1, keep)


cdef void pair_sizes "sf_pair_sizes"(const double* x, const double* columns, const double* lengths,
                                     int places, int stride, int i, double* plus,
                                     double* minus) noexcept nogil:
    """For x = b_i and each j < i, the products over the places of |x + b_j|^2 and |x - b_j|^2."""
    cdef double cross[MAX]
    cdef double both
    cdef long j, k, count = (i + 3) & ~3
    for j in range(count):
        plus[j] = minus[j] = 1
    for k in range(places):
        times_matrix(x + 4 * k, columns + 4 * k * stride, 4, stride, count, cross)
        for j in range(count):
            both = lengths[k * stride + i] + lengths[k * stride + j]
            plus[j] *= both + 2 * cross[j]
            minus[j] *= both - 2 * cross[j]


cdef bint hashed "sf_hashed"(const double* element, int columns, double size, bint sharpen,
                             const double* tests, const double* dual, uint64_t* code) noexcept nogil:
    """Hash the ideal of an element whose norms have a given product, if doubles suffice."""
    cdef double inverse[MAX]
    cdef double x[MAX]
    cdef double relations[24]
    cdef double scale = norm(element, 1) / split_norm(element, columns) if sharpen else 1
    cdef int j, k
    invert(element, columns, fabs(size), inverse)
    for j in range(4):
        inverse[j] *= scale
    for k in range(3):
        for j in range(0, columns, 4):
            at_place(inverse + j, tests + k * columns + j, -1 if j else 1, x + j)
        times_matrix(x, dual, columns, 8, 8, relations + 8 * k)
    code[0] = mixed(0, <int64_t> size)
    return span_code(relations, fabs(size), code)


cdef class Walker:
    """
    A lattice, kept reduced while a point z moves.

    Let m be the translation from 0 to z. A vector x is measured by x m, so that it is short when
    it brings z near 0; or, with ``conjugating``, by m^-1 x m, so that it is short when it moves z
    little. Points are given by their distance from 0 and their argument.

    The reduced bases decide the default centres and the elements of given norm, down to how each
    sum is rounded, so none of this may change. A search for units may be ``hasty`` instead: the
    domain does not depend on what it finds. With a ``width``, it samples from a ``Beam``.
    """

    cdef int rank, columns, padded
    cdef bint conjugating, hasty
    cdef double quality, slack
    cdef const double[:, ::1] basis
    cdef double[:, ::1] memory, vectors
    cdef double[::1] work
    cdef double* rows[2 * MAX]  # after the basis, here and in ``vectors``, the beam's choices
    cdef Beam beam
    cdef double move[4]

    def __init__(self, basis, bint conjugating=False, bint hasty=False, int width=0):
        self.basis = np.ascontiguousarray(basis)
        self.rank, self.columns = basis.shape
        if self.columns > MAX:
            raise ValueError("the dimension is too large")
        self.conjugating, self.hasty = conjugating, hasty
        # In high dimension, a better basis halves the points that a search needs.
        self.quality, self.slack = 0.99 if hasty and self.rank > 24 else 0.9, 32 if hasty else 0.51
        self.padded = (self.rank + 3) & ~3
        self.beam = Beam(self.rank, width) if width else None
        self.memory = np.zeros((self.rank + (MAX if width else 0), 2 * self.padded))
        self.vectors = np.zeros((self.memory.shape[0], self.columns))
        self.work = np.zeros(self.padded * (self.padded + self.columns))
        self.restart()

    cdef void restart(self) noexcept nogil:
        cdef int i
        for i in range(self.rank):
            self.rows[i] = &self.memory[i, 0]
            memset(self.rows[i], 0, 2 * self.padded * sizeof(double))
            self.rows[i][self.padded + i] = 1
        memcpy(&self.vectors[0, 0], &self.basis[0, 0], self.rank * self.columns * sizeof(double))
        translation(0, 0, self.move)

    cdef inline void view(self, double* x) noexcept nogil:
        at_place(x, self.move, 1, x)
        if self.conjugating:
            divide(self.move, x, 4, 1, x)

    cdef void refresh(self, int columns) noexcept nogil:
        """Recompute some columns from the integer coordinates, so that errors never build up."""
        cdef int i
        for i in range(self.rank):
            accumulate(self.rows[i] + self.padded, &self.basis[0, 0], self.rank, self.columns,
                       columns, &self.vectors[i, 0])
            self.view(&self.vectors[i, 0])

    cdef void settle(self, double quality) noexcept nogil:
        self.refresh(4)     # a move changes only the split place
        cholesky(&self.vectors[0, 0], self.rank, self.columns, &self.work[0], self.rows)
        if self.beam is not None and quality > 0.7:     # there two passes take fewer swaps than one
            lll(self.rows, self.rank, 0.7, self.slack)
        lll(self.rows, self.rank, quality, self.slack)
        self.refresh(self.columns)

    cdef bint is_lost(self) noexcept nogil:
        """Whether the coordinates of the basis are no longer exact integers."""
        cdef int i, j
        for i in range(self.rank):
            for j in range(self.rank):
                if not fabs(self.rows[i][self.padded + j]) < 1e15:
                    return True
        return False

    cdef void go(self, double distance, double angle) noexcept nogil:
        """Start from the last basis if that point is near; else walk out from 0 in strides."""
        cdef double target[4]
        cdef double step[4]
        cdef double stride = 6 if self.conjugating else 12
        if not 0 <= distance < FARTHEST:
            distance = FARTHEST
        cdef int k, strides = <int> ceil(distance / stride)
        translation(distance, angle, target)
        divide(self.move, target, 4, 1, step)
        if not norm(step, -1) <= min(cosh(stride), cosh(distance)) or self.is_lost():
            self.restart()
            for k in range(1, strides):
                translation(distance * k / strides, angle, self.move)
                self.settle(0.7 if self.hasty else self.quality)
        memcpy(self.move, target, sizeof(target))
        self.settle(self.quality)

    def reduced(self, double distance, double angle):
        """The reduced basis at a point: its coordinates, and its vectors as seen from there."""
        coordinates, vectors = np.empty((self.rank, self.rank)), np.empty((self.rank, self.columns))
        cdef double[:, ::1] first = coordinates, second = vectors
        cdef int i
        with nogil:
            self.go(distance, angle)
            for i in range(self.rank):
                memcpy(&first[i, 0], self.rows[i] + self.padded, self.rank * sizeof(double))
                memcpy(&second[i, 0], &self.vectors[i, 0], self.columns * sizeof(double))
        return coordinates, vectors

    cdef int choose(self, Choice* best, int keep) noexcept nogil:
        """
        Among the basis vectors and their sums and differences, those that promise most.

        The smaller the absolute norm of its reduced norm, the fewer ideals a vector can generate
        and the likelier it is to collide. At the split place its length counts for its norm, so
        that it also keeps the point near 0.
        """
        cdef double plus[MAX]
        cdef double minus[MAX]
        cdef double* columns = &self.work[0]
        cdef double* lengths = columns + self.padded * self.columns
        cdef const double* x
        cdef const double* y
        cdef double size, both, cross, split
        cdef int i, j, k, found = 0, places = self.columns // 4, stride = self.padded
        for i in range(self.rank):
            x, size = &self.vectors[i, 0], 1
            for k in range(self.columns):
                columns[k * stride + i] = x[k]
            for k in range(places):
                lengths[k * stride + i] = norm(x + 4 * k, -1)
                size *= lengths[k * stride + i]
            if fabs(norm(x, 1)) * size > 0.5 * lengths[i]:
                found = offer(best, found, keep, Choice(size, i, i, 0))
            pair_sizes(x, columns, lengths, places, stride, i, plus, minus)
            for j in range(i):
                if found == keep and min(plus[j], minus[j]) >= best[keep - 1].size:
                    continue
                y, both = &self.vectors[j, 0], lengths[i] + lengths[j]
                cross = 2 * (x[0] * y[0] + x[1] * y[1] + x[2] * y[2] + x[3] * y[3])
                split = 2 * (x[0] * y[0] + x[1] * y[1] - x[2] * y[2] - x[3] * y[3])
                if fabs(norm(x, 1) + norm(y, 1) + split) * plus[j] > 0.5 * (both + cross):
                    found = offer(best, found, keep, Choice(plus[j], i, j, 1))
                if fabs(norm(x, 1) + norm(y, 1) - split) * minus[j] > 0.5 * (both - cross):
                    found = offer(best, found, keep, Choice(minus[j], i, j, -1))
        return found

    cdef int choose_in_beam(self, Choice* best, int keep) noexcept nogil:
        """The same among the vectors of the beam. In high dimension they are far shorter."""
        cdef double node[MAX]
        cdef int i, j, k, found = 0, n = self.rank, count = self.beam.search(self.rows)
        self.beam.weigh(count, &self.vectors[0, 0])
        for i in range(count):
            found = offer(best, found, keep, Choice(self.beam.sizes[i], i, i, 0), 2e-6)
        for i in range(found):
            k = n + i
            for j in range(n):
                node[j] = self.beam.nodes[0, best[i].first, j]
            best[i].first = best[i].second = k
            accumulate(node, &self.vectors[0, 0], n, n, n, &self.vectors[k, 0])
            self.rows[k] = &self.memory[k, 0]
            memset(self.rows[k] + n, 0, n * sizeof(double))
            for j in range(n):
                subtract(self.rows[k] + n, -node[j], self.rows[j] + n, n)
        return found

    def sample(self, const double[::1] distances, const double[::1] angles,
               const double[:, ::1] tests, const double[:, ::1] dual, int keep,
               bint conjugates=False):
        """
        At each of many points, ``keep`` short vectors with hashes of their ideals.

        The ideal of x is hashed by the relations that x^-1 s satisfies for the three ``tests`` s,
        read in the 8 columns of ``dual``. With ``conjugates``, that of its conjugate follows.
        """
        keep = min(keep, MAX)
        cdef Py_ssize_t point, found = 0, room = distances.shape[0] * keep, each = 1 + conjugates
        codes = np.empty(each * room, dtype=np.uint64)
        elements = np.empty((room, self.columns))
        cdef uint64_t[::1] code = codes
        cdef double[:, ::1] out = elements
        cdef Choice best[MAX]
        cdef double x[MAX]
        cdef double element[MAX]
        cdef double modulus
        cdef int i, k
        with nogil:
            for point in range(distances.shape[0]):
                if point % 256 == 255 or self.rank > 32:
                    check_signals()
                self.go(distances[point], angles[point])
                for i in range(self.choose(best, keep) if self.beam is None
                               else self.choose_in_beam(best, keep)):
                    modulus = 1
                    memcpy(x, &self.vectors[best[i].first, 0], self.columns * sizeof(double))
                    subtract(x, -best[i].sign, &self.vectors[best[i].second, 0], self.columns)
                    for k in range(0, self.columns, 4):
                        modulus *= norm(x + k, -1 if k else 1)
                    if not 0.5 < fabs(modulus) < 1 << 24:   # so that products stay exact
                        continue
                    memcpy(element, x, self.columns * sizeof(double))
                    memcpy(x, self.rows[best[i].first] + self.padded, self.padded * sizeof(double))
                    subtract(x, -best[i].sign, self.rows[best[i].second] + self.padded, self.padded)
                    accumulate(x, &self.basis[0, 0], self.rank, self.columns, 4, element)
                    memcpy(&out[found, 0], element, self.columns * sizeof(double))
                    for k in range(each):
                        if not hashed(element, self.columns, nearest(modulus), self.hasty,
                                      &tests[0, 0], &dual[0, 0], &code[each * found + k]):
                            break
                        conjugate(element, self.columns)
                    else:
                        found += 1
        return codes[:each * found], elements[:found]

    def on_quadric(self, double distance, double angle, double target, double bound,
                   long budget):
        """
        Vectors of squared length at most ``bound`` with norm ``target`` at the split place and 1
        at the others, up to sign; and how much of a budget of lattice points the search took.

        Fincke and Pohst's enumeration, in which the norm equation gives the last coordinate.
        """
        cdef double c[MAX]
        cdef double last[MAX]
        cdef double centre[MAX]
        cdef double used[MAX + 1]
        cdef double partial[4 * MAX + 4]
        cdef double offset, reach, noise = 1e-12 + 1e-13 * cosh(2 * distance)
        cdef int i, j, k = self.rank
        cdef long visited = 0
        found = []
        with nogil:
            self.go(distance, angle)
            used[k] = 0
            memset(partial + 4 * k, 0, 4 * sizeof(double))
            while visited < budget:
                if k > 1:       # open the next coordinate
                    k -= 1
                    offset = 0
                    for j in range(k + 1, self.rank):
                        offset += c[j] * self.rows[j][k]
                    centre[k] = -offset / self.rows[k][k]
                    reach = sqrt(max(bound - used[k + 1], 0.0)) / fabs(self.rows[k][k])
                    c[k] = -1 if used[k + 1] == 0 else ceil(centre[k] - reach) - 1
                    last[k] = floor(centre[k] + reach)
                elif self.complete(c, partial + 4, target, noise):
                    with gil:
                        found.append([sum([c[i] * self.rows[i][self.padded + j]
                                           for i in range(self.rank)]) for j in range(self.rank)])
                while k < self.rank and not c[k] < last[k]:
                    k += 1
                if k == self.rank:
                    break
                c[k] += 1
                offset = (c[k] - centre[k]) * self.rows[k][k]
                used[k] = used[k + 1] + offset * offset
                for j in range(4):
                    partial[4 * k + j] = partial[4 * k + 4 + j] + c[k] * self.vectors[k, j]
                visited += 1
                if visited % 262144 == 0:
                    check_signals()
        return found, visited

    cdef bint complete(self, double* c, const double* rest, double target,
                       double noise) noexcept nogil:
        """Choose c[0] so that the norms look right, if that can be done."""
        cdef const double* v = &self.vectors[0, 0]
        cdef double a = norm(v, 1), rest_norm = norm(rest, 1) - target
        cdef double b = v[0] * rest[0] + v[1] * rest[1] - v[2] * rest[2] - v[3] * rest[3]
        cdef double root = sqrt(max(b * b - a * rest_norm, 0.0))
        cdef double q = -(b + root) if b > 0 else root - b
        cdef double x[MAX]
        cdef int k, choice
        for choice in range(2):
            c[0] = nearest(q / a if choice else rest_norm / q if q else 0.0)
            if fabs(c[0]) < 1e15 and fabs((a * c[0] + 2 * b) * c[0] + rest_norm) < noise:
                accumulate(c, v, self.rank, self.columns, self.columns, x)
                for k in range(4, self.columns, 4):
                    if fabs(norm(x + k, -1) - 1) > noise:
                        break
                else:
                    return True
        return False


cdef inline void translation(double distance, double angle, double* m) noexcept nogil:
    m[0], m[1] = cosh(distance / 2), 0
    m[2], m[3] = sinh(distance / 2) * cos(angle), sinh(distance / 2) * sin(angle)
