/* Polynomials seen in one of their variables, and with rationals in place of others. */
#ifndef BASE_POLY_H
#define BASE_POLY_H

#include "base/poly_set.h"

/* The leading coefficient in `variable` of a nonzero polynomial. */
void poly_leading_coefficient(fmpz_mpoly_t out, const fmpz_mpoly_t poly, slong variable,
                              const poly_ring *ring);
/* Removes the terms of highest degree in `variable`, which leaves the reductum. */
void poly_drop_leading(fmpz_mpoly_t poly, slong variable, const poly_ring *ring);

/* A positive multiple of `poly` with *values[i] in place of variable i, which stays where that is NULL. May
 * alias. */
void poly_specialize_some(fmpz_mpoly_t out, const fmpz_mpoly_t poly, const fmpq *const *values,
                          const poly_ring *ring);
/* A positive multiple of `poly` on the line through `point` along `variable`. */
void poly_on_line(fmpz_poly_t line, const fmpz_mpoly_t poly, const fmpq *point, slong variable,
                  const poly_ring *ring);

/* Puts above / below in the place of `variable`, and multiplies by below^degree to clear denominators. */
void poly_substitute_ratio(fmpz_mpoly_t poly, slong variable, const fmpz_mpoly_t above,
                           const fmpz_mpoly_t below, const poly_ring *ring);

/* The product of `count` polynomials, none of which is `out`. */
void poly_multiply_all(fmpz_mpoly_t out, const fmpz_mpoly_struct *factors, slong count,
                       const poly_ring *ring);

#endif
