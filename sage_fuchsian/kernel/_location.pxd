from libc.math cimport fabs, INFINITY, sqrt

from sage_fuchsian.kernel._ball cimport Ball, add, minor, sub


cdef struct Circle:
    # In the disc, g(w) = Q - kappa / (w - P). Its isometric circle has centre P and radius
    # |kappa|^(1/2), and Q is the centre of that of the inverse.
    double x, y
    double radius
    double error        # bounds the errors of P, Q and the radius; infinite if nothing is known
    double angle        # pseudo_angle of P
    double qx, qy
    double kx, ky


cdef struct Probe:
    # A point w of the disc on its way into the domain, and the derivative of the map so far.
    double x, y
    double error
    double dx, dy


cdef enum:
    ARRIVED             # no side is certainly violated
    BLURRED             # the error has grown too large to go on
    TIRED               # the word is full
    MOVING              # another step may follow
    WORD = 96
    GROUP = 32          # tasks whose loads from memory are started together
    CACHED = 30000      # sides or elements, below which the processor's cache holds all


cdef struct Descent:
    Probe probe
    int outcome
    int length
    int word[WORD]      # the sides that were applied


cdef inline double pseudo_angle(double x, double y) noexcept nogil:
    """An increasing function of the argument, from [0, 2 pi) onto [0, 4]."""
    cdef double slope = x / (fabs(x) + fabs(y))
    return 1 - slope if y >= 0 else 3 + slope


cdef inline void disc_entries(const Ball* m, Ball* u) noexcept nogil:
    """From (a, b; c, d) to Re and Im of 2 alpha and 2 beta, for (alpha, beta) in SU(1, 1)."""
    u[0] = add(m[0], m[3])
    u[1] = sub(m[1], m[2])
    u[2] = sub(m[0], m[3])
    u[3] = add(m[1], m[2])
    u[3].hi = -u[3].hi
    u[3].lo = -u[3].lo


cdef inline bint isometric_circle(const Ball* m, Circle* c) noexcept nogil:
    """Fill in the circle of a matrix. True if the matrix was accurate enough for doubles."""
    cdef Ball u[4]
    disc_entries(m, u)
    cdef Ball det = minor(m[0], m[1], m[2], m[3])
    cdef double ar = u[0].hi, ai = u[1].hi, br = u[2].hi, bi = u[3].hi
    cdef double size = br * br + bi * bi
    cdef double noise = u[0].rad + u[1].rad + u[2].rad + u[3].rad
    c.x = c.qx = 1
    c.y = c.qy = c.angle = c.radius = c.kx = c.ky = 0
    c.error = INFINITY
    if not (1e-100 < size < 1e200 and noise * noise < 1e-34 * size
            and fabs(ar) + fabs(ai) < 1e100):
        return False
    cdef double scale = 1 / size
    c.x = -(ar * br + ai * bi) * scale
    c.y = -(ar * bi - ai * br) * scale
    c.qx = (ar * br - ai * bi) * scale
    c.qy = (ar * bi + ai * br) * scale
    c.angle = pseudo_angle(c.x, c.y)
    cdef double square = max(4 * det.hi * scale, 0.0), doubt = 4 * det.rad * scale
    c.radius = sqrt(square)
    c.kx = square * (br * br - bi * bi) * scale
    c.ky = square * 2 * br * bi * scale
    # Each of P, Q and the radius is within 12 roundings of a number no larger than |P|.
    c.error = 2e-15 * (fabs(c.x) + fabs(c.y))
    c.error += doubt / c.radius if square > doubt else sqrt(doubt)
    return True


cdef inline Probe image_of_centre(const Circle* c) noexcept nogil:
    """g(0) = Q / |Q|^2 and g'(0) = kappa / P^2."""
    cdef double scale = 1 / (c.qx * c.qx + c.qy * c.qy)
    cdef double ux = (c.x * c.x - c.y * c.y) * scale * scale, uy = -2 * c.x * c.y * scale * scale
    return Probe(c.qx * scale, c.qy * scale, 2 * c.error * scale,
                 c.kx * ux - c.ky * uy, c.kx * uy + c.ky * ux)


cdef inline bint looks_trivial(const Probe* w) noexcept nogil:
    return fabs(w.x) + fabs(w.y) < w.error < 1e-2 and fabs(w.dx - 1) + fabs(w.dy) < 0.1


cdef class Locator:
    cdef Circle* circles
    cdef readonly int count
    cdef int* buckets
    cdef int bucket_count
    cdef int make_buckets(self) except -1 nogil
    cdef int bucket(self, double angle) noexcept nogil
    cdef void index(self, int first, int last) noexcept nogil
    cdef int successor(self, double angle) noexcept nogil
    cdef int facing(self, double x, double y) noexcept nogil
    cdef int step(self, Probe* w, int* word, int* length) noexcept nogil
    cdef int descend(self, Probe* w, int* word, int* length) noexcept nogil
    cdef void descend_together(self, Descent* descents, int count) noexcept nogil
    cdef bint surrounds(self, const Probe* w) noexcept nogil


cdef void* resized(void* block, size_t size) except NULL nogil
