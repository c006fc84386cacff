/* Lazard's projection: the irreducible polynomials, level by level, whose roots bound the cells of a
 * cylindrical decomposition. Level 0 is the line that all others stand on. */
#ifndef CELLS_PROJECT_PROJECTION_H
#define CELLS_PROJECT_PROJECTION_H

#include "base/context.h"
#include "base/poly_set.h"

typedef struct {
    slong variable;
    /* Closing may exchange the variables of neighbouring levels with the same block number. Each level
     * starts with a number of its own. */
    slong block;
    poly_set factors; /* those whose highest variable is this one */
    /* An equational constraint: cells matter only where one of the first `constraint_count` factors
     * vanishes. 0 means none. */
    slong constraint_count;
} projection_level;

typedef struct {
    const poly_ring *ring;
    slong count;
    projection_level *levels;
    /* The rest may be set before closing. */
    slong open_count;    /* on this many lowest levels only sectors will be lifted */
    poly_set counted;    /* factors whose roots will be counted, and not only their signs read */
    bool *unconstrained; /* by variable: gets no equational constraint */
    int heuristic;       /* which rule orders a block: from 0 to PROJECTION_HEURISTICS - 1 */
} projection;

enum { PROJECTION_HEURISTICS = 3 };

/* `order` lists the variables from level 0 upward. */
void projection_init(projection *p, const poly_ring *ring, const slong *order, slong count);
void projection_clear(projection *p);

/* The level of the highest variable of `poly`, or -1 for a constant. */
slong projection_level_of(const projection *p, const fmpz_mpoly_t poly);

/* Adds the irreducible factors of `poly`, whose variables must all be in the order. */
void projection_add(projection *p, const fmpz_mpoly_t poly);
/* The same for a polynomial that is known to be irreducible. */
void projection_add_factor(projection *p, const fmpz_mpoly_t factor);

/* Adds what makes the factors of each level delineable over the cells below it. Only points where all
 * `equations` vanish matter to the caller, which may save work; NULL or an empty set means all points. */
rq_status projection_close(projection *p, const poly_set *equations, rq_context *context);

/* Reorders `order[first]` to `order[end - 1]` so that projecting `polys` is likely to be cheap. */
void projection_choose_order(slong *order, slong first, slong end, const poly_set *polys);

/* The variable of `candidates` that is likely to be the cheapest to project first. */
slong projection_choose_variable(const slong *candidates, slong count, const poly_set *polys,
                                 const poly_set *equations, int heuristic);

#endif
