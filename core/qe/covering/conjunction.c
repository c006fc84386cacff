/* The cost of a covering varies by orders of magnitude with the order of the variables and with what was
 * eliminated first, and nothing predicts it well. So strategies take turns, and share their projections
 * through the catalog. */
#include "qe/covering/conjunction.h"

#include "base/array.h"
#include "base/schedule.h"
#include "base/tuning.h"
#include "qe/covering/cylinder.h"
#include "qe/covering/guess.h"
#include "qe/covering/lift.h"
#include "qe/covering/order.h"
#include "qe/covering/reduce.h"
#include "qe/covering/simplex.h"

#include <math.h>

typedef enum { FINISH_BY_GUESS, FINISH_BY_COVERING } finish;

typedef struct {
    finish finish;
    order_rule order;
    bool divides;  /* see `reduction` */
    bool branches; /* on factors of equations, and on signs of coefficients that block an elimination */
    bool takes_ends;
} strategy;

static const strategy strategies[] = {
    {FINISH_BY_COVERING, ORDER_BY_DEGREE, true, false, true},
    {FINISH_BY_GUESS, ORDER_BY_DEGREE, false, false, false},
    {FINISH_BY_COVERING, ORDER_BY_COMPLETION, false, false, true},
    {FINISH_BY_COVERING, ORDER_BY_LOAD, true, true, false},
    {FINISH_BY_COVERING, ORDER_BY_EQUATIONS, false, false, false},
    {FINISH_BY_GUESS, ORDER_BY_DEGREE, true, false, false},
    {FINISH_BY_COVERING, ORDER_BY_LOAD, true, false, false},
};

enum { DEEPEST_BRANCH = 200, FIRST_STARTS = 12 };

typedef struct {
    const strategy *strategy;
    int round;
    double noise; /* in the order of the variables */
    int depth;    /* of branching */
    rq_context *context;
} attempt;

/* The functions below refute their set, or set `*solution` to a point for its variables, or leave both alone.
 */
static rq_status solve(tower **solution, constraint_set *set, attempt *turn);

/* One case of a split. A case's own condition needs no origin, because the cases are exhaustive. */
typedef struct {
    fmpz_t conflict;
    bool all_refuted;
} case_split;

static rq_status solve_case(tower **solution, case_split *split, constraint_set *branch, attempt *turn)
{
    turn->depth++;
    rq_status status = *solution == NULL ? solve(solution, branch, turn) : RQ_OK;
    turn->depth--;
    split->all_refuted = split->all_refuted && branch->refuted;
    fmpz_or(split->conflict, split->conflict, branch->conflict);
    constraint_set_clear(branch);
    return status;
}

static rq_status close_split(case_split *split, constraint_set *set, rq_status status)
{
    if (status == RQ_OK && split->all_refuted)
        constraint_set_refute(set, split->conflict);
    fmpz_clear(split->conflict);
    return status;
}

/* Where `zero` vanishes, the constraints that have it as their coefficient of `variable` lose that term. */
static void drop_terms(constraint_set *branch, const constraint_set *set, slong variable,
                       const fmpz_mpoly_t zero)
{
    const poly_ring *ring = set->polys->ring;
    fmpz_mpoly_t coefficient, quotient;
    fmpz_mpoly_init(coefficient, ring->z);
    fmpz_mpoly_init(quotient, ring->z);
    for (slong i = 0; i < set->count; i++) {
        const constraint *condition = set->items + i;
        const fmpz_mpoly_struct *poly = constraint_entry(set, i)->poly;
        poly_coefficient(coefficient, poly, variable, 1, ring);
        if (catalog_degree(set->polys, condition->poly, variable) == 1 &&
            fmpz_mpoly_divides(quotient, coefficient, zero, ring->z)) {
            poly_coefficient(coefficient, poly, variable, 0, ring);
            constraint_set_add_poly(branch, coefficient, condition->relation, condition->origin);
        } else {
            constraint_set_add(branch, condition->poly, condition->relation, condition->origin);
        }
    }
    fmpz_mpoly_clear(quotient, ring->z);
    fmpz_mpoly_clear(coefficient, ring->z);
}

/* Splits on the sign of `poly`, or just on whether it is zero. It is a coefficient of `variable`, unless that
 * is -1. */
static rq_status split_on_sign(tower **solution, constraint_set *set, const fmpz_mpoly_t poly, slong variable,
                               bool by_zero, attempt *turn)
{
    const relation cases[] = {by_zero ? RELATION_NE : RELATION_GT, RELATION_EQ, RELATION_LT};
    const fmpz none = 0;
    case_split split = {.all_refuted = true};
    rq_status status = RQ_OK;
    for (int i = 0; i < 3 - by_zero && status == RQ_OK; i++) {
        constraint_set branch;
        if (cases[i] == RELATION_EQ && variable >= 0) {
            constraint_set_init(&branch, set->polys);
            drop_terms(&branch, set, variable, poly);
        } else {
            constraint_set_init_copy(&branch, set);
        }
        constraint_set_add_poly(&branch, poly, cases[i], &none);
        status = solve_case(solution, &split, &branch, turn);
    }
    return close_split(&split, set, status);
}

static rq_status split_on_factors(tower **solution, constraint_set *set, slong index, attempt *turn)
{
    const id_list *factors = &constraint_entry(set, index)->factors;
    const fmpz none = 0;
    case_split split = {.all_refuted = true};
    rq_status status = RQ_OK;
    fmpz_set(split.conflict, set->items[index].origin);
    for (slong i = 0; i < factors->count && status == RQ_OK; i++) {
        constraint_set branch;
        constraint_set_init_copy(&branch, set);
        constraint_set_remove(&branch, index);
        for (slong j = 0; j <= i; j++)
            constraint_set_add(&branch, factors->items[j], j < i ? RELATION_NE : RELATION_EQ, &none);
        status = solve_case(solution, &split, &branch, turn);
    }
    return close_split(&split, set, status);
}

static rq_status try_branching(bool *branched, tower **solution, reduction *work, attempt *turn)
{
    constraint_set *set = work->set;
    *branched = true;
    for (slong i = 0; i < set->count; i++) {
        if (set->items[i].relation == RELATION_EQ &&
            catalog_factored(set->polys, set->items[i].poly)->factors.count > 1)
            return split_on_factors(solution, set, i, turn);
    }
    fmpz_mpoly_t coefficient;
    fmpz_mpoly_init(coefficient, set->polys->ring->z);
    bool by_zero = false;
    slong variable = reduction_find_obstacle(coefficient, &by_zero, work);
    *branched = variable >= 0;
    rq_status status = *branched ? split_on_sign(solution, set, coefficient, variable, by_zero, turn) : RQ_OK;
    fmpz_mpoly_clear(coefficient, set->polys->ring->z);
    return status;
}

/* `*settled` says that the set was refuted, or is linear and has been dealt with. */
static rq_status try_linear(bool *settled, tower **solution, reduction *work, attempt *turn)
{
    constraint_set *set = work->set;
    const poly_ring *ring = set->polys->ring;
    fmpq *values = _fmpq_vec_init(ring->count + 1);
    bool solved = false;
    rq_status status = set->refuted ? RQ_OK : simplex_check(&solved, values, set, &work->box, turn->context);
    *settled = solved || set->refuted;
    if (solved) {
        id_list variables = constraint_set_variables(set);
        tower *point = tower_empty(ring);
        for (slong i = 0; i < variables.count; i++)
            lift_rational(&point, variables.items[i], values + variables.items[i]);
        slong broken = -1;
        status = lift_find_broken(&broken, point, set, turn->context);
        if (status == RQ_OK && broken < 0)
            *solution = tower_retain(point);
        else if (status == RQ_OK && set->items[broken].relation == RELATION_NE)
            status = split_on_sign(solution, set, constraint_entry(set, broken)->poly, -1, false, turn);
        else if (status == RQ_OK)
            status = context_fail(turn->context, RQ_INTERNAL,
                                  "a solution of linear constraints does not satisfy them");
        tower_release(point);
        id_list_clear(&variables);
    }
    _fmpq_vec_clear(values, ring->count + 1);
    return status;
}

static rq_status finish_reduced(tower **solution, reduction *work, attempt *turn)
{
    const strategy *plan = turn->strategy;
    bool settled = false;
    rq_status status = RQ_OK;
    if (plan->branches && turn->depth < DEEPEST_BRANCH)
        status = try_branching(&settled, solution, work, turn);
    if (status != RQ_OK || settled)
        return status;
    if (plan->finish == FINISH_BY_GUESS)
        return guess_solution(solution, work->set, &work->box,
                              (slong)(FIRST_STARTS * pow(COVERING_GROWTH, FLINT_MIN(turn->round, 12))),
                              turn->context);
    id_list order = order_variables(work->set, plan->order, turn->noise, turn->context);
    status = cylinder_search(solution, work->set, NULL, &order, plan->takes_ends, turn->context);
    id_list_clear(&order);
    return status;
}

/* Gives the value 0 to those of `variables` (NULL: all) that have none and will get none from the trail. */
static void fill_in(tower **point, const id_list *variables, const removal_trail *trail,
                    const poly_ring *ring)
{
    const fmpq zero = {0, 1};
    bool *assigned = array_new(bool, ring->count);
    for (const tower *node = *point; tower_base(node) != NULL; node = tower_base(node))
        assigned[tower_variable(node)] = true;
    for (slong i = 0; i < trail->count; i++)
        assigned[trail->items[i].variable] = true;
    for (slong i = 0; i < ring->count; i++) {
        if (!assigned[i] && (variables == NULL || id_list_contains(variables, i)))
            lift_rational(point, i, &zero);
    }
    flint_free(assigned);
}

static rq_status restore_removed(tower **point, const removal_trail *trail, rq_context *context)
{
    /* A solution is in hand, so this is no longer an attempt that should give up. */
    int64_t budget_end = context->budget_end;
    context->budget_end = WORK_ENDLESS;
    rq_status status = RQ_OK;
    for (slong i = trail->count - 1; i >= 0 && status == RQ_OK; i--) {
        bool lifted = false;
        status =
            lift_point(&lifted, point, trail->items[i].variable, &trail->items[i].conditions, NULL, context);
        if (status == RQ_OK && !lifted)
            status = context_fail(context, RQ_INTERNAL, "an eliminated variable has no value that fits");
    }
    context->budget_end = budget_end;
    return status;
}

/* Gives a solution of the reduced set the coordinates of `variables`, those of the set as it was given. */
static rq_status complete(tower **solution, const id_list *variables, const reduction *work)
{
    fill_in(solution, variables, &work->trail, work->set->polys->ring);
    return restore_removed(solution, &work->trail, work->context);
}

static rq_status solve(tower **solution, constraint_set *set, attempt *turn)
{
    id_list variables = constraint_set_variables(set);
    reduction work;
    reduction_init(&work, set, turn->strategy->divides, turn->context);
    bool settled = false;
    rq_status status = reduction_run(&work);
    if (status == RQ_OK)
        status = try_linear(&settled, solution, &work, turn);
    if (status == RQ_OK && !settled)
        status = finish_reduced(solution, &work, turn);
    if (status == RQ_OK && *solution != NULL)
        status = complete(solution, &variables, &work);
    reduction_clear(&work);
    id_list_clear(&variables);
    return status;
}

/* The set after reduction, which all strategies with the same `divides` start from. */
typedef struct {
    constraint_set set;
    reduction work;
    bool ready;
} starting_point;

typedef struct {
    constraint_set *set;
    starting_point starts[2]; /* by `divides` */
    tower *solution;
    int round;
} portfolio;

/* Turns what a turn found into its outcome. */
static rq_status conclude(portfolio *p, starting_point *start, rq_status status)
{
    if (status == RQ_OK && p->solution != NULL)
        status = complete(&p->solution, NULL, &start->work);
    if (status != RQ_OK) {
        tower_release(p->solution);
        p->solution = NULL;
    }
    if (start->set.refuted)
        constraint_set_refute(p->set, start->set.conflict);
    if (status != RQ_OK && !(status == RQ_BUDGET && p->set->refuted))
        return status;
    return p->solution != NULL || p->set->refuted ? RQ_OK : RQ_CONTINUE;
}

/* The linear conflicts of the set as it is given have the smallest origins, so they are looked for first. */
static rq_status prepare(void *data, const schedule_turn *slot, rq_context *context)
{
    portfolio *p = data;
    starting_point *start = p->starts + strategies[slot->option].divides;
    attempt turn = {strategies + slot->option, p->round, 0, 0, context};
    bool settled = false;
    rq_status status = start->work.divides ? try_linear(&settled, &p->solution, &start->work, &turn) : RQ_OK;
    if (status == RQ_OK && !settled)
        status = reduction_run(&start->work);
    if (status == RQ_OK && !settled)
        status = try_linear(&settled, &p->solution, &start->work, &turn);
    start->ready = status == RQ_OK;
    return conclude(p, start, status);
}

/* The last strategy tries another order of the variables in each round. */
static rq_status run_strategy(void *data, const schedule_turn *slot, rq_context *context)
{
    portfolio *p = data;
    bool is_last = slot->option + 1 == sizeof strategies / sizeof *strategies;
    attempt turn = {strategies + slot->option, p->round, is_last && p->round > 0, 0, context};
    starting_point *start = p->starts + turn.strategy->divides;
    return conclude(p, start, finish_reduced(&p->solution, &start->work, &turn));
}

static double when_prepared(const void *data, const schedule_turn *slot, const rq_context *context)
{
    (void)context;
    const portfolio *p = data;
    return p->starts[strategies[slot->option].divides].ready ? slot->budget : 0;
}

static const schedule_entry methods[] = {
    {"reduction with division", prepare, 20, 0, NULL, 0},
    {"covering by degree", run_strategy, 1, 0, when_prepared, 0},
    {"reduction", prepare, 20, 0, NULL, 1},
    {"descent", run_strategy, 0.5, 0, when_prepared, 1},
    {"covering by completion", run_strategy, 1, 0, when_prepared, 2},
    {"covering with cases", run_strategy, 1, 0, when_prepared, 3},
    {"covering by equations", run_strategy, 1, 0, when_prepared, 4},
    {"descent after division", run_strategy, 0.25, 0, when_prepared, 5},
    {"covering by load", run_strategy, 1, 0, when_prepared, 6},
};

rq_status conjunction_try(tower **solution, constraint_set *set, int round, rq_context *context)
{
    portfolio p = {.set = set, .round = round};
    for (int i = 0; i < 2; i++) {
        constraint_set_init_copy(&p.starts[i].set, set);
        reduction_init(&p.starts[i].work, &p.starts[i].set, i == 1, context);
    }
    schedule plan = {SCHEDULE_ENTRIES(methods),
                     .first_budget = COVERING_FIRST_BUDGET * pow(COVERING_GROWTH, FLINT_MAX(round, 0)),
                     .rounds = 1, .only = round == CONJUNCTION_QUICK ? methods[0].name : NULL};
    rq_status status = set->refuted ? RQ_OK : schedule_run(&plan, &p, context);
    *solution = p.solution;
    for (int i = 0; i < 2; i++) {
        reduction_clear(&p.starts[i].work);
        constraint_set_clear(&p.starts[i].set);
    }
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}
