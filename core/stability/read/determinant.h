/* Determinants of small matrices of polynomials. */
#ifndef STABILITY_READ_DETERMINANT_H
#define STABILITY_READ_DETERMINANT_H

#include "base/context.h"
#include "base/poly_set.h"

/* `matrix` has order^2 entries, row by row, and is overwritten. Unless `work_limit` is 0, a product of
 * more word operations than that is refused with RQ_BAD_INPUT. On failure `out` is unchanged. */
rq_status matrix_determinant(fmpz_mpoly_t out, poly_set *matrix, slong order, double work_limit,
                             rq_context *context);

#endif
