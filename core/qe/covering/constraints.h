/* A conjunction of sign conditions. Each remembers its origin: the given conditions that it follows from, as
 * a set of bits in an integer. A contradiction thus names the given conditions that cannot hold together. */
#ifndef QE_COVERING_CONSTRAINTS_H
#define QE_COVERING_CONSTRAINTS_H

#include "cells/project/catalog.h"
#include "numeric/range.h"

typedef struct {
    slong poly; /* in the catalog */
    relation relation;
    fmpz_t origin;
} constraint;

/* No two constraints have the same polynomial. */
typedef struct {
    catalog *polys;
    constraint *items;
    slong count, capacity;
    bool refuted;
    fmpz_t conflict; /* the origin of the contradiction */
} constraint_set;

void constraint_set_init(constraint_set *set, catalog *polys);
void constraint_set_init_copy(constraint_set *set, const constraint_set *source);
void constraint_set_clear(constraint_set *set);

/* The constraint on this polynomial, or NULL. It moves when the set changes. */
const constraint *constraint_set_find(const constraint_set *set, slong poly);

/* Each merges the condition with what the set has on the same polynomial, and may thereby refute the set. */
void constraint_set_add(constraint_set *set, slong poly, relation r, const fmpz_t origin);
void constraint_set_add_poly(constraint_set *set, const fmpz_mpoly_t poly, relation r, const fmpz_t origin);

/* The first contradiction is the one that is kept. */
void constraint_set_refute(constraint_set *set, const fmpz_t origin);

/* The last constraint takes the place of the removed one. */
void constraint_set_remove(constraint_set *set, slong index);

/* The variables that occur, in increasing order. */
id_list constraint_set_variables(const constraint_set *set);

static inline const catalog_entry *constraint_entry(const constraint_set *set, slong index)
{
    return set->polys->entries[set->items[index].poly];
}

#endif
