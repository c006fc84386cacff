/* Projects the factors of a slice on one axis. Between two events the curves neither meet nor turn, so a line
 * in each gap sees every piece of the set, however small. A picture must be quick, so factors whose
 * projection would take seconds are left out, and the list says so. */
#include "cells/slice/events.h"

#include <math.h>

#include "base/array.h"
#include "base/tuning.h"
#include "cells/project/reduced.h"

enum { MOST_PAIR_DEGREE = 200, MOST_TOTAL_DEGREE = 6000, MOST_POINT_DEGREE = 16, POINT_BITS = 128 };

/* A bound on the degree of the resultant of two factors. */
static slong pair_degree(const slice *s, slong first, slong second)
{
    const fmpz_mpoly_ctx_struct *z = s->ring->z;
    const fmpz_mpoly_struct *factors = s->factors.items;
    slong one[SLICE_VARIABLES];
    slong other[SLICE_VARIABLES];
    fmpz_mpoly_degrees_si(one, factors + first, z);
    fmpz_mpoly_degrees_si(other, factors + second, z);
    slong bezout =
        fmpz_mpoly_total_degree_si(factors + first, z) * fmpz_mpoly_total_degree_si(factors + second, z);
    return FLINT_MIN(bezout, one[0] * other[1] + one[1] * other[0]);
}

/* The resultant of two factors, or the discriminant of one, if the budget of degrees allows it. */
static bool project_if_cheap(poly_set *projection, slong *budget, const slice *s, slong first, slong second,
                             int along, rq_context *context)
{
    const fmpz_mpoly_ctx_struct *z = s->ring->z;
    const fmpz_mpoly_struct *factors = s->factors.items;
    slong degree = pair_degree(s, first, second);
    bool straight = !slice_factor_has(s, first, 1 - along) && !slice_factor_has(s, second, 1 - along);
    if (straight || (first == second && fmpz_mpoly_degree_si(factors + first, along, z) < 2))
        return true;
    if (degree > MOST_PAIR_DEGREE || degree > *budget)
        return false;
    *budget -= degree;
    return project_pair(projection, factors + first, factors + second, along, -1, context) == RQ_OK;
}

static rq_status project(poly_set *projection, bool *complete, const slice *s, int along, rq_context *context)
{
    slong budget = MOST_TOTAL_DEGREE;
    rq_status status = RQ_OK;
    *complete = !s->one_way;
    for (slong i = 0; i < s->factors.count && status == RQ_OK; i++) {
        status = project_leading(projection, s->factors.items + i, along, context);
        for (slong j = 0; j <= i && slice_factor_has(s, i, along) && status == RQ_OK; j++) {
            if (slice_factor_has(s, j, along))
                *complete &= project_if_cheap(projection, &budget, s, i, j, along, context);
            status = context_poll(context);
        }
    }
    return status;
}

static rq_status add_lone_point(event_list *events, tower *point, bool truth, rq_context *context)
{
    lone_point lone = {.truth = truth};
    arb_t ball;
    arb_init(ball);
    rq_status status = RQ_OK;
    for (int axis = 0; axis < SLICE_AXES && status == RQ_OK; axis++) {
        status = tower_enclose(ball, point, axis, POINT_BITS, context);
        lone.position[axis] = arb_contains_zero(ball) ? 0 : arf_get_d(arb_midref(ball), ARF_RND_NEAR);
    }
    if (status == RQ_OK && isfinite(lone.position[0] + lone.position[1])) {
        array_reserve(events->points, events->point_capacity, events->point_count + 1);
        events->points[events->point_count++] = lone;
    }
    arb_clear(ball);
    return status;
}

static rq_status lone_points_over(event_list *events, const slice *s, tower *base, rq_context *context)
{
    tower_stack stack;
    rq_status status =
        tower_stack_init(&stack, base, 1 - s->sweep, s->factors.items, s->factors.count, context);
    bool truths[3] = {false, false, false};
    for (slong cell = 0; status == RQ_OK && cell <= 2 * stack.count; cell++) {
        tower *sample = NULL;
        truths[0] = truths[1];
        truths[1] = truths[2];
        status = tower_stack_sample(&sample, &stack, cell, context);
        if (status == RQ_OK)
            status = slice_holds(&truths[2], s, sample, context);
        tower_release(sample);
        if (status == RQ_OK && cell >= 2 && cell % 2 == 0 && truths[0] == truths[2] && truths[1] != truths[2])
            status = add_lone_point(events, stack.sections[cell / 2 - 1], truths[1], context);
    }
    tower_stack_clear(&stack);
    return status;
}

static rq_status find_lone_points(event_list *events, const slice *s, const poly_set *projection,
                                  rq_context *context)
{
    context_attempt attempt = context_attempt_begin(context, "lone points", SLICE_POINT_BUDGET);
    rq_status status = RQ_OK;
    for (slong degree = 1; degree <= MOST_POINT_DEGREE; degree++) {
        for (slong i = 0; i < projection->count && status == RQ_OK; i++) {
            if (fmpz_mpoly_total_degree_si(projection->items + i, s->ring->z) != degree)
                continue;
            tower_stack stack;
            status = tower_stack_init(&stack, s->origin, s->sweep, projection->items + i, 1, context);
            for (slong j = 0; status == RQ_OK && j < stack.count; j++)
                status = lone_points_over(events, s, stack.sections[j], context);
            tower_stack_clear(&stack);
        }
    }
    status = context_attempt_end(context, attempt, status);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

rq_status events_init(event_list *events, const slice *s, int axis, rq_context *context)
{
    *events = (event_list){0};
    algebraic_list_init(&events->values);
    poly_set projection;
    poly_set_init(&projection, s->ring);
    fmpz_poly_t poly;
    fmpz_poly_init(poly);

    rq_status status = project(&projection, &events->complete, s, 1 - axis, context);
    for (slong i = 0; i < projection.count && status == RQ_OK; i++) {
        fmpz_mpoly_get_fmpz_poly(poly, projection.items + i, axis, s->ring->z);
        status = algebraic_list_add_roots(&events->values, poly, context);
    }
    algebraic_list_sort(&events->values, NULL);
    if (status == RQ_OK && axis == s->sweep && events->complete)
        status = find_lone_points(events, s, &projection, context);

    fmpz_poly_clear(poly);
    poly_set_clear(&projection);
    return status;
}

void events_clear(event_list *events)
{
    algebraic_list_clear(&events->values);
    flint_free(events->points);
}
