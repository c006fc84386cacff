/* From a floating-point solution to an exact one. The coordinates are rounded to simple rationals, coarsely
 * at first, in an order that leaves each equation a variable to be solved for. */
#include "qe/covering/guess.h"

#include "base/array.h"
#include "qe/covering/lift.h"
#include "qe/covering/order.h"

#include <math.h>

enum { MOST_VARIABLES = 300, MOST_CONFIRMATIONS = 6 };

typedef struct {
    id_list order;
    constraint_set *levels; /* the constraints whose last variable is at each place of the order */
    bool *logarithmic;
    double *point;
    rq_context *context;
} guesser;

static double uniform(rq_context *context)
{
    return ((double)n_randint(context->random, 1 << 30) + 0.5) / (1 << 30);
}

static double random_coordinate(const range *side, double spread, rq_context *context)
{
    double size = exp(spread * (uniform(context) + uniform(context) - 1));
    double low = fmpq_get_d(side->low.value);
    double high = fmpq_get_d(side->high.value);
    if (!side->low.infinite && !side->high.infinite)
        return low + (high - low) * uniform(context);
    if (!side->low.infinite || !side->high.infinite)
        return side->high.infinite ? low + size : high - size;
    return uniform(context) < 0.5 ? size : -size;
}

static void round_simply(fmpq_t out, double value, double tolerance)
{
    fmpq *ends = _fmpq_vec_init(2);
    arf_t end;
    arf_init(end);
    for (int i = 0; i < 2; i++) {
        arf_set_d(end, value + (2 * i - 1) * fmax(tolerance, 1e-14 * fabs(value) + 1e-200));
        arf_get_fmpq(ends + i, end);
    }
    fmpq_simplest_between(out, ends, ends + 1);
    if (fabs(value) <= tolerance)
        fmpq_zero(out);
    arf_clear(end);
    _fmpq_vec_clear(ends, 2);
}

static rq_status confirm(tower **solution, const guesser *state, const poly_ring *ring, double tolerance)
{
    tower *point = tower_empty(ring);
    fmpq_t hint;
    fmpq_init(hint);
    bool lifted = true;
    rq_status status = RQ_OK;
    for (slong level = 0; level < state->order.count && lifted && status == RQ_OK; level++) {
        slong variable = state->order.items[level];
        double value = state->point[variable];
        round_simply(hint, value, tolerance * (state->logarithmic[variable] ? fabs(value) : 1));
        status = lift_point(&lifted, &point, variable, state->levels + level, hint, state->context);
    }
    if (status == RQ_OK && lifted)
        *solution = tower_retain(point);
    fmpq_clear(hint);
    tower_release(point);
    return status;
}

static void guesser_init(guesser *state, const constraint_set *set, rq_context *context)
{
    slong width = set->polys->ring->count;
    *state = (guesser){order_variables(set, ORDER_BY_EQUATIONS, 0, context), NULL, array_new(bool, width),
                       array_new(double, width), context};
    state->levels = array_new(constraint_set, state->order.count);
    for (slong level = 0; level < state->order.count; level++)
        constraint_set_init(state->levels + level, set->polys);
    for (slong i = 0; i < set->count; i++) {
        const constraint *condition = set->items + i;
        slong level = catalog_level(set->polys, condition->poly, &state->order);
        constraint_set_add(state->levels + level, condition->poly, condition->relation, condition->origin);
    }
}

static void guesser_clear(guesser *state)
{
    for (slong level = 0; level < state->order.count; level++)
        constraint_set_clear(state->levels + level);
    flint_free(state->levels);
    flint_free(state->logarithmic);
    flint_free(state->point);
    id_list_clear(&state->order);
}

rq_status guess_solution(tower **solution, const constraint_set *set, const variable_box *box, slong starts,
                         rq_context *context)
{
    static const double margins[] = {1e-2, 1e-4, 1e-1, 1e-7};
    static const double spreads[] = {1, 4, 12};
    guesser state;
    guesser_init(&state, set, context);
    descent *problem = state.order.count <= MOST_VARIABLES ? descent_new(set, state.logarithmic) : NULL;
    rq_status status = RQ_OK;
    slong confirmations = 0;
    for (slong start = 0; start < starts && problem != NULL && *solution == NULL && status == RQ_OK;
         start++) {
        for (slong i = 0; i < state.order.count; i++) {
            slong variable = state.order.items[i];
            const range *side = &box->sides[variable].range;
            state.point[variable] = random_coordinate(side, spreads[start % 3], context);
            state.logarithmic[variable] = start % 5 != 1 && (range_signs(side) & RELATION_NE) != RELATION_NE;
        }
        double margin = margins[start % 4];
        bool arrived = descent_run(problem, state.point, margin);
        status = context_poll(context);
        for (int k = 0; k < 3 && arrived && *solution == NULL && status == RQ_OK; k++)
            status =
                confirm(solution, &state, set->polys->ring, k == 0 ? 0.2 : margin * (k == 1 ? 0.2 : 1e-3));
        confirmations += arrived;
        if (confirmations > MOST_CONFIRMATIONS + starts / 50)
            break;
    }
    if (problem != NULL)
        descent_free(problem);
    guesser_clear(&state);
    return status;
}
