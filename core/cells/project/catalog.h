/* The cache of projection: every polynomial that one decomposition or covering has met, under a number, with
 * its factors and projections computed at most once. What an abandoned attempt has computed is still here for
 * the next one. */
#ifndef CELLS_PROJECT_CATALOG_H
#define CELLS_PROJECT_CATALOG_H

#include "base/context.h"
#include "base/hash_table.h"

typedef struct {
    slong *items;
    slong count, capacity;
} id_list;

void id_list_push(id_list *list, slong id);
bool id_list_contains(const id_list *list, slong id);
/* Pushes the id unless it is there. */
void id_list_insert(id_list *list, slong id);
void id_list_clear(id_list *list);

typedef struct {
    fmpz_mpoly_t poly; /* not constant, primitive, with a positive leading coefficient */
    id_list variables, degrees;
    slong total_degree;
    id_list factors, exponents; /* empty until catalog_factored */
} catalog_entry;

/* A coefficient or a resultant that has been computed, as catalog_add gave it. */
typedef struct {
    slong key[3];
    slong id;
    int sign;
} catalog_result;

typedef struct {
    const poly_ring *ring;
    catalog_entry **entries; /* an entry never moves */
    slong count, capacity;
    hash_table entry_index;
    catalog_result *results;
    slong result_capacity;
    hash_table result_index;
} catalog;

void catalog_init(catalog *polys, const poly_ring *ring);
void catalog_clear(catalog *polys);

/* The id of `poly` up to a constant factor, whose sign goes to `*sign`. A constant gives -1 and its own sign.
 */
slong catalog_add(int *sign, catalog *polys, const fmpz_mpoly_t poly);

/* Factors a polynomial, unless that is done or it is a constant, if the attempt can afford it. */
rq_status catalog_factor(catalog *polys, slong id, rq_context *context);
/* The entry, with its irreducible factors; it is their product. */
const catalog_entry *catalog_factored(catalog *polys, slong id);

slong catalog_degree(const catalog *polys, slong id, slong variable);

/* The place of its last variable in an order that has them all. */
slong catalog_level(const catalog *polys, slong id, const id_list *order);

/* Adds its irreducible factors to `factors`. A negative id, which stands for a constant, has none. */
void catalog_insert_factors(id_list *factors, catalog *polys, slong id);

/* The coefficient of variable^degree, as catalog_add gives it. */
slong catalog_coefficient(int *sign, catalog *polys, slong id, slong variable, slong degree);

/* The resultant, or for `left` = `right` the discriminant, as catalog_add gives it, and factored. Work that
 * clearly cannot finish within the context's budget gives RQ_BUDGET. */
rq_status catalog_project(slong *id, int *sign, catalog *polys, slong left, slong right, slong variable,
                          rq_context *context);

/* Each adds the irreducible factors of a projection to `factors`. The operands are irreducible and different,
 * and have a positive degree in `variable`. */
rq_status catalog_resultant(id_list *factors, catalog *polys, slong left, slong right, slong variable,
                            rq_context *context);
rq_status catalog_discriminant(id_list *factors, catalog *polys, slong id, slong variable,
                               rq_context *context);

#endif
