/* A conjunction of sign conditions with their origins. */
#include "qe/covering/constraints.h"

#include "base/array.h"

void constraint_set_init(constraint_set *set, catalog *polys)
{
    *set = (constraint_set){.polys = polys};
    fmpz_init(set->conflict);
}

static void push(constraint_set *set, slong poly, relation r, const fmpz_t origin)
{
    constraint made = {.poly = poly, .relation = r};
    fmpz_init_set(made.origin, origin);
    array_reserve(set->items, set->capacity, set->count + 1);
    set->items[set->count++] = made;
}

void constraint_set_init_copy(constraint_set *set, const constraint_set *source)
{
    constraint_set_init(set, source->polys);
    for (slong i = 0; i < source->count; i++)
        push(set, source->items[i].poly, source->items[i].relation, source->items[i].origin);
    if (source->refuted)
        constraint_set_refute(set, source->conflict);
}

void constraint_set_clear(constraint_set *set)
{
    for (slong i = 0; i < set->count; i++)
        fmpz_clear(set->items[i].origin);
    flint_free(set->items);
    fmpz_clear(set->conflict);
}

const constraint *constraint_set_find(const constraint_set *set, slong poly)
{
    for (slong i = 0; i < set->count; i++) {
        if (set->items[i].poly == poly)
            return &set->items[i];
    }
    return NULL;
}

void constraint_set_refute(constraint_set *set, const fmpz_t origin)
{
    if (!set->refuted)
        fmpz_set(set->conflict, origin);
    set->refuted = true;
}

void constraint_set_add(constraint_set *set, slong poly, relation r, const fmpz_t origin)
{
    constraint *known = (constraint *)constraint_set_find(set, poly);
    relation before = known != NULL ? known->relation : RELATION_ALWAYS;
    relation after = (relation)(before & r);
    if (after == before)
        return;
    if (known == NULL) {
        push(set, poly, r, origin);
        known = &set->items[set->count - 1];
    } else if (after == r) {
        fmpz_set(known->origin, origin);
    } else {
        fmpz_or(known->origin, known->origin, origin);
    }
    known->relation = after;
    if (after == RELATION_NEVER)
        constraint_set_refute(set, known->origin);
}

void constraint_set_add_poly(constraint_set *set, const fmpz_mpoly_t poly, relation r, const fmpz_t origin)
{
    int sign = 0;
    slong id = catalog_add(&sign, set->polys, poly);
    if (id >= 0)
        constraint_set_add(set, id, sign < 0 ? relation_mirror(r) : r, origin);
    else if (!relation_holds(r, sign))
        constraint_set_refute(set, origin);
}

void constraint_set_remove(constraint_set *set, slong index)
{
    fmpz_clear(set->items[index].origin);
    set->items[index] = set->items[--set->count];
}

id_list constraint_set_variables(const constraint_set *set)
{
    const poly_ring *ring = set->polys->ring;
    bool *used = array_new(bool, ring->count);
    for (slong i = 0; i < set->count; i++) {
        const id_list *own = &constraint_entry(set, i)->variables;
        for (slong j = 0; j < own->count; j++)
            used[own->items[j]] = true;
    }
    id_list variables = {0};
    for (slong i = 0; i < ring->count; i++) {
        if (used[i])
            id_list_push(&variables, i);
    }
    flint_free(used);
    return variables;
}
