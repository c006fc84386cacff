/* A cylindrical decomposition, with the incidences between its cells.
 *
 * Every factor must be monic in the variable of its level. Roots then stay bounded and extend continuously to
 * the closure of their base, and the cells form a regular cell complex (Schwartz and Sharir): the boundary of
 * a cell is a union of cells, each of which is reached by going down one dimension at a time. */
#ifndef ROADMAP_CELLS_COMPLEX_H
#define ROADMAP_CELLS_COMPLEX_H

#include "cells/full/tree.h"
#include "real/point/point.h"
#include "roadmap/cells/frame.h"
#include "roadmap/graph/graph.h"
#include "roadmap/set.h"

typedef struct face {
    cell *cell;
    struct face *parent;
    struct face *children; /* as many as the cell has; NULL at the top, and where it was dropped */
    bool dropped;          /* no part of the set is above it */
    struct face **facets;  /* the cells of its depth and one dimension less in its boundary */
    slong facet_count;
    slong facet_capacity;
    /* Set where it is needed: within 2^-bits of the sample, the roots above stay between their walls. */
    slong bits;
    fmpq walls[2]; /* rationals in the sectors below and above a section */
    slong mark;    /* for searches */
    slong number;  /* among the leaves; -1 for other faces */
    bool inside;   /* a leaf in the set: for the caller to fill */
} face;

typedef struct {
    const road_set *set;
    frame coordinates;
    projection levels; /* level k belongs to working coordinate k */
    cell root_cell;
    face root;
    face **leaves;
    slong leaf_count;
    slong leaf_capacity;
    slong mark;
} cell_complex;

/* Starts with the set's own coordinates and no factors. */
void complex_init(cell_complex *self, const road_set *set);
void complex_clear(cell_complex *self);
void complex_forget_factors(cell_complex *self);

/* Sets *keep to false only if no point of the set lies above `c`, which has its sample. */
typedef rq_status cell_filter(bool *keep, const void *data, const cell *c, rq_context *context);

/* Lifts the closed projection and finds all facets. `filter` may be NULL; the cells that it keeps must
 * include those through which kept cells meet. */
rq_status complex_build(cell_complex *self, cell_filter *filter, const void *data, rq_context *context);

/* The roadmap of the leaves that are inside. */
rq_status complex_draw(road_graph *graph, cell_complex *self, rq_context *context);

/* For the files that implement this header. */
rq_status complex_find_facets(cell_complex *self, face *base, rq_context *context);

static inline bool face_is_section(const face *f)
{
    return f->cell->index % 2 == 1;
}

#endif
