/* What a search remembers: the points that satisfy the formula, and the systems that it has finished. */
#include "sample/search.h"

#include "base/array.h"
#include "sample/solutions.h"

void search_init(sample_search *search, const formula *set, sample_method method, bool first_only)
{
    *search = (sample_search){.set = set, .method = method, .first_only = first_only};
    point_list_init(&search->points);
}

static void roll_back(sample_search *search, slong point_count, slong finished_count)
{
    while (search->points.count > point_count)
        rq_point_free(search->points.items[--search->points.count]);
    while (search->finished_count > finished_count) {
        sample_system *system = &search->finished[--search->finished_count];
        poly_set_clear(&system->equations);
        poly_set_clear(&system->walls);
    }
}

void search_clear(sample_search *search)
{
    roll_back(search, 0, 0);
    point_list_clear(&search->points);
    flint_free(search->finished);
}

bool search_continues(const sample_search *search, rq_status status)
{
    return status == RQ_OK && !(search->first_only && search->points.count > 0);
}

rq_status search_offer(sample_search *search, const rq_point *point, rq_context *context)
{
    rq_point *candidate = point_in_ring(point, search->set->ring);
    bool inside = false;
    bool probabilistic = context->probabilistic;
    context->probabilistic = false;
    rq_status status = point_satisfies(&inside, candidate, search->set, context);
    search->has_unproved_point |= inside && context->probabilistic;
    context->probabilistic |= probabilistic;
    if (status == RQ_OK && inside)
        point_list_push(&search->points, candidate);
    else
        rq_point_free(candidate);
    return status == RQ_OK ? context_poll(context) : status;
}

/* A point of an open set is moved to rationals, which are easier to read and to use. */
static rq_status offer_solution(sample_search *search, rq_point *point, const sample_system *system,
                                rq_context *context)
{
    rq_status status = system->equations.count == 0 ? point_round(point, &system->walls, context) : RQ_OK;
    return status == RQ_OK ? search_offer(search, point, context) : status;
}

rq_status search_finite(bool *finite, sample_search *search, const poly_set *equations,
                        const sample_system *system, rq_context *context)
{
    parametrization solutions;
    point_list points;
    parametrization_init(&solutions, equations->ring->count);
    point_list_init(&points);
    context_step(context, "finite systems");
    rq_status status = ideal_parametrize_real(&solutions, finite, equations, roots_exist, context);
    if (status == RQ_OK && *finite) {
        context_step(context, "real solutions");
        status = real_solutions(&points, &solutions, &system->equations, context);
        search->has_unproved_point |= points.count > 0 && roots_are_costly(solutions.polynomial);
    }
    for (slong i = 0; i < points.count && search_continues(search, status); i++) {
        status = offer_solution(search, points.items[i], system, context);
        if (status == RQ_OK)
            status = context_progress(context, i + 1, points.count);
    }
    point_list_clear(&points);
    parametrization_clear(&solutions);
    return status;
}

rq_status search_try(search_step *step, sample_search *search, const sample_system *system,
                     rq_context *context)
{
    slong point_count = search->points.count;
    slong finished_count = search->finished_count;
    rq_status status = step(search, system, context);
    if (status == RQ_BUDGET && !search_continues(search, RQ_OK))
        status = RQ_OK;
    if (status != RQ_OK)
        roll_back(search, point_count, finished_count);
    return status;
}
