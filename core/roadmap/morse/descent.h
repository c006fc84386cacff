/* The divide step, as a recursion that leads downhill to a local minimum of G. */
#ifndef ROADMAP_MORSE_DESCENT_H
#define ROADMAP_MORSE_DESCENT_H

#include "roadmap/graph/graph.h"
#include "roadmap/morse/walker.h"

/* The set in which order[first .. end) are free: the variables before them are fixed, and G is critical
 * for those after them. visits[first][end] counts how many such sets were entered. */
typedef struct {
    bool halve; /* else take off one dimension at a time */
    int visits[MAX_UNKNOWNS][MAX_UNKNOWNS + 1];
} recursion;

/* Leads a walker that has just taken a link to a point where G is critical on the stratum, or to a node.
 * False if it gets stuck, or the context stops it. */
bool descend(walker *self, recursion *record);

void recursion_add(recursion *total, const recursion *part);

/* Adds the descendants of a stratum's node to the graph's tree. */
void recursion_report(road_graph *graph, slong node, const recursion *record, int dimension);

#endif
