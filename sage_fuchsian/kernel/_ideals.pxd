"""The hash of a right ideal, from some of the congruences that define it."""
from libc.math cimport fabs
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memset

from sage_fuchsian.kernel._vectors cimport nearest

cdef enum:
    PROBES = 6          # coordinates that enter the hash of an ideal
    EUCLID = 64         # more steps than Euclid's algorithm takes on numbers below 2^24


cdef inline uint64_t mixed(uint64_t code, int64_t value) noexcept nogil:
    code = (code + <uint64_t> value) * 0x9E3779B97F4A7C15ULL
    return code ^ (code >> 31)


cdef inline double residue(double x, double modulus) noexcept nogil:
    x -= modulus * nearest(x * (1 / modulus))
    return x + modulus if x < 0 else x


cdef inline bint span_code(double* vectors, double modulus, uint64_t* code) noexcept nogil:
    """
    Mix into a hash the Hermite form of the lattice that PROBES triples and the modulus span.

    Its index is at least the modulus, and two triples mostly bring it down to that. Return whether
    the triples were small enough to be read as integers.
    """
    cdef double form[9]
    cdef double v[3]
    cdef double a, b, q, s, t, u, w, old
    cdef int i, j, k, step
    memset(form, 0, sizeof(form))
    form[0] = form[4] = form[8] = modulus
    for k in range(24):
        if k % 8 < PROBES and not fabs(vectors[k]) < 1e15:
            return False
    for i in range(PROBES):
        if form[0] * form[4] * form[8] == modulus:
            break
        for k in range(3):
            v[k] = residue(nearest(vectors[8 * k + i]), modulus)
        for j in range(3):
            a, b, s, t, u, w = form[4 * j], v[j], 1, 0, 0, 1
            if not b:
                continue
            q = nearest(b / a)
            b, u = b - q * a, -q
            for step in range(EUCLID):
                if not b:
                    break
                q = nearest(a / b)
                a, b, s, t, u, w = b, a - q * b, u, w, s - q * u, t - q * w
            else:
                return False
            if a < 0:
                a, s, t = -a, -s, -t
            form[4 * j] = a
            for k in range(j + 1, 3):
                old = form[3 * j + k]
                form[3 * j + k] = residue(s * old + t * v[k], modulus)
                v[k] = residue(u * old + w * v[k], modulus)
    form[5] = residue(form[5], form[8])
    a = residue(form[1], form[4])
    form[2] = residue(form[2] - (form[1] - a) / form[4] * form[5], form[8])
    form[1] = a
    for k in range(9):
        code[0] = mixed(code[0], <int64_t> form[k])
    return True
