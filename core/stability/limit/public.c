/* The calls of realqe/limit.h. The limit of a system with several cases is the least of theirs. */
#include "realqe/limit.h"

#include "base/array.h"
#include "base/text.h"
#include "formula/digest.h"
#include "formula/parse.h"
#include "real/point/point.h"
#include "stability/cases.h"
#include "stability/limit/limit.h"
#include "stability/questions/analysis.h"

struct rq_limit {
    char *parameter;
    limit_answer answer;
    rq_number *value;
    bool holds;
};

void limit_answer_init(limit_answer *answer)
{
    *answer = (limit_answer){.empty = true, .infinite = true};
    fmpq_init(answer->low);
    fmpq_init(answer->high);
    algebraic_init(&answer->value);
}

void limit_answer_clear(limit_answer *answer)
{
    for (slong k = 0; answer->direction != NULL && k < answer->growth.frequency_count; k++)
        flint_free(answer->direction[k]);
    flint_free(answer->direction);
    growth_clear(&answer->growth);
    rq_point_free(answer->point);
    algebraic_clear(&answer->value);
    fmpq_clear(answer->low);
    fmpq_clear(answer->high);
}

static bool reaches(limit_answer *answer, const fmpq *at_least)
{
    if (at_least == NULL || answer->infinite)
        return true;
    return (answer->exact ? algebraic_compare_fmpq(&answer->value, at_least)
                          : fmpq_cmp(answer->low, at_least)) >= 0;
}

static bool comes_first(limit_answer *first, limit_answer *second)
{
    if (first->infinite || second->infinite)
        return !first->infinite || second->empty;
    if (first->exact && second->exact)
        return algebraic_compare(&first->value, &second->value) < 0;
    return fmpq_cmp(first->high, second->high) < 0;
}

/* Leaves the lesser of the two limits in `least`. */
static void keep_least(limit_answer *least, limit_answer *other)
{
    if (comes_first(other, least)) {
        limit_answer greater = *least;
        *least = *other;
        *other = greater;
    }
    if (other->infinite || (least->exact && (other->exact || reaches(other, least->high))))
        return;
    least->exact = false;
    if (fmpq_cmp(other->low, least->low) < 0)
        fmpq_set(least->low, other->low);
}

static rq_status add_case(rq_limit *limit, const rq_system *system, formula *region,
                          const limit_question *question, rq_context *context)
{
    limit_answer answer;
    limit_answer_init(&answer);
    rq_status status = limit_find(&answer, system, region, question, context);
    limit->holds &= reaches(&answer, question->at_least);
    keep_least(&limit->answer, &answer);
    limit_answer_clear(&answer);
    formula_release(region);
    return status;
}

static rq_status add_cases(rq_limit *limit, const rq_system *system, const formula *region,
                           const limit_question *question, rq_context *context)
{
    if (system->helper_count == 0 && system->domain->kind == FORMULA_TRUE &&
        (!system->deferred || system->frequencies > 0))
        return add_case(limit, system, formula_retain(region), question, context);
    system_cases cases = {0};
    rq_status status = system_cases_find(&cases, system, context);
    for (slong i = 0; i < cases.count && status == RQ_OK; i++) {
        const system_case *one = cases.items + i;
        formula *part = formula_and(formula_map(region, one->system->ring, NULL), formula_retain(one->guard));
        status = add_case(limit, one->system, part, question, context);
    }
    system_cases_clear(&cases);
    return status;
}

static slong own_parameters(const rq_system *system)
{
    return system->parameters->count - system->helper_count;
}

static rq_status find_parameter(slong *index, const rq_system *system, const char *name, rq_context *context)
{
    slong count = own_parameters(system);
    *index = name == NULL && count == 1 ? 0 : ring_find(system->parameters, name != NULL ? name : "dt");
    if (*index >= 0 && *index < count)
        return RQ_OK;
    text_buffer names;
    text_init(&names);
    for (slong v = 0; v < count; v++)
        text_format(&names, "%s%s", v == 0 ? "its parameters are " : ", ", system->parameters->names[v]);
    text_append(&names, count == 0 ? "it has no parameters" : "");
    if (name != NULL)
        context_set_error(context, 0, 0, "parameter: '%.100s' does not occur in the system; %s", name,
                          names.data);
    else
        context_set_error(context, 0, 0, "parameter: name the one whose limit the system is asked for; %s",
                          names.data);
    text_clear(&names);
    return RQ_BAD_INPUT;
}

static rq_status require_effect(slong parameter, const rq_system *system, const formula *region,
                                rq_context *context)
{
    const char *name = system->parameters->names[parameter];
    bool *used = array_new(bool, system->ring->count);
    system_mark_variables(used, system);
    bool occurs = used[parameter] || (region != NULL && ring_find(region->ring, name) >= 0);
    flint_free(used);
    return occurs ? RQ_OK
                  : context_fail(context, RQ_BAD_INPUT,
                                 "parameter: '%.100s' does not occur once the system is simplified; look for "
                                 "terms that cancel",
                                 name);
}

static rq_status read_at_least(fmpq_t value, const char *text, rq_context *context)
{
    rq_status status = rational_parse(value, text, context);
    if (status != RQ_BAD_INPUT)
        return status;
    char reason[CONTEXT_ERROR_SIZE];
    memcpy(reason, context->error, sizeof reason);
    return context_fail_at(context, context->error_line, context->error_column, "at_least: %s", reason);
}

static rq_status solve(rq_limit *limit, const rq_system *system, const formula *region,
                       const limit_question *question, rq_context *context)
{
    formula *plain = region == NULL ? formula_constant(system->ring, true) : NULL;
    rq_status status = region == NULL ? RQ_OK : analysis_import(&plain, region, system, context);
    if (status == RQ_OK)
        status = add_cases(limit, system, plain, question, context);
    formula_release(plain);
    limit_answer *answer = &limit->answer;
    if (status != RQ_OK)
        return status;
    if (answer->empty)
        return context_fail(
            context, RQ_BAD_INPUT,
            "region: the region is empty where %s > 0, so any limit would do; look for bounds "
            "that contradict each other",
            limit->parameter);
    poly_ring *shown = ring_new(own_parameters(system), (const char *const *)system->parameters->names);
    rq_point *point = point_in_ring(answer->point, shown);
    rq_point_free(answer->point);
    answer->point = point;
    ring_release(shown);
    limit->value = answer->exact ? number_from_algebraic(&answer->value) : NULL;
    return RQ_OK;
}

rq_status rq_system_limit(rq_limit **limit, const rq_system *system, const char *parameter,
                          const rq_formula *region, int digits, const char *at_least, rq_context *context)
{
    if (digits < 1 || digits > RQ_MOST_DIGITS)
        return context_fail(context, RQ_BAD_INPUT, "digits: expected from 1 to %d", RQ_MOST_DIGITS);
    fmpq_t least;
    fmpq_init(least);
    limit_question question = {.digits = digits, .at_least = at_least != NULL ? least : NULL};
    rq_status status = find_parameter(&question.parameter, system, parameter, context);
    if (status == RQ_OK)
        status = require_effect(question.parameter, system, region, context);
    if (status == RQ_OK && at_least != NULL)
        status = read_at_least(least, at_least, context);
    if (status == RQ_OK && limit != NULL) {
        rq_limit *found = array_new(rq_limit, 1);
        found->parameter = text_copy(system->parameters->names[question.parameter]);
        found->holds = true;
        limit_answer_init(&found->answer);
        ulong hash =
            digest_poly(0, system->deferred ? system->spectrum : system->characteristic, system->ring);
        context_begin(context, digest_formula(digest_text(hash, found->parameter), region));
        status = context_end(context, solve(found, system, region, &question, context));
        if (status == RQ_OK)
            *limit = found;
        else
            rq_limit_free(found);
    }
    fmpq_clear(least);
    return status;
}

void rq_limit_free(rq_limit *limit)
{
    if (limit == NULL)
        return;
    limit_answer_clear(&limit->answer);
    rq_number_free(limit->value);
    flint_free(limit->parameter);
    flint_free(limit);
}

const char *rq_limit_parameter(const rq_limit *limit)
{
    return limit->parameter;
}

void rq_limit_bounds(const rq_limit *limit, char **low, char **high)
{
    const limit_answer *answer = &limit->answer;
    *low = answer->infinite ? text_copy("infinity") : fmpq_get_str(NULL, 10, answer->low);
    *high = answer->infinite ? text_copy("infinity") : fmpq_get_str(NULL, 10, answer->high);
}

rq_number *rq_limit_value(const rq_limit *limit)
{
    return limit->value;
}

bool rq_limit_holds(const rq_limit *limit)
{
    return limit->holds;
}

rq_point *rq_limit_point(const rq_limit *limit)
{
    return limit->answer.point;
}

const char *rq_limit_growth(const rq_limit *limit, rq_growth_part part, size_t index)
{
    const growth_report *growth = &limit->answer.growth;
    if (part == RQ_GROWTH_FREQUENCY && index < (size_t)growth->frequency_count)
        return growth->frequencies[index];
    return part == RQ_GROWTH_ROOT && index < 2 ? growth->root[index] : NULL;
}

const char *rq_limit_direction(const rq_limit *limit, size_t index)
{
    const limit_answer *answer = &limit->answer;
    return answer->direction != NULL && index < (size_t)answer->growth.frequency_count
               ? answer->direction[index]
               : NULL;
}
