/* A list of integer polynomials in one ring. */
#include "base/poly_set.h"

#include "base/array.h"
#include "base/factor.h"

void poly_set_init(poly_set *set, const poly_ring *ring)
{
    *set = (poly_set){.ring = ring_retain(ring)};
}

void poly_set_clear(poly_set *set)
{
    poly_set_truncate(set, 0);
    if (set->items != NULL)
        flint_free(set->items);
    ring_release(set->ring);
    *set = (poly_set){0};
}

void poly_set_swap(poly_set *first, poly_set *second)
{
    poly_set kept = *first;
    *first = *second;
    *second = kept;
}

void poly_set_truncate(poly_set *set, slong count)
{
    while (set->count > count)
        fmpz_mpoly_clear(set->items + --set->count, set->ring->z);
}

void poly_set_remove(poly_set *set, slong index)
{
    fmpz_mpoly_clear(set->items + index, set->ring->z);
    set->count--;
    memmove(set->items + index, set->items + index + 1, (size_t)(set->count - index) * sizeof *set->items);
}

fmpz_mpoly_struct *poly_set_push(poly_set *set)
{
    array_reserve(set->items, set->capacity, set->count + 1);
    fmpz_mpoly_init(set->items + set->count, set->ring->z);
    return set->items + set->count++;
}

void poly_set_append(poly_set *set, const fmpz_mpoly_t poly)
{
    /* `poly` may be an item of this set, which pushing would move. */
    fmpz_mpoly_struct source = *poly;
    fmpz_mpoly_set(poly_set_push(set), &source, set->ring->z);
}

void poly_set_append_all(poly_set *set, const poly_set *other)
{
    for (slong i = 0, count = other->count; i < count; i++) {
        if (set->ring == other->ring)
            poly_set_append(set, other->items + i);
        else
            poly_map(poly_set_push(set), set->ring, other->items + i, other->ring, NULL);
    }
}

slong poly_set_find(const poly_set *set, const fmpz_mpoly_t poly)
{
    for (slong i = 0; i < set->count; i++) {
        if (fmpz_mpoly_equal(set->items + i, poly, set->ring->z))
            return i;
    }
    return -1;
}

slong poly_set_insert(poly_set *set, const fmpz_mpoly_t poly)
{
    if (fmpz_mpoly_is_fmpz(poly, set->ring->z))
        return -1;
    slong last = set->count;
    poly_set_append(set, poly);
    poly_normalize(set->items + last, set->ring);
    slong index = poly_set_find(set, set->items + last);
    if (index < last)
        poly_set_truncate(set, last);
    return index;
}

void poly_set_insert_factors(poly_set *set, const fmpz_mpoly_t poly)
{
    if (fmpz_mpoly_is_fmpz(poly, set->ring->z))
        return;
    fmpz_mpoly_factor_t factors;
    fmpz_mpoly_factor_init(factors, set->ring->z);
    /* A product that cannot be factored stands for its factors. */
    if (poly_factor(factors, poly, set->ring)) {
        for (slong i = 0; i < factors->num; i++)
            poly_set_insert(set, factors->poly + i);
    } else {
        poly_set_insert(set, poly);
    }
    fmpz_mpoly_factor_clear(factors, set->ring->z);
}
