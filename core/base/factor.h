/* Factoring over the integers. It cannot be interrupted. */
#ifndef BASE_FACTOR_H
#define BASE_FACTOR_H

#include "base/ring.h"

/* As fmpz_mpoly_factor, but quick on most irreducible polynomials. False, where exponents overflow a word,
 * means that there are no factors to read. */
bool poly_factor(fmpz_mpoly_factor_t factors, const fmpz_mpoly_t poly, const poly_ring *ring);

#endif
