/* The ways to build a roadmap. Each fills an empty graph with vertices, edges, the anchors of the set's
 * query points and the recursion tree. After a failure the graph can only be cleared. */
#ifndef ROADMAP_METHODS_H
#define ROADMAP_METHODS_H

#include "roadmap/graph/graph.h"
#include "roadmap/set.h"

/* A method of the public interface, which may stand for a choice among those below. */
rq_status roadmap_by_method(road_graph *graph, const road_set *set, rq_roadmap_method method,
                            rq_context *context);

typedef struct {
    bool halve; /* the divide step, or else the classical recursion */
    bool brief; /* decline once the singular locus or the descents take far more work than is usual */
} division_options;

/* RQ_UNSUPPORTED unless the set is regular in the sense of strata.h, but for nodes. */
rq_status roadmap_by_division(road_graph *graph, const road_set *set, division_options options,
                              rq_context *context);

/* Morse theory on a neighbourhood that retracts onto the set, however singular or thin. RQ_UNSUPPORTED past
 * the limits that docs/roadmap.md lists. */
rq_status roadmap_by_deformation(road_graph *graph, const road_set *set, rq_context *context);

/* Adjacency of cylindrical cells: for any set, at a cost that is doubly exponential in the dimension. */
rq_status roadmap_by_cells(road_graph *graph, const road_set *set, rq_context *context);

/* RQ_UNSUPPORTED unless the set's equations define a complex curve, or less. */
rq_status roadmap_of_curve(road_graph *graph, const road_set *set, rq_context *context);

#endif
