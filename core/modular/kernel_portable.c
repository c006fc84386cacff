/* The kernel for any 64-bit processor: one lane at a time, with sums of 128 bits. */
#include "modular/kernel.h"

#define KERNEL_NAME "portable"
#define TARGET
#define WIDTH 1
#define LOW_BITS ((UWORD(1) << PRIME_BITS) - 1)

typedef ulong vec;
typedef ulong operand;
typedef ulong modulus;
__extension__ typedef unsigned __int128 wide;

static inline vec vec_load(const ulong *from)
{
    return *from;
}

static inline void vec_store(ulong *to, vec value)
{
    *to = value;
}

static inline vec vec_broadcast(ulong value)
{
    return value;
}

static inline ulong vec_total(vec value)
{
    return value;
}

static inline vec vec_choose(vec bits, int bit, vec set, vec clear)
{
    return (bits >> bit & 1) != 0 ? set : clear;
}

static inline modulus modulus_of(vec prime)
{
    return prime;
}

static inline vec vec_add(vec left, vec right, modulus prime)
{
    vec sum = left + right;
    return FLINT_MIN(sum, sum - prime);
}

static inline vec vec_sub(vec left, vec right, modulus prime)
{
    vec difference = left - right;
    return FLINT_MIN(difference, difference + prime);
}

static inline operand operand_of(vec value)
{
    return value;
}

#define PLAIN_OPERANDS true
#define operand_load vec_load
#define operand_store vec_store
#define operand_value operand_of

static inline operand operand_add(operand left, operand right)
{
    return left + right;
}

static inline wide wide_of(vec value)
{
    return value;
}

static inline wide wide_add_product(wide sum, operand left, operand right)
{
    return sum + (wide)left * right;
}

static inline wide wide_merge(wide left, wide right)
{
    return left + right;
}

/* 2^50 is the gap modulo the prime: the sum shrinks from 113 bits to 88, 63 and 51. */
static inline vec wide_reduce(wide sum, modulus prime)
{
    ulong gap = LOW_BITS + 1 - prime;
    wide once = (wide)(ulong)(sum >> PRIME_BITS) * gap + ((ulong)sum & LOW_BITS);
    ulong twice = (ulong)(once >> PRIME_BITS) * gap + ((ulong)once & LOW_BITS);
    return vec_add((twice >> PRIME_BITS) * gap, twice & LOW_BITS, prime);
}

#include "modular/kernel_loops.h"

const kernel *kernel_portable(void)
{
    return &loops;
}
