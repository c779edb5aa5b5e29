/* Two loops on doubles, four at a time. Left to itself, the compiler makes them much slower. */
#ifndef SAGE_FUCHSIAN_VECTORS_H
#define SAGE_FUCHSIAN_VECTORS_H

typedef double sf_four __attribute__((vector_size(32), aligned(8), may_alias));

static inline void sf_subtract(double *x, double c, const double *y, long n)
{
    for (long k = 0; k < n; k += 4)
        *(sf_four *) (x + k) -= c * *(const sf_four *) (y + k);
}

static inline void sf_times_matrix(const double *x, const double *matrix, long rows, long stride,
                                   long columns, double *out)
{
    for (long j = 0; j < columns; j += 4) {
        sf_four a = {0}, b = {0}, c = {0}, d = {0};     /* four sums hide the latency of one */
        const double *entry = matrix + j;
        long i = 0;
        for (; i + 4 <= rows; i += 4, entry += 4 * stride) {
            a += x[i] * *(const sf_four *) entry;
            b += x[i + 1] * *(const sf_four *) (entry + stride);
            c += x[i + 2] * *(const sf_four *) (entry + 2 * stride);
            d += x[i + 3] * *(const sf_four *) (entry + 3 * stride);
        }
        for (; i < rows; i++, entry += stride)
            a += x[i] * *(const sf_four *) entry;
        *(sf_four *) (out + j) = (a + b) + (c + d);
    }
}

#endif
