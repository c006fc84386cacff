/* Leaves out, before lifting, solutions that cannot be real.
 *
 * In a symmetric system a coordinate takes few values, so its minimal polynomial is small and a few primes
 * give it. A factor with no real root belongs to no real solution, and is cut from every modular image. What
 * remains after all coordinates is defined over Q, and often needs a small share of the primes. */
#ifndef IDEAL_SOLVE_REAL_PART_H
#define IDEAL_SOLVE_REAL_PART_H

#include "ideal/solve/parametrization.h"
#include "ideal/solve/shape.h"
#include "modular/lift.h"

/* For a finite shape without parameters. Gives a finished lift of the image of shape.h for `*count`
 * solutions, among them all real ones; or NULL where too few can be left out. */
rq_status real_part_lift(rational_lift **lift, slong *count, const solution_shape *shape,
                         real_root_test *test, rq_context *context);

/* False where real_part_lift would not even try. */
bool real_part_is_promising(const solution_shape *shape);

#endif
