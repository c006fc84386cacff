/* A formula in negation normal form, compiled so that it can be evaluated from the signs of projection
 * factors on the way up a tree of cells, when only the lower levels are known. */
#ifndef CELLS_FULL_CIRCUIT_H
#define CELLS_FULL_CIRCUIT_H

#include "cells/full/tree.h"

typedef struct circuit circuit;

/* Factors the atoms and adds the factors to `p`. The formula must outlive the circuit. */
rq_status circuit_new(circuit **out, const formula *f, projection *p, rq_context *context);
/* Takes NULL too. */
void circuit_free(circuit *c);

/* Finds the factors in `p`, which is closed and has them all. */
void circuit_bind(circuit *c, const projection *p);

/* CELL_TRUE or CELL_FALSE if the signs on the cell settle the formula on the whole cylinder above it, else
 * CELL_UNDECIDED. The cell's parent must be the last cell of its depth that was evaluated. */
cell_truth circuit_evaluate(circuit *c, const cell *where);

/* The highest level of an atom that can hold on a set that is not open (or with `negated`, fail on one);
 * -1 if there is none. */
slong circuit_highest_thin_level(const circuit *c, bool negated);

#endif
