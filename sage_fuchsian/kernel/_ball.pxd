"""
Ball arithmetic on pairs of doubles, about 100 bits.

A ball holds the numbers within ``rad`` of ``hi + lo``, where |lo| <= u |hi| and u = 2^-53.
A sum rounds by at most 4 u^2 (|a| + |b|) and a product by at most 8 u^2 |ab|. Both are
charged 1e-30 > 80 u^2, plus 1e-280 for underflow; the factor 1 + 1e-14 covers the rounding
of the radius itself. After an overflow the radius is infinite or NaN, and no sign is certain.
"""
from libc.math cimport fabs, fma, INFINITY, sqrt

cdef extern from "_platform.h":
    pass


cdef struct Ball:
    double hi
    double lo
    double rad


cdef inline Ball normalized(double hi, double lo, double rad) noexcept nogil:
    cdef Ball c
    c.hi = hi + lo
    cdef double part = c.hi - hi
    c.lo = (hi - (c.hi - part)) + (lo - part)
    c.rad = (rad + 1e-280) * (1 + 1e-14)
    return c


cdef inline Ball neg(Ball a) noexcept nogil:
    a.hi = -a.hi
    a.lo = -a.lo
    return a


cdef inline Ball add(Ball a, Ball b) noexcept nogil:
    cdef double s = a.hi + b.hi
    cdef double part = s - a.hi
    cdef double rest = (a.hi - (s - part)) + (b.hi - part)
    return normalized(s, rest + (a.lo + b.lo), a.rad + b.rad + 1e-30 * (fabs(a.hi) + fabs(b.hi)))


cdef inline Ball sub(Ball a, Ball b) noexcept nogil:
    return add(a, neg(b))


cdef inline Ball mul(Ball a, Ball b) noexcept nogil:
    cdef double p = a.hi * b.hi
    return normalized(p, fma(a.hi, b.hi, -p) + (a.hi * b.lo + a.lo * b.hi),
                      (fabs(a.hi) + a.rad) * b.rad + fabs(b.hi) * a.rad + 1e-30 * fabs(p))


cdef inline Ball minor(Ball a, Ball b, Ball c, Ball d) noexcept nogil:
    """a d - b c"""
    return sub(mul(a, d), mul(b, c))


cdef inline int sign(Ball a) noexcept nogil:
    """The sign of every number in the ball, or 0 if it is not certain."""
    return (a.hi > 2 * a.rad) - (-a.hi > 2 * a.rad)


cdef inline Ball divide(Ball a, Ball b) noexcept nogil:
    """A first quotient, corrected by its remainder. With a certain sign, |b| > |b.hi| / 2.1."""
    cdef double first = a.hi / b.hi
    cdef Ball rest = sub(a, mul(Ball(first, 0, 0), b))
    cdef double second = rest.hi / b.hi
    cdef double rad = 2.1 * (rest.rad + fabs(second) * b.rad) / fabs(b.hi) + 1e-15 * fabs(second)
    return normalized(first, second, rad if sign(b) else INFINITY)


cdef inline Ball root(Ball a) noexcept nogil:
    """One step of Newton's method. If a = s^2 + r > 0, it leaves an error below r^2 / 2 s^3."""
    cdef double s = sqrt(a.hi)
    cdef Ball rest = sub(a, mul(Ball(s, 0, 0), Ball(s, 0, 0)))
    cdef double step = rest.hi / (2 * s), most = (fabs(rest.hi) + rest.rad) / s
    cdef double rad = (rest.rad + most * most) / s + 1e-15 * fabs(step)
    return normalized(s, step, rad if sign(a) > 0 else INFINITY)
