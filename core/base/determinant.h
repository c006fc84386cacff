/* Determinants of small matrices of polynomials. */
#ifndef BASE_DETERMINANT_H
#define BASE_DETERMINANT_H

#include "base/context.h"
#include "base/poly_set.h"

/* `matrix` has order^2 entries, row by row, and is overwritten. Unless `work_limit` is 0, a product of
 * more word operations than that is refused with RQ_BAD_INPUT. On failure `out` is unchanged. */
rq_status matrix_determinant(fmpz_mpoly_t out, poly_set *matrix, slong order, double work_limit,
                             rq_context *context);

/* Step k of Bareiss's elimination, with the same limit. `previous` is the pivot of the step before, or NULL.
 * After steps 0 .. k - 1 with no exchange of rows, entry (k, k) is the leading minor of order k + 1. */
rq_status matrix_bareiss_step(poly_set *matrix, slong order, slong k, const fmpz_mpoly_struct *previous,
                              double work_limit, rq_context *context);

#endif
