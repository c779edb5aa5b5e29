/* What the kernel asks of the C compiler. */
#ifndef SAGE_FUCHSIAN_PLATFORM_H
#define SAGE_FUCHSIAN_PLATFORM_H

#include <limits.h>

#ifdef __FAST_MATH__
#error "the error bounds of the kernel need IEEE arithmetic: build without -ffast-math"
#endif

/* A function declared VECTORIZED is compiled twice, for any x86-64 and for processors
   with AVX and FMA, and the loader picks one. Contraction is off (see setup.py), so the
   two copies round alike. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define VECTORIZED __attribute__((target_clones("fma", "default")))
#else
#define VECTORIZED
#endif

#endif
