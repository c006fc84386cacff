/* Marks a function that is compiled for AVX2 as well, and chosen by the processor at run time. */
#ifndef BASE_VECTORIZED_H
#define BASE_VECTORIZED_H

#include <stdint.h> /* defines __GLIBC__ */

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define VECTORIZED __attribute__((target_clones("avx2", "default")))
#else
#define VECTORIZED
#endif

#endif
