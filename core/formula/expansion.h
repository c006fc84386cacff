/* Polynomial arithmetic for the readers. Each operation bounds the size of its result first, and refuses one
 * that would pass a limit before any of the work is done. Outputs may alias inputs. */
#ifndef FORMULA_EXPANSION_H
#define FORMULA_EXPANSION_H

#include "base/context.h"
#include "base/ring.h"

typedef struct {
    const poly_ring *ring;
    rq_context *context;
    long line, column; /* the place that a refusal names; the reader keeps it current */
    double words;      /* written so far */
    double work;       /* word operations so far */
} expansion;

rq_status expansion_copy(fmpq_mpoly_t out, const fmpq_mpoly_t poly, expansion *budget);
rq_status expansion_add(fmpq_mpoly_t out, const fmpq_mpoly_t left, const fmpq_mpoly_t right,
                        expansion *budget);
/* Adds `term`, which is overwritten, to a long sum, and spares the gcds of integer coefficients. Either may
 * hold a common factor outside its content, and so may the result, until fmpq_mpoly_reduce is called on it.
 */
rq_status expansion_gather(fmpq_mpoly_t sum, fmpq_mpoly_t term, expansion *budget);
rq_status expansion_multiply(fmpq_mpoly_t out, const fmpq_mpoly_t left, const fmpq_mpoly_t right,
                             expansion *budget);
/* `exponent` is not negative. */
rq_status expansion_power(fmpq_mpoly_t out, const fmpq_mpoly_t base, const fmpz_t exponent,
                          expansion *budget);

#endif
