/* The calls of realqe/count.h. */
#include "realqe/count.h"

#include "base/array.h"
#include "formula/digest.h"
#include "qe/block.h"
#include "qe/planner/methods.h"
#include "qe/planner/public.h"
#include "qe/strata/strata.h"

struct rq_counts {
    long *solutions;
    rq_answer **regions;
    size_t count;
};

/* Moves the marks of the unknowns from `parameters` to `unknown`. */
static rq_status mark_unknowns(bool *unknown, bool *parameters, const poly_ring *ring,
                               const char *const *names, size_t count, rq_context *context)
{
    if (count == 0)
        return context_fail(context, RQ_BAD_INPUT,
                            "variables: list the unknowns whose solutions are counted");
    for (size_t i = 0; i < count; i++) {
        slong variable = ring_find(ring, names[i]);
        if (variable >= 0 && unknown[variable])
            return context_fail(context, RQ_BAD_INPUT, "variables: '%s' is listed twice", names[i]);
        if (variable < 0 || !parameters[variable])
            return context_fail(
                context, RQ_BAD_INPUT,
                "variables: the formula does not depend on '%s', so its values cannot be counted", names[i]);
        unknown[variable] = true;
        parameters[variable] = false;
    }
    return RQ_OK;
}

static rq_counts *publish(const count_regions *regions, const bool *parameters)
{
    rq_counts *counts = array_new(rq_counts, 1);
    counts->solutions = array_new(long, regions->count);
    counts->regions = array_new(rq_answer *, regions->count);
    for (slong i = 0; i < regions->count; i++) {
        counts->solutions[counts->count] = regions->regions[i].solutions;
        counts->regions[counts->count++] =
            qe_answer_publish(&(qe_answer){regions->regions[i].where, regions->exceptional}, parameters);
    }
    return counts;
}

/* Square roots and the like bring quantifiers with them, which go first. */
static rq_status count(count_regions *regions, const formula *system, const bool *unknown,
                       rq_context *context)
{
    qe_answer flat;
    qe_answer_init(&flat, system->ring);
    rq_status status = system->quantified ? qe_eliminate(&flat, system, NULL, RQ_EXACT, context) : RQ_OK;
    context->planner = &qe_planner;
    if (status == RQ_OK)
        status = strata_count(regions, system->quantified ? flat.formula : system, unknown, context);
    qe_answer_clear(&flat);
    return status;
}

rq_status rq_count(rq_counts **counts, const rq_formula *system, const char *const *unknowns,
                   size_t unknown_count, rq_context *context)
{
    bool *parameters = qe_free_variables(system);
    bool *unknown = array_new(bool, system->ring->count);
    count_regions regions;
    count_regions_init(&regions, system->ring);
    rq_status status = mark_unknowns(unknown, parameters, system->ring, unknowns, unknown_count, context);
    if (status == RQ_OK && counts != NULL) {
        ulong question = digest_formula(0, system);
        for (size_t i = 0; i < unknown_count; i++)
            question = digest_text(question, unknowns[i]);
        context_begin(context, question);
        status = context_end(context, count(&regions, system, unknown, context));
    }
    if (status == RQ_OK && counts != NULL)
        *counts = publish(&regions, parameters);
    count_regions_clear(&regions);
    flint_free(unknown);
    flint_free(parameters);
    return status;
}

void rq_counts_free(rq_counts *counts)
{
    if (counts == NULL)
        return;
    for (size_t i = 0; i < counts->count; i++)
        rq_answer_free(counts->regions[i]);
    flint_free(counts->regions);
    flint_free(counts->solutions);
    flint_free(counts);
}

size_t rq_counts_region_count(const rq_counts *counts)
{
    return counts->count;
}

long rq_counts_solutions(const rq_counts *counts, size_t index)
{
    return index < counts->count ? counts->solutions[index] : 0;
}

const rq_answer *rq_counts_region(const rq_counts *counts, size_t index)
{
    return index < counts->count ? counts->regions[index] : NULL;
}
