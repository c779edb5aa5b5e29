/* What the kernel asks of the C compiler. */
#ifndef SAGE_FUCHSIAN_PLATFORM_H
#define SAGE_FUCHSIAN_PLATFORM_H

#include <float.h>
#include <limits.h>

/* Not every compiler announces these options, so _balls.pyx also tries a sum when it is loaded. */
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) \
    || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__) \
    || (defined(__GCC_IEC_559) && !__GCC_IEC_559) || FLT_EVAL_METHOD == 2 || FLT_EVAL_METHOD < 0
#error "the error bounds of the kernel need IEEE doubles: take -Ofast, -ffast-math, \
-funsafe-math-optimizations and the like out of CFLAGS"
#endif

/* A function declared VECTORIZED is compiled twice, for any x86-64 and for processors
   with AVX and FMA, and the loader picks one. Contraction is off (see setup.py), so the
   two copies round alike. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define VECTORIZED __attribute__((target_clones("fma", "default"), flatten))
#else
#define VECTORIZED
#endif

/* Large blocks are read at random, and with small pages that costs a miss in the page table too. */
#ifdef __linux__
#include <stdint.h>
#include <sys/mman.h>
#endif

static inline void sf_prefer_huge_pages(void *block, size_t size)
{
#ifdef MADV_HUGEPAGE
    if (size >= 1 << 22)
        madvise((void *) ((uintptr_t) block & ~(uintptr_t) 4095), size, MADV_HUGEPAGE);
#else
    (void) block, (void) size;
#endif
}

#endif
