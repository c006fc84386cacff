/* The costly steps of projection, within an attempt's budget. */
#include "cells/project/algebra.h"

#include <math.h>

#include "base/array.h"
#include "base/factor.h"
#include "modular/resultant.h"

/* Rough costs: a resultant takes a step for each of its terms and each pair of degrees, and factoring one for
 * each term and degree. An estimate that is too high only puts the work off to a longer attempt. */
static const double WORK_PER_RESULTANT_STEP = 5e-9;
static const double WORK_PER_FACTORING_STEP = 2e-7;

enum { SHORT_TERM_PAIRS = 200000 };

static double binomial(double n, double k)
{
    double value = 1;
    for (slong i = 1; i <= (slong)fmin(k, n - k) && isfinite(value); i++)
        value *= (n + 1 - (double)i) / (double)i;
    return value;
}

/* A bound on the terms of a resultant: by its degrees, its total degree, and the operands' terms. */
static double resultant_terms(const fmpz_mpoly_t first, const fmpz_mpoly_t second, slong variable,
                              const poly_ring *ring)
{
    slong *degrees = array_new(slong, 2 * ring->count);
    slong *others = degrees + ring->count;
    fmpz_mpoly_degrees_si(degrees, first, ring->z);
    fmpz_mpoly_degrees_si(others, second, ring->z);
    double n = (double)degrees[variable];
    double m = (double)others[variable];
    double box = 1;
    double variables = 0;
    for (slong i = 0; i < ring->count; i++) {
        if (i != variable && degrees[i] + others[i] > 0) {
            box *= m * (double)degrees[i] + n * (double)others[i] + 1;
            variables++;
        }
    }
    flint_free(degrees);
    double total = m * (double)fmpz_mpoly_total_degree_si(first, ring->z) +
                   n * (double)fmpz_mpoly_total_degree_si(second, ring->z) - n * m;
    double sparse = binomial((double)first->length + m - 1, m) * binomial((double)second->length + n - 1, n);
    return fmin(fmin(box, sparse), binomial(total + variables, variables));
}

rq_status algebra_afford_resultant(const fmpz_mpoly_t first, const fmpz_mpoly_t second, slong variable,
                                   const poly_ring *ring, rq_context *context)
{
    double n = (double)fmpz_mpoly_degree_si(first, variable, ring->z);
    double m = (double)fmpz_mpoly_degree_si(second, variable, ring->z);
    double bits =
        m * fabs((double)fmpz_mpoly_max_bits(first)) + n * fabs((double)fmpz_mpoly_max_bits(second));
    double terms = resultant_terms(first, second, variable, ring);
    return context_afford(context, WORK_PER_RESULTANT_STEP * terms * n * m * (1 + bits / 256));
}

rq_status algebra_resultant(fmpz_mpoly_t out, const fmpz_mpoly_t first, const fmpz_mpoly_t second,
                            slong variable, const poly_ring *ring, rq_context *context)
{
    bool is_short = first->length * second->length < SHORT_TERM_PAIRS;
    rq_status status =
        is_short ? context_poll(context) : algebra_afford_resultant(first, second, variable, ring, context);
    if (status != RQ_OK)
        return status;
    return first == second ? poly_discriminant(out, first, variable, ring, context)
                           : poly_resultant(out, first, second, variable, ring, context);
}

rq_status algebra_afford_factoring(const fmpz_mpoly_t poly, const poly_ring *ring, rq_context *context)
{
    double degree = (double)fmpz_mpoly_total_degree_si(poly, ring->z);
    double bits = fabs((double)fmpz_mpoly_max_bits(poly));
    return context_afford(context,
                          WORK_PER_FACTORING_STEP * (double)poly->length * degree * fmax(bits / 256, 1));
}

rq_status algebra_factor(fmpz_mpoly_factor_t factors, const fmpz_mpoly_t poly, const poly_ring *ring,
                         rq_context *context)
{
    rq_status status = algebra_afford_factoring(poly, ring, context);
    if (status == RQ_OK && !poly_factor(factors, poly, ring))
        return context_fail(context, RQ_BAD_INPUT, "the degrees are too large to factor");
    return status;
}

rq_status algebra_insert_factors(poly_set *set, const fmpz_mpoly_t poly, rq_context *context)
{
    rq_status status = algebra_afford_factoring(poly, set->ring, context);
    if (status == RQ_OK)
        poly_set_insert_factors(set, poly);
    return status;
}

bool algebra_is_definite(const fmpz_mpoly_t poly, const poly_ring *ring)
{
    ulong *exponents = array_new(ulong, ring->count + 1);
    bool definite = poly->length > 0;
    for (slong term = poly->length - 1; term >= 0 && definite; term--) {
        fmpz_mpoly_get_term_exp_ui(exponents, poly, term, ring->z);
        definite = fmpz_sgn(poly->coeffs + term) == fmpz_sgn(poly->coeffs);
        for (slong i = 0; i < ring->count; i++)
            definite = definite && (term == poly->length - 1 ? exponents[i] == 0 : exponents[i] % 2 == 0);
    }
    flint_free(exponents);
    return definite;
}
