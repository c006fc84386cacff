/* Whether a set of the complex plane contains, with each point, the segment from there to the origin. */
#ifndef STABILITY_LIMIT_STAR_H
#define STABILITY_LIMIT_STAR_H

#include "base/context.h"

/* The set is |large(x)| >= |small(x)|, or its part with Re x <= 0 if `left_only`. `star` is true only if that
 * is proved. */
rq_status star_decide(bool *star, const fmpz_poly_t large, const fmpz_poly_t small, bool left_only,
                      rq_context *context);

/* The same for the part with Re x <= 0 of the set where rho - x sigma has its roots in the closed disc. */
rq_status star_decide_multistep(bool *star, const fmpz_poly_t rho, const fmpz_poly_t sigma,
                                rq_context *context);

#endif
