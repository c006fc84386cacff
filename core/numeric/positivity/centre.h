/* Where to blow up, read from the exponents of a polynomial that is zero at the origin. Any choice is sound.
 *
 * A term is minimal if no other divides it. If no minimal term is negative, each negative term is small
 * beside a positive one near the origin, and bisection ends there. Otherwise it never does. */
#ifndef NUMERIC_POSITIVITY_CENTRE_H
#define NUMERIC_POSITIVITY_CENTRE_H

#include "numeric/positivity/bernstein.h"

/* Two axes or more whose blow-up brings the negative minimal terms nearer to being divisible by positive
 * ones, or none if no minimal term is negative or there is only one. */
axis_set centre_choose(const fmpz_mpoly_t poly, const poly_ring *ring);

#endif
