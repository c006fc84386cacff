/* Proves a margin not negative on a region whose boundary it touches. */
#ifndef QE_PLANNER_TORUS_PEEL_H
#define QE_PLANNER_TORUS_PEEL_H

#include "numeric/positivity/positivity.h"
#include "qe/planner/torus/form.h"

typedef struct {
    const form *margin;
    const formula *region;
    const poly_set *known; /* lowest forms that are not negative on the region, at any frequency */
} peel_problem;

/* As positivity_decide. After POSITIVITY_FAILS the margin is negative at the outcome's point. */
rq_status peel_decide(positivity_outcome *outcome, const peel_problem *problem, rq_context *context);

/* In halves.c. Sets `holds` if, at each point of `around` where the margin's lowest form is nowhere negative,
 * the margin is proved not to be. */
rq_status prove_by_half_angles(bool *holds, const form *margin, const formula *around, rq_context *context);

#endif
