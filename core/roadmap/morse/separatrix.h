/* The independent branches of a roadmap. Each leads from one point down to local minima of G, as the
 * separatrices of a saddle do in the Morse complex, but along curves of the divide step.*/
#ifndef ROADMAP_MORSE_SEPARATRIX_H
#define ROADMAP_MORSE_SEPARATRIX_H

#include "roadmap/morse/critical.h"

typedef struct {
    manifold *ground; /* where it runs */
    critical_point
        *origin;        /* a saddle or node of the ground, or a terminal of a stratum that borders on it */
    const fmpq *query;  /* or else this point; both for a query that is a terminal, and goes nowhere */
    index_set leaving;  /* the factors that vanish at the start but not on the ground */
    index_set negative; /* the factors that are negative along the way */
    int side_count;
    trail trails[2];
    slong terminals[2]; /* where each side ends, among the ground's points */
} separatrix;

void separatrix_clear(separatrix *self);

/* Fills in the sides. RQ_UNSUPPORTED if a descent gets stuck. */
rq_status separatrix_descend(separatrix *self, recursion *record, rq_context *context);

/* The graph's vertex for a critical point, which is added on first use. `names` as for manifold_describe. */
slong critical_vertex(road_graph *graph, critical_point *point, const manifold *ground, const char **names);

/* Adds the separatrix's curves to the graph, from the vertex `start`. */
void separatrix_draw(road_graph *graph, const separatrix *self, slong start, const char **names);

#endif
