/* One coordinate, chosen among the cells that the constraints cut the line into. */
#include "qe/covering/lift.h"

#include "base/array.h"

#include <math.h>

void lift_rational(tower **point, slong variable, const fmpq_t value)
{
    tower *extended = tower_extend(*point, variable, value);
    tower_release(*point);
    *point = extended;
}

rq_status lift_find_broken(slong *broken, tower *point, const constraint_set *conditions, rq_context *context)
{
    rq_status status = RQ_OK;
    *broken = -1;
    for (slong i = 0; i < conditions->count && *broken < 0 && status == RQ_OK; i++) {
        int sign = 0;
        status = tower_sign(&sign, point, constraint_entry(conditions, i)->poly, context);
        if (!relation_holds(conditions->items[i].relation, sign))
            *broken = i;
    }
    return status;
}

/* Lower is better: the distance from the hint, or the length of the number. */
static rq_status rate_sample(double *rating, tower *sample, const fmpq *hint, rq_context *context)
{
    if (hint == NULL) {
        const fmpq *value = tower_rational(sample);
        *rating = value == NULL ? 1e18
                                : (double)fmpq_height_bits(value) + 0.25 * (fmpq_sgn(value) < 0) -
                                      0.5 * fmpq_is_zero(value);
        return RQ_OK;
    }
    arb_t ball;
    arb_init(ball);
    rq_status status = tower_enclose(ball, sample, tower_variable(sample), 30, context);
    *rating = fmin(fabs(arf_get_d(arb_midref(ball), ARF_RND_NEAR) - fmpq_get_d(hint)), 1e300);
    arb_clear(ball);
    return status;
}

static rq_status choose_cell(tower **best, tower *base, slong variable, const constraint_set *conditions,
                             const fmpq *hint, rq_context *context)
{
    /* Only an equation's roots can serve, so the other constraints are then just evaluated. */
    slong first = 0;
    while (first < conditions->count && conditions->items[first].relation != RELATION_EQ)
        first++;
    bool by_equation = first < conditions->count && hint != NULL;
    slong count = by_equation ? 1 : conditions->count;
    first = by_equation ? first : 0;
    fmpz_mpoly_struct *polys = array_new(fmpz_mpoly_struct, count);
    for (slong i = 0; i < count; i++)
        polys[i] = *constraint_entry(conditions, first + i)->poly;

    tower_stack stack;
    double best_rating = INFINITY;
    rq_status status = tower_stack_init(&stack, base, variable, polys, count, context);
    for (slong cell = 0; cell <= 2 * stack.count && status == RQ_OK; cell++) {
        bool serves = true;
        for (slong i = 0; i < count; i++)
            serves = serves &&
                     relation_holds(conditions->items[first + i].relation, stack.signs[cell * count + i]);
        if (!serves)
            continue;
        tower *sample = NULL;
        slong broken = -1;
        double rating = INFINITY;
        status = tower_stack_sample(&sample, &stack, cell, context);
        if (status == RQ_OK && by_equation)
            status = lift_find_broken(&broken, sample, conditions, context);
        if (status == RQ_OK && broken < 0)
            status = rate_sample(&rating, sample, hint, context);
        if (rating < best_rating) {
            best_rating = rating;
            tower_release(*best);
            *best = tower_retain(sample);
        }
        tower_release(sample);
    }
    tower_stack_clear(&stack);
    flint_free(polys);
    return status;
}

rq_status lift_point(bool *lifted, tower **point, slong variable, const constraint_set *conditions,
                     const fmpq *hint, rq_context *context)
{
    slong broken = 0;
    tower *extended = hint != NULL ? tower_extend(*point, variable, hint) : NULL;
    rq_status status = hint != NULL ? lift_find_broken(&broken, extended, conditions, context) : RQ_OK;
    if (status == RQ_OK && broken >= 0) {
        tower_release(extended);
        extended = NULL;
        status = choose_cell(&extended, *point, variable, conditions, hint, context);
    }
    *lifted = status == RQ_OK && extended != NULL;
    tower_release(*lifted ? *point : extended);
    if (*lifted)
        *point = extended;
    return status;
}
