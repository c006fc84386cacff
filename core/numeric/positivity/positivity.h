/* Proves that a formula holds on a semi-algebraic region, from the signs of Bernstein coefficients.
 * docs/positivity.md has the mathematics. The method is sound and incomplete: it may end in doubt. */
#ifndef NUMERIC_POSITIVITY_POSITIVITY_H
#define NUMERIC_POSITIVITY_POSITIVITY_H

#include "base/context.h"
#include "formula/formula.h"

#define POSITIVITY_METHOD "Bernstein subdivision"

typedef enum { POSITIVITY_DOUBT, POSITIVITY_HOLDS, POSITIVITY_FAILS } positivity_verdict;

typedef struct {
    positivity_verdict verdict;
    /* A value for each variable of the ring. After POSITIVITY_FAILS the region holds there and the claim does
     * not. After POSITIVITY_DOUBT, if `located`, it lies in the smallest cube that was left. */
    fmpq *point;
    slong count;
    bool located;
    double settled; /* the share of the cubes that is proved, from 0 to 1 */
} positivity_outcome;

void positivity_outcome_init(positivity_outcome *outcome, const poly_ring *ring);
void positivity_outcome_clear(positivity_outcome *outcome);

/* Whether a point that refutes the claim will do as a counterexample. Called from several threads. */
typedef bool positivity_filter(void *data, const fmpq *point, rq_context *context);

typedef struct {
    const formula *region; /* both without quantifiers, and in one ring */
    const formula *claim;
    positivity_filter *filter; /* may be NULL */
    void *data;
    /* For a part of a larger proof: progress is reported from `done` to `done + part`. It is not if `part` is
     * 0. */
    double done;
    double part;
} positivity_problem;

/* Whether the claim holds at every point of the region. RQ_OK comes with any of the three verdicts: doubt
 * then means that more work would not help. Another status is context_poll's, and leaves a doubt whose share
 * and place are valid. It records no method and no step. */
rq_status positivity_decide(positivity_outcome *outcome, const positivity_problem *problem,
                            rq_context *context);

/* As a method of `decide`: whether `condition`, which has no quantifier, has a solution. If so, and `witness`
 * is not NULL, it receives a value for each variable of the ring. RQ_UNSUPPORTED unless the condition bounds
 * each of its variables, and after doubt. It records its method if it succeeds. */
rq_status positivity_satisfiable(bool *truth, fmpq *witness, const formula *condition, rq_context *context);

/* For a lemma: sets `empty` if the set is proved to have no point within `budget` units of work. It may be
 * unbounded and have quantifiers, but only those that amount to an outer `exists` are of any use. */
rq_status positivity_is_empty(bool *empty, const formula *set, double budget, rq_context *context);

#endif
