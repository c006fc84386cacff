/* Points on both sides of a set's boundary, as an oracle guesses them. They only propose. */
#ifndef QE_PLANNER_APPROXIMATE_CLOUD_H
#define QE_PLANNER_APPROXIMATE_CLOUD_H

#include "qe/planner/approximate/approximate.h"

typedef struct {
    double at[APPROXIMATE_MOST_AXES]; /* on each side of the box, in the question's own units */
    bool on_edge;                     /* it is outside, and next to a point inside */
} spot;

typedef struct {
    spot *items;
    slong count, capacity;
} spot_list;

void spot_list_push(spot_list *list, const spot *added);

typedef struct {
    const bounding_box *box;
    const oracle *set;
    bool inverted;   /* the set's complement is sampled */
    spot_list inner; /* evenly spread, so that their number stands for volume */
    spot_list outer;
    double size[APPROXIMATE_MOST_AXES]; /* of the box around the inner points */
    fmpq *point;
} cloud;

/* Clear it whatever the status. */
rq_status cloud_init(cloud *c, const bounding_box *box, const oracle *set, bool inverted,
                     rq_context *context);
void cloud_clear(cloud *c);

/* Adds a point of the ring as an outer one, and the edge near it. */
rq_status cloud_add_outer(cloud *c, const fmpq *point, rq_context *context);

/* Gives up each face of the box that lies near a point of the ring. A claim that is tight on a face is hard.
 */
void cloud_avoid_faces(cloud *c, const fmpq *point);

/* As cloud_add_outer for a spot, if the oracle guesses that it lies outside. */
rq_status cloud_try(bool *outside, cloud *c, const spot *s, rq_context *context);

/* The squared distance, with each axis in units of its `size`. */
double cloud_distance(const cloud *c, const spot *first, const spot *second);

/* Evenly distributed in [0, 1). */
double random_share(rq_context *context);

#endif
