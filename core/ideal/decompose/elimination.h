/* Reordering the variables of a system, for a block order or to make some of them parameters. */
#ifndef IDEAL_DECOMPOSE_ELIMINATION_H
#define IDEAL_DECOMPOSE_ELIMINATION_H

#include "ideal/f4/system.h"

/* Generators in a ring of their own, whose first `block` variables are those that were singled out. */
typedef struct {
    poly_set polys;
    slong block;
    slong *original; /* for each variable, that of the given ring, or -1 for an added one */
} arrangement;

/* Moves the variables with first[i] to the front; NULL means none. Unless `inverted` is NULL, a new
 * variable s goes before them, and s * inverted - 1 after the generators. */
void arrangement_init(arrangement *arranged, const poly_set *generators, const bool *first,
                      const fmpz_mpoly_t inverted);
void arrangement_clear(arrangement *arranged);

#endif
