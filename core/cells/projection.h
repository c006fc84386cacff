/* Lazard's projection: the irreducible polynomials, level by level, whose roots bound the cells of a
 * cylindrical decomposition. Level 0 is the line that all others stand on. */
#ifndef CELLS_PROJECTION_H
#define CELLS_PROJECTION_H

#include "base/context.h"
#include "base/poly_set.h"

typedef struct {
    slong variable;
    poly_set factors; /* those whose highest variable is this one */
    /* An equational constraint: cells matter only where one of the first `constraint_count` factors
     * vanishes. 0 means none. */
    slong constraint_count;
} projection_level;

typedef struct {
    const poly_ring *ring;
    slong count;
    projection_level *levels;
    slong open_count; /* on this many lowest levels only sectors will be lifted; starts at 0 */
} projection;

/* `order` lists the variables from level 0 upward. */
void projection_init(projection *p, const poly_ring *ring, const slong *order, slong count);
void projection_clear(projection *p);

/* The level of the highest variable of `poly`, or -1 for a constant. */
slong projection_level_of(const projection *p, const fmpz_mpoly_t poly);

/* Adds the irreducible factors of `poly`, whose variables must all be in the order. */
void projection_add(projection *p, const fmpz_mpoly_t poly);

/* Adds what makes the factors of each level delineable over the cells below it. Only points where all
 * `equations` vanish matter to the caller, which may save work; NULL or an empty set means all points. */
rq_status projection_close(projection *p, const poly_set *equations, rq_context *context);

/* Reorders `order[first]` to `order[end - 1]` so that projecting `polys` is likely to be cheap. */
void projection_choose_order(slong *order, slong first, slong end, const poly_set *polys);

#endif
