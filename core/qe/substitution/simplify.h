/* Makes formulas shorter without decomposing anything: it factors atoms, drops factors of known sign,
 * and passes what the atoms of an `and` or `or` say about signs and bounds down to their siblings. */
#ifndef QE_SUBSTITUTION_SIMPLIFY_H
#define QE_SUBSTITUTION_SIMPLIFY_H

#include "base/context.h"
#include "formula/formula.h"

/* A formula that equals `input` at every point that satisfies `assumption`, which may be NULL. Only the
 * atoms that the assumption joins by `and` are used. Root atoms and quantified parts are kept as they are.
 * The answer is in negation normal form, unless that would be huge: then it is `input` itself.
 * Fails only when the context stops the work, and then sets `answer` to NULL. */
rq_status simplify_formula(formula **answer, const formula *input, const formula *assumption,
                           rq_context *context);

#endif
