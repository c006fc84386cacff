/* The kind `eliminate`: a formula without quantifiers that says the same. */
#include "job/answer.h"
#include "job/formula_field.h"
#include "job/ranges.h"

typedef struct {
    rq_formula *formula;
    rq_formula *assume;
    rq_equivalence equivalence;
} question;

static rq_status question_read(question *q, const json_t *request, rq_context *context)
{
    *q = (question){0};
    rq_status status = formula_field_require(&q->formula, request, "formula", context);
    if (status == RQ_OK)
        status = formula_field_read(&q->assume, request, "assume", context);
    if (status == RQ_OK)
        status = answer_read_equivalence(&q->equivalence, request, context);
    return status == RQ_OK ? job_force_method(request, rq_eliminate_methods, context) : status;
}

static void question_clear(question *q)
{
    rq_formula_free(q->assume);
    rq_formula_free(q->formula);
}

static rq_status validate(const json_t *request, rq_context *context)
{
    question q;
    rq_status status = question_read(&q, request, context);
    question_clear(&q);
    return status;
}

static rq_status solve(json_t *result, const json_t *request, rq_context *context)
{
    question q;
    rq_answer *answer = NULL;
    rq_status status = question_read(&q, request, context);
    if (status == RQ_OK)
        status = rq_eliminate(&answer, q.formula, q.assume, q.equivalence, context);
    if (status == RQ_OK)
        status = answer_to_json_within(result, answer, q.assume, q.equivalence, context);
    if (status == RQ_OK)
        status = ranges_settle(result, answer, q.formula, q.assume, context);
    if (status == RQ_OK && !json_is_array(json_object_get(result, "ranges")))
        answer_advise(status, result,
                      "\"equivalence\": \"approximate\", with bounds in `assume`, gives a short one that is "
                      "proved safe",
                      context);
    rq_answer_free(answer);
    question_clear(&q);
    return status;
}

static const char *const fields[] = {"formula", "equivalence", "assume", "method", NULL};

const job_kind job_kind_eliminate = {"eliminate", fields, validate, solve, answer_print};
