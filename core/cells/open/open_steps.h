/* What the steps of an open decomposition share. */
#ifndef CELLS_OPEN_OPEN_STEPS_H
#define CELLS_OPEN_OPEN_STEPS_H

#include "cells/open/open.h"

/* Fills the levels, from the last to the first. */
rq_status open_project(open_cells *cells, const poly_set *polys, rq_context *context);

/* The index, on its level, of a folded variable as a polynomial; -1 for a variable that is not folded. */
slong open_fold_poly(const open_cells *cells, slong level);

/* The value of a level's variable on a node: the sample, squared if the variable is folded. */
void open_node_value(fmpq_t value, const open_node *node, const open_level *level);

/* Joins the cells on the two sides of a wall on the last level but one. `node` is the stack that has
 * the wall, and `above` holds the last level's polynomials over the node.
 * partners[i] becomes the child of the right stack that continues child i of the left, or stays -1. */
rq_status open_join(slong *partners, const open_cells *cells, const open_node *node, slong wall,
                    const poly_set *above, rq_context *context);

/* As poly_specialize, and faster where one variable is left. */
void open_specialize(fmpz_mpoly_t out, const fmpz_mpoly_t poly, slong variable, const fmpq_t value,
                     const poly_ring *ring);

#endif
