/* The divide step of Basu and Roy (Proposition 3.4), evaluated on demand.
 *
 * A set S of dimension d is projected on l = d / 2 coordinates. Its critical locus S0, of dimension l, holds
 * the minimizers of G on every fibre; the fibres have dimension d - l. The proposition's proof leads from a
 * point to a lower one through its fibre to S0, and then along S0, until it meets a critical point of G on S,
 * or a point of M0, where a further fibre takes over. This file runs that proof, and recurses in the fibre
 * and in the locus, down to curves. It builds only those fibres and arcs of the roadmap that it walks on. */
#include "roadmap/morse/descent.h"

#include "roadmap/morse/node.h"

enum { STEP_LIMIT = 400000, FIBRE_LIMIT = 400 };

static int split(const recursion *record, int first, int end)
{
    return first + (record->halve ? (end - first) / 2 : 1);
}

/* In a critical locus. A fold of it, at any depth, is a point of M0 for the set that it came from. */
static walk_outcome descend_locus(walker *self, recursion *record, int first, int end)
{
    record->visits[first][end]++;
    if (end - first == 1)
        return walker_follow(self, first);
    int middle = split(record, first, end);
    if (descend_locus(self, record, middle, end) == WALK_STOPPED)
        return WALK_STOPPED;
    return descend_locus(self, record, first, middle);
}

/* In the stratum or a fibre of it. If a fibre turns out to be singular, its parent moves on to another. */
static walk_outcome descend_fibre(walker *self, recursion *record, int first)
{
    int end = self->dimension;
    int middle = split(record, first, end);
    record->visits[first][end]++;
    for (int fibre = 0; first == 0 || fibre < FIBRE_LIMIT; fibre++) {
        if (end - first == 1) {
            if (walker_follow(self, first) == WALK_ARRIVED)
                return WALK_ARRIVED;
        } else if (descend_fibre(self, record, middle) == WALK_ARRIVED &&
                   descend_locus(self, record, first, middle) == WALK_ARRIVED) {
            return WALK_ARRIVED;
        }
        if (first == 0 && walker_land(self))
            return WALK_ARRIVED;
        if (self->steps > STEP_LIMIT || context_poll(self->context) != RQ_OK || !walker_slide(self, first))
            break;
    }
    return WALK_STOPPED;
}

bool descend(walker *self, recursion *record)
{
    return descend_fibre(self, record, 0) == WALK_ARRIVED;
}

void recursion_add(recursion *total, const recursion *part)
{
    for (int first = 0; first < MAX_UNKNOWNS; first++)
        for (int end = 0; end <= MAX_UNKNOWNS; end++)
            total->visits[first][end] += part->visits[first][end];
}

static void report(road_graph *graph, slong node, const recursion *record, int first, int end)
{
    if (end - first <= 1)
        return;
    int middle = split(record, first, end);
    slong locus =
        road_add_node(graph, node, RQ_ROLE_CRITICAL_LOCUS, middle - first, record->visits[first][middle]);
    report(graph, locus, record, first, middle);
    slong fibre = road_add_node(graph, node, RQ_ROLE_FIBRE, end - middle, record->visits[middle][end]);
    report(graph, fibre, record, middle, end);
}

void recursion_report(road_graph *graph, slong node, const recursion *record, int dimension)
{
    report(graph, node, record, 0, dimension);
}
