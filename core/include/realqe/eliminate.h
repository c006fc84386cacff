/* Quantifier elimination, and the truth of sentences, for formulas of any shape. The context names the
 * methods that were used. On failure the outputs are unchanged. */
#ifndef REALQE_ELIMINATE_H
#define REALQE_ELIMINATE_H

#include "context.h"
#include "formula.h"
#include "point.h"

/* A formula without quantifiers, and the polynomials on whose zeros it may be wrong. */
typedef struct rq_answer rq_answer;

/* The names of the methods, "auto" first and NULL last. */
extern const char *const rq_eliminate_methods[];
extern const char *const rq_decide_methods[];

/* Forces a method on later eliminations or decisions, whichever it serves. They fail with RQ_UNSUPPORTED
 * where it does not cover the question. "auto" or NULL lets the planner choose again. */
rq_status rq_context_set_method(rq_context *context, const char *name);

/* Finds a short formula that agrees with `input`, as `equivalence` promises, wherever `assume` holds.
 * `assume` may be NULL. Variables are matched by name. */
rq_status rq_eliminate(rq_answer **answer, const rq_formula *input, const rq_formula *assume,
                       rq_equivalence equivalence, rq_context *context);

/* Takes NULL too. What the calls below return lives as long as the answer. */
void rq_answer_free(rq_answer *answer);

const rq_formula *rq_answer_formula(const rq_answer *answer);

/* Nonzero polynomials, as text; none for RQ_EXACT. Past the last one it is NULL. */
size_t rq_answer_exceptional_count(const rq_answer *answer);
const char *rq_answer_exceptional(const rq_answer *answer, size_t index);

/* The free variables of the question, which the formula need not all have. Past the last one it is NULL. */
size_t rq_answer_parameter_count(const rq_answer *answer);
const char *rq_answer_parameter(const rq_answer *answer, size_t index);

/* The truth of a formula with no free variable. Unless `witness` is NULL, it receives values for the first
 * block of quantifiers where that is `exists` and true or `forall` and false, and NULL otherwise. */
rq_status rq_decide(bool *truth, rq_point **witness, const rq_formula *sentence, rq_context *context);

#endif
