/* The values of a polynomial g(X, Y) on the fibres of a system F(X, Y) = 0, at many points X modulo
 * many primes.
 *
 * At each point the answer is the monic minimal polynomial of g modulo the ideal F(X, .). Its roots
 * are the values of g on the fibre, repeated only if the ideal is not radical. At every lucky point it
 * is the value of one polynomial with coefficients in Q(X). Fibres may have any dimension, as long as
 * g takes finitely many values on the generic one. For the solutions themselves over a rational
 * point, see fibre_solver in ideal/solve/parametrization.h. */
#ifndef IDEAL_SOLVE_FAMILY_H
#define IDEAL_SOLVE_FAMILY_H

#include "base/context.h"
#include "base/poly_set.h"
#include "modular/primes.h"

typedef struct ideal_family ideal_family;

/* Learns the family at a random point and prime, and confirms it at another. X is the first
 * `parameter_count` variables of the generators' ring, which is also that of `value`. Returns
 * RQ_UNSUPPORTED if `value` takes infinitely many values on the generic fibre. */
rq_status ideal_family_new(ideal_family **family, const poly_set *generators, const fmpz_mpoly_t value,
                           slong parameter_count, rq_context *context);
void ideal_family_free(ideal_family *family);

/* The degree of the minimal polynomial at a generic point: 0 if the generic fibre is empty. */
slong ideal_family_degree(const ideal_family *family);

/* The dimension of the generic fibre: -1 if it is empty. */
slong ideal_family_dimension(const ideal_family *family);

/* The minimal polynomials at `count` points modulo a prime of modular/primes.h. Point i has the
 * residues points[i * parameter_count ...]. Its polynomial has the degree + 1 coefficients
 * polynomials[i * (degree + 1) ...], from the constant term up to the leading 1, and they mean
 * nothing unless lucky[i]. Points are taken eight at a time, on the context's threads; threads may
 * also share a family, each with its own context. Choose points at random: small integers are often
 * unlucky. If the prime is unlucky, every point is. */
rq_status ideal_family_evaluate(ulong *polynomials, bool *lucky, const ideal_family *family, ulong prime,
                                const ulong *points, slong count, rq_context *context);

/* Without parameters, over Q: the minimal polynomial of `value` modulo the ideal, made primitive with
 * a positive leading coefficient. It is 1 for the unit ideal. Sets *finite to false, and leaves
 * `result` alone, if `value` takes infinitely many values on the zeros. */
rq_status ideal_minimal_polynomial(fmpz_poly_t result, bool *finite, const poly_set *generators,
                                   const fmpz_mpoly_t value, rq_context *context);

#endif
