/* A ring of the newest failures of one level. */
#include "qe/covering/nogood.h"

#include "base/array.h"

enum { MOST_NOGOODS = 64 };

static void nogood_clear(nogood *known)
{
    exclusion_clear(&known->reason);
    tower_release(known->sample);
    id_list_clear(&known->variables);
}

void nogood_list_clear(nogood_list *list)
{
    for (slong i = 0; i < list->count; i++)
        nogood_clear(list->items + i);
    flint_free(list->items);
}

static void copy_reason(exclusion *out, const exclusion *reason)
{
    for (slong i = 0; i < reason->lower.count; i++)
        id_list_push(&out->lower, reason->lower.items[i]);
    fmpz_set(out->origin, reason->origin);
    out->strict = reason->strict;
}

void nogood_list_add(nogood_list *list, const exclusion *reason, tower *sample, const catalog *polys)
{
    nogood made = {0};
    slong coordinates = 0;
    for (const tower *node = sample; tower_base(node) != NULL; node = tower_base(node), coordinates++) {
        bool involved = false;
        for (slong i = 0; i < reason->lower.count && !involved; i++)
            involved = catalog_degree(polys, reason->lower.items[i], tower_variable(node)) > 0;
        if (involved)
            id_list_push(&made.variables, tower_variable(node));
        else if (node == sample)
            return;
    }
    if (made.variables.count == coordinates) {
        id_list_clear(&made.variables);
        return;
    }
    copy_reason(&made.reason, reason);
    made.sample = tower_retain(sample);
    if (list->items == NULL)
        list->items = array_new(nogood, MOST_NOGOODS);
    if (list->count == MOST_NOGOODS)
        nogood_clear(list->items + list->next);
    else
        list->count++;
    list->items[list->next] = made;
    list->next = (list->next + 1) % MOST_NOGOODS;
}

/* Irrational coordinates count as equal only where the two points share them. */
static bool applies(const nogood *known, tower *sample)
{
    tower *old = known->sample;
    for (slong i = 0; i < known->variables.count && old != sample;
         old = tower_base(old), sample = tower_base(sample)) {
        if (tower_variable(old) != known->variables.items[i])
            continue;
        const fmpq *before = tower_rational(old);
        const fmpq *now = tower_rational(sample);
        if (before == NULL || now == NULL || !fmpq_equal(before, now))
            return false;
        i++;
    }
    return true;
}

bool nogood_list_find(exclusion *reason, const nogood_list *list, tower *sample)
{
    for (slong i = 0; i < list->count; i++) {
        if (applies(list->items + i, sample)) {
            copy_reason(reason, &list->items[i].reason);
            return true;
        }
    }
    return false;
}
