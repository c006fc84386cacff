/* Resultants over Z, for operands with too many variables or too few terms for a grid. Unlike FLINT's,
 * they can be stopped between two products.
 *
 * An operand is the list of its coefficients in the variable, from the constant up. Both have a positive
 * degree, and `left` is at least as long as `right`. */
#ifndef MODULAR_RESULTANT_SPARSE_H
#define MODULAR_RESULTANT_SPARSE_H

#include "base/context.h"
#include "base/poly_set.h"

enum { BEZOUT_DEGREE_LIMIT = 9 };

/* Bezout's determinant, expanded by minors. It never divides, so nothing grows larger than the answer, but
 * it takes 2^degree products. A leading coefficient may be zero. */
rq_status resultant_by_minors(fmpz_mpoly_t out, const poly_set *left, const poly_set *right,
                              rq_context *context);

/* The subresultant sequence. Overwrites the operands. */
rq_status resultant_by_remainders(fmpz_mpoly_t out, poly_set *left, poly_set *right, rq_context *context);

#endif
