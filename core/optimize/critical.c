/* The best of the critical points, by branch and bound over the strata. */
#include "ideal/solve/family.h"
#include "optimize/methods.h"
#include "optimize/strata.h"
#include "real/ranges/ranges.h"
#include "sample/sample.h"
#include "sample/solutions.h"

static const double PRUNE_BUDGET = 0.02; /* tuning: work to show that a part holds no better point */

/* Pruning goes on while it has credit. A part that is left out earns some, and each decision costs 1. */
enum { FIRST_CREDIT = 24, CREDIT_FOR_SUCCESS = 4, BOUND_BITS = 24 };

enum { IN_SET, IN_RELAXED };

typedef struct {
    const optimization *problem;
    poly_ring *line;   /* of the value alone */
    rq_point *best[2]; /* or NULL */
    slong credit;
} critical_search;

static rq_status is_better(bool *better, rq_point *point, rq_point *rival, const critical_search *search,
                           rq_context *context)
{
    *better = true;
    if (rival == NULL)
        return RQ_OK;
    rq_point *values[] = {point_in_ring(point, search->line), point_in_ring(rival, search->line)};
    int order = 0;
    rq_status status = point_compare(&order, values[0], values[1], context);
    *better = order * search->problem->sense < 0;
    rq_point_free(values[0]);
    rq_point_free(values[1]);
    return status;
}

static rq_status offer(critical_search *search, const rq_point *found, rq_context *context)
{
    const optimization *problem = search->problem;
    rq_point *point = point_in_ring(found, problem->ring);
    bool feasible = true;
    rq_status status = RQ_OK;
    for (int i = IN_RELAXED; i >= IN_SET && feasible && status == RQ_OK; i--) {
        bool better = false;
        status = point_satisfies(&feasible, point, i == IN_SET ? problem->set : problem->relaxed, context);
        if (status == RQ_OK && feasible)
            status = is_better(&better, point, search->best[i], search, context);
        if (status == RQ_OK && better) {
            rq_point_free(search->best[i]);
            search->best[i] = rq_point_copy(point);
        }
    }
    rq_point_free(point);
    return status;
}

/* The value is constant on each connected component, so one point of each is enough. */
static rq_status sample_locus(point_list *points, const formula *set, const poly_set *locus,
                              rq_context *context)
{
    formula *part = formula_map(set, locus->ring, NULL);
    for (slong i = 0; i < locus->count; i++)
        part = formula_and(part, formula_atom(locus->ring, locus->items + i, RELATION_EQ));
    rq_status status = sample_components(points, part, context);
    formula_release(part);
    return status;
}

static rq_status sample_if_level(point_list *points, bool *finite, const optimization *problem,
                                 const poly_set *locus, rq_context *context)
{
    fmpz_poly_t values;
    fmpz_mpoly_t value;
    fmpz_poly_init(values);
    fmpz_mpoly_init(value, locus->ring->z);
    fmpz_mpoly_gen(value, problem->value, locus->ring->z);
    rq_status status = ideal_minimal_polynomial(values, finite, locus, value, context);
    if (status == RQ_OK && *finite)
        status = sample_locus(points, problem->set, locus, context);
    if (status == RQ_OK && *finite && problem->has_strict)
        status = sample_locus(points, problem->relaxed, locus, context);
    fmpz_poly_clear(values);
    fmpz_mpoly_clear(value, locus->ring->z);
    return status;
}

static rq_status settle(bool *finite, void *data, const poly_set *locus, rq_context *context)
{
    critical_search *search = data;
    parametrization solutions;
    point_list points;
    parametrization_init(&solutions, locus->ring->count);
    point_list_init(&points);
    rq_status status = ideal_parametrize(&solutions, finite, locus, context);
    if (status == RQ_OK && *finite)
        status = real_solutions(&points, &solutions, locus, context);
    else if (status == RQ_OK)
        status = sample_if_level(&points, finite, search->problem, locus, context);
    for (slong i = 0; i < points.count && status == RQ_OK; i++)
        status = offer(search, points.items[i], context);
    point_list_clear(&points);
    parametrization_clear(&solutions);
    return status;
}

/* The value is better than the best point's, or nearly as good. */
static formula *near_best(const critical_search *search)
{
    const optimization *problem = search->problem;
    rq_point *best = search->best[IN_SET];
    if (best == NULL)
        return formula_constant(problem->ring, true);
    const fmpq *exact = point_rational(best, problem->value);
    if (exact != NULL)
        return formula_compare_rational(problem->ring, problem->value, optimization_better(problem), exact);
    arb_t ball;
    arf_t end;
    fmpq_t bound;
    arb_init(ball);
    arf_init(end);
    fmpq_init(bound);
    point_enclose(ball, best, problem->value, BOUND_BITS);
    (problem->sense > 0 ? arb_get_ubound_arf : arb_get_lbound_arf)(end, ball, BOUND_BITS);
    arf_get_fmpq(bound, end);
    formula *near =
        formula_compare_rational(problem->ring, problem->value, optimization_better(problem), bound);
    arb_clear(ball);
    arf_clear(end);
    fmpq_clear(bound);
    return near;
}

static rq_status prune(bool *useless, void *data, formula *part, rq_context *context)
{
    critical_search *search = data;
    if (search->credit <= 0) {
        formula_release(part);
        return RQ_OK;
    }
    rq_status status =
        formula_try_empty(useless, formula_and(part, near_best(search)), PRUNE_BUDGET, context);
    search->credit += *useless ? CREDIT_FOR_SUCCESS : -1;
    return status;
}

static rq_status publish(extremum *best, const rq_point *point, const optimization *problem,
                         rq_context *context)
{
    if (point == NULL)
        return RQ_OK;
    rq_point *own = rq_point_copy(point);
    point_recognise_rationals(own);
    rq_status status = point_coordinate(&best->value, own, problem->value, context);
    rq_point_free(best->point);
    best->point = own;
    best->kind = status == RQ_OK ? RQ_ATTAINED : RQ_INFEASIBLE;
    return status;
}

rq_status optimize_critical(extremum *best, extremum *relaxed_best, const optimization *problem,
                            rq_context *context)
{
    critical_search search = {problem, ring_select(problem->ring, &problem->value, 1), {NULL}, FIRST_CREDIT};
    strata_search strata = {problem->relaxed, problem->value, -1, settle, prune, &search};
    rq_status status = strata_visit(&strata, context);
    if (status == RQ_OK)
        status = publish(best, search.best[IN_SET], problem, context);
    if (status == RQ_OK)
        status = publish(relaxed_best, search.best[IN_RELAXED], problem, context);
    rq_point_free(search.best[IN_SET]);
    rq_point_free(search.best[IN_RELAXED]);
    ring_release(search.line);
    return status;
}
