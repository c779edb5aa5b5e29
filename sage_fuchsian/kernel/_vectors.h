/* Loops on 32 bytes at a time. Left to itself, the compiler makes them slower. */
#ifndef SAGE_FUCHSIAN_VECTORS_H
#define SAGE_FUCHSIAN_VECTORS_H

typedef double sf_four __attribute__((vector_size(32), aligned(8), may_alias));
typedef float sf_eight __attribute__((vector_size(32), aligned(4), may_alias));
typedef unsigned short sf_sixteen __attribute__((vector_size(32), aligned(2), may_alias));

static inline void sf_subtract(double *x, double c, const double *y, long n)
{
    for (long k = 0; k < n; k += 4)
        *(sf_four *) (x + k) -= c * *(const sf_four *) (y + k);
}

/* Each sum runs in the order of the rows. Four of them at a time hide the latency of addition. */
static inline void sf_add_rows(const double *x, const double *matrix, long rows, long stride,
                               long columns, int afresh, double *out)
{
    const sf_four zero = {0};
    sf_four *sum = (sf_four *) out;
    for (; columns >= 16; columns -= 16, matrix += 16, sum += 4) {
        sf_four a = zero, b = zero, c = zero, d = zero;
        if (!afresh)
            a = sum[0], b = sum[1], c = sum[2], d = sum[3];
        for (long i = 0; i < rows; i++) {
            const sf_four *row = (const sf_four *) (matrix + i * stride);
            a += x[i] * row[0], b += x[i] * row[1], c += x[i] * row[2], d += x[i] * row[3];
        }
        sum[0] = a, sum[1] = b, sum[2] = c, sum[3] = d;
    }
    for (; columns > 0; columns -= 4, matrix += 4, sum++) {
        sf_four a = afresh ? zero : *sum;
        for (long i = 0; i < rows; i++)
            a += x[i] * *(const sf_four *) (matrix + i * stride);
        *sum = a;
    }
}

static inline void sf_short_difference(const short *x, unsigned short c, const short *y, long n,
                                       short *out)
{
    for (long k = 0; k < n; k += 16)
        *(sf_sixteen *) (out + k) = *(const sf_sixteen *) (x + k) - c * *(const sf_sixteen *) (y + k);
}

static inline void sf_single_times_matrix(const float *x, const float *matrix, long rows,
                                          long columns, float *out)
{
    long k = 0;
    for (; k + 24 <= columns; k += 24) {
        sf_eight a = {0}, b = {0}, c = {0};
        for (long i = 0; i < rows; i++) {
            const sf_eight *row = (const sf_eight *) (matrix + i * columns + k);
            a += x[i] * row[0], b += x[i] * row[1], c += x[i] * row[2];
        }
        sf_eight *sum = (sf_eight *) (out + k);
        sum[0] = a, sum[1] = b, sum[2] = c;
    }
    for (; k < columns; k += 8) {
        sf_eight a = {0};
        for (long i = 0; i < rows; i++)
            a += x[i] * *(const sf_eight *) (matrix + i * columns + k);
        *(sf_eight *) (out + k) = a;
    }
}

#endif
