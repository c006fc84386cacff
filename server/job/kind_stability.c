/* The kind `stability`: the parameters for which a scheme or a polynomial is stable. */
#include "job/answer.h"
#include "job/ranges.h"
#include "job/system_field.h"
#include "realqe/approximate.h"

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

/* The kinds of question that need no boundary, the most useful first. */
static const char *advice_for(const question *q)
{
    if (q->equivalence == RQ_APPROXIMATE)
        return "narrow `assume`, or ask the kind \"limit\" for the largest stable value of one parameter, or "
               "\"check\" for one operating range";
    if (rq_system_parameter(q->system, 1) == NULL)
        return "the kind \"limit\" gives the largest stable value as a number, and \"check\" decides one "
               "operating range";
    return "\"equivalence\": \"approximate\", with bounds in `assume`, gives a short formula that is proved "
           "safe; "
           "the kind \"limit\" gives the largest stable value of one parameter, and \"check\" decides one "
           "operating range";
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
    if (q.system != NULL)
        status = answer_advise(status, result, advice_for(&q), context);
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
