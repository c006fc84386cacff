/* The generalized critical values of a polynomial f, as a map from C^n to C. Outside them it is a locally
 * trivial fibration, and so is its restriction to R^n.
 *
 * Each call gives a squarefree polynomial whose complex roots are the values. f is not constant, and every
 * variable of its ring counts as a coordinate. */
#ifndef SAMPLE_VALUES_H
#define SAMPLE_VALUES_H

#include "real/point/point.h"

/* The values of f where its gradient vanishes. */
rq_status values_critical(fmpz_poly_t values, const fmpz_mpoly_t f, const poly_ring *ring,
                          rq_context *context);

/* The limits of f along sequences x that go to infinity while |x| |grad f(x)| goes to 0. */
rq_status values_asymptotic(fmpz_poly_t values, const fmpz_mpoly_t f, const poly_ring *ring,
                            rq_context *context);

/* A real point where the squarefree part of the nonzero f vanishes and its gradient does not, or NULL if
 * there is none. */
rq_status values_regular_point(rq_point **witness, const fmpz_mpoly_t f, const poly_ring *ring,
                               rq_context *context);

#endif
