/* The kernel for AVX-512 with IFMA, whose two instructions add the low and the high 52 bits of eight
 * products to two sums. */
#include "modular/kernel.h"

#ifdef __x86_64__

#include <immintrin.h>

#define KERNEL_NAME "avx512"
#define TARGET __attribute__((target("avx512f,avx512ifma")))
#define WIDTH 8

typedef __m512i vec;
typedef __m512i operand;

typedef struct {
    vec prime;
    vec gap; /* 2^50 - prime */
} modulus;

/* low + 2^52 high */
typedef struct {
    vec low;
    vec high;
} wide;

static inline TARGET vec vec_load(const ulong *from)
{
    vec value = _mm512_load_si512(from);
    /* Left alone, the compiler loads an operand again for each half of its product. */
    __asm__("" : "+v"(value));
    return value;
}

static inline TARGET void vec_store(ulong *to, vec value)
{
    _mm512_store_si512(to, value);
}

static inline TARGET vec vec_broadcast(ulong value)
{
    return _mm512_set1_epi64((long long)value);
}

static inline TARGET ulong vec_total(vec value)
{
    return (ulong)_mm512_reduce_add_epi64(value);
}

static inline TARGET vec vec_choose(vec bits, int bit, vec set, vec clear)
{
    return _mm512_mask_mov_epi64(clear, _mm512_test_epi64_mask(bits, vec_broadcast(UWORD(1) << bit)), set);
}

static inline TARGET modulus modulus_of(vec prime)
{
    return (modulus){prime, _mm512_sub_epi64(vec_broadcast(UWORD(1) << PRIME_BITS), prime)};
}

static inline TARGET vec below_prime(vec value, modulus field)
{
    return _mm512_min_epu64(value, _mm512_sub_epi64(value, field.prime));
}

static inline TARGET vec vec_add(vec left, vec right, modulus field)
{
    return below_prime(_mm512_add_epi64(left, right), field);
}

static inline TARGET vec vec_sub(vec left, vec right, modulus field)
{
    vec difference = _mm512_sub_epi64(left, right);
    return _mm512_min_epu64(difference, _mm512_add_epi64(difference, field.prime));
}

static inline TARGET operand operand_of(vec value)
{
    return value;
}

#define PLAIN_OPERANDS true
#define operand_load vec_load
#define operand_store vec_store
#define operand_value operand_of

static inline TARGET operand operand_add(operand left, operand right)
{
    return _mm512_add_epi64(left, right);
}

static inline TARGET wide wide_of(vec value)
{
    return (wide){value, _mm512_setzero_si512()};
}

static inline TARGET wide wide_add_product(wide sum, operand left, operand right)
{
    return (wide){_mm512_madd52lo_epu64(sum.low, left, right), _mm512_madd52hi_epu64(sum.high, left, right)};
}

static inline TARGET wide wide_merge(wide left, wide right)
{
    return (wide){_mm512_add_epi64(left.low, right.low), _mm512_add_epi64(left.high, right.high)};
}

/* A congruent value below 2^50 + 2^38. */
static inline TARGET vec fold(vec value, modulus field)
{
    vec low = _mm512_and_si512(value, vec_broadcast((UWORD(1) << PRIME_BITS) - 1));
    return _mm512_madd52lo_epu64(low, _mm512_srli_epi64(value, PRIME_BITS), field.gap);
}

/* 2^52 is four gaps, below 2^26: the high part shrinks to 51 bits, then to 25, and is gone. */
static inline TARGET vec wide_reduce(wide sum, modulus field)
{
    vec unit = _mm512_slli_epi64(field.gap, 2);
    wide once = wide_add_product(wide_of(sum.low), fold(sum.high, field), unit);
    return below_prime(fold(_mm512_madd52lo_epu64(once.low, once.high, unit), field), field);
}

#include "modular/kernel_loops.h"

const kernel *kernel_avx512(void)
{
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512ifma") ? &loops : NULL;
}

#else

const kernel *kernel_avx512(void)
{
    return NULL;
}

#endif
