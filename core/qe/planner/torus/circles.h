/* Elimination by guess and prove, where the quantifiers range over circles:
 *
 *     exists c1, s1, c2, s2: c1^2 + s1^2 = 1 and c2^2 + s2^2 = 1 and G > 0
 *
 * or the negation of that. The answer is exact, and needs no boundary. */
#ifndef QE_PLANNER_TORUS_CIRCLES_H
#define QE_PLANNER_TORUS_CIRCLES_H

#include "qe/planner/torus/guess.h"

/* The guess for a formula in negation normal form with two to four circles; NULL for any other. */
guess *circles_guess(const formula *f, const formula *assume);

/* Goes on from where an earlier turn ran out of budget. */
rq_status circles_eliminate(formula **answer, guess *g, const formula *f, rq_context *context);

#endif
