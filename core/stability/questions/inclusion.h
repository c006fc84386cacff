/* Whether a region lies within the set of a quantified claim, by way of an inner description of that set. */
#ifndef STABILITY_QUESTIONS_INCLUSION_H
#define STABILITY_QUESTIONS_INCLUSION_H

#include "qe/planner/planner.h"

/* All formulas have one ring, whose first `count` variables are the parameters. */
typedef struct {
    slong count;
    const formula *region;
    /* The region in the parameters that the claim may use: the others follow from them by its equations. */
    const formula *reduced;
    const formula *claim;
    bool closed; /* a point of the region that is a limit of points that satisfy the claim satisfies it */
} inclusion_problem;

/* Sets `counterexample` to a point of the region that fails the claim, rational if one is found, or to NULL.
 * `inner` describes the claim as RQ_INNER promises. The answer is exact whatever its exceptional set. */
rq_status inclusion_decide(rq_point **counterexample, const inclusion_problem *problem,
                           const qe_answer *inner, rq_context *context);

/* Whether the claim's set is closed by its form: it has no `exists`, and each atom with a parameter is weak.
 */
bool inclusion_claim_is_closed(const formula *claim, slong count);

#endif
