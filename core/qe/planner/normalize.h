/* The rewritings that help every method. */
#ifndef QE_PLANNER_NORMALIZE_H
#define QE_PLANNER_NORMALIZE_H

#include "base/context.h"
#include "formula/formula.h"

/* An equivalent formula in negation normal form. Unused and shadowed quantifiers are gone, a variable that
 * an equation gives as a polynomial in the others is substituted, and each block binds only the parts that
 * its variables tie together. On failure `*out` is NULL. */
rq_status qe_normalize(formula **out, const formula *input, rq_context *context);

#endif
