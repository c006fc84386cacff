/* Single attempts at a formula in negation normal form, for steps within a method. Each does at most `budget`
 * units of work (0: as the enclosing attempt allows), records its method if it succeeds, and otherwise gives
 * RQ_UNSUPPORTED and leaves its outputs unchanged. */
#ifndef QE_PLANNER_METHODS_H
#define QE_PLANNER_METHODS_H

#include "base/schedule.h"
#include "base/tuning.h"
#include "cells/full/solution.h"
#include "qe/planner/planner.h"

/* Runs a table of the planner's methods. A method that the user forces is the only one here, and none in the
 * smaller questions that it asks. */
rq_status qe_schedule(const schedule_entry *methods, slong count, void *data, rq_context *context);

/* `assume` is never NULL here. The answer must have no formula yet. */
rq_status qe_try_cells(qe_answer *answer, const formula *f, const formula *assume, cells_options options,
                       double budget, rq_context *context);

/* Exact elimination from the innermost block outward: by virtual substitution, and by decomposition for
 * what that leaves. The answer may be long. The budget is not 0. */
rq_status qe_try_stepwise(formula **answer, const formula *f, const formula *assume, double budget,
                          rq_context *context);

/* Replaces a formula without quantifiers by an equivalent one that is no longer. Running out of `budget` is
 * no failure: what was gained by then is kept. */
rq_status qe_shorten_by_parts(formula **f, const formula *assume, double budget, rq_context *context);

/* Whether a formula without quantifiers has a solution. `witness` may be NULL; it is set if so. */
rq_status qe_try_covering(bool *truth, rq_point **witness, const formula *condition, double budget,
                          rq_context *context);

/* As cells_decide. */
rq_status qe_try_cells_decision(bool *truth, rq_point **witness, const formula *sentence, int heuristic,
                                double budget, rq_context *context);

/* The truth of a sentence that qe_normalize gave, with no limit of its own. */
rq_status qe_decide_normal(bool *truth, const formula *sentence, rq_context *context);

#endif
