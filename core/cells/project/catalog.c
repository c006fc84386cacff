/* A polynomial is found by its hash, and a projection by its operands and its variable. */
#include "cells/project/catalog.h"

#include "base/array.h"
#include "base/factor.h"
#include "cells/project/algebra.h"

void id_list_push(id_list *list, slong id)
{
    array_reserve(list->items, list->capacity, list->count + 1);
    list->items[list->count++] = id;
}

bool id_list_contains(const id_list *list, slong id)
{
    for (slong i = 0; i < list->count; i++) {
        if (list->items[i] == id)
            return true;
    }
    return false;
}

void id_list_insert(id_list *list, slong id)
{
    if (!id_list_contains(list, id))
        id_list_push(list, id);
}

void id_list_clear(id_list *list)
{
    flint_free(list->items);
    *list = (id_list){0};
}

void catalog_init(catalog *polys, const poly_ring *ring)
{
    *polys = (catalog){.ring = ring};
}

void catalog_clear(catalog *polys)
{
    for (slong i = 0; i < polys->count; i++) {
        catalog_entry *entry = polys->entries[i];
        fmpz_mpoly_clear(entry->poly, polys->ring->z);
        id_list_clear(&entry->variables);
        id_list_clear(&entry->degrees);
        id_list_clear(&entry->factors);
        id_list_clear(&entry->exponents);
        flint_free(entry);
    }
    flint_free(polys->entries);
    flint_free(polys->results);
    hash_table_clear(&polys->entry_index);
    hash_table_clear(&polys->result_index);
}

slong catalog_add(int *sign, catalog *polys, const fmpz_mpoly_t poly)
{
    const poly_ring *ring = polys->ring;
    *sign = poly->length == 0 ? 0 : fmpz_sgn(poly->coeffs);
    if (fmpz_mpoly_is_fmpz(poly, ring->z))
        return -1;
    fmpz_mpoly_t normal;
    fmpz_mpoly_init(normal, ring->z);
    fmpz_mpoly_set(normal, poly, ring->z);
    poly_normalize(normal, ring);
    slong *degrees = array_new(slong, ring->count);
    fmpz_mpoly_degrees_si(degrees, normal, ring->z);

    ulong hash = hash_of_terms(normal, degrees, ring);
    slong id = hash_table_first(&polys->entry_index, hash);
    while (id >= 0 && !fmpz_mpoly_equal(polys->entries[id]->poly, normal, ring->z))
        id = hash_table_next(&polys->entry_index, id);
    if (id < 0) {
        catalog_entry *entry = array_new(catalog_entry, 1);
        fmpz_mpoly_init(entry->poly, ring->z);
        fmpz_mpoly_swap(entry->poly, normal, ring->z);
        entry->total_degree = fmpz_mpoly_total_degree_si(entry->poly, ring->z);
        for (slong i = 0; i < ring->count; i++) {
            if (degrees[i] == 0)
                continue;
            id_list_push(&entry->variables, i);
            id_list_push(&entry->degrees, degrees[i]);
        }
        array_reserve(polys->entries, polys->capacity, polys->count + 1);
        id = polys->count++;
        polys->entries[id] = entry;
        hash_table_add(&polys->entry_index, hash);
    }
    flint_free(degrees);
    fmpz_mpoly_clear(normal, ring->z);
    return id;
}

static void mark_irreducible(catalog *polys, slong id)
{
    catalog_entry *entry = polys->entries[id];
    if (entry->factors.count > 0)
        return;
    id_list_push(&entry->factors, id);
    id_list_push(&entry->exponents, 1);
}

const catalog_entry *catalog_factored(catalog *polys, slong id)
{
    catalog_entry *entry = polys->entries[id];
    if (entry->total_degree == 1)
        mark_irreducible(polys, id);
    if (entry->factors.count > 0)
        return entry;
    fmpz_mpoly_factor_t factors;
    fmpz_mpoly_factor_init(factors, polys->ring->z);
    /* FLINT declines only where exponents overflow a word. A zero resultant then stops the search. */
    if (!poly_factor(factors, entry->poly, polys->ring) || (factors->num == 1 && fmpz_is_one(factors->exp)))
        mark_irreducible(polys, id);
    for (slong i = 0, count = entry->factors.count > 0 ? 0 : factors->num; i < count; i++) {
        int sign = 0;
        slong factor = catalog_add(&sign, polys, factors->poly + i);
        mark_irreducible(polys, factor);
        id_list_push(&entry->factors, factor);
        id_list_push(&entry->exponents, fmpz_get_si(factors->exp + i));
    }
    fmpz_mpoly_factor_clear(factors, polys->ring->z);
    return entry;
}

slong catalog_degree(const catalog *polys, slong id, slong variable)
{
    const catalog_entry *entry = polys->entries[id];
    for (slong i = 0; i < entry->variables.count; i++) {
        if (entry->variables.items[i] == variable)
            return entry->degrees.items[i];
    }
    return 0;
}

slong catalog_level(const catalog *polys, slong id, const id_list *order)
{
    slong level = order->count - 1;
    while (catalog_degree(polys, id, order->items[level]) == 0)
        level--;
    return level;
}

void catalog_insert_factors(id_list *factors, catalog *polys, slong id)
{
    const id_list *found = id >= 0 ? &catalog_factored(polys, id)->factors : NULL;
    for (slong i = 0; found != NULL && i < found->count; i++)
        id_list_insert(factors, found->items[i]);
}

rq_status catalog_factor(catalog *polys, slong id, rq_context *context)
{
    if (id < 0 || polys->entries[id]->factors.count > 0)
        return RQ_OK;
    rq_status status = algebra_afford_factoring(polys->entries[id]->poly, polys->ring, context);
    if (status == RQ_OK)
        catalog_factored(polys, id);
    return status;
}

static ulong hash_of_key(const slong key[3])
{
    return hash_combine(hash_combine(hash_combine(1, (ulong)key[0]), (ulong)key[1]), (ulong)key[2]);
}

/* Its index among the results, or -1. */
static slong find_result(const catalog *polys, const slong key[3])
{
    slong i = hash_table_first(&polys->result_index, hash_of_key(key));
    while (i >= 0 && memcmp(polys->results[i].key, key, sizeof polys->results[i].key) != 0)
        i = hash_table_next(&polys->result_index, i);
    return i;
}

static slong store_result(catalog *polys, const slong key[3], const fmpz_mpoly_t poly)
{
    catalog_result result = {{key[0], key[1], key[2]}, -1, 0};
    result.id = catalog_add(&result.sign, polys, poly);
    slong i = hash_table_add(&polys->result_index, hash_of_key(key));
    array_reserve(polys->results, polys->result_capacity, i + 1);
    polys->results[i] = result;
    return i;
}

slong catalog_coefficient(int *sign, catalog *polys, slong id, slong variable, slong degree)
{
    const slong key[3] = {id, -1 - degree, variable};
    slong i = find_result(polys, key);
    if (i < 0) {
        fmpz_mpoly_t coefficient;
        fmpz_mpoly_init(coefficient, polys->ring->z);
        poly_coefficient(coefficient, polys->entries[id]->poly, variable, degree, polys->ring);
        i = store_result(polys, key, coefficient);
        fmpz_mpoly_clear(coefficient, polys->ring->z);
    }
    *sign = polys->results[i].sign;
    return polys->results[i].id;
}

rq_status catalog_project(slong *id, int *sign, catalog *polys, slong left, slong right, slong variable,
                          rq_context *context)
{
    const slong key[3] = {FLINT_MIN(left, right), FLINT_MAX(left, right), variable};
    slong i = find_result(polys, key);
    if (i < 0) {
        const fmpz_mpoly_struct *first = polys->entries[left]->poly;
        const fmpz_mpoly_struct *second = polys->entries[right]->poly;
        fmpz_mpoly_t result;
        fmpz_mpoly_init(result, polys->ring->z);
        /* A bad order of the variables is better given up at once, however short the operands are. */
        rq_status status = algebra_afford_resultant(first, second, variable, polys->ring, context);
        if (status == RQ_OK)
            status = algebra_resultant(result, first, second, variable, polys->ring, context);
        i = status == RQ_OK ? store_result(polys, key, result) : -1;
        fmpz_mpoly_clear(result, polys->ring->z);
        if (status != RQ_OK)
            return status;
    }
    *id = polys->results[i].id;
    *sign = polys->results[i].sign;
    return catalog_factor(polys, *id, context);
}

rq_status catalog_resultant(id_list *factors, catalog *polys, slong left, slong right, slong variable,
                            rq_context *context)
{
    slong id = -1;
    int sign = 0;
    rq_status status = catalog_project(&id, &sign, polys, left, right, variable, context);
    if (status == RQ_OK && sign == 0)
        return context_fail(context, RQ_INTERNAL, "the resultant of two irreducible polynomials vanished");
    if (status == RQ_OK)
        catalog_insert_factors(factors, polys, id);
    return status;
}

rq_status catalog_discriminant(id_list *factors, catalog *polys, slong id, slong variable,
                               rq_context *context)
{
    return catalog_degree(polys, id, variable) < 2
               ? RQ_OK
               : catalog_resultant(factors, polys, id, id, variable, context);
}
