/* Quick questions about small sets, given by formulas without quantifiers, and their plainest description.
 * Each gives up rather than overrun its budget, and records no method. */
#ifndef QE_PLANNER_APPROXIMATE_SETS_H
#define QE_PLANNER_APPROXIMATE_SETS_H

#include "base/context.h"
#include "formula/formula.h"

typedef enum { SET_UNKNOWN, SET_EMPTY, SET_OCCUPIED } set_state;

/* Consumes `set`. */
rq_status set_examine(set_state *state, formula *set, double budget, rq_context *context);

/* Whether `claim` is proved to hold on `set`. */
rq_status set_implies(bool *implied, const formula *set, const formula *claim, double budget,
                      rq_context *context);

/* The only free variable of `f`, or -1. */
slong set_only_variable(const formula *f);

/* Conjoins the rational bounds that follow from the conjuncts in one variable, which subdivision needs. */
rq_status set_add_bounds(formula **set, rq_context *context);

/* Drops each conjunct that `assume` and the others are proved to imply, the longest first. */
rq_status set_prune(formula **f, const formula *assume, rq_context *context);

/* Replaces `*f` by a formula that equals it wherever `assume` holds: products are split into their factors,
 * one variable gets intervals with no root atom, and no conjunct is left that the others plainly imply. */
rq_status set_tidy(formula **f, const formula *assume, rq_context *context);
/* The same, with a short try at a decomposition of what is still no conjunction of irreducible atoms. */
rq_status set_shorten(formula **f, const formula *assume, rq_context *context);

#endif
