/* The result of an analysis or a check, and the steps that both take. */
#ifndef STABILITY_QUESTIONS_ANALYSIS_H
#define STABILITY_QUESTIONS_ANALYSIS_H

#include "qe/planner/planner.h"
#include "stability/questions/growth.h"

struct rq_analysis {
    qe_answer answer;
    rq_answer *published;
    formula *condition;
    formula *necessary_only;
    rq_point *counterexample;
    growth_report growth;
    bool singular;
};

rq_analysis *analysis_new(const poly_ring *ring);
/* Hands the analysis over if `status` is RQ_OK, and else frees it. Returns `status`. */
rq_status analysis_finish(rq_analysis **out, rq_analysis *analysis, slong parameters, rq_status status);

/* A formula about the parameters, without quantifiers and in the system's ring. */
rq_status analysis_import(formula **out, const formula *f, const rq_system *system, rq_context *context);

/* Eliminates without recording methods or steps, and leaves `answer` empty if that takes more than `budget`.
 */
rq_status analysis_try_eliminate(qe_answer *answer, const formula *input, const formula *assume,
                                 rq_equivalence equivalence, double budget, rq_context *context);

/* Sets necessary_only, given a set of stable parameters and an assumption that may be NULL. */
rq_status analysis_find_caveat(rq_analysis *analysis, const rq_system *system, const formula *stable,
                               const formula *assume, rq_context *context);

#endif
