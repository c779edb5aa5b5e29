/* The inner loops of _sums.pyx: rows of complex numbers, times the powers of one number. */
#ifndef SAGE_FUCHSIAN_SUMS_H
#define SAGE_FUCHSIAN_SUMS_H

#include <math.h>

#include "_vectors.h"

/* The real and the imaginary parts of the powers are summed apart, for up to four vectors at a time.
   With a constant count, the sums stay in registers. */
#define SF_POWERS(name, real, vector)                                                             \
    static inline void name##_of(int count, const real *matrix, long rows, long columns,          \
                                 const double *point, real *out)                                  \
    {                                                                                             \
        vector a[4] = {{0}}, b[4] = {{0}};                                                        \
        double x = point[2], y = point[3], next;                                                  \
        for (long i = 0; i < rows; i++, matrix += columns) {                                      \
            for (int k = 0; k < count; k++) {                                                     \
                a[k] += (real) x * ((const vector *) matrix)[k];                                  \
                b[k] += (real) y * ((const vector *) matrix)[k];                                  \
            }                                                                                     \
            next = x * point[0] - y * point[1], y = x * point[1] + y * point[0], x = next;        \
        }                                                                                         \
        for (int k = 0; k < count; k++)                                                           \
            for (int j = 0; j < (int) (32 / sizeof(real)); j += 2, out += 2)                      \
                out[0] = a[k][j] - b[k][j + 1], out[1] = a[k][j + 1] + b[k][j];                   \
    }                                                                                             \
    static inline void name(const real *matrix, long rows, long columns, const double *point,     \
                            real *out)                                                            \
    {                                                                                             \
        for (long k = 0, lanes = 32 / sizeof(real); k < columns; k += 4 * lanes)                  \
            switch ((columns - k) / lanes) {                                                      \
            case 1: name##_of(1, matrix + k, rows, columns, point, out + k); break;               \
            case 2: name##_of(2, matrix + k, rows, columns, point, out + k); break;               \
            case 3: name##_of(3, matrix + k, rows, columns, point, out + k); break;               \
            default: name##_of(4, matrix + k, rows, columns, point, out + k);                     \
            }                                                                                     \
    }
SF_POWERS(sf_single_powers, float, sf_eight)
SF_POWERS(sf_double_powers, double, sf_four)

#define SF_FMA(c, x, y) \
    (sf_four){fma(c, (x)[0], (y)[0]), fma(c, (x)[1], (y)[1]), fma(c, (x)[2], (y)[2]), fma(c, (x)[3], (y)[3])}

/* Add w x to four sums, where each number is a high double and a low one. The high sums have a bias
   that fixes their exponent, so one subtraction finds what was rounded off. */
static inline void sf_paired_step(const double *w, const sf_four *x, const sf_four *x_low,
                                  sf_four *high, sf_four *low)
{
    sf_four total = *high + w[0] * *x, rest = *high - total;
    rest = SF_FMA(w[0], *x, rest);
    rest = SF_FMA(w[1], *x, rest);
    *low += SF_FMA(w[0], *x_low, rest), *high = total;
}

/* out = a b + sign c d, in pairs of doubles. The low part is left as it comes. */
static inline void sf_paired_dot(const double *a, const double *b, double sign, const double *c,
                                 const double *d, double *out)
{
    double p = a[0] * b[0], q = sign * c[0] * d[0], sum = p + q, part = sum - p;
    double first = fma(a[1], b[0], fma(a[0], b[1], fma(a[0], b[0], -p)));
    double second = fma(c[1], d[0], fma(c[0], d[1], fma(c[0], d[0], -sign * q)));
    out[0] = sum, out[1] = fma(sign, second, first) + ((p - (sum - part)) + (q - part));
}

/* Row n of the matrix has its high doubles and then its low ones, and so has each complex number in
   ``powers``: t, the factor, and room for the factor's multiples. The four rows of ``out`` get the
   sums with their real parts, high and low, and those with their imaginary parts. */
static inline void sf_paired_powers(const double *matrix, long rows, long columns, double bias,
                                    double *powers, double *out)
{
    const double *t = powers;
    double *w = powers + 4;
    for (long i = 0; i + 1 < rows; i++) {
        sf_paired_dot(w + 4 * i, t, -1, w + 4 * i + 2, t + 2, w + 4 * i + 4);
        sf_paired_dot(w + 4 * i, t + 2, 1, w + 4 * i + 2, t, w + 4 * i + 6);
    }
    for (long k = 0; k < columns; k += 4) {
        sf_four a = {bias, bias, bias, bias}, b = {0}, c = a, d = b;
        for (long i = 0; i < rows; i++) {
            const sf_four *x = (const sf_four *) (matrix + 2 * i * columns + k);
            sf_paired_step(w + 4 * i, x, x + columns / 4, &a, &b);
            sf_paired_step(w + 4 * i + 2, x, x + columns / 4, &c, &d);
        }
        sf_four *sum = (sf_four *) (out + k);
        sum[0] = a - bias, sum[columns / 4] = b, sum[columns / 2] = c - bias, sum[3 * columns / 4] = d;
    }
}

#endif
