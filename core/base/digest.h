/* Hashes of questions, which seed the random choices. Each call extends the hash that it is given; begin with
 * 0. Every bit of the input counts, so an input cannot be written from the primes that it will draw. */
#ifndef BASE_DIGEST_H
#define BASE_DIGEST_H

#include "base/ring.h"

ulong digest_word(ulong hash, ulong word);
ulong digest_text(ulong hash, const char *text);
ulong digest_poly(ulong hash, const fmpz_mpoly_t poly, const poly_ring *ring);

#endif
