/* Case analysis, with the planner's other methods for the cases that it cannot reduce. */
#ifndef QE_PLANNER_BY_CASES_H
#define QE_PLANNER_BY_CASES_H

#include "qe/planner/planner.h"

/* How many times the other methods' budget a case analysis of `f` deserves; 0 if it has nothing to work on.
 */
double qe_cases_share(const formula *f);

/* As cases_eliminate. It records its method. */
rq_status qe_try_cases(formula **answer, const formula *f, const formula *assume, bool insists,
                       rq_context *context);

#endif
