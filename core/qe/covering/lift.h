/* Extends a point by one coordinate so that some constraints hold. */
#ifndef QE_COVERING_LIFT_H
#define QE_COVERING_LIFT_H

#include "qe/covering/constraints.h"
#include "real/tower/tower.h"

/* Replaces `*point` by an extension to `variable` that satisfies `conditions`, whose other variables it has.
 * The new coordinate is `hint` if that serves, and otherwise in the nearest cell that does; with no hint it
 * is a simple one.
 * `*lifted` is false, and the point unchanged, if there is no such extension. */
rq_status lift_point(bool *lifted, tower **point, slong variable, const constraint_set *conditions,
                     const fmpq *hint, rq_context *context);

/* Replaces `*point` by its extension with this rational. */
void lift_rational(tower **point, slong variable, const fmpq_t value);

/* The first of the constraints that the point breaks, or -1. */
rq_status lift_find_broken(slong *broken, tower *point, const constraint_set *conditions,
                           rq_context *context);

#endif
