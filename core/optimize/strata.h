/* Where the value can be locally best.
 *
 * Let A be the irreducible factors of a formula that vanish at a point of its set. Near that point the set
 * contains all the zeros of A, so a best point of the set is a locally best point of that variety. There the
 * value is critical, or the variety singular: minors of a Jacobian matrix vanish. The point is locally best
 * on this smaller variety too, so the argument repeats until the value takes finitely many values. Nothing is
 * assumed about the constraints. */
#ifndef OPTIMIZE_STRATA_H
#define OPTIMIZE_STRATA_H

#include "optimize/problem.h"

typedef struct {
    const formula *set; /* in negation normal form, with no root atom */
    slong value;
    slong parameter; /* a variable that is held at a generic value, or -1 */
    /* Receives each locus, in a ring that extends the set's. It sets `finite` if the value takes finitely
     * many values there, and has then dealt with it. */
    rq_status (*settle)(bool *finite, void *data, const poly_set *locus, rq_context *context);
    /* Unless NULL, it may set `useless` where `part`, which it consumes, can be left out. */
    rq_status (*prune)(bool *useless, void *data, formula *part, rq_context *context);
    void *data;
} strata_search;

/* Every locally best point of the set, outside the parts that are pruned, lies on a locus that is settled. */
rq_status strata_visit(const strata_search *search, rq_context *context);

#endif
