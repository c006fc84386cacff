/* The public face of the planner. */
#include "qe/planner/public.h"

#include "base/array.h"
#include "formula/digest.h"
#include "formula/print.h"
#include "qe/block.h"

struct rq_answer {
    formula *formula;
    char **exceptional;
    size_t exceptional_count;
    const char **parameters; /* names of the formula's ring */
    size_t parameter_count;
    double coverage;
    char **box_ends;
    size_t box_count;
};

rq_answer *qe_answer_publish(const qe_answer *answer, const bool *parameters)
{
    const poly_ring *ring = answer->formula->ring;
    rq_answer *shown = array_new(rq_answer, 1);
    shown->formula = formula_retain(answer->formula);
    shown->coverage = 1;
    shown->exceptional = array_new(char *, answer->exceptional.count);
    for (slong i = 0; i < answer->exceptional.count; i++)
        shown->exceptional[shown->exceptional_count++] = poly_text(answer->exceptional.items + i, ring);
    shown->parameters = array_new(const char *, ring->count);
    for (slong i = 0; i < ring->count; i++) {
        if (parameters[i])
            shown->parameters[shown->parameter_count++] = ring->names[i];
    }
    return shown;
}

rq_answer *qe_approximation_publish(const approximation *found, const bool *parameters)
{
    rq_answer *shown = qe_answer_publish(&(qe_answer){.formula = found->formula}, parameters);
    shown->coverage = found->coverage;
    shown->box_count = found->box_count;
    shown->box_ends = array_new(char *, 2 * found->sides * found->box_count);
    for (slong i = 0; i < 2 * found->sides * found->box_count; i++)
        shown->box_ends[i] = fmpq_get_str(NULL, 10, found->boxes + i);
    return shown;
}

void rq_answer_free(rq_answer *answer)
{
    if (answer == NULL)
        return;
    for (size_t i = 0; i < answer->exceptional_count; i++)
        flint_free(answer->exceptional[i]);
    flint_free(answer->exceptional);
    for (size_t i = 0; i < 2 * answer->parameter_count * answer->box_count; i++)
        flint_free(answer->box_ends[i]);
    flint_free(answer->box_ends);
    flint_free(answer->parameters);
    formula_release(answer->formula);
    flint_free(answer);
}

const rq_formula *rq_answer_formula(const rq_answer *answer)
{
    return answer->formula;
}

size_t rq_answer_exceptional_count(const rq_answer *answer)
{
    return answer->exceptional_count;
}

const char *rq_answer_exceptional(const rq_answer *answer, size_t index)
{
    return index < answer->exceptional_count ? answer->exceptional[index] : NULL;
}

size_t rq_answer_parameter_count(const rq_answer *answer)
{
    return answer->parameter_count;
}

const char *rq_answer_parameter(const rq_answer *answer, size_t index)
{
    return index < answer->parameter_count ? answer->parameters[index] : NULL;
}

double rq_answer_coverage(const rq_answer *answer)
{
    return answer->coverage;
}

size_t rq_answer_box_count(const rq_answer *answer)
{
    return answer->box_count;
}

const char *rq_answer_box_end(const rq_answer *answer, size_t box, size_t parameter, bool high)
{
    bool exists = box < answer->box_count && parameter < answer->parameter_count;
    return exists ? answer->box_ends[2 * (box * answer->parameter_count + parameter) + high] : NULL;
}

const char *const rq_eliminate_methods[] = {"auto",       "variant", "substitution", "cells",
                                            "open-cells", "cases",   "guess",        NULL};
const char *const rq_decide_methods[] = {"auto",     "covering",   "substitution", "cells",
                                         "sampling", "positivity", "cases",        NULL};

rq_status rq_context_set_method(rq_context *context, const char *name)
{
    const char *const *const lists[] = {rq_eliminate_methods, rq_decide_methods};
    for (int i = 0; i < 2; i++) {
        for (const char *const *known = lists[i]; *known != NULL; known++) {
            if (name == NULL || strcmp(*known, name) == 0) {
                context->forced_method = known == lists[i] ? NULL : *known;
                return RQ_OK;
            }
        }
    }
    return context_fail(context, RQ_BAD_INPUT, "there is no method \"%s\"", name);
}

/* The names of the assumption count as parameters, since the volume is measured in them too. */
static rq_status approximate_in_ring(rq_answer **out, const formula *input, const formula *assume,
                                     rq_context *context)
{
    bool *parameters = qe_free_variables(input);
    qe_answer plain;
    qe_answer_init(&plain, input->ring);
    plain.formula = assume != NULL ? formula_retain(assume) : formula_constant(input->ring, true);
    formula_mark_free(parameters, plain.formula);
    context_begin(context, digest_formula(digest_formula(0, input), assume));
    rq_status status =
        plain.formula->quantified ? qe_eliminate(&plain, assume, NULL, RQ_EXACT, context) : RQ_OK;
    if (status == RQ_OK) {
        bounding_box box;
        approximation found = {0};
        status = bounding_box_init(&box, plain.formula, parameters, context);
        if (status == RQ_OK)
            status = approximate_eliminate(&found, &box, input, context);
        if (status == RQ_OK)
            *out = qe_approximation_publish(&found, parameters);
        approximation_clear(&found);
        bounding_box_clear(&box);
    }
    qe_answer_clear(&plain);
    flint_free(parameters);
    return context_end(context, status);
}

static rq_status eliminate_in_ring(rq_answer **out, const formula *input, const formula *assume,
                                   rq_equivalence equivalence, rq_context *context)
{
    if (equivalence == RQ_APPROXIMATE)
        return approximate_in_ring(out, input, assume, context);
    qe_answer answer;
    qe_answer_init(&answer, input->ring);
    context_begin(context, digest_formula(digest_formula(0, input), assume));
    rq_status status = context_end(context, qe_eliminate(&answer, input, assume, equivalence, context));
    if (status == RQ_OK) {
        bool *parameters = qe_free_variables(input);
        *out = qe_answer_publish(&answer, parameters);
        flint_free(parameters);
    }
    qe_answer_clear(&answer);
    return status;
}

rq_status rq_eliminate(rq_answer **answer, const rq_formula *input, const rq_formula *assume,
                       rq_equivalence equivalence, rq_context *context)
{
    if ((unsigned)equivalence > RQ_APPROXIMATE)
        return context_fail(context, RQ_BAD_INPUT, "there is no equivalence with the number %d",
                            (int)equivalence);
    if (assume == NULL)
        return eliminate_in_ring(answer, input, NULL, equivalence, context);
    /* Combining is the way to a ring with the names of both. */
    formula *both = NULL;
    rq_status status = rq_formula_combine(&both, RQ_AND, (const rq_formula *[]){input, assume}, 2, context);
    if (status != RQ_OK)
        return status;
    formula *moved_input = formula_map(input, both->ring, NULL);
    formula *moved_assume = formula_map(assume, both->ring, NULL);
    status = eliminate_in_ring(answer, moved_input, moved_assume, equivalence, context);
    formula_release(moved_assume);
    formula_release(moved_input);
    formula_release(both);
    return status;
}

rq_status rq_decide(bool *truth, rq_point **witness, const rq_formula *sentence, rq_context *context)
{
    bool found = false;
    rq_point *point = NULL;
    context_begin(context, digest_formula(0, sentence));
    rq_status status =
        context_end(context, qe_decide(&found, witness != NULL ? &point : NULL, sentence, context));
    if (status == RQ_OK)
        *truth = found;
    if (status == RQ_OK && witness != NULL)
        *witness = point;
    return status;
}
