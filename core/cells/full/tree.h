/* A cylindrical decomposition as a tree. The root is the one cell of R^0, and the children of a cell
 * are the cells of the cylinder over it, upward: sectors at even indices, sections at odd ones. */
#ifndef CELLS_FULL_TREE_H
#define CELLS_FULL_TREE_H

#include "cells/describe/describe.h"
#include "cells/project/projection.h"
#include "real/tower/tower.h"

typedef enum { CELL_UNDECIDED, CELL_FALSE, CELL_TRUE, CELL_IGNORED } cell_truth;

typedef struct cell {
    struct cell *parent;
    slong depth;   /* how many coordinates it has */
    slong index;   /* among its parent's children */
    tower *sample; /* NULL until cell_sample or cell_lift needs it */
    /* The line over the sample, for the factors of level `depth`, or only those of its constraint. */
    tower_stack stack;
    slong width;           /* how many factors that level has */
    signed char *signs;    /* [child * width + factor] */
    struct cell *children; /* NULL until lifted */
    slong count;
    bool excluded;    /* the equational constraint is not zero here, and other signs may be unknown */
    cell_truth truth; /* for the caller */
} cell;

void cell_init_root(cell *root, const poly_ring *ring);
/* Frees all above the cell, and its sample. Its signs and truth stay. */
void cell_clear(cell *c);

/* Sets c->sample. */
rq_status cell_sample(cell *c, rq_context *context);
/* Builds the children of a cell whose depth is below p->count. `p` is closed. RQ_UNSUPPORTED means that
 * an equational constraint vanishes on the whole cylinder: project again without it. */
rq_status cell_lift(cell *c, const projection *p, rq_context *context);

/* The sign on the cell of a factor, or SIGN_UNKNOWN, as for the levels that the cell does not reach. */
int cell_sign(const cell *c, slong level, slong factor);
/* The number of sectors among the cell and its ancestors. */
slong cell_dimension(const cell *c);

#endif
