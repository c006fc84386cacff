/* Factors for projection, within an attempt's budget. */
#include "cells/algebra.h"

#include <math.h>

#include "base/array.h"

/* Ends the attempt if `seconds` would overrun it. */
static rq_status afford(double seconds, rq_context *context)
{
    rq_status status = context_poll(context);
    if (status == RQ_OK && seconds > 1e-3 && context_clock() + seconds > context->budget_end)
        return context_fail(context, RQ_BUDGET, "the attempt would overrun its time");
    return status;
}

rq_status algebra_afford_factoring(const fmpz_mpoly_t poly, const poly_ring *ring, rq_context *context)
{
    double degree = (double)fmpz_mpoly_total_degree_si(poly, ring->z);
    return afford(2e-7 * (double)poly->length * degree, context);
}

/* Degree 1 in some variable, with a constant coefficient. */
static bool is_plainly_irreducible(const fmpz_mpoly_t poly, const poly_ring *ring)
{
    fmpz_mpoly_t coefficient;
    fmpz_mpoly_init(coefficient, ring->z);
    bool found = false;
    for (slong i = 0; i < ring->count && !found; i++) {
        if (fmpz_mpoly_degree_si(poly, i, ring->z) != 1)
            continue;
        poly_coefficient(coefficient, poly, i, 1, ring);
        found = fmpz_mpoly_is_fmpz(coefficient, ring->z);
    }
    fmpz_mpoly_clear(coefficient, ring->z);
    return found;
}

rq_status algebra_factor(fmpz_mpoly_factor_t factors, const fmpz_mpoly_t poly, const poly_ring *ring,
                         rq_context *context)
{
    rq_status status = algebra_afford_factoring(poly, ring, context);
    if (status != RQ_OK)
        return status;
    if (is_plainly_irreducible(poly, ring)) {
        fmpz_mpoly_factor_one(factors, ring->z);
        fmpz_mpoly_factor_append_ui(factors, poly, 1, ring->z);
    } else if (!fmpz_mpoly_factor(factors, poly, ring->z)) {
        return context_fail(context, RQ_BAD_INPUT, "the degrees are too large to factor");
    }
    return RQ_OK;
}

void algebra_insert_factors(poly_set *set, const fmpz_mpoly_t poly)
{
    if (fmpz_mpoly_is_fmpz(poly, set->ring->z) || is_plainly_irreducible(poly, set->ring))
        poly_set_insert(set, poly);
    else
        poly_set_insert_factors(set, poly);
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
