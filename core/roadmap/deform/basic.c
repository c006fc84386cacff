/* Covering the sign vectors of a set by large boxes of signs. */
#include "roadmap/deform/basic.h"

#include "base/array.h"
#include "base/work.h"
#include "roadmap/morse/strata.h"
#include "sample/sample.h"

enum { SIGN_VECTOR_LIMIT = 20000 };

relation basic_relation(basic_set basic, slong factor)
{
    relation signs = RELATION_NEVER;
    for (int sign = -1; sign <= 1; sign++)
        signs |= index_set_has(basic.may_be[sign + 1], factor) ? relation_of_sign(sign) : RELATION_NEVER;
    return signs;
}

basic_set basic_with_relation(basic_set basic, slong factor, relation signs)
{
    for (int sign = -1; sign <= 1; sign++) {
        basic.may_be[sign + 1] &= ~index_bit(factor);
        basic.may_be[sign + 1] |= relation_holds(signs, sign) ? index_bit(factor) : 0;
    }
    return basic;
}

bool basic_contains(basic_set outer, basic_set inner)
{
    return ((inner.may_be[0] & ~outer.may_be[0]) | (inner.may_be[1] & ~outer.may_be[1]) |
            (inner.may_be[2] & ~outer.may_be[2])) == 0;
}

bool basic_intersect(basic_set *common, basic_set first, basic_set second, const road_set *set)
{
    for (int i = 0; i < 3; i++)
        common->may_be[i] = first.may_be[i] & second.may_be[i];
    return (common->may_be[0] | common->may_be[1] | common->may_be[2]) == index_range(set->factors.count);
}

rq_status basic_at_point(basic_set *signs, rq_point *point, const road_set *set, index_set zero,
                         rq_context *context)
{
    sign_vector found;
    rq_status status = signs_at_point(&found, point, set, zero, context);
    index_set positive = index_range(set->factors.count) & ~found.zero & ~found.negative;
    *signs = (basic_set){{found.negative, found.zero, positive}};
    return status;
}

void basic_list_push(basic_list *list, basic_set basic)
{
    array_reserve(list->items, list->capacity, list->count + 1);
    list->items[list->count++] = basic;
}

static bool may_meet_set(basic_set basic, const road_set *set)
{
    relation signs[MAX_UNKNOWNS];
    for (slong i = 0; i < set->factors.count; i++)
        signs[i] = basic_relation(basic, i);
    return road_set_admits(set, signs);
}

/* Appends the set's sign vectors within `basic`, in which the factors before `factor` have one sign. */
static rq_status list_sign_vectors(basic_list *vectors, basic_set basic, slong factor, const road_set *set,
                                   rq_context *context)
{
    if (!may_meet_set(basic, set))
        return context_poll(context);
    if (vectors->count == SIGN_VECTOR_LIMIT)
        return context_fail(context, RQ_UNSUPPORTED, "the set has more than %d strata", SIGN_VECTOR_LIMIT);
    if (factor == set->factors.count) {
        basic_list_push(vectors, basic);
        return RQ_OK;
    }
    rq_status status = RQ_OK;
    for (int sign = -1; sign <= 1 && status == RQ_OK; sign++)
        status = list_sign_vectors(vectors, basic_with_relation(basic, factor, relation_of_sign(sign)),
                                   factor + 1, set, context);
    return status;
}

/* Whether every sign vector of `basic` is listed. */
static bool lies_within(basic_set basic, const basic_list *vectors, slong factor_count)
{
    slong missing = 1;
    work_charge((double)vectors->count);
    for (slong i = 0; i < factor_count; i++)
        missing *= __builtin_popcount(basic_relation(basic, i));
    for (slong i = 0; i < vectors->count; i++)
        missing -= basic_contains(basic, vectors->items[i]);
    return missing == 0;
}

/* Allows the factors of `loose` as many further signs as the set does. */
static basic_set enlarge(basic_set basic, index_set loose, const basic_list *vectors, slong factor_count)
{
    for (slong factor = 0; factor < factor_count; factor++) {
        for (int sign = -1; sign <= 1; sign++) {
            basic_set larger = basic;
            larger.may_be[sign + 1] |= index_bit(factor) & loose;
            if (lies_within(larger, vectors, factor_count))
                basic = larger;
        }
    }
    return basic;
}

typedef enum { STRATUM_UNKNOWN, STRATUM_EMPTY, STRATUM_OCCUPIED } occupancy;

typedef struct {
    const road_set *set;
    basic_list vectors;
    occupancy *known; /* for each vector */
} stratification;

static rq_status find_occupancy(stratification *strata, slong index, rq_context *context)
{
    if (strata->known[index] != STRATUM_UNKNOWN)
        return RQ_OK;
    const road_set *set = strata->set;
    formula *stratum = formula_constant(set->ring, true);
    for (slong i = 0; i < set->factors.count; i++)
        stratum = formula_and(stratum, formula_atom(set->ring, set->factors.items + i,
                                                    basic_relation(strata->vectors.items[index], i)));
    rq_point *point = NULL;
    rq_status status = sample_any(&point, stratum, context);
    strata->known[index] = point == NULL ? STRATUM_EMPTY : STRATUM_OCCUPIED;
    rq_point_free(point);
    formula_release(stratum);
    return status;
}

static bool has_seam(const basic_cover *cover, basic_set lower, basic_set upper)
{
    for (const seam *gap = cover->seams; gap < cover->seams + cover->seam_count; gap++)
        if (basic_contains(gap->lower, lower) && basic_contains(gap->upper, upper))
            return true;
    return false;
}

static rq_status cover_pair(basic_cover *cover, slong low, slong high, stratification *strata,
                            rq_context *context)
{
    basic_set lower = strata->vectors.items[low];
    basic_set upper = strata->vectors.items[high];
    slong count = strata->set->factors.count;
    if ((lower.may_be[0] & ~upper.may_be[0]) != 0 || (lower.may_be[2] & ~upper.may_be[2]) != 0)
        return RQ_OK;
    basic_set hull = upper;
    hull.may_be[1] |= lower.may_be[1];
    for (slong i = 0; i < cover->sets.count; i++)
        if (basic_contains(cover->sets.items[i], hull))
            return RQ_OK;
    if (lies_within(hull, &strata->vectors, count)) {
        basic_list_push(&cover->sets, enlarge(hull, index_range(count), &strata->vectors, count));
        return RQ_OK;
    }
    if (has_seam(cover, lower, upper))
        return RQ_OK;
    rq_status status = find_occupancy(strata, low, context);
    if (status != RQ_OK || strata->known[low] == STRATUM_EMPTY)
        return status;
    status = find_occupancy(strata, high, context);
    if (status != RQ_OK || strata->known[high] == STRATUM_EMPTY)
        return status;
    array_reserve(cover->seams, cover->seam_capacity, cover->seam_count + 1);
    cover->seams[cover->seam_count++] =
        (seam){lower, enlarge(upper, lower.may_be[1], &strata->vectors, count)};
    return RQ_OK;
}

rq_status basic_cover_init(basic_cover *cover, const road_set *set, rq_context *context)
{
    *cover = (basic_cover){0};
    if (set->factors.count > MAX_UNKNOWNS)
        return context_fail(context, RQ_UNSUPPORTED, "the set has more than %d factors", MAX_UNKNOWNS);
    index_set all = index_range(set->factors.count);
    stratification strata = {.set = set};
    rq_status status = list_sign_vectors(&strata.vectors, (basic_set){{all, all, all}}, 0, set, context);
    slong count = strata.vectors.count;
    strata.known = array_new(occupancy, count);
    for (slong high = 0; high < count && status == RQ_OK; high++) {
        work_charge(4 * (double)count);
        status = context_poll(context);
        for (slong low = 0; low < count && status == RQ_OK; low++)
            status = cover_pair(cover, low, high, &strata, context);
    }
    rq_free(strata.known);
    rq_free(strata.vectors.items);
    return status;
}

void basic_cover_clear(basic_cover *cover)
{
    rq_free(cover->sets.items);
    rq_free(cover->seams);
}
