/* Arcs within a cell, and the words for cells and their samples.
 *
 * In a sector a coordinate has a place: its share of the way from the lower bound to the upper, or its
 * distance from the only bound. The arc from a point of a cell to a point of its closure changes every place
 * at constant speed; a place whose bounds meet at the end does not change. */
#ifndef ROADMAP_CELLS_ARCS_H
#define ROADMAP_CELLS_ARCS_H

#include "roadmap/cells/complex.h"

/* The leaf that holds a rational point of the set, and the point's places in it. */
rq_status arc_locate(face **leaf, double *places, cell_complex *self, const fmpq *point, rq_context *context);

/* The places in `leaf` of the sample of `end`, which is that leaf or lies in its boundary. NAN where the
 * bounds meet. */
rq_status arc_places(double *places, cell_complex *self, const face *leaf, const face *end,
                     rq_context *context);

/* Up to *count points of the arc from the sample of `leaf` to the places `goal`, without its ends, in the
 * set's own coordinates. Lowers *count to how many there are. */
rq_status arc_trace(double *points, slong *count, cell_complex *self, const face *leaf, const double *goal,
                    rq_context *context);

/* Names the working coordinates, and describes cells in them. */
typedef struct {
    road_graph *graph;
    const cell_complex *cells;
    poly_ring *ring;
    const char ***names; /* [level][factor], once used */
} cell_writer;

void cell_writer_init(cell_writer *writer, road_graph *graph, const cell_complex *cells);
void cell_writer_clear(cell_writer *writer);

/* A formula for the leaf, or for its sample alone. The caller frees it. */
char *cell_writer_describe(cell_writer *writer, const face *leaf, bool sample);

/* Adds the leaf's sample to the graph. */
rq_status cell_writer_add_vertex(slong *vertex, cell_writer *writer, const face *leaf, rq_context *context);

#endif
