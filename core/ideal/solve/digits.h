/* Lifts the image of a shape to the rationals from p-adic digits, where they are cheaper than replays. */
#ifndef IDEAL_SOLVE_DIGITS_H
#define IDEAL_SOLVE_DIGITS_H

#include "ideal/solve/shape.h"

/* As images_lift, for a shape of these generators without parameters. *lifted is false if the solutions are
 * not simple, if a prime is unlucky, or unless a digit promises to cost less than `share` of a replay. */
rq_status digits_lift(fmpz *numerators, fmpz_t denominator, bool *lifted, const solution_shape *shape,
                      const poly_set *generators, double share, rq_context *context);

#endif
