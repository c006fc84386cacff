/* Answers, and how a method hands a smaller question to the planner that called it. */
#ifndef QE_QUESTION_H
#define QE_QUESTION_H

#include "base/context.h"
#include "formula/formula.h"
#include "realqe/point.h"

typedef struct {
    formula *formula;     /* without quantifiers, in the input's ring; NULL until set */
    poly_set exceptional; /* irreducible; the formula is right wherever none of them vanishes */
} qe_answer;

static inline void qe_answer_init(qe_answer *answer, const poly_ring *ring)
{
    answer->formula = NULL;
    poly_set_init(&answer->exceptional, ring);
}

static inline void qe_answer_clear(qe_answer *answer)
{
    formula_release(answer->formula);
    poly_set_clear(&answer->exceptional);
}

/* The planner puts its qe_eliminate and qe_decide in `context->planner` before it runs a method. */
struct qe_planner {
    rq_status (*eliminate)(qe_answer *answer, const formula *input, const formula *assume,
                           rq_equivalence equivalence, rq_context *context);
    rq_status (*decide)(bool *truth, rq_point **witness, const formula *sentence, rq_context *context);
};

#endif
