/* Resultants and factors for projection. FLINT's routines cannot be interrupted, so these estimate the
 * cost first, and end an attempt with RQ_BUDGET rather than overrun it by far. */
#ifndef CELLS_ALGEBRA_H
#define CELLS_ALGEBRA_H

#include "base/context.h"
#include "base/poly_set.h"

/* Up to a constant factor. The degrees in `variable` are positive. */
rq_status algebra_resultant(fmpz_mpoly_t out, const fmpz_mpoly_t first, const fmpz_mpoly_t second,
                            slong variable, const poly_ring *ring, rq_context *context);
/* Up to a constant factor. The degree in `variable` is at least 2. */
rq_status algebra_discriminant(fmpz_mpoly_t out, const fmpz_mpoly_t poly, slong variable,
                               const poly_ring *ring, rq_context *context);

rq_status algebra_afford_factoring(const fmpz_mpoly_t poly, const poly_ring *ring, rq_context *context);
/* As poly_set_insert_factors, with short cuts for what is plainly irreducible. */
void algebra_insert_factors(poly_set *set, const fmpz_mpoly_t poly);

/* Whether `poly` plainly has no real zero: a nonzero constant plus even monomials of the same sign. */
bool algebra_is_definite(const fmpz_mpoly_t poly, const poly_ring *ring);

#endif
