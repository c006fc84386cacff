/* Covering the sign vectors of a set by large boxes of signs. There are exponentially many vectors, so they
 * are never listed: a search finds a pair that nothing covers yet, and goes on in what its cover leaves. */
#include "roadmap/deform/basic.h"

#include "base/array.h"
#include "base/work.h"
#include "roadmap/morse/strata.h"
#include "sample/sample.h"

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

static bool basic_list_has(const basic_list *list, basic_set basic)
{
    for (slong i = 0; i < list->count; i++)
        if (memcmp(list->items + i, &basic, sizeof basic) == 0)
            return true;
    return false;
}

void basic_list_insert(basic_list *list, basic_set basic)
{
    if (!basic_list_has(list, basic))
        basic_list_push(list, basic);
}

/* A box of pairs of sign vectors, the lower of which is the upper with some signs turned to zero. For each
 * way in which two signs can be so related, it has the factors that may be. */
enum { WAYS = 5 };
static const int LOWER_SIGN[WAYS] = {0, 1, 1, 1, 2};
static const int UPPER_SIGN[WAYS] = {0, 0, 1, 2, 2};

typedef struct {
    index_set may_be[WAYS];
} pair_box;

static pair_box pairs_between(basic_set lower, basic_set upper)
{
    pair_box pairs;
    for (int way = 0; way < WAYS; way++)
        pairs.may_be[way] = lower.may_be[LOWER_SIGN[way]] & upper.may_be[UPPER_SIGN[way]];
    return pairs;
}

static basic_set side_of(pair_box pairs, const int *signs)
{
    basic_set side = {{0}};
    for (int way = 0; way < WAYS; way++)
        side.may_be[signs[way]] |= pairs.may_be[way];
    return side;
}

typedef struct {
    basic_cover *cover;
    const road_set *set;
    basic_set everything;
    basic_list occupied; /* sets that are known to have a point */
    pair_box *settled;   /* pairs in a basic set or a seam, or with an empty stratum */
    slong settled_count;
    slong settled_capacity;
    rq_context *context;
} cover_search;

static bool ask_set(bool (*question)(const road_set *, const relation *), basic_set basic,
                    const cover_search *self)
{
    const road_set *set = self->set;
    relation signs[MAX_UNKNOWNS];
    work_charge(20 * (double)(set->factors.count * set->atoms.count));
    for (slong i = 0; i < set->factors.count; i++)
        signs[i] = basic_relation(basic, i);
    return context_poll(self->context) == RQ_OK && question(set, signs);
}

/* Whether every sign vector of `basic` is the set's. The factors before `factor` have one sign. */
static bool lies_within(basic_set basic, slong factor, const cover_search *self)
{
    if (ask_set(road_set_includes, basic, self))
        return true;
    bool within = ask_set(road_set_admits, basic, self);
    for (int sign = -1; sign <= 1 && within; sign++)
        if (index_set_has(basic.may_be[sign + 1], factor))
            within =
                lies_within(basic_with_relation(basic, factor, relation_of_sign(sign)), factor + 1, self);
    return within;
}

/* Allows the factors of `loose` as many further signs as the set does. */
static basic_set enlarge(basic_set basic, index_set loose, const cover_search *self)
{
    for (slong factor = 0; factor < self->set->factors.count; factor++) {
        for (int sign = -1; sign <= 1; sign++) {
            if (index_set_has(loose & ~basic.may_be[sign + 1], factor) &&
                lies_within(basic_with_relation(basic, factor, relation_of_sign(sign)), 0, self))
                basic.may_be[sign + 1] |= index_bit(factor);
        }
    }
    return basic;
}

/* Narrows the box to one pair of the set's sign vectors, if it has any. */
static bool find_pair(pair_box *pairs, slong factor, const cover_search *self)
{
    if (!ask_set(road_set_admits, side_of(*pairs, LOWER_SIGN), self) ||
        !ask_set(road_set_admits, side_of(*pairs, UPPER_SIGN), self))
        return false;
    if (factor == self->set->factors.count)
        return true;
    for (int way = 0; way < WAYS; way++) {
        pair_box narrower = *pairs;
        for (int other = 0; other < WAYS; other++)
            narrower.may_be[other] &= other == way ? ~(index_set)0 : ~index_bit(factor);
        if (index_set_has(narrower.may_be[way], factor) && find_pair(&narrower, factor + 1, self)) {
            *pairs = narrower;
            return true;
        }
    }
    return false;
}

static rq_status is_occupied(bool *occupied, basic_set signs, cover_search *self)
{
    *occupied = basic_list_has(&self->occupied, signs);
    if (*occupied)
        return RQ_OK;
    const road_set *set = self->set;
    formula *stratum = formula_constant(set->ring, true);
    for (slong i = 0; i < set->factors.count; i++)
        stratum =
            formula_and(stratum, formula_atom(set->ring, set->factors.items + i, basic_relation(signs, i)));
    rq_point *point = NULL;
    rq_status status = sample_any(&point, stratum, self->context);
    *occupied = point != NULL;
    if (*occupied)
        basic_list_push(&self->occupied, signs);
    rq_point_free(point);
    formula_release(stratum);
    return status;
}

/* A factor with both signs is squared in bridges and patches, so it loses a sign that it never takes. */
static rq_status add_seam(basic_set lower, basic_set upper, cover_search *self)
{
    rq_status status = RQ_OK;
    for (slong factor = 0; factor < self->set->factors.count; factor++) {
        for (int sign = -1; sign <= 1 && status == RQ_OK; sign += 2) {
            bool taken = true;
            if (index_set_has(upper.may_be[0] & upper.may_be[2], factor))
                status =
                    is_occupied(&taken, basic_with_relation(upper, factor, relation_of_sign(sign)), self);
            upper.may_be[sign + 1] &= taken ? ~(index_set)0 : ~index_bit(factor);
        }
    }
    basic_cover *cover = self->cover;
    array_reserve(cover->seams, cover->seam_capacity, cover->seam_count + 1);
    cover->seams[cover->seam_count++] = (seam){lower, upper};
    return status;
}

/* Settles one pair, and widens it to all that are settled with it. */
static rq_status cover_pair(pair_box *pair, cover_search *self)
{
    basic_set lower = side_of(*pair, LOWER_SIGN);
    basic_set upper = side_of(*pair, UPPER_SIGN);
    basic_set hull = upper;
    hull.may_be[1] |= lower.may_be[1];
    if (lies_within(hull, 0, self)) {
        hull = enlarge(hull, self->everything.may_be[1], self);
        basic_list_push(&self->cover->sets, hull);
        *pair = pairs_between(hull, hull);
        return RQ_OK;
    }
    bool occupied = false;
    rq_status status = is_occupied(&occupied, lower, self);
    *pair = pairs_between(lower, self->everything);
    if (status != RQ_OK || !occupied)
        return status;
    status = is_occupied(&occupied, upper, self);
    *pair = pairs_between(self->everything, upper);
    if (status != RQ_OK || !occupied)
        return status;
    upper = enlarge(upper, lower.may_be[1], self);
    *pair = pairs_between(lower, upper);
    return add_seam(lower, upper, self);
}

/* The factors in which the first box reaches out of the second. */
static index_set excess(pair_box first, pair_box second)
{
    index_set factors = 0;
    for (int way = 0; way < WAYS; way++)
        factors |= first.may_be[way] & ~second.may_be[way];
    return factors;
}

static rq_status cover_pairs(pair_box pairs, cover_search *self)
{
    pair_box pair = pairs;
    if (!find_pair(&pair, 0, self))
        return context_poll(self->context);
    slong known = 0;
    while (known < self->settled_count && excess(pair, self->settled[known]) != 0)
        known++;
    rq_status status = RQ_OK;
    if (known == self->settled_count) {
        status = cover_pair(&pair, self);
        array_reserve(self->settled, self->settled_capacity, known + 1);
        self->settled[self->settled_count++] = pair;
    }
    pair_box settled = self->settled[known];
    while (status == RQ_OK && excess(pairs, settled) != 0) {
        index_set factor = index_bit(__builtin_ctz(excess(pairs, settled)));
        pair_box outside = pairs;
        for (int way = 0; way < WAYS; way++) {
            outside.may_be[way] &= ~(factor & settled.may_be[way]);
            pairs.may_be[way] &= ~(factor & ~settled.may_be[way]);
        }
        status = cover_pairs(outside, self);
    }
    return status;
}

rq_status basic_cover_init(basic_cover *cover, const road_set *set, rq_context *context)
{
    *cover = (basic_cover){0};
    if (set->factors.count > MAX_UNKNOWNS)
        return context_fail(context, RQ_UNSUPPORTED, "the set has more than %d factors", MAX_UNKNOWNS);
    index_set all = index_range(set->factors.count);
    cover_search self = {.cover = cover, .set = set, .everything = {{all, all, all}}, .context = context};
    rq_status status = cover_pairs(pairs_between(self.everything, self.everything), &self);
    rq_free(self.occupied.items);
    rq_free(self.settled);
    return status == RQ_OK ? context_poll(context) : status;
}

void basic_cover_clear(basic_cover *cover)
{
    rq_free(cover->sets.items);
    rq_free(cover->seams);
}
