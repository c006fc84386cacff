/* Roots in the open left half-plane, by the criterion of Lienard and Chipart: the coefficients have one
 * sign, and every second Hurwitz determinant, from the largest proper one down, is positive. The unit disc
 * maps to the half-plane by z = (s + 1) / (s - 1). */
#include "stability/criteria/condition.h"
#include "stability/criteria/symbol.h"
#include "stability/read/determinant.h"

/* The coefficients come from the leading one down. */
static void hurwitz_determinant(fmpz_mpoly_t out, const poly_set *coefficients, slong order,
                                rq_context *context)
{
    poly_set matrix;
    poly_set_init(&matrix, coefficients->ring);
    for (slong i = 0; i < order * order; i++) {
        slong index = 2 * (i % order) - i / order + 1;
        if (index >= 0 && index < coefficients->count)
            poly_set_append(&matrix, coefficients->items + index);
        else
            poly_set_push(&matrix);
    }
    matrix_determinant(out, &matrix, order, 0, context);
    poly_set_clear(&matrix);
}

/* The polynomial has exactly this degree, and its roots have negative real parts. */
static formula *in_half_plane(const fmpz_mpoly_t poly, slong degree, const rq_system *system,
                              rq_context *context)
{
    const poly_ring *ring = system->ring;
    poly_set coefficients;
    poly_set_init(&coefficients, ring);
    formula *positive = formula_constant(ring, true);
    formula *negative = formula_constant(ring, true);
    for (slong k = degree; k >= 0; k--) {
        fmpz_mpoly_struct *coefficient = poly_set_push(&coefficients);
        poly_coefficient(coefficient, poly, system_variable(system), k, ring);
        positive = formula_and(positive, formula_atom(ring, coefficient, RELATION_GT));
        negative = formula_and(negative, formula_atom(ring, coefficient, RELATION_LT));
    }
    fmpz_mpoly_t determinant;
    fmpz_mpoly_init(determinant, ring->z);
    for (slong order = degree - 1; order > 1; order -= 2) {
        if (positive->kind == FORMULA_FALSE && negative->kind == FORMULA_FALSE)
            break;
        hurwitz_determinant(determinant, &coefficients, order, context);
        positive = formula_and(positive, formula_atom(ring, determinant, RELATION_GT));
        negative =
            formula_and(negative, formula_atom(ring, determinant, order % 2 ? RELATION_LT : RELATION_GT));
    }
    fmpz_mpoly_clear(determinant, ring->z);
    poly_set_clear(&coefficients);
    return formula_or(positive, negative);
}

static formula *of_full_degree(const fmpz_mpoly_t poly, slong degree, const rq_system *system,
                               rq_context *context)
{
    if (system->kind == SYSTEM_HURWITZ)
        return in_half_plane(poly, degree, system, context);
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t mapped;
    fmpz_mpoly_t above;
    fmpz_mpoly_t below;
    fmpz_mpoly_init(mapped, ring->z);
    fmpz_mpoly_init(above, ring->z);
    fmpz_mpoly_init(below, ring->z);
    fmpz_mpoly_gen(above, system_variable(system), ring->z);
    fmpz_mpoly_sub_si(below, above, 1, ring->z);
    fmpz_mpoly_add_si(above, above, 1, ring->z);
    fmpz_mpoly_set(mapped, poly, ring->z);
    poly_substitute_ratio(mapped, system_variable(system), above, below, ring);
    formula *result = in_half_plane(mapped, degree, system, context);
    fmpz_mpoly_clear(mapped, ring->z);
    fmpz_mpoly_clear(above, ring->z);
    fmpz_mpoly_clear(below, ring->z);
    return result;
}

formula *condition_open_region(const fmpz_mpoly_t poly, const rq_system *system, rq_context *context)
{
    const poly_ring *ring = system->ring;
    slong degree = fmpz_mpoly_degree_si(poly, system_variable(system), ring->z);
    if (degree < 1 || context_poll(context) != RQ_OK)
        return formula_atom(ring, poly, RELATION_NE);
    fmpz_mpoly_t lead;
    fmpz_mpoly_t lower;
    fmpz_mpoly_init(lead, ring->z);
    fmpz_mpoly_init(lower, ring->z);
    poly_coefficient(lead, poly, system_variable(system), degree, ring);
    fmpz_mpoly_gen(lower, system_variable(system), ring->z);
    fmpz_mpoly_pow_ui(lower, lower, degree, ring->z);
    fmpz_mpoly_mul(lower, lower, lead, ring->z);
    fmpz_mpoly_sub(lower, poly, lower, ring->z);
    formula *dropped = formula_atom(ring, lead, RELATION_EQ);
    if (dropped->kind != FORMULA_FALSE)
        dropped = formula_and(dropped, condition_open_region(lower, system, context));
    fmpz_mpoly_clear(lead, ring->z);
    fmpz_mpoly_clear(lower, ring->z);
    return formula_or(of_full_degree(poly, degree, system, context), dropped);
}
