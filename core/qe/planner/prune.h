/* A last look at an answer that is a conjunction with an equation, as answers of a few points are. */
#ifndef QE_PLANNER_PRUNE_H
#define QE_PLANNER_PRUNE_H

#include "qe/planner/planner.h"

/* Replaces `*f`, which has no quantifier, by an equivalent formula that is no longer. A limit that ends the
 * work is no failure. */
rq_status qe_prune(formula **f, rq_context *context);

#endif
