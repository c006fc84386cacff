/* The variables that a conjunction can lose exactly:
 *   - one that a linear equation determines;
 *   - one whose constraints all hold towards an infinite end, or whose only constraint is an equation of odd
 * degree;
 *   - one with a few linear bounds, which Fourier and Motzkin's method combines.
 * Each needs the sign of a leading coefficient. */
#include "qe/covering/reduce.h"

#include "base/array.h"
#include "base/poly.h"

#include <math.h>

enum { MOST_NEW_TERMS = 20000 };

/* A constraint as a polynomial in the variable. */
typedef struct {
    slong index, degree;
    relation relation;
    slong leading;      /* the leading coefficient in the catalog, or -1 for a constant */
    relation own_signs; /* of the catalog's polynomial */
    relation signs;     /* of the coefficient itself */
    fmpz_t reason;      /* for the signs */
} occurrence;

typedef struct {
    slong variable;
    occurrence *items;
    slong count, capacity;
} occurrence_list;

typedef enum { REMOVE_NOT, REMOVE_FREELY, REMOVE_BY_EQUATION, REMOVE_BY_BOUNDS } removal_kind;

typedef struct {
    removal_kind kind;
    slong variable;
    slong equation; /* among the occurrences */
    double cost;
} plan;

static void list_occurrences(occurrence_list *list, reduction *work, slong variable)
{
    const constraint_set *set = work->set;
    *list = (occurrence_list){.variable = variable};
    for (slong i = 0; i < set->count; i++) {
        slong degree = catalog_degree(set->polys, set->items[i].poly, variable);
        if (degree == 0)
            continue;
        array_reserve(list->items, list->capacity, list->count + 1);
        occurrence *found = &list->items[list->count++];
        *found = (occurrence){.index = i, .degree = degree, .relation = set->items[i].relation};
        int sign = 0;
        found->leading = catalog_coefficient(&sign, set->polys, set->items[i].poly, variable, degree);
        found->own_signs =
            found->leading < 0 ? RELATION_GT : reduction_signs(found->reason, work, found->leading);
        found->signs = sign < 0 ? relation_mirror(found->own_signs) : found->own_signs;
    }
}

static void clear_occurrences(occurrence_list *list)
{
    for (slong i = 0; i < list->count; i++)
        fmpz_clear(list->items[i].reason);
    flint_free(list->items);
}

static double leading_terms(const occurrence *item, const constraint_set *set)
{
    return item->leading < 0 ? 1 : (double)set->polys->entries[item->leading]->poly->length;
}

static bool holds_towards(const occurrence *item, int direction)
{
    relation signs = direction < 0 && item->degree % 2 == 1 ? relation_mirror(item->signs) : item->signs;
    return !(signs & RELATION_EQ) && (signs & ~item->relation) == 0;
}

static bool is_free(const occurrence_list *list)
{
    const occurrence *first = list->items;
    if (list->count == 1 && first->degree % 2 == 1 && !(first->signs & RELATION_EQ))
        return true;
    bool upward = true;
    bool downward = true;
    for (slong i = 0; i < list->count; i++) {
        upward = upward && holds_towards(list->items + i, 1);
        downward = downward && holds_towards(list->items + i, -1);
    }
    return upward || downward;
}

/* About how many terms substituting by this equation makes. */
static double substitution_cost(const occurrence_list *list, slong equation, const constraint_set *set)
{
    const occurrence *own = &list->items[equation];
    const catalog_entry *solved = constraint_entry(set, own->index);
    double width = (double)FLINT_MAX(solved->poly->length - 1, 1);
    double cost = 0;
    for (slong i = 0; i < list->count; i++) {
        double terms = (double)constraint_entry(set, list->items[i].index)->poly->length;
        for (slong k = 1; k <= list->items[i].degree && terms < 1e18; k++)
            terms *= (width + (double)k - 1) / (double)k;
        cost += i == equation ? 0 : terms;
    }
    return cost;
}

static bool is_linear_bound(const occurrence *item)
{
    return item->degree == 1 && item->relation != RELATION_EQ && item->relation != RELATION_NE;
}

static plan plan_removal(const occurrence_list *list, const reduction *work)
{
    const constraint_set *set = work->set;
    plan best = {REMOVE_NOT, list->variable, -1, INFINITY};
    if (is_free(list))
        return (plan){REMOVE_FREELY, list->variable, -1, 0};
    double lower = 0;
    double upper = 0;
    double terms = 0;
    for (slong i = 0; i < list->count; i++) {
        const occurrence *item = &list->items[i];
        const catalog_entry *entry = constraint_entry(set, item->index);
        bool constant = item->leading < 0;
        if (!constant && !work->divides)
            continue;
        lower += is_linear_bound(item) && holds_towards(item, 1);
        upper += is_linear_bound(item) && holds_towards(item, -1);
        terms += (double)entry->poly->length * leading_terms(item, set);
        if (item->degree > 1 || item->relation != RELATION_EQ || (item->signs & RELATION_EQ))
            continue;
        double made = substitution_cost(list, i, set);
        double cost = entry->total_degree == 1 && entry->variables.count <= 2
                          ? 0
                          : made * (double)(entry->total_degree * entry->total_degree) * (constant ? 1 : 100);
        if (made <= MOST_NEW_TERMS && cost < best.cost)
            best = (plan){REMOVE_BY_EQUATION, list->variable, i, cost};
    }
    if (best.kind == REMOVE_NOT && lower + upper == (double)list->count &&
        terms * terms <= 10 * MOST_NEW_TERMS && lower * upper <= lower + upper + (work->divides ? 2 : 0))
        best = (plan){REMOVE_BY_BOUNDS, list->variable, -1, 1e12 + lower * upper * terms};
    return best;
}

/* Adds that the constraint `other` has the relation `r` at the zero of the linear constraint `solved`. */
static void add_at_zero(constraint_set *made, const constraint_set *set, slong variable,
                        const occurrence *solved, const occurrence *other, relation r, bool uses_both_signs)
{
    const poly_ring *ring = set->polys->ring;
    fmpz_t origin;
    fmpz_mpoly_t leading, constant, image;
    fmpz_init(origin);
    fmpz_mpoly_init(constant, ring->z);
    fmpz_mpoly_init(image, ring->z);
    fmpz_mpoly_init(leading, ring->z);
    poly_coefficient(leading, constraint_entry(set, solved->index)->poly, variable, 1, ring);
    poly_coefficient(constant, constraint_entry(set, solved->index)->poly, variable, 0, ring);
    fmpz_mpoly_neg(constant, constant, ring->z);
    fmpz_mpoly_set(image, constraint_entry(set, other->index)->poly, ring->z);
    poly_substitute_ratio(image, variable, constant, leading, ring);
    if (other->degree % 2 == 1 && r != RELATION_EQ && r != RELATION_NE) {
        if (solved->signs == RELATION_NE)
            fmpz_mpoly_mul(image, image, leading, ring->z);
        else if (solved->signs == RELATION_LT)
            r = relation_mirror(r);
    }
    fmpz_or(origin, set->items[solved->index].origin, set->items[other->index].origin);
    fmpz_or(origin, origin, solved->reason);
    if (uses_both_signs)
        fmpz_or(origin, origin, other->reason);
    constraint_set_add_poly(made, image, r, origin);
    fmpz_mpoly_clear(leading, ring->z);
    fmpz_mpoly_clear(image, ring->z);
    fmpz_mpoly_clear(constant, ring->z);
    fmpz_clear(origin);
}

/* Each upper bound must hold at each lower bound, strictly unless both are closed. */
static void add_consequences(constraint_set *made, const constraint_set *set, const occurrence_list *list,
                             const plan *chosen)
{
    for (slong i = 0; i < list->count; i++) {
        const occurrence *item = &list->items[i];
        if (item->leading >= 0 && (chosen->kind != REMOVE_BY_EQUATION || i == chosen->equation))
            constraint_set_add(made, item->leading, item->own_signs, item->reason);
        if (chosen->kind == REMOVE_BY_EQUATION && i != chosen->equation)
            add_at_zero(made, set, list->variable, &list->items[chosen->equation], item, item->relation,
                        false);
        for (slong j = 0; j < list->count && chosen->kind == REMOVE_BY_BOUNDS && holds_towards(item, 1);
             j++) {
            const occurrence *upper = &list->items[j];
            if (!holds_towards(upper, 1))
                add_at_zero(made, set, list->variable, item, upper,
                            (relation)(upper->relation & (item->relation | RELATION_NE)), true);
        }
    }
}

static void carry_out(reduction *work, const plan *chosen)
{
    constraint_set *set = work->set;
    occurrence_list list;
    constraint_set made;
    list_occurrences(&list, work, chosen->variable);
    constraint_set_init(&made, set->polys);
    add_consequences(&made, set, &list, chosen);

    removal_trail *trail = &work->trail;
    array_reserve(trail->items, trail->capacity, trail->count + 1);
    removal *record = &trail->items[trail->count++];
    record->variable = chosen->variable;
    constraint_set_init(&record->conditions, set->polys);
    for (slong i = list.count - 1; i >= 0; i--) {
        const constraint *gone = &set->items[list.items[i].index];
        if (chosen->kind != REMOVE_BY_EQUATION || i == chosen->equation)
            constraint_set_add(&record->conditions, gone->poly, gone->relation, gone->origin);
        constraint_set_remove(set, list.items[i].index);
    }
    if (made.refuted)
        constraint_set_refute(set, made.conflict);
    for (slong i = 0; i < made.count; i++)
        constraint_set_add(set, made.items[i].poly, made.items[i].relation, made.items[i].origin);
    constraint_set_clear(&made);
    clear_occurrences(&list);
}

bool reduction_eliminate(reduction *work)
{
    id_list variables = constraint_set_variables(work->set);
    plan best = {REMOVE_NOT, -1, -1, INFINITY};
    for (slong i = 0; i < variables.count && best.cost > 0; i++) {
        occurrence_list list;
        list_occurrences(&list, work, variables.items[i]);
        plan candidate = plan_removal(&list, work);
        if (candidate.cost < best.cost)
            best = candidate;
        clear_occurrences(&list);
    }
    id_list_clear(&variables);
    if (best.kind != REMOVE_NOT)
        carry_out(work, &best);
    return best.kind != REMOVE_NOT;
}

/* The occurrence whose leading coefficient stands in the way, and a measure of how much branching it leads
 * to. */
static slong find_obstacle_among(double *cost, const occurrence_list *list, const constraint_set *set)
{
    slong found = -1;
    slong unknown = -1;
    double unknowns = 0;
    bool bounds = list->count <= 6;
    for (slong i = 0; i < list->count; i++) {
        const occurrence *item = &list->items[i];
        bounds = bounds && is_linear_bound(item);
        if (item->signs != RELATION_LT && item->signs != RELATION_GT) {
            unknown = i;
            unknowns++;
        }
        if (item->degree > 1 || item->relation != RELATION_EQ || !(item->signs & RELATION_EQ))
            continue;
        double own = substitution_cost(list, i, set) * leading_terms(item, set);
        if (own <= MOST_NEW_TERMS && own < *cost) {
            *cost = own;
            found = i;
        }
    }
    double own = MOST_NEW_TERMS * (double)list->count * unknowns;
    if (found < 0 && bounds && unknown >= 0 && own < *cost) {
        *cost = own;
        found = unknown;
    }
    return found;
}

slong reduction_find_obstacle(fmpz_mpoly_t coefficient, bool *equation, reduction *work)
{
    const poly_ring *ring = work->set->polys->ring;
    id_list variables = constraint_set_variables(work->set);
    double cost = INFINITY;
    slong variable = -1;
    for (slong i = 0; i < variables.count; i++) {
        occurrence_list list;
        list_occurrences(&list, work, variables.items[i]);
        slong found = find_obstacle_among(&cost, &list, work->set);
        if (found >= 0 && found < list.count) {
            variable = list.variable;
            poly_coefficient(coefficient, constraint_entry(work->set, list.items[found].index)->poly,
                             variable, 1, ring);
            *equation = list.items[found].relation == RELATION_EQ;
        }
        clear_occurrences(&list);
    }
    id_list_clear(&variables);
    return variable;
}
