/* The best of the critical points, by branch and bound over the strata. The values on a locus come first:
 * they are few where the problem is symmetric, and most loci have none that is better than the best so far.
 */
#include "base/array.h"
#include "base/tuning.h"
#include "ideal/ideal.h"
#include "ideal/solve/family.h"
#include "optimize/methods.h"
#include "optimize/strata.h"
#include "qe/intervals.h"
#include "real/ranges/decimal.h"
#include "real/ranges/ranges.h"
#include "sample/sample.h"
#include "sample/solutions.h"

/* Pruning goes on while it has credit. A part that is left out earns some, and each decision costs 1. */
enum { FIRST_CREDIT = 24, CREDIT_FOR_SUCCESS = 4, BOUND_BITS = 24, BOUND_DIGITS = 4 };

enum { IN_SET, IN_RELAXED };

/* A locus on which the value takes finitely many values. */
typedef struct {
    poly_set equations;
    algebraic_list values; /* the real ones, in increasing order */
} level_locus;

typedef struct {
    const optimization *problem;
    extremum best[2];
    slong credit;
    /* Loci with infinitely many points are dear to sample, and wait until the best value is nearly known. */
    level_locus *waiting;
    slong waiting_count, waiting_capacity;
} critical_search;

static bool is_better(algebraic *value, extremum *rival, const optimization *problem)
{
    return rival->kind == RQ_INFEASIBLE || problem->sense * algebraic_compare(value, &rival->value) < 0;
}

/* The index of the value with this rank, where 0 is the best. */
static slong index_of_rank(const algebraic_list *values, slong rank, const optimization *problem)
{
    return problem->sense > 0 ? rank : values->count - 1 - rank;
}

static bool is_promising(level_locus *locus, critical_search *search)
{
    algebraic_list *values = &locus->values;
    return values->count > 0 && is_better(values->items + index_of_rank(values, 0, search->problem),
                                          search->best + IN_SET, search->problem);
}

/* The index of the point's value, which is among `values`; or -1 if an unlucky prime has lost it. */
static slong find_value(rq_point *point, algebraic_list *values, const optimization *problem)
{
    arb_t own;
    arb_t other;
    arb_init(own);
    arb_init(other);
    slong found = -1;
    for (slong bits = BOUND_BITS, matches = 2; matches > 1; bits *= 2) {
        point_enclose(own, point, problem->value, bits);
        matches = 0;
        found = -1;
        for (slong i = 0; i < values->count; i++) {
            algebraic_enclose(other, values->items + i, bits);
            found = arb_overlaps(own, other) ? i : found;
            matches += found == i;
        }
    }
    arb_clear(own);
    arb_clear(other);
    return found;
}

static rq_status offer(critical_search *search, const rq_point *found, algebraic *value, rq_context *context)
{
    const optimization *problem = search->problem;
    rq_point *point = point_in_ring(found, problem->ring);
    bool feasible = true;
    rq_status status = RQ_OK;
    for (int i = IN_RELAXED; i >= IN_SET && feasible && status == RQ_OK; i--) {
        extremum *best = search->best + i;
        if (!is_better(value, best, problem))
            continue;
        if (i == IN_RELAXED || problem->has_strict)
            status =
                point_satisfies(&feasible, point, i == IN_SET ? problem->set : problem->relaxed, context);
        if (status == RQ_OK && feasible) {
            rq_point_free(best->point);
            best->point = rq_point_copy(point);
            best->kind = RQ_ATTAINED;
            algebraic_set(&best->value, value);
        }
    }
    rq_point_free(point);
    return status;
}

/* From the best value on, so that few points have their constraints tested. */
static rq_status offer_all(critical_search *search, point_list *points, algebraic_list *values,
                           rq_context *context)
{
    slong *indices = array_new(slong, points->count);
    rq_status status = RQ_OK;
    for (slong i = 0; i < points->count && status == RQ_OK; i++) {
        indices[i] = find_value(points->items[i], values, search->problem);
        status = indices[i] >= 0 ? context_poll(context)
                                 : context_fail(context, RQ_UNSUPPORTED, "a critical value was lost");
    }
    for (slong rank = 0; rank < values->count; rank++) {
        slong index = index_of_rank(values, rank, search->problem);
        for (slong i = 0; i < points->count && status == RQ_OK; i++)
            status =
                indices[i] == index ? offer(search, points->items[i], values->items + index, context) : RQ_OK;
    }
    flint_free(indices);
    return status;
}

/* The value is constant on each connected component, so one point of each is enough. */
static rq_status sample_locus(critical_search *search, const formula *set, level_locus *locus,
                              rq_context *context)
{
    const poly_ring *ring = locus->equations.ring;
    point_list points;
    point_list_init(&points);
    formula *part = formula_map(set, ring, NULL);
    for (slong i = 0; i < locus->equations.count; i++)
        part = formula_and(part, formula_atom(ring, locus->equations.items + i, RELATION_EQ));
    rq_status status = sample_components(&points, part, context);
    if (status == RQ_OK)
        status = offer_all(search, &points, &locus->values, context);
    formula_release(part);
    point_list_clear(&points);
    return status;
}

static rq_status sample_waiting(critical_search *search, rq_context *context)
{
    const optimization *problem = search->problem;
    rq_status status = RQ_OK;
    context->quiet++;
    for (slong i = 0; i < search->waiting_count && status == RQ_OK; i++) {
        if (!is_promising(search->waiting + i, search))
            continue;
        status = sample_locus(search, problem->set, search->waiting + i, context);
        if (status == RQ_OK && problem->has_strict)
            status = sample_locus(search, problem->relaxed, search->waiting + i, context);
    }
    context->quiet--;
    return status;
}

static rq_status solve_locus(bool *finite, critical_search *search, level_locus *locus, rq_context *context)
{
    parametrization solutions;
    point_list points;
    parametrization_init(&solutions, locus->equations.ring->count);
    point_list_init(&points);
    rq_status status = ideal_parametrize(&solutions, finite, &locus->equations, context);
    if (status == RQ_OK && *finite)
        status = solutions_append(&points, &solutions, locus->equations.ring, context);
    if (status == RQ_OK)
        status = offer_all(search, &points, &locus->values, context);
    point_list_clear(&points);
    parametrization_clear(&solutions);
    return status;
}

static void level_locus_init(level_locus *locus, const poly_set *equations)
{
    poly_set_init(&locus->equations, equations->ring);
    poly_set_append_all(&locus->equations, equations);
    algebraic_list_init(&locus->values);
}

static rq_status find_values(bool *level, level_locus *locus, slong variable, rq_context *context)
{
    const poly_ring *ring = locus->equations.ring;
    fmpz_poly_t values;
    fmpz_mpoly_t value;
    fmpz_poly_init(values);
    fmpz_mpoly_init(value, ring->z);
    fmpz_mpoly_gen(value, variable, ring->z);
    rq_status status = ideal_minimal_polynomial(values, level, &locus->equations, value, context);
    if (status == RQ_OK && *level)
        status = algebraic_list_add_roots(&locus->values, values, context);
    fmpz_poly_clear(values);
    fmpz_mpoly_clear(value, ring->z);
    return status;
}

static void level_locus_clear(level_locus *locus)
{
    poly_set_clear(&locus->equations);
    algebraic_list_clear(&locus->values);
}

/* The value is a rational constant on most components that are not points, such as zero where a product
 * vanishes. Each such level becomes a locus of its own, and `rest` loses it. */
static rq_status split_levels(bool *split, poly_set *rest, critical_search *search, level_locus *locus,
                              rq_context *context)
{
    const poly_ring *ring = rest->ring;
    fmpz_mpoly_t level;
    fmpz_mpoly_init(level, ring->z);
    rq_status status = RQ_OK;
    for (slong i = 0; i < locus->values.count && locus->values.count > 1 && status == RQ_OK; i++) {
        if (!algebraic_recognise_rational(locus->values.items + i, BOUND_BITS))
            continue;
        *split = true;
        array_reserve(search->waiting, search->waiting_capacity, search->waiting_count + 1);
        level_locus *part = search->waiting + search->waiting_count++;
        level_locus_init(part, &locus->equations);
        algebraic_list_push(&part->values, locus->values.items + i);
        qe_minimal_polynomial(level, ring, search->problem->value, part->values.items);
        poly_set_append(&part->equations, level);
        status = ideal_saturate(rest, rest, level, NULL, context);
    }
    fmpz_mpoly_clear(level, ring->z);
    return status;
}

static rq_status settle(bool *level, void *data, const poly_set *equations, rq_context *context)
{
    critical_search *search = data;
    level_locus locus;
    poly_set rest;
    level_locus_init(&locus, equations);
    poly_set_init(&rest, equations->ring);
    poly_set_append_all(&rest, equations);
    bool solved = true;
    bool split = false;
    rq_status status = find_values(level, &locus, search->problem->value, context);
    if (status == RQ_OK && is_promising(&locus, search))
        status = solve_locus(&solved, search, &locus, context);
    if (status == RQ_OK && !solved)
        status = split_levels(&split, &rest, search, &locus, context);
    if (status == RQ_OK && split)
        status = settle(level, search, &rest, context);
    if (solved || split) {
        level_locus_clear(&locus);
    } else {
        array_reserve(search->waiting, search->waiting_capacity, search->waiting_count + 1);
        search->waiting[search->waiting_count++] = locus;
    }
    poly_set_clear(&rest);
    return status;
}

/* The value is better than the best point's, or nearly as good. */
static formula *near_best(critical_search *search)
{
    const optimization *problem = search->problem;
    extremum *best = search->best + IN_SET;
    if (best->kind == RQ_INFEASIBLE)
        return formula_constant(problem->ring, true);
    fmpq *bounds = _fmpq_vec_init(2);
    algebraic_recognise_rational(&best->value, BOUND_BITS);
    decimal_bounds(bounds, bounds + 1, &best->value, BOUND_DIGITS);
    formula *near = formula_compare_rational(problem->ring, problem->value, optimization_better(problem),
                                             bounds + (problem->sense > 0));
    _fmpq_vec_clear(bounds, 2);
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
        formula_try_empty(useless, formula_and(part, near_best(search)), OPTIMIZE_PRUNE_BUDGET, context);
    search->credit += *useless ? CREDIT_FOR_SUCCESS : -1;
    return status;
}

rq_status optimize_critical(extremum *best, extremum *relaxed_best, const optimization *problem,
                            rq_context *context)
{
    extremum *outputs[] = {[IN_SET] = best, [IN_RELAXED] = relaxed_best};
    critical_search search = {problem, {*best, *relaxed_best}, .credit = FIRST_CREDIT};
    strata_search strata = {problem->relaxed, problem->value, -1, settle, prune, &search};
    rq_status status = strata_visit(&strata, context);
    if (status == RQ_OK)
        status = sample_waiting(&search, context);
    for (int i = IN_SET; i <= IN_RELAXED; i++) {
        *outputs[i] = search.best[i];
        if (status == RQ_OK && outputs[i]->point != NULL) {
            algebraic_minimize(&outputs[i]->value);
            point_recognise_rationals(outputs[i]->point);
        }
    }
    for (slong i = 0; i < search.waiting_count; i++)
        level_locus_clear(search.waiting + i);
    flint_free(search.waiting);
    return status;
}
