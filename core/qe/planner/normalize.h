/* The rewritings that help every method. */
#ifndef QE_PLANNER_NORMALIZE_H
#define QE_PLANNER_NORMALIZE_H

#include "base/context.h"
#include "formula/formula.h"

/* An equivalent formula in negation normal form. Unused and shadowed quantifiers are gone, a variable that
 * an equation gives as a polynomial in the others is substituted, and each block binds only the parts that
 * its variables tie together. On failure `*out` is NULL. */
rq_status qe_normalize(formula **out, const formula *input, rq_context *context);

/* `f` with value / divisor in place of the free `variable`. `divisor` is not zero. `f` has no root atom in
 * the variable, and binds neither it nor a variable of `value`. */
formula *qe_substitute(const formula *f, slong variable, const fmpz_mpoly_t value, const fmpz_t divisor);

#endif
