/* Listing the strata of a set, proving that it is regular, and leaving out the strata that join nothing. */
#include "roadmap/morse/strata.h"

#include "base/array.h"
#include "ideal/ideal.h"
#include "roadmap/graph/graph.h"
#include "sample/sample.h"
#include "sample/solutions.h"

enum { STRATUM_LIMIT = 20000, LINK_LIMIT = 1000, NODE_EQUATION_LIMIT = 16 };

static rq_status enumerate(sign_list *strata, const road_set *set, relation *signs, slong factor,
                           sign_vector chosen, rq_context *context)
{
    if (!road_set_admits(set, signs))
        return context_poll(context);
    if (factor == set->factors.count) {
        if (strata->count == STRATUM_LIMIT)
            return context_fail(context, RQ_UNSUPPORTED, "the set has more than %d strata", STRATUM_LIMIT);
        array_reserve(strata->items, strata->capacity, strata->count + 1);
        strata->items[strata->count++] = chosen;
        return RQ_OK;
    }
    rq_status status = RQ_OK;
    for (int sign = -1; sign <= 1 && status == RQ_OK; sign++) {
        sign_vector longer = chosen;
        longer.zero |= sign == 0 ? index_bit(factor) : 0;
        longer.negative |= sign < 0 ? index_bit(factor) : 0;
        signs[factor] = relation_of_sign(sign);
        status = enumerate(strata, set, signs, factor + 1, longer, context);
    }
    signs[factor] = RELATION_ALWAYS;
    return status;
}

static int compare_signs(const void *left, const void *right)
{
    const sign_vector *first = left;
    const sign_vector *second = right;
    int excess = __builtin_popcount(second->zero) - __builtin_popcount(first->zero);
    if (excess != 0)
        return excess;
    if (first->zero != second->zero)
        return first->zero < second->zero ? -1 : 1;
    return (first->negative > second->negative) - (first->negative < second->negative);
}

bool sign_list_has(const sign_list *strata, sign_vector signs)
{
    return strata->count > 0 && bsearch(&signs, strata->items, strata->count, sizeof signs, compare_signs);
}

rq_status solve_real(point_list *points, bool *finite, const poly_set *system, const poly_ring *ring,
                     rq_context *context)
{
    parametrization solutions;
    parametrization_init(&solutions, system->ring->count);
    rq_status status = ideal_parametrize(&solutions, finite, system, context);
    if (status == RQ_OK && *finite)
        status = solutions_append(points, &solutions, ring, context);
    parametrization_clear(&solutions);
    return status;
}

static void append_factors(poly_set *system, const road_set *set, index_set zero)
{
    for (slong i = 0; i < set->factors.count; i++)
        if (index_set_has(zero, i))
            poly_set_append(system, set->factors.items + i);
}

rq_status singular_system(poly_set *system, const road_set *set, index_set zero, rq_context *context)
{
    poly_set equations;
    poly_set_init(&equations, set->ring);
    append_factors(&equations, set, zero);
    poly_set_append_all(system, &equations);
    rq_status status = equations.count > set->ring->count
                           ? RQ_OK
                           : ideal_jacobian_minors(system, &equations, NULL, equations.count, context);
    poly_set_clear(&equations);
    return status;
}

rq_status signs_at_point(sign_vector *signs, rq_point *point, const road_set *set, index_set zero,
                         rq_context *context)
{
    *signs = (sign_vector){0, 0};
    rq_status status = context_poll(context);
    for (slong factor = 0; factor < set->factors.count && status == RQ_OK; factor++) {
        int sign = 0;
        if (!index_set_has(zero, factor))
            status = point_sign(&sign, point, set->factors.items + factor, context);
        signs->zero |= sign == 0 ? index_bit(factor) : 0;
        signs->negative |= sign < 0 ? index_bit(factor) : 0;
    }
    return status;
}

static rq_status refuse_singular(rq_context *context)
{
    return context_fail(
        context, RQ_UNSUPPORTED,
        "the set has points where its polynomials have dependent gradients, other than nodes");
}

/* Whether the set has points where the factors of `loose` have any signs and the others those of `signs`. */
static bool admits(const road_set *set, sign_vector signs, index_set loose)
{
    relation relations[MAX_UNKNOWNS];
    for (slong i = 0; i < set->factors.count; i++)
        relations[i] = index_set_has(loose, i)            ? RELATION_NE
                       : index_set_has(signs.zero, i)     ? RELATION_EQ
                       : index_set_has(signs.negative, i) ? RELATION_LT
                                                          : RELATION_GT;
    return road_set_admits(set, relations);
}

static bool may_be_node(const road_set *set, sign_vector signs)
{
    int count = __builtin_popcount(signs.zero);
    if (count > FLINT_MIN(set->ring->count, NODE_EQUATION_LIMIT))
        return false;
    for (index_set loose = signs.zero; loose != 0 && count > 1; loose = (loose - 1) & signs.zero)
        if (admits(set, signs, loose))
            return false;
    return true;
}

static rq_status note_singular(sign_list *strata, const road_set *set, rq_point *point, index_set zero,
                               rq_context *context)
{
    sign_vector signs;
    rq_status status = signs_at_point(&signs, point, set, zero, context);
    if (status != RQ_OK || !admits(set, signs, 0))
        return status;
    if (signs.zero != zero || !may_be_node(set, signs))
        return refuse_singular(context);
    array_reserve(strata->singular, strata->singular_capacity, strata->singular_count + 1);
    strata->singular[strata->singular_count++] = (singular_point){rq_point_copy(point), signs};
    return RQ_OK;
}

/* Fails if the set has a point at which all of `system` vanishes, or if that is not excluded within the
 * budget. */
static rq_status require_disjoint(const road_set *set, const poly_set *system, double budget,
                                  rq_context *context)
{
    formula *condition = formula_retain(set->condition);
    for (slong i = 0; i < system->count; i++)
        condition = formula_and(condition, formula_atom(set->ring, system->items + i, RELATION_EQ));
    rq_point *point = NULL;
    context_attempt attempt = context_attempt_begin(context, NULL, budget);
    rq_status status = context_attempt_end(context, attempt, sample_any(&point, condition, context));
    if (status == RQ_UNSUPPORTED)
        status = context_fail(context, RQ_UNSUPPORTED, "the set was not proved to miss the singular locus");
    if (status == RQ_OK && point != NULL)
        status = refuse_singular(context);
    rq_point_free(point);
    formula_release(condition);
    return status;
}

static rq_status find_singular(sign_list *strata, const road_set *set, index_set zero, rq_context *context)
{
    poly_set system;
    point_list points;
    poly_set_init(&system, set->ring);
    point_list_init(&points);
    bool finite = false;
    rq_status status = singular_system(&system, set, zero, context);
    if (status == RQ_OK)
        status = solve_real(&points, &finite, &system, set->ring, context);
    for (slong i = 0; i < points.count && status == RQ_OK; i++)
        status = note_singular(strata, set, points.items[i], zero, context);
    if (status == RQ_OK && !finite)
        status = require_disjoint(set, &system, strata->locus_budget, context);
    point_list_clear(&points);
    poly_set_clear(&system);
    return status;
}

/* Sets *empty if the factors of `zero` have no common zero in the set. */
static rq_status check_regular(bool *empty, sign_list *strata, const road_set *set, index_set zero,
                               rq_context *context)
{
    poly_set equations;
    poly_set_init(&equations, set->ring);
    append_factors(&equations, set, zero);
    rq_status status = ideal_is_unit(empty, &equations, context);
    if (status == RQ_OK && !*empty)
        status = find_singular(strata, set, zero, context);
    /* With more equations than variables, every common zero in the set would have been refused. */
    *empty |= equations.count > set->ring->count;
    poly_set_clear(&equations);
    return status;
}

static rq_status keep_regular(sign_list *strata, const road_set *set, rq_context *context)
{
    slong kept = 0;
    index_set zero = 0;
    bool empty = false;
    for (slong i = 0; i < strata->count; i++) {
        if (strata->items[i].zero != zero) {
            zero = strata->items[i].zero;
            empty = false;
            rq_status status = zero == 0 ? RQ_OK : check_regular(&empty, strata, set, zero, context);
            if (status != RQ_OK)
                return status;
        }
        if (!empty)
            strata->items[kept++] = strata->items[i];
    }
    strata->count = kept;
    return RQ_OK;
}

/* Whether there are larger strata around this one, and they are all joined to each other. */
static bool is_redundant(const sign_list *strata, slong index)
{
    for (slong i = 0; i < strata->singular_count; i++)
        if (strata->singular[i].signs.zero == strata->items[index].zero)
            return false;
    sign_vector around[LINK_LIMIT];
    slong count = 0;
    for (slong i = index + 1; i < strata->count; i++) {
        if (!signs_border(strata->items[index], strata->items[i]))
            continue;
        if (count == LINK_LIMIT)
            return false;
        around[count++] = strata->items[i];
    }
    slong *parents = partition_new(count);
    slong pieces = count;
    for (slong i = 0; i < count && pieces > 1; i++)
        for (slong j = i + 1; j < count; j++)
            if (signs_border(around[i], around[j]))
                pieces -= partition_join(parents, i, j);
    rq_free(parents);
    return pieces == 1;
}

static rq_status drop_redundant(sign_list *strata, rq_context *context)
{
    slong kept = 0;
    rq_status status = RQ_OK;
    for (slong i = 0; i < strata->count && status == RQ_OK; i++) {
        if (!is_redundant(strata, i))
            strata->items[kept++] = strata->items[i];
        status = context_poll(context);
    }
    strata->count = kept;
    return status;
}

rq_status sign_list_init(sign_list *strata, const road_set *set, double locus_budget, rq_context *context)
{
    *strata = (sign_list){.locus_budget = locus_budget};
    if (set->factors.count > MAX_UNKNOWNS)
        return context_fail(context, RQ_UNSUPPORTED, "the set has more than %d factors", MAX_UNKNOWNS);
    relation signs[MAX_UNKNOWNS];
    for (slong i = 0; i < MAX_UNKNOWNS; i++)
        signs[i] = RELATION_ALWAYS;
    rq_status status = enumerate(strata, set, signs, 0, (sign_vector){0, 0}, context);
    if (status != RQ_OK || strata->count == 0)
        return status;
    qsort(strata->items, strata->count, sizeof *strata->items, compare_signs);
    status = keep_regular(strata, set, context);
    return status == RQ_OK ? drop_redundant(strata, context) : status;
}

void sign_list_clear(sign_list *strata)
{
    for (slong i = 0; i < strata->singular_count; i++)
        rq_point_free(strata->singular[i].point);
    rq_free(strata->singular);
    rq_free(strata->items);
}
