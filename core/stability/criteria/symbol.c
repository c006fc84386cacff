/* Algebra on symbols. Waves stay polynomial variables for as long as possible, because polynomials in them
 * factor uniquely, and polynomials in sines and cosines do not. */
#include "stability/criteria/symbol.h"

#include "base/array.h"
#include "base/poly.h"

/* Rewrites the powers of one term in place, and returns whether its coefficient changes sign. */
typedef bool term_rewrite(ulong *powers, const slong *data, const rq_system *system);

static void rewrite_terms(fmpz_mpoly_t out, const fmpz_mpoly_t symbol, term_rewrite *rewrite,
                          const slong *data, const rq_system *system)
{
    const fmpz_mpoly_ctx_struct *z = system->ring->z;
    ulong *powers = array_new(ulong, system->ring->count);
    fmpz_mpoly_t result;
    fmpz_mpoly_init(result, z);
    for (slong i = 0; i < symbol->length; i++) {
        fmpz_mpoly_get_term_exp_ui(powers, symbol, i, z);
        bool negate = rewrite(powers, data, system);
        fmpz_mpoly_push_term_fmpz_ui(result, symbol->coeffs + i, powers, z);
        if (negate)
            fmpz_neg(result->coeffs + i, result->coeffs + i);
    }
    fmpz_mpoly_sort_terms(result, z);
    fmpz_mpoly_combine_like_terms(result, z);
    fmpz_mpoly_swap(out, result, z);
    fmpz_mpoly_clear(result, z);
    flint_free(powers);
}

static bool reduce_term(ulong *powers, const slong *data, const rq_system *system)
{
    (void)data;
    ulong power = powers[system_unit(system)];
    powers[system_unit(system)] = power % 2;
    return power % 4 >= 2;
}

void symbol_reduce(fmpz_mpoly_t symbol, const rq_system *system)
{
    if (fmpz_mpoly_degree_si(symbol, system_unit(system), system->ring->z) > 1)
        rewrite_terms(symbol, symbol, reduce_term, NULL, system);
}

/* For each frequency, the lowest power of its wave, plus the highest if `both`. The caller frees them. */
static slong *wave_powers(const fmpz_mpoly_t symbol, bool both, const rq_system *system)
{
    const fmpz_mpoly_ctx_struct *z = system->ring->z;
    slong *powers = array_new(slong, system->frequencies);
    for (slong k = 0; k < system->frequencies && symbol->length > 0; k++) {
        slong highest = fmpz_mpoly_degree_si(symbol, system_wave(system, k), z);
        slong lowest = highest;
        for (slong i = 0; i < symbol->length && lowest > 0; i++)
            lowest = FLINT_MIN(lowest, fmpz_mpoly_get_term_var_exp_si(symbol, i, system_wave(system, k), z));
        powers[k] = lowest + (both ? highest : 0);
    }
    return powers;
}

static bool lower_term(ulong *powers, const slong *lowest, const rq_system *system)
{
    for (slong k = 0; k < system->frequencies; k++)
        powers[system_wave(system, k)] -= lowest[k];
    return false;
}

void symbol_lower(fmpz_mpoly_t symbol, const rq_system *system)
{
    slong *lowest = wave_powers(symbol, false, system);
    rewrite_terms(symbol, symbol, lower_term, lowest, system);
    flint_free(lowest);
}

bool symbol_has_wave(const fmpz_mpoly_t symbol, const rq_system *system)
{
    for (slong k = 0; k < system->frequencies; k++) {
        if (fmpz_mpoly_degree_si(symbol, system_wave(system, k), system->ring->z) > 0)
            return true;
    }
    return false;
}

static bool conjugate_term(ulong *powers, const slong *spans, const rq_system *system)
{
    for (slong k = 0; k < system->frequencies; k++)
        powers[system_wave(system, k)] = spans[k] - powers[system_wave(system, k)];
    return powers[system_unit(system)] % 2 == 1;
}

void symbol_conjugate(fmpz_mpoly_t out, const fmpz_mpoly_t symbol, const fmpz_mpoly_t frame,
                      const rq_system *system)
{
    slong *spans = wave_powers(frame, true, system);
    rewrite_terms(out, symbol, conjugate_term, spans, system);
    flint_free(spans);
}

bool symbol_is_hermitian(const fmpz_mpoly_t symbol, const rq_system *system)
{
    fmpz_mpoly_t conjugate;
    fmpz_mpoly_init(conjugate, system->ring->z);
    slong *spans = wave_powers(symbol, true, system);
    rewrite_terms(conjugate, symbol, conjugate_term, spans, system);
    bool hermitian = fmpz_mpoly_equal(conjugate, symbol, system->ring->z);
    for (slong k = 0; k < system->frequencies; k++)
        hermitian &= spans[k] % 2 == 0;
    flint_free(spans);
    fmpz_mpoly_clear(conjugate, system->ring->z);
    return hermitian;
}

void symbol_norm(fmpz_mpoly_t out, const fmpz_mpoly_t symbol, const rq_system *system)
{
    fmpz_mpoly_t conjugate;
    fmpz_mpoly_init(conjugate, system->ring->z);
    symbol_conjugate(conjugate, symbol, symbol, system);
    fmpz_mpoly_mul(out, symbol, conjugate, system->ring->z);
    symbol_reduce(out, system);
    fmpz_mpoly_clear(conjugate, system->ring->z);
}

/* Adds the terms with wave^(centre + step), wave^(centre + 2 step), ... to `sum`. The powers E of the wave
 * obey E(m + 1) = 2 cos E(m) - E(m - 1), which never squares the sine. */
static void add_harmonics(fmpz_mpoly_t sum, const fmpz_mpoly_t symbol, slong frequency, slong centre,
                          slong step, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    poly_set scratch;
    poly_set_init(&scratch, ring);
    for (int i = 0; i < 4; i++)
        poly_set_push(&scratch);
    fmpz_mpoly_struct *cosine = scratch.items;
    fmpz_mpoly_struct *older = scratch.items + 1;
    fmpz_mpoly_struct *power = scratch.items + 2;
    fmpz_mpoly_struct *term = scratch.items + 3;
    fmpz_mpoly_gen(cosine, system_cosine(system, frequency), ring->z);
    fmpz_mpoly_gen(power, system_sine(system, frequency), ring->z);
    fmpz_mpoly_gen(term, system_unit(system), ring->z);
    fmpz_mpoly_mul(power, power, term, ring->z);
    fmpz_mpoly_scalar_mul_si(power, power, step, ring->z);
    fmpz_mpoly_add(power, power, cosine, ring->z);
    fmpz_mpoly_one(older, ring->z);
    fmpz_mpoly_scalar_mul_si(cosine, cosine, 2, ring->z);

    slong wave = system_wave(system, frequency);
    slong degree = fmpz_mpoly_degree_si(symbol, wave, ring->z);
    for (slong m = centre + step; step > 0 ? m <= degree : m >= 0; m += step) {
        poly_coefficient(term, symbol, wave, m, ring);
        fmpz_mpoly_mul(term, term, power, ring->z);
        fmpz_mpoly_add(sum, sum, term, ring->z);
        fmpz_mpoly_mul(term, cosine, power, ring->z);
        fmpz_mpoly_sub(older, term, older, ring->z);
        fmpz_mpoly_swap(older, power, ring->z);
    }
    poly_set_clear(&scratch);
}

void symbol_to_trigonometric(fmpz_mpoly_t out, const fmpz_mpoly_t symbol, const fmpz_mpoly_t frame,
                             const rq_system *system)
{
    const poly_ring *ring = system->ring;
    slong *spans = wave_powers(frame, true, system);
    fmpz_mpoly_t sum;
    fmpz_mpoly_init(sum, ring->z);
    fmpz_mpoly_set(out, symbol, ring->z);
    for (slong k = 0; k < system->frequencies; k++) {
        poly_coefficient(sum, out, system_wave(system, k), spans[k] / 2, ring);
        add_harmonics(sum, out, k, spans[k] / 2, 1, system);
        add_harmonics(sum, out, k, spans[k] / 2, -1, system);
        symbol_reduce(sum, system);
        fmpz_mpoly_swap(out, sum, ring->z);
    }
    fmpz_mpoly_clear(sum, ring->z);
    flint_free(spans);
}

void symbol_fix_wave(fmpz_mpoly_t symbol, slong frequency, const fmpz_mpoly_t rise, const fmpz_mpoly_t run,
                     const rq_system *system)
{
    const fmpz_mpoly_ctx_struct *z = system->ring->z;
    fmpz_mpoly_t above;
    fmpz_mpoly_t below;
    fmpz_mpoly_init(above, z);
    fmpz_mpoly_init(below, z);
    fmpz_mpoly_gen(above, system_unit(system), z);
    fmpz_mpoly_mul(above, above, rise, z);
    fmpz_mpoly_sub(below, run, above, z);
    fmpz_mpoly_add(above, run, above, z);
    poly_substitute_ratio(symbol, system_wave(system, frequency), above, below, system->ring);
    symbol_reduce(symbol, system);
    fmpz_mpoly_clear(above, z);
    fmpz_mpoly_clear(below, z);
}

/* With powers from 0 to 2n, clearing denominators gives wave^n (1 - I t)^(2n) = (1 + t^2)^n times the
 * real function. */
void symbol_to_tangents(fmpz_mpoly_t out, const fmpz_mpoly_t symbol, const rq_system *system)
{
    const fmpz_mpoly_ctx_struct *z = system->ring->z;
    fmpz_mpoly_t tangent;
    fmpz_mpoly_t one;
    fmpz_mpoly_init(tangent, z);
    fmpz_mpoly_init(one, z);
    fmpz_mpoly_one(one, z);
    fmpz_mpoly_set(out, symbol, z);
    symbol_lower(out, system);
    for (slong k = 0; k < system->frequencies; k++) {
        fmpz_mpoly_gen(tangent, system_tangent(system, k), z);
        symbol_fix_wave(out, k, tangent, one, system);
    }
    fmpz_mpoly_clear(tangent, z);
    fmpz_mpoly_clear(one, z);
}

static bool reverse_term(ulong *powers, const slong *degree, const rq_system *system)
{
    powers[system_variable(system)] = *degree - powers[system_variable(system)];
    return false;
}

void symbol_schur_step(fmpz_mpoly_t next, fmpz_mpoly_t margin, const fmpz_mpoly_t p, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    slong variable = system_variable(system);
    slong degree = fmpz_mpoly_degree_si(p, variable, ring->z);
    fmpz_mpoly_t reflected;
    fmpz_mpoly_t factor;
    fmpz_mpoly_init(reflected, ring->z);
    fmpz_mpoly_init(factor, ring->z);
    symbol_conjugate(reflected, p, p, system);
    rewrite_terms(reflected, reflected, reverse_term, &degree, system);
    poly_coefficient(margin, reflected, variable, 0, ring);
    poly_coefficient(factor, p, variable, 0, ring);
    fmpz_mpoly_mul(reflected, reflected, factor, ring->z);
    fmpz_mpoly_mul(next, p, margin, ring->z);
    fmpz_mpoly_sub(next, next, reflected, ring->z);
    symbol_reduce(next, system);
    fmpz_mpoly_gen(factor, variable, ring->z);
    fmpz_mpoly_divides(next, next, factor, ring->z);
    poly_coefficient(margin, next, variable, degree - 1, ring);
    symbol_lower(margin, system);
    fmpz_mpoly_clear(reflected, ring->z);
    fmpz_mpoly_clear(factor, ring->z);
}

void symbol_make_primitive(fmpz_mpoly_t symbol, const rq_system *system)
{
    const fmpz_mpoly_ctx_struct *z = system->ring->z;
    slong variable = system_variable(system);
    fmpz_mpoly_t content;
    fmpz_mpoly_init(content, z);
    if (symbol->length > 0 && fmpz_mpoly_content_vars(content, symbol, &variable, 1, z))
        fmpz_mpoly_divides(symbol, symbol, content, z);
    fmpz_mpoly_clear(content, z);
}

static formula *coefficients_vanish(const fmpz_mpoly_t symbol, slong variable, const poly_ring *ring)
{
    if (variable == ring->count || symbol->length == 0)
        return formula_atom(ring, symbol, RELATION_EQ);
    formula *all = formula_constant(ring, true);
    fmpz_mpoly_t coefficient;
    fmpz_mpoly_init(coefficient, ring->z);
    for (slong k = fmpz_mpoly_degree_si(symbol, variable, ring->z); k >= 0 && all->kind != FORMULA_FALSE;
         k--) {
        poly_coefficient(coefficient, symbol, variable, k, ring);
        all = formula_and(all, coefficients_vanish(coefficient, variable + 1, ring));
    }
    fmpz_mpoly_clear(coefficient, ring->z);
    return all;
}

formula *symbol_vanishes(const fmpz_mpoly_t symbol, const rq_system *system)
{
    return coefficients_vanish(symbol, system->parameters->count, system->ring);
}
