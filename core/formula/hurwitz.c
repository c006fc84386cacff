/* Roots in the open left half-plane, by the criterion of Lienard and Chipart: the coefficients have one
 * sign, and every second Hurwitz determinant, from the largest proper one down, is positive. The unit disc
 * maps to the half-plane by z = (s + 1) / (s - 1). */
#include "formula/hurwitz.h"

#include "base/determinant.h"
#include "base/poly.h"

/* The coefficients come from the leading one down. */
static void hurwitz_determinant(fmpz_mpoly_t out, const poly_set *coefficients, slong order, root_test *test)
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
    if (test->status == RQ_OK)
        test->status = matrix_determinant(out, &matrix, order, test->work_limit, test->context);
    poly_set_clear(&matrix);
}

/* The polynomial has exactly this degree, and its roots have negative real parts. */
static formula *in_half_plane(const fmpz_mpoly_t poly, slong degree, root_test *test)
{
    const poly_ring *ring = test->ring;
    poly_set coefficients;
    poly_set_init(&coefficients, ring);
    formula *positive = formula_constant(ring, true);
    formula *negative = formula_constant(ring, true);
    for (slong k = degree; k >= 0; k--) {
        fmpz_mpoly_struct *coefficient = poly_set_push(&coefficients);
        poly_coefficient(coefficient, poly, test->variable, k, ring);
        positive = formula_and(positive, formula_atom(ring, coefficient, RELATION_GT));
        negative = formula_and(negative, formula_atom(ring, coefficient, RELATION_LT));
    }
    fmpz_mpoly_t determinant;
    fmpz_mpoly_init(determinant, ring->z);
    for (slong order = degree - 1; order > 1; order -= 2) {
        if (positive->kind == FORMULA_FALSE && negative->kind == FORMULA_FALSE)
            break;
        hurwitz_determinant(determinant, &coefficients, order, test);
        positive = formula_and(positive, formula_atom(ring, determinant, RELATION_GT));
        negative =
            formula_and(negative, formula_atom(ring, determinant, order % 2 ? RELATION_LT : RELATION_GT));
    }
    fmpz_mpoly_clear(determinant, ring->z);
    poly_set_clear(&coefficients);
    return formula_or(positive, negative);
}

static formula *of_full_degree(const fmpz_mpoly_t poly, slong degree, root_test *test)
{
    if (!test->disc)
        return in_half_plane(poly, degree, test);
    const poly_ring *ring = test->ring;
    fmpz_mpoly_t mapped;
    fmpz_mpoly_t above;
    fmpz_mpoly_t below;
    fmpz_mpoly_init(mapped, ring->z);
    fmpz_mpoly_init(above, ring->z);
    fmpz_mpoly_init(below, ring->z);
    fmpz_mpoly_gen(above, test->variable, ring->z);
    fmpz_mpoly_sub_si(below, above, 1, ring->z);
    fmpz_mpoly_add_si(above, above, 1, ring->z);
    fmpz_mpoly_set(mapped, poly, ring->z);
    poly_substitute_ratio(mapped, test->variable, above, below, ring);
    formula *result = in_half_plane(mapped, degree, test);
    fmpz_mpoly_clear(mapped, ring->z);
    fmpz_mpoly_clear(above, ring->z);
    fmpz_mpoly_clear(below, ring->z);
    return result;
}

formula *formula_roots_inside(const fmpz_mpoly_t poly, root_test *test)
{
    const poly_ring *ring = test->ring;
    slong degree = fmpz_mpoly_degree_si(poly, test->variable, ring->z);
    if (test->status == RQ_OK)
        test->status = context_poll(test->context);
    if (degree < 1 || test->status != RQ_OK)
        return formula_atom(ring, poly, RELATION_NE);
    fmpz_mpoly_t lead;
    fmpz_mpoly_t lower;
    fmpz_mpoly_init(lead, ring->z);
    fmpz_mpoly_init(lower, ring->z);
    poly_coefficient(lead, poly, test->variable, degree, ring);
    fmpz_mpoly_gen(lower, test->variable, ring->z);
    fmpz_mpoly_pow_ui(lower, lower, degree, ring->z);
    fmpz_mpoly_mul(lower, lower, lead, ring->z);
    fmpz_mpoly_sub(lower, poly, lower, ring->z);
    formula *dropped = formula_atom(ring, lead, RELATION_EQ);
    if (dropped->kind != FORMULA_FALSE)
        dropped = formula_and(dropped, formula_roots_inside(lower, test));
    fmpz_mpoly_clear(lead, ring->z);
    fmpz_mpoly_clear(lower, ring->z);
    return formula_or(of_full_degree(poly, degree, test), dropped);
}

typedef struct {
    slong variable;
    const fmpz_mpoly_struct *above, *below;
} ratio;

static formula *replace_in_atom(void *data, const formula *atom)
{
    const ratio *r = data;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, atom->ring->z);
    fmpz_mpoly_set(poly, atom->poly, atom->ring->z);
    poly_substitute_ratio(poly, r->variable, r->above, r->below, atom->ring);
    formula *image = formula_atom(atom->ring, poly, atom->relation);
    fmpz_mpoly_clear(poly, atom->ring->z);
    return image;
}

formula *formula_substitute_ratio(const formula *f, slong variable, const fmpz_mpoly_t above,
                                  const fmpz_mpoly_t below)
{
    return formula_replace_atoms(f, replace_in_atom, &(ratio){variable, above, below});
}
