/* A sign table as sets of rows, one bit each, for the files that implement describe.h. */
#ifndef CELLS_DESCRIBE_ROWS_H
#define CELLS_DESCRIBE_ROWS_H

#include "cells/describe/describe.h"

/* An atom's value on a row with an unknown sign is the less favourable one: false on a true row, and
 * true on a false row. Formulas have no negation, so one that is right by these values is right. */
typedef struct {
    slong column;
    relation relation;
    slong cost;
    ulong *rows;
} row_atom;

typedef struct {
    slong count; /* distinct rows */
    slong words; /* in a set of them */
    ulong *true_rows;
    ulong *false_rows;
    row_atom *atoms; /* the cheapest first */
    slong atom_count;
} row_space;

/* The table cut down to the chosen columns, without repeated rows, and the atoms that `style` allows. */
void row_space_init(row_space *space, const sign_table *table, const bool *chosen, describe_style style);
void row_space_clear(row_space *space);

/* Chooses few and cheap columns that tell true rows from false ones, or fails with RQ_UNSUPPORTED. */
rq_status rows_choose_columns(bool *chosen, const sign_table *table, rq_context *context);

/* What an atom with this polynomial adds to the length of a formula. */
slong rows_poly_cost(const fmpz_mpoly_t poly, const poly_ring *ring);

static inline bool rows_has(const ulong *set, slong row)
{
    return (set[row / FLINT_BITS] >> (row % FLINT_BITS)) & 1;
}

static inline void rows_put(ulong *set, slong row)
{
    set[row / FLINT_BITS] |= UWORD(1) << (row % FLINT_BITS);
}

/* How many rows are in `set` and in `other`, or with ~0 for `flip`, in `set` and not in `other`. */
static inline slong rows_count(const ulong *set, const ulong *other, ulong flip, slong words)
{
    slong count = 0;
    for (slong i = 0; i < words; i++)
        count += __builtin_popcountl(set[i] & (other[i] ^ flip));
    return count;
}

/* Whether rows_count would be positive. */
static inline bool rows_meet(const ulong *set, const ulong *other, ulong flip, slong words)
{
    for (slong i = 0; i < words; i++) {
        if ((set[i] & (other[i] ^ flip)) != 0)
            return true;
    }
    return false;
}

/* Keeps in `set` the rows that rows_count would count. */
static inline void rows_keep(ulong *set, const ulong *other, ulong flip, slong words)
{
    for (slong i = 0; i < words; i++)
        set[i] &= other[i] ^ flip;
}

#endif
