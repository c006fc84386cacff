/* Ideals of Q[x], each given by a poly_set of generators.
 *
 * Questions with a small answer are decided modulo random primes, two of which must agree; they cost
 * no lifting, so ask them freely. Polynomials are lifted from many primes and confirmed at a further
 * one. Either way the context is marked probabilistic.
 *
 * An output set was initialised over the ring of the input. Its content is replaced, and it may be
 * the input itself. The zero ideal is the empty set, and the unit ideal comes back as {1}. "The
 * order" is graded reverse lexicographic, with the ring's first variable largest. */
#ifndef IDEAL_IDEAL_H
#define IDEAL_IDEAL_H

#include "base/context.h"
#include "base/poly_set.h"

/* The dimension of the complex zeros, -1 if there is none, and the degree of the ideal: that of its
 * components of this dimension, with multiplicity. `independent` gets one flag for each variable: a
 * set of `dimension` variables among which the ideal has no relation, late ones preferred. Any of
 * the three outputs may be NULL. */
rq_status ideal_dimension(slong *dimension, slong *degree, bool *independent, const poly_set *generators,
                          rq_context *context);

rq_status ideal_is_unit(bool *unit, const poly_set *generators, rq_context *context);

/* Whether `poly` lies in the ideal, and whether it vanishes on all its complex zeros. */
rq_status ideal_contains(bool *contains, const poly_set *generators, const fmpz_mpoly_t poly,
                         rq_context *context);
rq_status ideal_radical_contains(bool *contains, const poly_set *generators, const fmpz_mpoly_t poly,
                                 rq_context *context);

/* The reduced Groebner basis for the order, by increasing leading monomial. Members are primitive. */
rq_status ideal_groebner(poly_set *basis, const poly_set *generators, rq_context *context);

/* The reduced basis of the members that are free of every variable i with eliminated[i]. */
rq_status ideal_eliminate(poly_set *result, const poly_set *generators, const bool *eliminated,
                          rq_context *context);

/* The reduced basis of (ideal : poly^infinity), whose zeros are the components on which `poly` does
 * not vanish. With `eliminated` not NULL, those variables are eliminated in the same pass. */
rq_status ideal_saturate(poly_set *result, const poly_set *generators, const fmpz_mpoly_t poly,
                         const bool *eliminated, rq_context *context);

/* The irreducible factors of the leading coefficients of a basis over the field of the `independent`
 * variables. Each component that does not project densely onto their space lies in the zeros of one. */
rq_status ideal_leading_coefficients(poly_set *factors, const poly_set *generators, const bool *independent,
                                     rq_context *context);

/* Appends the nonzero minors of the given size of the Jacobian matrix of `polys`, with a column for
 * each variable i with variables[i] (all, for NULL). The one minor of size 0 is 1. This is exact. */
rq_status ideal_jacobian_minors(poly_set *minors, const poly_set *polys, const bool *variables, slong size,
                                rq_context *context);

#endif
