/* The choice of a method for one formula with free variables. */
#ifndef QE_PLANNER_RACE_H
#define QE_PLANNER_RACE_H

#include "qe/planner/planner.h"

/* Eliminates a formula in negation normal form, or shortens one without quantifiers. `assume` is not NULL
 * and has no quantifier. `answer` must have no formula yet; exceptional polynomials are added. */
rq_status qe_race(qe_answer *answer, const formula *f, const formula *assume, rq_equivalence equivalence,
                  rq_context *context);

#endif
