/* Separate chaining, with the chains in one array. */
#include "base/hash_table.h"

enum { FIRST_SIZE = 16, GROWTH = 4 };

void hash_table_clear(hash_table *table)
{
    flint_free(table->buckets);
    flint_free(table->links);
    *table = (hash_table){0};
}

static slong *bucket_of(const hash_table *table, ulong hash)
{
    return &table->buckets[hash & (ulong)(table->size - 1)];
}

static void link_item(hash_table *table, slong item, ulong hash)
{
    table->links[item] = (hash_link){hash, *bucket_of(table, hash)};
    *bucket_of(table, hash) = item;
}

slong hash_table_add(hash_table *table, ulong hash)
{
    if (table->count == table->size) {
        table->size = FLINT_MAX(FIRST_SIZE, GROWTH * table->size);
        table->buckets = flint_realloc(table->buckets, (size_t)table->size * sizeof *table->buckets);
        table->links = flint_realloc(table->links, (size_t)table->size * sizeof *table->links);
        memset(table->buckets, -1, (size_t)table->size * sizeof *table->buckets);
        for (slong item = 0; item < table->count; item++)
            link_item(table, item, table->links[item].hash);
    }
    link_item(table, table->count, hash);
    return table->count++;
}

static slong skip_others(const hash_table *table, slong item, ulong hash)
{
    while (item >= 0 && table->links[item].hash != hash)
        item = table->links[item].older;
    return item;
}

slong hash_table_first(const hash_table *table, ulong hash)
{
    return table->count == 0 ? -1 : skip_others(table, *bucket_of(table, hash), hash);
}

slong hash_table_next(const hash_table *table, slong item)
{
    return skip_others(table, table->links[item].older, table->links[item].hash);
}

ulong hash_of_terms(const fmpz_mpoly_t poly, const slong *degrees, const poly_ring *ring)
{
    ulong hash = 1;
    for (slong i = 0; i < ring->count; i++)
        hash = hash_combine(hash, (ulong)degrees[i]);
    for (slong i = 0; i < poly->length; i++)
        hash = hash_combine(hash, fmpz_fdiv_ui(poly->coeffs + i, UWORD(1000000007)));
    return hash;
}
