/* The kernel for AVX2 with FMA. Two fused multiplications split a product exactly: adding 2^103 rounds
 * it to a multiple of 2^51, and the second one gives what was rounded off. Each half lies in a fixed
 * binade, so its bit pattern is its value plus a constant, and the halves are summed as integers. */
#include "modular/kernel.h"

#ifdef __x86_64__

#include <immintrin.h>

#define KERNEL_NAME "avx2"
#define TARGET __attribute__((target("avx2,fma")))
#define WIDTH 4

/* The bit pattern of the double 2^exponent. */
#define POWER_PATTERN(exponent) ((UWORD(1023) + (exponent)) << 52)

typedef __m256i vec;
typedef __m256d operand;

typedef struct {
    vec prime;
    vec gap; /* 2^50 - prime */
} modulus;

/* low + 2^51 high, once the constants of `count` products are taken off. */
typedef struct {
    vec low;
    vec high;
    ulong count;
} wide;

static inline TARGET vec vec_load(const ulong *from)
{
    return _mm256_load_si256((const vec *)from);
}

static inline TARGET void vec_store(ulong *to, vec value)
{
    _mm256_store_si256((vec *)to, value);
}

static inline TARGET vec vec_broadcast(ulong value)
{
    return _mm256_set1_epi64x((long long)value);
}

static inline TARGET ulong vec_total(vec value)
{
    __m128i halves = _mm_add_epi64(_mm256_castsi256_si128(value), _mm256_extracti128_si256(value, 1));
    return (ulong)(_mm_cvtsi128_si64(halves) + _mm_extract_epi64(halves, 1));
}

static inline TARGET vec choose_by_sign(vec sign, vec negative, vec otherwise)
{
    return _mm256_castpd_si256(_mm256_blendv_pd(_mm256_castsi256_pd(otherwise), _mm256_castsi256_pd(negative),
                                                _mm256_castsi256_pd(sign)));
}

static inline TARGET vec vec_choose(vec bits, int bit, vec set, vec clear)
{
    return choose_by_sign(_mm256_slli_epi64(bits, 63 - bit), set, clear);
}

static inline TARGET modulus modulus_of(vec prime)
{
    return (modulus){prime, _mm256_sub_epi64(vec_broadcast(UWORD(1) << PRIME_BITS), prime)};
}

static inline TARGET vec vec_sub(vec left, vec right, modulus field)
{
    vec difference = _mm256_sub_epi64(left, right);
    return choose_by_sign(difference, _mm256_add_epi64(difference, field.prime), difference);
}

static inline TARGET vec vec_add(vec left, vec right, modulus field)
{
    return vec_sub(_mm256_add_epi64(left, right), field.prime, field);
}

static inline TARGET operand operand_of(vec value)
{
    operand shifted = _mm256_castsi256_pd(_mm256_or_si256(value, vec_broadcast(POWER_PATTERN(52))));
    return _mm256_sub_pd(shifted, _mm256_set1_pd(0x1p52));
}

#define PLAIN_OPERANDS false

static inline TARGET operand operand_load(const ulong *from)
{
    return _mm256_castsi256_pd(vec_load(from));
}

static inline TARGET void operand_store(ulong *to, operand value)
{
    vec_store(to, _mm256_castpd_si256(value));
}

static inline TARGET vec operand_value(operand value)
{
    vec shifted = _mm256_castpd_si256(_mm256_add_pd(value, _mm256_set1_pd(0x1p52)));
    return _mm256_xor_si256(shifted, vec_broadcast(POWER_PATTERN(52)));
}

static inline TARGET operand operand_add(operand left, operand right)
{
    return _mm256_add_pd(left, right);
}

static inline TARGET wide wide_of(vec value)
{
    return (wide){value, _mm256_setzero_si256(), 0};
}

static inline TARGET wide wide_add_product(wide sum, operand left, operand right)
{
    operand high = _mm256_fmadd_pd(left, right, _mm256_set1_pd(0x1p103));
    operand low = _mm256_fmadd_pd(left, right, _mm256_sub_pd(_mm256_set1_pd(0x1p103 + 0x3p51), high));
    return (wide){_mm256_add_epi64(sum.low, _mm256_castpd_si256(low)),
                  _mm256_add_epi64(sum.high, _mm256_castpd_si256(high)), sum.count + 1};
}

static inline TARGET wide wide_merge(wide left, wide right)
{
    return (wide){_mm256_add_epi64(left.low, right.low), _mm256_add_epi64(left.high, right.high),
                  left.count + right.count};
}

static inline TARGET vec low_bits(vec value, int count)
{
    return _mm256_and_si256(value, vec_broadcast((UWORD(1) << count) - 1));
}

/* A congruent value below 2^50 + 2^38. */
static inline TARGET vec fold(vec value, modulus field)
{
    vec excess = _mm256_mul_epu32(_mm256_srli_epi64(value, PRIME_BITS), field.gap);
    return _mm256_add_epi64(low_bits(value, PRIME_BITS), excess);
}

static inline TARGET vec wide_reduce(wide sum, modulus field)
{
    /* Each low half keeps 2^51 to stay positive. The high half pays for it, with a prime to spare. */
    vec low = _mm256_sub_epi64(sum.low, vec_broadcast(sum.count * POWER_PATTERN(52)));
    vec high = _mm256_sub_epi64(sum.high, vec_broadcast(sum.count * (POWER_PATTERN(103) + 1)));
    high = fold(_mm256_add_epi64(high, field.prime), field);

    /* 2^51 is two gaps; multiply by them in pieces of 25 bits. */
    vec unit = _mm256_slli_epi64(field.gap, 1);
    vec upper = _mm256_mul_epu32(_mm256_srli_epi64(high, 25), unit);
    low = _mm256_add_epi64(low, _mm256_mul_epu32(low_bits(high, 25), unit));
    low = _mm256_add_epi64(low, _mm256_slli_epi64(low_bits(upper, 25), 25));
    low = _mm256_add_epi64(low, _mm256_mul_epu32(_mm256_srli_epi64(upper, 25), field.gap));
    return vec_sub(fold(low, field), field.prime, field);
}

/* A short sum is reduced faster by its rounded quotient. That errs by less than 0.82: 0.5 from its own
 * rounding, 0.19 from the reciprocal and 0.125 from the sum, whose size is at most 1.5 * 2^100. */
#define SHORT_SUMS

/* 2^-50 (1 + e + e^2) with e = gap / 2^50, within 2^-53 of 1 / prime in proportion. */
static inline TARGET operand reciprocal_of(modulus field)
{
    vec square = _mm256_add_epi64(_mm256_mul_epu32(field.gap, field.gap), vec_broadcast(UWORD(1) << 47));
    vec mantissa = _mm256_add_epi64(_mm256_slli_epi64(field.gap, 2), _mm256_srli_epi64(square, 48));
    return _mm256_castsi256_pd(_mm256_add_epi64(mantissa, vec_broadcast(POWER_PATTERN(-PRIME_BITS))));
}

/* An integer of small size that is congruent to `high`, which is about `sum`. Every step after the quotient
 * is exact. */
static inline TARGET operand less_quotient(operand high, operand sum, modulus field)
{
    operand shift = _mm256_set1_pd(0x3p51);
    operand quotient = _mm256_sub_pd(_mm256_fmadd_pd(sum, reciprocal_of(field), shift), shift);
    return _mm256_fnmadd_pd(quotient, operand_of(field.prime), high);
}

/* The residue of an integer that is smaller than the prime in size. */
static inline TARGET vec residue_of(operand rest, modulus field)
{
    operand shift = _mm256_set1_pd(0x3p51);
    vec value = _mm256_sub_epi64(_mm256_castpd_si256(_mm256_add_pd(rest, shift)), _mm256_castpd_si256(shift));
    return choose_by_sign(value, _mm256_add_epi64(value, field.prime), value);
}

/* A loose residue has either sign, and a size of at most 1.2 primes: 0.5 once it is tightened, plus 0.7 for
 * the product of another with a factor. */
static inline TARGET operand loose_mul(operand left, operand right, modulus field)
{
    operand high = _mm256_mul_pd(left, right);
    return _mm256_add_pd(less_quotient(high, high, field), _mm256_fmsub_pd(left, right, high));
}

static inline TARGET operand loose_add(operand left, operand right, modulus field)
{
    (void)field;
    return _mm256_add_pd(left, right);
}

static inline TARGET operand loose_sub(operand left, operand right, modulus field)
{
    (void)field;
    return _mm256_sub_pd(left, right);
}

static inline TARGET operand loose_tighten(operand value, modulus field)
{
    return less_quotient(value, value, field);
}

static inline TARGET vec loose_value(operand value, modulus field)
{
    return residue_of(loose_tighten(value, field), field);
}

static inline TARGET vec vec_mul(operand left, operand right, modulus field)
{
    return residue_of(loose_mul(left, right, field), field);
}

static inline TARGET vec vec_mul_add(vec start, operand left, operand right, modulus field)
{
    return vec_add(start, vec_mul(left, right, field), field);
}

/* The congruent value of least size. */
static inline TARGET operand factor_of(vec value, modulus field)
{
    vec large = _mm256_cmpgt_epi64(value, _mm256_srli_epi64(field.prime, 1));
    return _mm256_sub_pd(operand_of(value),
                         _mm256_and_pd(_mm256_castsi256_pd(large), operand_of(field.prime)));
}

/* The running sum stays in one binade, so each step's rounding is recovered exactly, and is at most 2^49. The
 * values and the result are smaller than the prime in size. */
static inline TARGET operand loose_mul3(const operand values[3], const operand factors[3], modulus field)
{
    operand offset = _mm256_set1_pd(0x3p101);
    operand first = _mm256_fmadd_pd(values[0], factors[0], offset);
    operand second = _mm256_fmadd_pd(values[1], factors[1], first);
    operand third = _mm256_fmadd_pd(values[2], factors[2], second);
    operand low = _mm256_add_pd(_mm256_fmadd_pd(values[0], factors[0], _mm256_sub_pd(offset, first)),
                                _mm256_fmadd_pd(values[1], factors[1], _mm256_sub_pd(first, second)));
    low = _mm256_add_pd(low, _mm256_fmadd_pd(values[2], factors[2], _mm256_sub_pd(second, third)));
    operand high = _mm256_sub_pd(third, offset);
    return _mm256_add_pd(less_quotient(high, _mm256_add_pd(high, low), field), low);
}

/* start + values[0] * factors[0] + values[1] * factors[1], in the same way. */
static inline TARGET operand loose_mul2(operand start, const operand values[2], const operand factors[2],
                                        modulus field)
{
    operand offset = _mm256_set1_pd(0x3p101);
    operand first = _mm256_fmadd_pd(values[0], factors[0], offset);
    operand second = _mm256_fmadd_pd(values[1], factors[1], first);
    operand low = _mm256_add_pd(_mm256_fmadd_pd(values[0], factors[0], _mm256_sub_pd(offset, first)), start);
    low = _mm256_add_pd(low, _mm256_fmadd_pd(values[1], factors[1], _mm256_sub_pd(first, second)));
    operand high = _mm256_sub_pd(second, offset);
    return _mm256_add_pd(less_quotient(high, _mm256_add_pd(high, low), field), low);
}

#include "modular/kernel_loops.h"

const kernel *kernel_avx2(void)
{
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &loops : NULL;
}

#else

const kernel *kernel_avx2(void)
{
    return NULL;
}

#endif
