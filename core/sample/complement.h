/* Rational points in every connected component of the complement of a hypersurface. */
#ifndef SAMPLE_COMPLEMENT_H
#define SAMPLE_COMPLEMENT_H

#include "base/context.h"
#include "base/poly.h"

/* `point` has a coordinate for each variable of the ring. Setting *stop ends the walk. */
typedef rq_status complement_visitor(bool *stop, const fmpq *point, void *data, rq_context *context);

/* Visits points at which none of the irreducible `walls` vanishes, at least one in each component of
 * that set. A wall in one variable need only be squarefree. A variable that occurs in no wall is 0. */
rq_status complement_visit(const poly_set *walls, complement_visitor *visit, void *data, rq_context *context);

/* Whether an irreducible polynomial takes both signs. If so, and unless they are NULL, `positive` and
 * `negative` receive points that show it. */
rq_status complement_changes_sign(bool *changes, fmpq *positive, fmpq *negative, const fmpz_mpoly_t poly,
                                  const poly_ring *ring, rq_context *context);

/* A point whose coordinates are fractions of random integers up to `height`. */
void random_rational_point(fmpq *point, slong count, ulong height, rq_context *context);

#endif
