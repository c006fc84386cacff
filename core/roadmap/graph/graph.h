/* A roadmap as every method delivers it: points and curves of the set, described exactly. */
#ifndef ROADMAP_GRAPH_GRAPH_H
#define ROADMAP_GRAPH_GRAPH_H

#include "base/ring.h"
#include "base/union_find.h"
#include "realqe/roadmap.h"

#include ARB_HEADER(arb.h)

typedef struct {
    fmpq *low; /* the box; equal ends make a coordinate rational */
    fmpq *high;
    double *position;
    char *where;
    slong component;
} graph_vertex;

typedef struct {
    slong from;
    slong to;
    char *within;
    bool *linear;     /* a flag for each variable, or NULL for an arc of a cell or a guide */
    double *polyline; /* with both ends */
    slong point_count;
    /* Set afterwards by a method that retracts a guide, and freed with the graph. */
    char **guide; /* [arc * variables + variable] */
    slong arc_count;
    char *potential;
} graph_edge;

typedef struct {
    char *name;
    char *text;
} graph_definition;

typedef struct {
    graph_definition *items;
    slong count;
    slong capacity;
} definition_list;

typedef struct {
    const poly_ring *ring;
    graph_vertex *vertices;
    slong vertex_count;
    slong vertex_capacity;
    graph_edge *edges;
    slong edge_count;
    slong edge_capacity;
    definition_list coordinates;
    definition_list polynomials;
    rq_roadmap_node *nodes; /* the recursion tree; a parent comes before its children */
    slong node_count;
    slong node_capacity;
    slong *anchors; /* the vertex of each query point */
    slong component_count;
} road_graph;

void road_init(road_graph *graph, const poly_ring *ring, slong query_count);
void road_clear(road_graph *graph);

/* A vertex in the box `at`, whose exact balls are rational coordinates. Copies `where`. */
slong road_add_vertex(road_graph *graph, arb_srcptr at, const char *where);
slong road_add_rational_vertex(road_graph *graph, const fmpq *at);
void road_fix_coordinate(road_graph *graph, slong vertex, slong variable, const fmpq_t value);

/* Copies its arguments. `inner` holds the `inner_count` points of the polyline between the two ends. */
void road_add_edge(road_graph *graph, slong from, slong to, const char *within, const bool *linear,
                   const double *inner, slong inner_count);

/* The name by which descriptions refer to a polynomial. It lives as long as the graph. */
const char *road_name_polynomial(road_graph *graph, const fmpz_mpoly_t poly, const poly_ring *ring);
void road_define_coordinate(road_graph *graph, const char *name, const fmpz_mpoly_t form);

/* Returns the node's index. The root's parent is -1. */
slong road_add_node(road_graph *graph, slong parent, rq_roadmap_role role, slong dimension, slong count);

/* Numbers the components: those of the query points first, in their order. */
void road_label(road_graph *graph, slong query_count);

/* A route with the fewest edges between two vertices of one component. The caller frees `*edges`. */
slong road_route(size_t **edges, const road_graph *graph, slong from, slong to);

#endif
