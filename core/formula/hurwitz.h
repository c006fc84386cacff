/* Where the roots of a real polynomial lie, as sign conditions on its coefficients. */
#ifndef FORMULA_HURWITZ_H
#define FORMULA_HURWITZ_H

#include "base/context.h"
#include "formula/formula.h"

typedef struct {
    const poly_ring *ring;
    slong variable;
    bool disc;         /* the open unit disc, and not the open left half-plane */
    double work_limit; /* as for matrix_determinant */
    rq_context *context;
    rq_status status; /* starts as RQ_OK; after a failure the formula is meaningless */
} root_test;

/* All roots of `poly` in the variable lie in the region. A zero polynomial fails; a leading coefficient may
 * vanish. */
formula *formula_roots_inside(const fmpz_mpoly_t poly, root_test *test);

/* As poly_substitute_ratio, in every atom of `f`, none of which is a root atom. Relations stay, so `below`
 * must be positive.
 */
formula *formula_substitute_ratio(const formula *f, slong variable, const fmpz_mpoly_t above,
                                  const fmpz_mpoly_t below);

#endif
