/* The reduced projection, which is enough over open cells: leading coefficients, discriminants and
 * resultants. Only their zeros matter, and each is needed once, so nothing is cached and threads may share
 * the work. */
#ifndef CELLS_PROJECT_REDUCED_H
#define CELLS_PROJECT_REDUCED_H

#include "base/context.h"
#include "base/poly_set.h"

/* Each inserts the irreducible factors of a projection along `variable`, in which the operands of a pair have
 * a positive degree. Work that clearly cannot finish within the context's budget gives RQ_BUDGET. */
rq_status project_leading(poly_set *factors, const fmpz_mpoly_t poly, slong variable, rq_context *context);

/* Of the resultant, or with the same polynomial twice of its discriminant, up to factors of the leading
 * coefficient. `last` is -1, or else the only other variable of the operands: degrees may then be in the
 * thousands, so large parts are only squarefree, and may mark the context probabilistic. */
rq_status project_pair(poly_set *factors, const fmpz_mpoly_t left, const fmpz_mpoly_t right, slong variable,
                       slong last, rq_context *context);

#endif
