/* What elimination and decision share. */
#include "qe/planner/methods.h"

#include "qe/covering/covering.h"

/* The last round is longer than any computation; reaching it means that no method gets any further. */
enum { ROUNDS = 24 };

const struct qe_planner qe_planner = {qe_eliminate, qe_decide};

rq_status qe_schedule(const schedule_entry *methods, slong count, void *data, rq_context *context)
{
    schedule plan = {methods, count, QE_FIRST_BUDGET, QE_GROWTH, ROUNDS, .only = context->forced_method};
    context->planner = &qe_planner;
    context->forced_method = NULL;
    rq_status status = schedule_run(&plan, data, context);
    context->forced_method = plan.only;
    return status;
}

rq_status qe_try_cells(qe_answer *answer, const formula *f, const formula *assume, cells_options options,
                       double budget, rq_context *context)
{
    context_attempt attempt = context_attempt_begin(context, budget > 0 ? "cells" : NULL, budget);
    context_method(context, options.open ? "open decomposition" : "cylindrical decomposition");
    rq_status status = cells_eliminate(&answer->formula, &answer->exceptional, f, assume, options, context);
    return (budget > 0 ? context_attempt_end : context_attempt_close)(context, attempt, status);
}

rq_status qe_try_cells_decision(bool *truth, rq_point **witness, const formula *sentence, int heuristic,
                                double budget, rq_context *context)
{
    context_attempt attempt = context_attempt_begin(context, budget > 0 ? "cells" : NULL, budget);
    context_method(context, "cylindrical decomposition");
    rq_status status = cells_decide(truth, witness, sentence, heuristic, context);
    return (budget > 0 ? context_attempt_end : context_attempt_close)(context, attempt, status);
}

rq_status qe_try_covering(bool *truth, rq_point **witness, const formula *condition, double budget,
                          rq_context *context)
{
    context_attempt attempt = context_attempt_begin(context, "covering", budget);
    return context_attempt_end(context, attempt, covering_decide(truth, witness, condition, context));
}
