/* Resultants and discriminants of integer polynomials. Large dense ones are found by evaluation
 * modulo primes, the others over Z. */
#ifndef MODULAR_RESULTANT_H
#define MODULAR_RESULTANT_H

#include "base/context.h"
#include "base/poly_set.h"

/* Exact, in any number of variables. `out` is neither operand. */
rq_status poly_resultant(fmpz_mpoly_t out, const fmpz_mpoly_t left, const fmpz_mpoly_t right, slong variable,
                         const poly_ring *ring, rq_context *context);
rq_status poly_discriminant(fmpz_mpoly_t out, const fmpz_mpoly_t poly, slong variable, const poly_ring *ring,
                            rq_context *context);

/* For operands in `variable` and at most one other, `other`: the squarefree decomposition of their
 * resultant, without its content. `parts` is empty on entry, and stays so if the resultant is constant
 * or zero. The parts of a large resultant are much shorter than it, and are lifted only until further
 * primes agree, which marks the context probabilistic. */
rq_status resultant_squarefree_parts(fmpz_poly_factor_t parts, const fmpz_mpoly_t left,
                                     const fmpz_mpoly_t right, slong variable, slong other,
                                     const poly_ring *ring, rq_context *context);

#endif
