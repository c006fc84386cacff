/* The primes of every modular algorithm: those just below 2^50, in decreasing order.
 *
 * Fifty bits fit both the 52-bit integer multipliers of AVX-512 and a double. Each prime is
 * 2^50 - gap with a gap below 2^24, so a reduction is a few shifts and small products. */
#ifndef MODULAR_PRIMES_H
#define MODULAR_PRIMES_H

#include "base/context.h"

#define PRIME_BITS 50

/* Every number below this is a residue of every prime. */
#define PRIME_FLOOR ((UWORD(1) << PRIME_BITS) - (UWORD(1) << 24))

/* The prime after `prime` in the sequence, or the first one for 0. The sequence has about 480000
 * members and then starts again. The first 512 come from a table. */
ulong prime_next(ulong prime);

/* A member of the sequence, drawn with the context's random state. It lies beyond the first 15000. */
ulong prime_random(rq_context *context);

/* Whether `prime` divides one of the integers that is not zero. */
bool prime_divides_any(ulong prime, const fmpz *integers, slong count);

/* A nonzero number below PRIME_FLOOR, drawn with the context's random state. */
ulong residue_random(rq_context *context);

#endif
