/* The planner: normalises a formula of any shape, and chooses among the methods that can answer it.
 * Each records its name in the context. */
#ifndef QE_PLANNER_PLANNER_H
#define QE_PLANNER_PLANNER_H

#include "qe/question.h"

/* The two calls below, for `context->planner`. */
extern const struct qe_planner qe_planner;

/* A short formula that agrees with `input`, as `equivalence` promises, wherever `assume` holds. `assume`
 * may be NULL, and has the ring of `input`, as `answer` does. An input without quantifiers is shortened. */
rq_status qe_eliminate(qe_answer *answer, const formula *input, const formula *assume,
                       rq_equivalence equivalence, rq_context *context);

/* The truth of a sentence; a free variable is RQ_BAD_INPUT. Unless `witness` is NULL, it receives a point
 * where the sentence is true and starts with `exists`, or false and starts with `forall`, and NULL
 * otherwise. The point's ring has just the variables of that first block, under their own names. */
rq_status qe_decide(bool *truth, rq_point **witness, const formula *sentence, rq_context *context);

#endif
