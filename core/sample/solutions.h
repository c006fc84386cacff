/* The real solutions of a finite system, as points. */
#ifndef SAMPLE_SOLUTIONS_H
#define SAMPLE_SOLUTIONS_H

#include "ideal/solve/parametrization.h"
#include "real/point/point.h"

/* Appends the real solutions as points of `ring`, whose variables are the first unknowns. */
rq_status solutions_append(point_list *points, const parametrization *solutions, const poly_ring *ring,
                           rq_context *context);

/* Fills an empty list with the real solutions, in the ring of `equations`. Its variables are the last
 * unknowns, and the equations are among those that were solved. */
rq_status real_solutions(point_list *points, const parametrization *solutions, const poly_set *equations,
                         rq_context *context);

#endif
