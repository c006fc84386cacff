/* The roadmap of one basic set. */
#ifndef ROADMAP_DEFORM_BASIC_ROADMAP_H
#define ROADMAP_DEFORM_BASIC_ROADMAP_H

#include "roadmap/deform/polar.h"
#include "roadmap/graph/graph.h"

/* A point of the basic set that is a vertex of the graph already. */
typedef struct {
    rq_point *point;
    slong vertex;
} terminal;

/* Adds vertices and edges in the function's basic set, so that each component has some, and these are joined
 * to each other and to its terminals. Sets the function's weight. RQ_UNSUPPORTED if its centre is not
 * generic. Edges that are not `drawn` only say what is joined. */
rq_status basic_roadmap(road_graph *graph, penalty *function, const terminal *terminals, slong count,
                        bool drawn, rq_context *context);

/* Adds a limit point to the graph. */
slong limit_vertex(road_graph *graph, const limit_list *limits, slong index);

#endif
