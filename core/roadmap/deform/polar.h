/* The polar curve of a penalty function: its critical points, as the weight runs to infinity.
 *
 * G is a polynomial or rational function wherever the same inequalities are violated. So each call here
 * solves one system for each subset of the inequalities that matters, and gives RQ_UNSUPPORTED if the centre
 * is not generic. */
#ifndef ROADMAP_DEFORM_POLAR_H
#define ROADMAP_DEFORM_POLAR_H

#include "roadmap/deform/penalty.h"

/* A point of the set with an exact description: the only solution of system `system` of its list within
 * 2^-bits of it. */
typedef struct {
    rq_point *point;
    basic_set signs;
    slong system;
    slong bits;
} limit_point;

/* The system for the limits of one subset. If it has no real solution, the subset and the equations have no
 * common zero. The chosen weight then keeps G above the level wherever all the subset is violated, so no
 * larger one matters. */
typedef struct {
    poly_set equations; /* in the variables, and perhaps one more unknown */
    index_set violated;
    bool occupied;
} limit_system;

typedef struct {
    limit_point *items;
    slong count;
    slong capacity;
    limit_system *systems;
    slong system_count;
    slong system_capacity;
} limit_list;

void limit_list_clear(limit_list *list);

/* Appends points of the basic set, among them every limit of critical points of bounded value. Those include
 * a minimum of the height on each component. */
rq_status polar_limits(limit_list *limits, const penalty *function, rq_context *context);

/* Appends only those where the gradients of the equations are dependent, if these are finitely many. That
 * takes a far smaller system. */
rq_status polar_singular_points(limit_list *limits, const penalty *function, rq_context *context);

/* Raises the weight until `level` is a critical value neither for it nor for any larger one. `limits` are the
 * function's own. */
rq_status polar_choose_weight(penalty *function, const limit_list *limits, const fmpz_t level,
                              rq_context *context);

/* Appends critical points at that weight, among them all below the level. */
rq_status polar_critical_points(point_list *points, const penalty *function, const limit_list *limits,
                                rq_context *context);

#endif
