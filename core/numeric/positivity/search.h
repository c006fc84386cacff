/* The prover's main loop. A claim holds on a region just if the region and the claim's negation have no
 * common solution, so one search serves both questions. */
#ifndef NUMERIC_POSITIVITY_SEARCH_H
#define NUMERIC_POSITIVITY_SEARCH_H

#include "numeric/positivity/positivity.h"

typedef struct {
    const formula *condition; /* without quantifiers, in a ring of at most MOST_AXES variables */
    positivity_filter *filter;
    void *data;
    bool bounded_only; /* give up at once if a cube would reach to infinity */
    double done;
    double part;
    bool lemma; /* only POSITIVITY_HOLDS is of use, so no solution is looked for */
} search_problem;

/* POSITIVITY_HOLDS if the condition has no solution, and POSITIVITY_FAILS with one that the filter accepts.
 * Otherwise as positivity_decide. */
rq_status search_solution(positivity_outcome *outcome, const search_problem *problem, rq_context *context);

/* For a lemma: sets `empty` if the condition, which is consumed, is proved to have no solution within the
 * budget. With 0 there is none. */
rq_status search_is_empty(bool *empty, formula *condition, double budget, rq_context *context);

#endif
