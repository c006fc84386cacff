/* Roadmaps: how many connected components a set has, and paths within it between given points.
 *
 * A roadmap never changes and may be shared between threads. Every pointer that it hands out lives as long
 * as it does. docs/roadmap.md says how to read the descriptions of vertices and edges. */
#ifndef REALQE_ROADMAP_H
#define REALQE_ROADMAP_H

#include "formula.h"

typedef struct rq_roadmap rq_roadmap;

typedef enum {
    RQ_ROADMAP_AUTO,
    RQ_ROADMAP_DIVIDE,      /* critical loci and fibres of half the dimension; singular sets are deformed */
    RQ_ROADMAP_CLASSICAL,   /* the same, taking off one dimension at a time */
    RQ_ROADMAP_CELLS,       /* adjacency of cylindrical cells */
    RQ_ROADMAP_CURVE,       /* the equations must define a curve or points */
    RQ_ROADMAP_DEFORMATION, /* a neighbourhood that retracts onto the set, however singular or thin */
} rq_roadmap_method;

/* Refuses what rq_roadmap_compute would refuse as bad input, without solving. */
rq_status rq_roadmap_validate(const rq_formula *condition, const char *const *variables,
                              size_t variable_count, const char *const *points, size_t point_count,
                              rq_context *context);

/* The roadmap of the set where `condition`, which has no quantifiers, holds in the space of `variables`.
 * Point i has the rational coordinates points[i * variable_count ...], and must lie in the set. */
rq_status rq_roadmap_compute(rq_roadmap **roadmap, const rq_formula *condition, const char *const *variables,
                             size_t variable_count, const char *const *points, size_t point_count,
                             rq_roadmap_method method, rq_context *context);
/* Takes NULL too. */
void rq_roadmap_free(rq_roadmap *roadmap);

size_t rq_roadmap_component_count(const rq_roadmap *roadmap);

/* The vertex that is the given point. Components are numbered from 0, those of the points first, in order. */
size_t rq_roadmap_anchor(const rq_roadmap *roadmap, size_t point);

typedef struct {
    size_t component;
    const double *position; /* for drawing */
    const char *where;      /* a formula whose only solution in the vertex's box is the vertex */
} rq_roadmap_vertex;

size_t rq_roadmap_vertex_count(const rq_roadmap *roadmap);
rq_roadmap_vertex rq_roadmap_vertex_at(const rq_roadmap *roadmap, size_t index);
/* One side of the vertex's box: rationals at most 2^-100 apart, and equal if the coordinate is known to be
 * rational. Free both with rq_free. */
void rq_roadmap_vertex_interval(const rq_roadmap *roadmap, size_t index, size_t variable, char **low,
                                char **high);

typedef struct {
    size_t from;
    size_t to;
    const char *within;     /* a formula that holds between the ends */
    const bool *linear;     /* which variables move at constant speed; NULL for a cell or a guide */
    const double *polyline; /* for drawing: point_count points from `from` to `to`, one after another */
    size_t point_count;
} rq_roadmap_edge;

size_t rq_roadmap_edge_count(const rq_roadmap *roadmap);
rq_roadmap_edge rq_roadmap_edge_at(const rq_roadmap *roadmap, size_t index);

/* An edge of a deformed set has a guide: a chain of arcs, on each of which every variable is a polynomial in
 * s, for 0 <= s <= 1. This gives one of those polynomials; NULL past the last arc, and so for an edge without
 * a guide. */
const char *rq_roadmap_edge_guide(const rq_roadmap *roadmap, size_t index, size_t arc, size_t variable);
/* The function whose gradient flow carries the guide onto the edge. NULL if the guide is the edge itself. */
const char *rq_roadmap_edge_potential(const rq_roadmap *roadmap, size_t index);

/* The edges that lead from one vertex to another, in order; free them with rq_free. False, with the outputs
 * unchanged, if the vertices lie in different components. */
bool rq_roadmap_path(size_t **edges, size_t *count, const rq_roadmap *roadmap, size_t from, size_t to);

/* The names that descriptions use, and the polynomials that they stand for. False past the last one. */
bool rq_roadmap_coordinate(const char **name, const char **text, const rq_roadmap *roadmap, size_t index);
bool rq_roadmap_polynomial(const char **name, const char **text, const rq_roadmap *roadmap, size_t index);

typedef enum { RQ_ROLE_SET, RQ_ROLE_STRATUM, RQ_ROLE_CRITICAL_LOCUS, RQ_ROLE_FIBRE } rq_roadmap_role;

/* A node of the recursion tree stands for `count` sets. Node 0 is the root, whose parent is -1, and every
 * other node comes after its parent. */
typedef struct {
    long parent;
    rq_roadmap_role role;
    long dimension;
    long count;
} rq_roadmap_node;

size_t rq_roadmap_node_count(const rq_roadmap *roadmap);
rq_roadmap_node rq_roadmap_node_at(const rq_roadmap *roadmap, size_t index);

#endif
