/* The kind `stability`: the parameters for which a scheme or a polynomial is stable. */
#include "job/answer.h"
#include "job/ranges.h"
#include "job/system_field.h"

typedef struct {
    rq_system *system;
    rq_formula *assume;
    rq_equivalence equivalence;
} question;

static rq_status question_read(question *q, const json_t *request, rq_context *context)
{
    *q = (question){0};
    rq_status status = system_field_read(&q->system, request, false, context);
    if (status == RQ_OK)
        status = system_field_read_formula(&q->assume, q->system, request, "assume", context);
    return status == RQ_OK ? answer_read_equivalence(&q->equivalence, request, context) : status;
}

static void question_clear(question *q)
{
    rq_system_free(q->system);
    rq_formula_free(q->assume);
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
    rq_analysis *analysis = NULL;
    rq_status status = question_read(&q, request, context);
    if (status == RQ_OK)
        status = rq_system_analyse(&analysis, q.system, q.assume, q.equivalence, context);
    if (status == RQ_OK)
        status =
            answer_to_json_within(result, rq_analysis_answer(analysis), q.assume, q.equivalence, context);
    if (status == RQ_OK)
        status = ranges_settle(result, rq_analysis_answer(analysis), rq_analysis_condition(analysis),
                               q.assume, context);
    if (status == RQ_OK)
        system_to_json(result, q.system, analysis);
    status = answer_advise(status, result, answer_advice(request), context);
    rq_analysis_free(analysis);
    question_clear(&q);
    return status;
}

static void print(FILE *out, const json_t *result)
{
    answer_print(out, result);
    system_print(out, result);
}

static const char *const fields[] = {SYSTEM_FIELDS, "equivalence", "assume", NULL};

const job_kind job_kind_stability = {"stability", fields, validate, solve, print};
