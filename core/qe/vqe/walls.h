/* From a description of the open cells to an answer that keeps its promise on the walls between them. */
#ifndef QE_VQE_WALLS_H
#define QE_VQE_WALLS_H

#include "qe/vqe/problem.h"

/* What the lift found. Everything is in the ring of the parameters, with nothing folded. */
typedef struct {
    formula *cells;       /* holds on the open cells of the open side, and on no other open cell */
    bool union_is_open;   /* the open side is the union of the pieces, not its complement */
    bool one_sided;       /* the other side is closed, away from the zeros of `fragile` */
    poly_set fragile;     /* includes the polynomials at whose zeros a root in `cells` may jump */
    poly_set exceptional; /* includes `fragile`; off their zeros, `cells` is right */
} vqe_description;

void vqe_description_init(vqe_description *description, const poly_ring *parameters);
void vqe_description_clear(vqe_description *description);

/* Settles the walls, and records the method. `input` is the formula that `problem` came from, and the outputs
 * are in its ring. The pieces of `problem` only help: it may have none. */
rq_status vqe_conclude(formula **answer, poly_set *exceptional, vqe_description *description,
                       const vqe_problem *problem, const formula *input, rq_equivalence equivalence,
                       rq_context *context);

/* A formula that implies the union of the pieces: it holds where an inequality that vanishes at some
 * point of every fibre turns positive beside that point. Every consistent scheme has such a point, at
 * frequency zero. It is `false` where there is none. */
rq_status vqe_tangent_region(formula **region, const vqe_problem *problem, rq_context *context);

#endif
