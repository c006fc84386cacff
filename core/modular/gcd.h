/* The greatest common divisor of two large polynomials in one variable. */
#ifndef MODULAR_GCD_H
#define MODULAR_GCD_H

#include "base/compat.h"

/* The primitive gcd with a positive leading coefficient, proved by division. `first` is not zero, and `out`
 * is neither operand. It needs primes for the size of the gcd, where FLINT needs them for the size of the
 * operands' leading coefficients. */
void poly_gcd_lifted(fmpz_poly_t out, const fmpz_poly_t first, const fmpz_poly_t second);

#endif
