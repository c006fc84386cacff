/* The steps of the reduced projection. */
#include "cells/project/reduced.h"

#include <assert.h>

#include "base/poly.h"
#include "cells/project/algebra.h"
#include "modular/resultant.h"

enum { FACTOR_BELOW_DEGREE = 40 };

rq_status project_leading(poly_set *factors, const fmpz_mpoly_t poly, slong variable, rq_context *context)
{
    fmpz_mpoly_t leading;
    fmpz_mpoly_init(leading, factors->ring->z);
    poly_leading_coefficient(leading, poly, variable, factors->ring);
    rq_status status = algebra_insert_factors(factors, leading, context);
    fmpz_mpoly_clear(leading, factors->ring->z);
    return status;
}

static rq_status project_to_line(poly_set *factors, const fmpz_mpoly_t left, const fmpz_mpoly_t right,
                                 slong variable, slong last, rq_context *context)
{
    const poly_ring *ring = factors->ring;
    fmpz_poly_factor_t parts;
    fmpz_mpoly_t part;
    fmpz_poly_factor_init(parts);
    fmpz_mpoly_init(part, ring->z);
    if (left == right)
        fmpz_mpoly_derivative(part, left, variable, ring->z);
    rq_status status =
        resultant_squarefree_parts(parts, left, left == right ? part : right, variable, last, ring, context);
    for (slong i = 0; i < parts->num; i++) {
        fmpz_mpoly_set_fmpz_poly(part, parts->p + i, last, ring->z);
        if (fmpz_poly_degree(parts->p + i) < FACTOR_BELOW_DEGREE)
            poly_set_insert_factors(factors, part);
        else
            poly_set_insert(factors, part);
    }
    fmpz_mpoly_clear(part, ring->z);
    fmpz_poly_factor_clear(parts);
    return status;
}

/* Where both are polynomials in a power of the variable, puts the variable for that power and says so. */
static bool deflate_pair(poly_set *pair, slong variable)
{
    const poly_ring *ring = pair->ring;
    fmpz *shifts = _fmpz_vec_init(2 * ring->count + 1);
    fmpz *strides = shifts + ring->count;
    fmpz *power = strides + ring->count;
    for (slong i = 0; i < 2; i++) {
        fmpz_mpoly_deflation(shifts, strides, pair->items + i, ring->z);
        fmpz_gcd3(power, power, shifts + variable, strides + variable);
    }
    _fmpz_vec_zero(shifts, ring->count);
    for (slong v = 0; v < ring->count; v++)
        fmpz_one(strides + v);
    fmpz_set(strides + variable, power);
    bool deflates = !fmpz_is_one(power);
    for (slong i = 0; i < 2 && deflates; i++)
        fmpz_mpoly_deflate(pair->items + i, pair->items + i, shifts, strides, ring->z);
    _fmpz_vec_clear(shifts, 2 * ring->count + 1);
    return deflates;
}

rq_status project_pair(poly_set *factors, const fmpz_mpoly_t left, const fmpz_mpoly_t right, slong variable,
                       slong last, rq_context *context)
{
    const poly_ring *ring = factors->ring;
    slong degree = fmpz_mpoly_degree_si(left, variable, ring->z);
    assert(degree > 0 && fmpz_mpoly_degree_si(right, variable, ring->z) > 0);
    if (left == right && degree == 1)
        return RQ_OK;
    if (last >= 0)
        return project_to_line(factors, left, right, variable, last, context);
    poly_set pair;
    poly_set_init(&pair, ring);
    poly_set_append(&pair, left);
    poly_set_append(&pair, right);
    bool deflated = deflate_pair(&pair, variable);
    fmpz_mpoly_struct *result = poly_set_push(&pair);
    rq_status status =
        algebra_resultant(result, pair.items, pair.items + (left != right), variable, ring, context);
    if (status == RQ_OK)
        status = algebra_insert_factors(factors, result, context);
    /* The constant term makes up for the discriminant that deflation loses. */
    if (status == RQ_OK && left == right && deflated) {
        poly_coefficient(result, left, variable, 0, ring);
        status = algebra_insert_factors(factors, result, context);
    }
    poly_set_clear(&pair);
    return status;
}
