/* Looks for a solution in floating point, and confirms it exactly. It can never show that there is none. */
#ifndef QE_COVERING_GUESS_H
#define QE_COVERING_GUESS_H

#include "qe/covering/box.h"
#include "real/tower/tower.h"

/* Makes up to `starts` descents from random points of the box. `*solution` becomes a point with a coordinate
 * for each variable of the set, or stays NULL. */
rq_status guess_solution(tower **solution, const constraint_set *set, const variable_box *box, slong starts,
                         rq_context *context);

/* One descent, by damped Gauss-Newton steps on the distances to the constraints that fail. `point` has a
 * coordinate for each variable of the ring. The size of a variable marked `logarithmic` changes by factors,
 * so it keeps its sign. Inequalities are aimed at with `margin` to spare. Returns whether it arrived. In
 * descent.c. */
typedef struct descent descent;
descent *descent_new(const constraint_set *set, const bool *logarithmic);
void descent_free(descent *problem);
bool descent_run(descent *problem, double *point, double margin);

#endif
