/* Polynomials in one real variable e with Gaussian integer coefficients, and the Schur-Cohn test on
 * polynomials whose coefficients they are. A constant is the usual case. */
#ifndef STABILITY_LIMIT_GAUSSIAN_H
#define STABILITY_LIMIT_GAUSSIAN_H

#include "real/roots/algebraic.h"
#include "stability/system.h"

typedef struct {
    fmpz_poly_t re;
    fmpz_poly_t im;
} gaussian;

/* `count` zeros. */
gaussian *gaussians_new(slong count);
void gaussians_free(gaussian *items, slong count);

void gaussian_set_si(gaussian *out, slong value);
/* May alias. */
void gaussian_mul(gaussian *out, const gaussian *left, const gaussian *right);
void gaussian_add(gaussian *sum, const gaussian *term);

/* Signs are taken where e is `at`, or with NULL at every e > 0 that is small enough. */
int gaussian_real_sign(const fmpz_poly_t poly, algebraic *at);
bool gaussian_is_zero(const gaussian *value, algebraic *at);

/* Whether the roots of the polynomial with these coefficients, the constant one first, lie where a system of
 * this kind needs them. The leading coefficient is not zero. The coefficients are overwritten. */
bool gaussian_roots_are_stable(gaussian *coefficients, slong degree, system_kind kind, algebraic *at);

#endif
