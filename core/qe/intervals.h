/* Short formulas for sets on the line of one variable, and for single points. */
#ifndef QE_INTERVALS_H
#define QE_INTERVALS_H

#include "real/point/point.h"

typedef enum { CELL_OUT, CELL_IN, CELL_EITHER } cell_membership;

/* `ends` are n increasing numbers, and `cells` has 2 n + 1 entries: for the interval below the first, for
 * that number, for the next interval, and so on. The ends that the formula needs get minimal polynomials. */
rq_status qe_describe_line(formula **answer, const poly_ring *ring, slong variable, algebraic_list *ends,
                           const cell_membership *cells, rq_context *context);

/* A formula that holds at `value` alone. */
rq_status qe_describe_number(formula **answer, const poly_ring *ring, slong variable, const algebraic *value,
                             rq_context *context);

/* The minimal polynomial of `value`, in that variable. */
void qe_minimal_polynomial(fmpz_mpoly_t poly, const poly_ring *ring, slong variable, algebraic *value);

#endif
