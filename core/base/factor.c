/* Two proofs of irreducibility that come before FLINT's factoring, and a way through it that cannot abort.
 *
 * fmpz_mpoly_factor may take Wang's method, which lifts over Z from a point with tiny coordinates. If the
 * polynomial has false factors there, FLINT 2.9 can share out the leading coefficient wrongly, and aborts.
 * Zippel's method lifts modulo a prime, where a failed lift only asks for another point. */
#include "base/factor.h"

#include "base/array.h"
#include "base/work.h"

enum { LINE_TEST_DEGREE = 24, LINE_TEST_DEGREE_LIMIT = 200 };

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

static bool has_variables(const fmpz_mpoly_t poly, slong least, const poly_ring *ring)
{
    slong count = 0;
    for (slong i = 0; i < ring->count && count < least; i++)
        count += fmpz_mpoly_degree_si(poly, i, ring->z) > 0;
    return count == least;
}

/* True only for an irreducible polynomial: it keeps its degree on some line, and has no factor there.
 * FLINT tries the axes first, where a sparse polynomial often splits into many false factors, and can
 * then take minutes to rule their combinations out. */
static bool irreducible_on_a_line(const fmpz_mpoly_t poly, const poly_ring *ring)
{
    slong degree = fmpz_mpoly_total_degree_si(poly, ring->z);
    if (degree < LINE_TEST_DEGREE || degree > LINE_TEST_DEGREE_LIMIT || !has_variables(poly, 2, ring))
        return false;
    fmpz_poly_struct *line = array_new(fmpz_poly_struct, ring->count + 1);
    fmpz_poly_struct **coordinates = array_new(fmpz_poly_struct *, ring->count);
    fmpz_poly_struct *restricted = line + ring->count;
    fmpz_poly_init(restricted);
    for (slong i = 0; i < ring->count; i++) {
        coordinates[i] = line + i;
        fmpz_poly_init(line + i);
        fmpz_poly_set_coeff_si(line + i, 1, 2 + i * (i + 2));
        fmpz_poly_set_coeff_si(line + i, 0, i % 2 == 0 ? 3 + 2 * i : -5 - i);
    }
    fmpz_poly_factor_t factors;
    fmpz_poly_factor_init(factors);
    if (fmpz_mpoly_compose_fmpz_poly(restricted, poly, coordinates, ring->z) &&
        fmpz_poly_degree(restricted) == degree)
        fmpz_poly_factor(factors, restricted);
    bool irreducible = factors->num == 1 && factors->exp[0] == 1;
    fmpz_poly_factor_clear(factors);
    for (slong i = 0; i <= ring->count; i++)
        fmpz_poly_clear(line + i);
    flint_free(coordinates);
    flint_free(line);
    return irreducible;
}

static bool factor_by_lifting(fmpz_mpoly_factor_t factors, const fmpz_mpoly_t poly, const poly_ring *ring)
{
    slong degree =
        fmpz_mpoly_total_degree_fits_si(poly, ring->z) ? fmpz_mpoly_total_degree_si(poly, ring->z) : 1;
    /* In one or two variables FLINT has one method, and the meter knows its cost. */
    if (!has_variables(poly, 3, ring))
        return fmpz_mpoly_factor(factors, poly, ring->z);
    work_charge(200 * (double)poly->length * ((double)degree + 2) * (double)(8 + ring->count));
    return fmpz_mpoly_factor_zippel(factors, poly, ring->z) ||
           fmpz_mpoly_factor_zassenhaus(factors, poly, ring->z);
}

bool poly_factor(fmpz_mpoly_factor_t factors, const fmpz_mpoly_t poly, const poly_ring *ring)
{
    if (!is_plainly_irreducible(poly, ring) && !irreducible_on_a_line(poly, ring))
        return factor_by_lifting(factors, poly, ring);
    fmpz_mpoly_factor_one(factors, ring->z);
    fmpz_mpoly_factor_append_ui(factors, poly, 1, ring->z);
    poly_normalize(factors->poly, ring);
    fmpz_divexact(factors->constant, poly->coeffs, factors->poly->coeffs);
    return true;
}
