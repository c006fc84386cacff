/* The set M of the paper: the critical points of G on the strata that share their equations. */
#ifndef ROADMAP_MORSE_CRITICAL_H
#define ROADMAP_MORSE_CRITICAL_H

#include "roadmap/morse/descent.h"
#include "roadmap/morse/node.h"
#include "roadmap/morse/strata.h"

typedef struct {
    site at;
    sign_vector signs;
    int index;                     /* in how many directions G curves down */
    double downhill[MAX_UNKNOWNS]; /* one of them */
    rq_point *node;                /* borrowed: the point, if it is a node */
    node_shape *shape;             /* and then its cone */
    slong vertex;                  /* for the caller; starts as -1 */
} critical_point;

typedef struct {
    landscape land;
    int dimension;
    /* Its critical points, in the variables and multipliers: dL/dx_i for each variable, then for each factor
     * its equation, or for a barrier g the equation multiplier * g = weight. */
    poly_set system;
    critical_point *points; /* nodes first */
    slong count;
    const site **nodes;
    slong node_count;
    poly_set singular; /* what vanishes at the nodes, if there are any */
} manifold;

/* Where the factors of `zero` vanish and no others do, with a G that is drawn at random. A larger `spread`
 * makes an unlucky draw less likely, and the numbers longer. */
void manifold_init(manifold *self, const road_set *set, const jet_plan *plans, index_set zero, int spread,
                   rq_context *context);
void manifold_clear(manifold *self);

/* Finds the critical points that lie on the listed strata, and proves that none is degenerate. Gives
 * RQ_UNSUPPORTED if G is not generic. */
rq_status manifold_solve(manifold *self, const road_set *set, const sign_list *strata, rq_context *context);

/* The local minimum or node that `at`, which encloses a critical point or node, is; or -1 if that is not
 * certain. */
slong manifold_find_terminal(const manifold *self, const site *at);

/* Descents end at these. */
static inline bool is_terminal(const critical_point *point)
{
    return point->index == 0 || point->node != NULL;
}

/* A formula for the singular points of the manifold. The caller frees it. */
char *manifold_describe_nodes(const manifold *self, road_graph *graph);

/* A formula for the points of the manifold at which dL/dx_i = 0 for the variables of `tied`. The caller frees
 * it. `names` remembers those of the system's polynomials, and starts as NULLs. */
char *manifold_describe(const manifold *self, index_set tied, const char **names, road_graph *graph);

#endif
