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

/* A function declared VECTORIZED is compiled twice, for any x86-64 and for processors with
   wide vectors and FMA, and the loader picks one. Contraction is off (see setup.py), so the
   two copies round alike. Only from GCC 12 on can a copy ask for AVX2 as well as FMA. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#if __GNUC__ >= 12
#define VECTORIZED __attribute__((target_clones("arch=x86-64-v3", "default"), flatten))
#else
#define VECTORIZED __attribute__((target_clones("fma", "default"), flatten))
#endif
#else
#define VECTORIZED
#endif

/* A lock that is held for a few nanoseconds, and words that are read without it. */
#include <sched.h>

static inline void sf_lock(char *lock)
{
    for (int tries = 1; __atomic_test_and_set(lock, __ATOMIC_ACQUIRE); tries++)
        while (__atomic_load_n(lock, __ATOMIC_RELAXED))
            if (++tries % 4096 == 0)
                sched_yield();
}

#define sf_unlock(lock) __atomic_clear(lock, __ATOMIC_RELEASE)
#define sf_publish(place, value) __atomic_store_n(place, value, __ATOMIC_RELEASE)
#define sf_published(place) __atomic_load_n(place, __ATOMIC_ACQUIRE)

/* Large blocks are read at random, and with small pages that costs a miss in the page table too. */
#ifdef __linux__
#include <malloc.h>
#include <stdint.h>
#include <sys/mman.h>
#endif

static inline void sf_prefer_huge_pages(void *block, size_t size)
{
#ifdef MADV_HUGEPAGE
    /* All of its pages: if they differed, realloc could no longer move them without a copy. */
    uintptr_t offset = (uintptr_t) block & 4095;
    if (size >= 1 << 22)
        madvise((char *) block - offset, malloc_usable_size(block) + offset, MADV_HUGEPAGE);
#else
    (void) block, (void) size;
#endif
}

#endif
