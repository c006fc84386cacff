/* From a boundary to formulas, for a function of the parameters that is locally constant off its zeros. */
#ifndef QE_VQE_LIFT_H
#define QE_VQE_LIFT_H

#include "cells/open/open.h"

/* The function at a rational point off the boundary. Threads call it at once. */
typedef rq_status vqe_judge(slong *value, void *data, const fmpq *point, rq_context *context);

typedef struct {
    const poly_set *boundary; /* borrowed; irreducible, and folded as in qe/vqe/boundary.h */
    open_cells cells;         /* in the parameters, reordered */
    slong *order;             /* the parameter of each level */
    slong *values;            /* on each cell */
    /* Points are judged in waves that no thread count changes. Unless NULL, this is called with the judge's
     * data after each, so that it can share what it learned. */
    void (*after_wave)(void *data);
} vqe_lift;

/* `folded` may be NULL. There is at least one parameter. */
void vqe_lift_init(vqe_lift *lift, const poly_set *boundary, const bool *folded);
void vqe_lift_clear(vqe_lift *lift);

rq_status vqe_lift_build(vqe_lift *lift, vqe_judge *judge, void *data, rq_context *context);

/* A formula in the boundary's ring, with nothing folded, that holds where the function has this value, off
 * the zeros of what is added to `exceptional`. `jumps` gets those of them at which a root in it may jump. */
rq_status vqe_lift_describe(formula **answer, poly_set *exceptional, poly_set *jumps, const vqe_lift *lift,
                            slong value, rq_context *context);

/* Inserts the first `count` polynomials of the boundary, unfolded. */
void vqe_lift_walls(poly_set *out, const vqe_lift *lift, slong count);

/* Inserts the factors of `polys`, matching variables by name. Very large ones are not factored, nor are
 * those in `factored`, which is NULL or has the ring of `polys`. */
void vqe_insert_named(poly_set *out, const poly_set *polys, const poly_set *factored);

#endif
