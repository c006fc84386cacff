/* Partial cylindrical decomposition (Collins and Hong): a cell is lifted only while its truth is open, and
 * a quantifier stops at the first cell that settles it. */
#ifndef CELLS_FULL_PARTIAL_H
#define CELLS_FULL_PARTIAL_H

#include "cells/full/circuit.h"
#include "cells/project/prenex.h"

typedef struct {
    bool open;              /* leave the sections of the free variables' space undecided */
    int heuristic;          /* as in a projection */
    const poly_set *extras; /* NULL, or more polynomials in the free variables whose signs cells must keep */
} partial_options;

/* The tree over the free variables. Each leaf has a truth, CELL_IGNORED where the assumption fails. */
typedef struct {
    const prenex *problem;
    partial_options options;
    projection projection;
    circuit *matrix;
    circuit *assume;
    cell root;
    tower *witness; /* for a sentence that one cell of its first block settles: a point of that cell */
    double lifting_start;
    slong dense_level;  /* from this level up, sectors alone settle the last quantifiers */
    slong failed_level; /* whose constraint vanished on a cylinder */
} decomposition;

/* `problem` must outlive the decomposition, which must be cleared whatever the status. */
rq_status decomposition_init(decomposition *d, const prenex *problem, partial_options options,
                             rq_context *context);
void decomposition_clear(decomposition *d);

#endif
