/* Signs of polynomials at a real algebraic point, whatever form it has: a result (point/), or a sample that
 * grows by coordinates (tower/). Balls answer first in both. The zero test is the tower's, except among the
 * members of one parametrization, where it is a divisibility. */
#ifndef REAL_SIGN_H
#define REAL_SIGN_H

#include "base/context.h"
#include "base/ring.h"

#include ARB_HEADER(arb.h)

/* A ball that contains the values of `poly` on a box, which has a ball for each variable. */
void poly_on_box(arb_t value, const fmpz_mpoly_t poly, arb_srcptr box, slong precision,
                 const poly_ring *ring);
/* The same for each coefficient in `variable`, whose own ball is not read; -1 stands for no variable. */
void poly_coefficients_on_box(arb_ptr values, const fmpz_mpoly_t poly, slong variable, arb_srcptr box,
                              slong precision, const poly_ring *ring);

/* A point as far as exact signs tell of it. */
typedef struct {
    const poly_ring *ring;
    void *point;
    rq_status (*sign)(int *sign, void *point, const fmpz_mpoly_t poly, rq_context *context);
} sign_oracle;

/* Removes the leading terms in `variable` whose coefficients vanish at the point. `sign` becomes that of the
 * leading coefficient that remains, or 0. */
rq_status sign_truncate(int *sign, fmpz_mpoly_t poly, slong variable, const sign_oracle *at,
                        rq_context *context);

#endif
