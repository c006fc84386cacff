/* Single attempts at a formula in negation normal form. Each takes about `seconds` at most, records its
 * method if it succeeds, and otherwise gives RQ_UNSUPPORTED and leaves its outputs unchanged. */
#ifndef QE_PLANNER_METHODS_H
#define QE_PLANNER_METHODS_H

#include "cells/full/solution.h"
#include "qe/qe.h"

/* The first round of attempts gets this long for each, and later rounds this many times the one before. */
#define QE_FIRST_SECONDS 0.04
#define QE_GROWTH 4
/* The last round is longer than any computation; reaching it means that every method refuses at once. */
#define QE_ROUNDS 24

/* `assume` is never NULL here. The answer must have no formula yet. */
rq_status qe_try_cells(qe_answer *answer, const formula *f, const formula *assume, cells_options options,
                       double seconds, rq_context *context);

/* Exact elimination from the innermost block outward: by virtual substitution, and by decomposition for
 * what that leaves. The answer may be long. */
rq_status qe_try_stepwise(formula **answer, const formula *f, const formula *assume, double seconds,
                          rq_context *context);

/* Replaces a formula without quantifiers by an equivalent one that is no longer. Running out of `seconds` is
 * no failure: what was gained by then is kept. */
rq_status qe_shorten_by_parts(formula **f, const formula *assume, double seconds, rq_context *context);

/* Variant elimination, for one block. `refused` is set if more time would not help. */
rq_status qe_try_variant(qe_answer *answer, bool *refused, const formula *f, rq_equivalence equivalence,
                         double seconds, rq_context *context);

/* Whether a formula without quantifiers has a solution. `witness` may be NULL; it is set if so. */
rq_status qe_try_covering(bool *truth, rq_point **witness, const formula *condition, double seconds,
                          rq_context *context);
rq_status qe_try_sampling(bool *truth, rq_point **witness, const formula *condition, double seconds,
                          rq_context *context);

/* As cells_decide. */
rq_status qe_try_cells_decision(bool *truth, rq_point **witness, const formula *sentence, int heuristic,
                                double seconds, rq_context *context);

/* The truth of a sentence that qe_normalize gave, with no limit of its own. */
rq_status qe_decide_normal(bool *truth, const formula *sentence, rq_context *context);

#endif
