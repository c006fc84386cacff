/* A proof of stability on a region from the stability at one point, for the method of lines. */
#ifndef STABILITY_LIMIT_SCALING_H
#define STABILITY_LIMIT_SCALING_H

#include "stability/questions/proof.h"

/* As stability_prove, if the spectrum at each point of `region` is a shrunken copy of that at a corner, and
 * shrinking is shown to keep it stable. Otherwise the verdict is a doubt. `corner` has a value for each
 * variable of the ring. All are tried, and then, unless it is -1, that of `step` alone, while the others
 * range over the region. A counterexample has the corner's step, and need not lie in the region. */
rq_status scaling_prove(stability_proof *proof, const rq_system *system, const formula *region,
                        const fmpq *corner, slong step, rq_context *context);

#endif
