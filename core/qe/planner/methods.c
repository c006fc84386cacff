/* The methods, each as an attempt with a time limit. */
#include "qe/planner/methods.h"

#include "qe/covering/covering.h"
#include "qe/vqe/vqe.h"
#include "sample/sample.h"

rq_status qe_try_cells(qe_answer *answer, const formula *f, const formula *assume, cells_options options,
                       double seconds, rq_context *context)
{
    context_attempt attempt = context_attempt_begin(context, seconds);
    context_method(context, options.open ? "open decomposition" : "cylindrical decomposition");
    rq_status status = cells_eliminate(&answer->formula, &answer->exceptional, f, assume, options, context);
    return context_attempt_end(context, attempt, status);
}

rq_status qe_try_cells_decision(bool *truth, rq_point **witness, const formula *sentence, int heuristic,
                                double seconds, rq_context *context)
{
    context_attempt attempt = context_attempt_begin(context, seconds);
    context_method(context, "cylindrical decomposition");
    return context_attempt_end(context, attempt, cells_decide(truth, witness, sentence, heuristic, context));
}

rq_status qe_try_variant(qe_answer *answer, bool *refused, const formula *f, rq_equivalence equivalence,
                         double seconds, rq_context *context)
{
    context_attempt attempt = context_attempt_begin(context, seconds);
    rq_status status = vqe_eliminate(&answer->formula, &answer->exceptional, f, equivalence, context);
    /* A precondition that there was no time to prove may yet hold. */
    *refused = status == RQ_UNSUPPORTED && context_poll(context) == RQ_OK;
    return context_attempt_end(context, attempt, status);
}

rq_status qe_try_covering(bool *truth, rq_point **witness, const formula *condition, double seconds,
                          rq_context *context)
{
    context_attempt attempt = context_attempt_begin(context, seconds);
    return context_attempt_end(context, attempt, covering_decide(truth, witness, condition, context));
}

rq_status qe_try_sampling(bool *truth, rq_point **witness, const formula *condition, double seconds,
                          rq_context *context)
{
    context_attempt attempt = context_attempt_begin(context, seconds);
    rq_point *point = NULL;
    context_method(context, "sampling");
    rq_status status = context_attempt_end(context, attempt, sample_any(&point, condition, context));
    if (status == RQ_OK)
        *truth = point != NULL;
    if (status == RQ_OK && point != NULL && witness != NULL)
        *witness = point;
    else
        rq_point_free(point);
    return status;
}
