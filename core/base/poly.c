/* Specialization is homogeneous: each rational's powers are scaled to integers once, for all terms. */
#include "base/poly.h"

#include <assert.h>

#include "base/array.h"

void poly_leading_coefficient(fmpz_mpoly_t out, const fmpz_mpoly_t poly, slong variable,
                              const poly_ring *ring)
{
    assert(poly->length > 0);
    poly_coefficient(out, poly, variable, fmpz_mpoly_degree_si(poly, variable, ring->z), ring);
}

void poly_drop_leading(fmpz_mpoly_t poly, slong variable, const poly_ring *ring)
{
    slong degree = fmpz_mpoly_degree_si(poly, variable, ring->z);
    for (slong term = 0; term < poly->length; term++) {
        if (fmpz_mpoly_get_term_var_exp_si(poly, term, variable, ring->z) == degree)
            fmpz_zero(poly->coeffs + term);
    }
    fmpz_mpoly_combine_like_terms(poly, ring->z);
}

/* num^k den^(degree - k) for k from 0 to `degree`. */
static fmpz *homogeneous_powers(const fmpq_t value, slong degree)
{
    fmpz *powers = _fmpz_vec_init(degree + 1);
    fmpz_pow_ui(powers, fmpq_denref(value), (ulong)degree);
    for (slong k = 1; k <= degree; k++) {
        fmpz_divexact(powers + k, powers + k - 1, fmpq_denref(value));
        fmpz_mul(powers + k, powers + k, fmpq_numref(value));
    }
    return powers;
}

/* `powers[i]` is NULL for a variable that stays, and not all are. Only `kept` stays, if any does. */
static void specialize_dense(fmpz_mpoly_t out, const fmpz_mpoly_t poly, fmpz *const *powers, slong kept,
                             slong degree, const poly_ring *ring)
{
    ulong *exponents = array_new(ulong, ring->count);
    fmpz *sums = _fmpz_vec_init(degree + 2);
    fmpz *product = sums + degree + 1;
    for (slong term = 0; term < poly->length; term++) {
        fmpz_mpoly_get_term_exp_ui(exponents, poly, term, ring->z);
        const fmpz *weight = NULL;
        for (slong i = 0; i < ring->count; i++) {
            if (powers[i] == NULL)
                continue;
            if (weight != NULL)
                fmpz_mul(product, weight, powers[i] + exponents[i]);
            weight = weight == NULL ? powers[i] + exponents[i] : product;
        }
        fmpz_addmul(sums + (kept < 0 ? 0 : exponents[kept]), weight, poly->coeffs + term);
    }
    memset(exponents, 0, (size_t)ring->count * sizeof *exponents);
    for (slong k = degree; k >= 0; k--) {
        exponents[FLINT_MAX(kept, 0)] = (ulong)k;
        if (!fmpz_is_zero(sums + k))
            fmpz_mpoly_push_term_fmpz_ui(out, sums + k, exponents, ring->z);
    }
    _fmpz_vec_clear(sums, degree + 2);
    flint_free(exponents);
}

static void specialize_sparse(fmpz_mpoly_t out, const fmpz_mpoly_t poly, fmpz *const *powers,
                              const poly_ring *ring)
{
    ulong *exponents = array_new(ulong, ring->count);
    fmpz_t product;
    fmpz_init(product);
    for (slong term = 0; term < poly->length; term++) {
        fmpz_mpoly_get_term_exp_ui(exponents, poly, term, ring->z);
        fmpz_set(product, poly->coeffs + term);
        for (slong i = 0; i < ring->count; i++) {
            if (powers[i] != NULL) {
                fmpz_mul(product, product, powers[i] + exponents[i]);
                exponents[i] = 0;
            }
        }
        fmpz_mpoly_push_term_fmpz_ui(out, product, exponents, ring->z);
    }
    fmpz_mpoly_sort_terms(out, ring->z);
    fmpz_mpoly_combine_like_terms(out, ring->z);
    fmpz_clear(product);
    flint_free(exponents);
}

void poly_specialize_some(fmpz_mpoly_t out, const fmpz_mpoly_t poly, const fmpq *const *values,
                          const poly_ring *ring)
{
    slong *degrees = array_new(slong, ring->count + 1);
    fmpz **powers = array_new(fmpz *, ring->count);
    fmpz_mpoly_degrees_si(degrees, poly, ring->z);
    bool changes = false;
    slong kept = -1;
    slong kept_count = 0;
    for (slong i = 0; i < ring->count; i++) {
        if (degrees[i] > 0 && values[i] != NULL) {
            powers[i] = homogeneous_powers(values[i], degrees[i]);
            changes = true;
        } else if (degrees[i] > 0) {
            kept = i;
            kept_count++;
        }
    }
    fmpz_mpoly_t rest;
    fmpz_mpoly_init(rest, ring->z);
    if (!changes)
        fmpz_mpoly_set(rest, poly, ring->z);
    else if (kept_count <= 1)
        specialize_dense(rest, poly, powers, kept, kept < 0 ? 0 : degrees[kept], ring);
    else
        specialize_sparse(rest, poly, powers, ring);
    if (changes && kept_count > 0)
        poly_remove_content(rest, ring);
    fmpz_mpoly_swap(out, rest, ring->z);
    fmpz_mpoly_clear(rest, ring->z);
    for (slong i = 0; i < ring->count; i++) {
        if (powers[i] != NULL)
            _fmpz_vec_clear(powers[i], degrees[i] + 1);
    }
    flint_free(powers);
    flint_free(degrees);
}

void poly_on_line(fmpz_poly_t line, const fmpz_mpoly_t poly, const fmpq *point, slong variable,
                  const poly_ring *ring)
{
    const fmpq **values = array_new(const fmpq *, ring->count);
    for (slong i = 0; i < ring->count; i++)
        values[i] = i == variable ? NULL : point + i;
    fmpz_mpoly_t rest;
    fmpz_mpoly_init(rest, ring->z);
    poly_specialize_some(rest, poly, values, ring);
    fmpz_mpoly_get_fmpz_poly(line, rest, variable, ring->z);
    fmpz_mpoly_clear(rest, ring->z);
    flint_free(values);
}

void poly_substitute_ratio(fmpz_mpoly_t poly, slong variable, const fmpz_mpoly_t above,
                           const fmpz_mpoly_t below, const poly_ring *ring)
{
    fmpz_mpoly_t sum;
    fmpz_mpoly_t power;
    fmpz_mpoly_t term;
    fmpz_mpoly_init(sum, ring->z);
    fmpz_mpoly_init(power, ring->z);
    fmpz_mpoly_init(term, ring->z);
    fmpz_mpoly_one(power, ring->z);
    for (slong k = fmpz_mpoly_degree_si(poly, variable, ring->z); k >= 0; k--) {
        poly_coefficient(term, poly, variable, k, ring);
        fmpz_mpoly_mul(term, term, power, ring->z);
        fmpz_mpoly_mul(sum, sum, above, ring->z);
        fmpz_mpoly_add(sum, sum, term, ring->z);
        if (k > 0)
            fmpz_mpoly_mul(power, power, below, ring->z);
    }
    fmpz_mpoly_swap(poly, sum, ring->z);
    fmpz_mpoly_clear(sum, ring->z);
    fmpz_mpoly_clear(power, ring->z);
    fmpz_mpoly_clear(term, ring->z);
}

void poly_multiply_all(fmpz_mpoly_t out, const fmpz_mpoly_struct *factors, slong count, const poly_ring *ring)
{
    fmpz_mpoly_one(out, ring->z);
    for (slong i = 0; i < count; i++)
        fmpz_mpoly_mul(out, out, factors + i, ring->z);
}
