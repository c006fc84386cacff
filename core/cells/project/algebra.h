/* The costly steps of projection. FLINT's routines cannot be interrupted, so these calls estimate the
 * cost first, and end an attempt with RQ_BUDGET rather than overrun it by far. */
#ifndef CELLS_PROJECT_ALGEBRA_H
#define CELLS_PROJECT_ALGEBRA_H

#include "base/context.h"
#include "base/poly_set.h"

/* With the same polynomial twice, for its discriminant. The estimate is for dense operands. */
rq_status algebra_afford_resultant(const fmpz_mpoly_t first, const fmpz_mpoly_t second, slong variable,
                                   const poly_ring *ring, rq_context *context);
/* Computes it, if the attempt can afford it or the operands are short: those often do far better than the
 * estimate, and can be stopped in time. */
rq_status algebra_resultant(fmpz_mpoly_t out, const fmpz_mpoly_t first, const fmpz_mpoly_t second,
                            slong variable, const poly_ring *ring, rq_context *context);
rq_status algebra_afford_factoring(const fmpz_mpoly_t poly, const poly_ring *ring, rq_context *context);
/* poly_factor, if the attempt can afford it. */
rq_status algebra_factor(fmpz_mpoly_factor_t factors, const fmpz_mpoly_t poly, const poly_ring *ring,
                         rq_context *context);
/* poly_set_insert_factors, likewise. */
rq_status algebra_insert_factors(poly_set *set, const fmpz_mpoly_t poly, rq_context *context);

/* Whether `poly` plainly has no real zero: a nonzero constant plus even monomials of the same sign. */
bool algebra_is_definite(const fmpz_mpoly_t poly, const poly_ring *ring);

#endif
