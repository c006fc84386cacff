/* Rationals that are short in decimal notation, for the bounds of a result. */
#ifndef REAL_RANGES_DECIMAL_H
#define REAL_RANGES_DECIMAL_H

#include "real/roots/algebraic.h"

/* The nearest number of `digits` significant digits that is not below `value` (direction 1) or not above it
 * (-1). May alias. */
void decimal_round(fmpq_t out, const fmpq_t value, slong digits, int direction);

/* low <= value <= high, which differ by less than 10^-digits of it. Both are a value known to be rational. */
void decimal_bounds(fmpq_t low, fmpq_t high, algebraic *value, slong digits);

#endif
