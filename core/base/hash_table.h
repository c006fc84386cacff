/* Finds items by their hash. Items are numbered from 0 as they are added, and the caller keeps and compares
 * them:
 *
 *     for (slong i = hash_table_first(&table, hash); i >= 0; i = hash_table_next(&table, i))
 *         if (equal(items[i], wanted)) ... */
#ifndef BASE_HASH_TABLE_H
#define BASE_HASH_TABLE_H

#include "base/ring.h"

typedef struct {
    ulong hash;
    slong older; /* the next item of its bucket, or -1 */
} hash_link;

/* Starts as {0}. */
typedef struct {
    slong count;
    slong size; /* of both arrays: a power of two */
    slong *buckets;
    hash_link *links;
} hash_table;

void hash_table_clear(hash_table *table);
/* Returns the number of the new item. */
slong hash_table_add(hash_table *table, ulong hash);

/* The newest item with this hash, and the next older one with the hash of `item`; -1 if there is none. */
slong hash_table_first(const hash_table *table, ulong hash);
slong hash_table_next(const hash_table *table, slong item);

/* For a given `hash`, different words give different results. */
static inline ulong hash_combine(ulong hash, ulong word)
{
    hash = (hash ^ word) * UWORD(0x9e3779b97f4a7c15);
    return hash ^ (hash >> 29);
}

/* Reads the coefficients and `degrees`, those of `poly` in each variable: packed exponents depend on a
 * polynomial's history. Polynomials can be made to collide, so it is no seed. */
ulong hash_of_terms(const fmpz_mpoly_t poly, const slong *degrees, const poly_ring *ring);

#endif
