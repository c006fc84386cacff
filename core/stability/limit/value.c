/* A limit as an exact number: the infimum of the parameter on the unstable set. */
#include <math.h>

#include "base/tuning.h"
#include "optimize/methods.h"
#include "real/ranges/decimal.h"
#include "real/ranges/ranges.h"
#include "stability/criteria/condition.h"
#include "stability/limit/axis.h"
#include "stability/limit/progress.h"

enum { RATIONAL_ROUNDS = 3 };

static rq_status unstable_set(formula **set, const limit_proof *p, rq_context *context)
{
    const poly_ring *ring = p->system->ring;
    formula *part = limit_unsettled(p);
    /* The set must reach past `high`, which may be only approached. */
    if (p->finite && !fmpq_is_zero(p->low)) {
        fmpq_t beyond;
        fmpq_init(beyond);
        decimal_round(beyond, p->high, GUARD_DIGITS, 1);
        fmpq_add(beyond, beyond, beyond);
        part = formula_and(part, formula_compare_rational(ring, p->question->parameter, RELATION_LT, beyond));
        fmpq_clear(beyond);
    }
    formula *stable = NULL;
    rq_status status = axis_stable_set(&stable, p->system, context);
    if (status == RQ_UNSUPPORTED) {
        stability_condition condition;
        status = condition_init(&condition, p->system, p->region, context);
        stable = condition_whole(&condition);
        condition_clear(&condition);
    }
    *set = stable != NULL ? formula_and(part, formula_not(stable)) : part;
    return status;
}

/* The limit is the infimum of the parameter on the unstable set. */
static rq_status find_infimum(extremum *least, const limit_proof *p, rq_context *context)
{
    formula *set = NULL;
    optimization problem = {0};
    rq_status status = unstable_set(&set, p, context);
    if (status == RQ_OK)
        status = optimization_init(&problem, set, p->question->parameter, RQ_MINIMIZE, context);
    if (status == RQ_OK && p->system->frequencies == 0)
        status = optimize_solve(least, &problem, context);
    else if (status == RQ_OK)
        status = extremum_by_elimination(least, problem.set, &problem, context);
    optimization_clear(&problem);
    formula_release(set);
    return status;
}

rq_status limit_by_elimination(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    limit_proof *p = data;
    if (p->system->deferred)
        return context_fail(context, RQ_UNSUPPORTED, "the characteristic polynomial is too large to expand");
    extremum least;
    extremum_init(&least);
    context_step(context, "exact value");
    rq_status status = find_infimum(&least, p, context);
    if (status == RQ_OK) {
        context_method(context, "quantifier elimination");
        p->exact = true;
        p->finite = least.kind != RQ_INFEASIBLE;
        algebraic_minimize(&least.value);
        algebraic_set(&p->value, &least.value);
    }
    extremum_clear(&least);
    return status;
}

/* The root conditions are factored, which cannot be interrupted. */
double limit_if_affordable(const void *data, const schedule_turn *turn, const rq_context *context)
{
    (void)context;
    const rq_system *system = ((const limit_proof *)data)->system;
    double terms = (double)system->characteristic->length;
    return terms * terms * LIMIT_TERM_PAIR_WORK <= turn->budget ? turn->budget : 0;
}

/* An estimate of the degree of the polynomial that has the limit for a root. */
static double exact_degree(const limit_proof *p)
{
    const rq_system *system = p->system;
    if (system->deferred || system->frequencies > 1)
        return INFINITY;
    const fmpz_mpoly_ctx_struct *z = system->ring->z;
    double order = (double)system_degree(system);
    double degree =
        2 * order * (double)fmpz_mpoly_degree_si(system->characteristic, p->question->parameter, z);
    if (system->frequencies > 0)
        degree *= 2 * order * (double)fmpz_mpoly_degree_si(system->characteristic, system_wave(system, 0), z);
    return degree;
}

/* Whether this power of the limit seems to be a simple rational. */
static bool looks_rational(const limit_proof *p, slong power)
{
    fmpq *ends = _fmpq_vec_init(3);
    fmpq_pow_si(ends, p->low, power);
    fmpq_pow_si(ends + 1, p->high, power);
    rational_simplest_between(ends + 2, ends, ends + 1);
    slong bits = (slong)(fmpz_bits(fmpq_numref(ends + 2)) + fmpz_bits(fmpq_denref(ends + 2)));
    _fmpq_vec_clear(ends, 3);
    return bits < 2 * p->question->digits;
}

static rq_status by_closing_the_gap(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    limit_proof *p = data;
    rq_status status = p->rational ? limit_prove_claim(p, EXACTLY, context) : RQ_UNSUPPORTED;
    return status == RQ_OK && !p->exact ? RQ_UNSUPPORTED : status;
}

static rq_status try_rational_value(limit_proof *p, rq_context *context)
{
    const schedule_entry methods[] = {
        {.name = "exact infimum", .run = limit_by_elimination, .share = 1, .rule = limit_if_affordable},
        {.name = "last gap", .run = by_closing_the_gap, .share = 1},
    };
    const schedule plan = {SCHEDULE_ENTRIES(methods), .first_budget = LIMIT_RATIONAL_BUDGET,
                           .growth = LIMIT_RATIONAL_GROWTH, .rounds = RATIONAL_ROUNDS};
    return schedule_run(&plan, p, context);
}

/* The bounds are proved, and an irrational value is not worth weakening that. */
static rq_status try_algebraic_value(limit_proof *p, rq_context *context)
{
    if (exact_degree(p) > LIMIT_CHEAP_DEGREE && !(p->system->frequencies <= 1 && looks_rational(p, 2)))
        return RQ_OK;
    bool probabilistic = context->probabilistic;
    context_attempt attempt = context_attempt_begin(context, "exact value", LIMIT_ALGEBRAIC_BUDGET);
    rq_status status = limit_by_elimination(p, NULL, context);
    if (status == RQ_OK && context->probabilistic && !probabilistic) {
        p->exact = false;
        status = RQ_UNSUPPORTED;
    }
    return context_attempt_end(context, attempt, status);
}

rq_status limit_try_exact_value(limit_proof *p, rq_context *context)
{
    rq_status status = p->rational || looks_rational(p, 1) ? try_rational_value(p, context)
                                                           : try_algebraic_value(p, context);
    return status == RQ_UNSUPPORTED || status == RQ_TIMEOUT ? RQ_OK : status;
}
