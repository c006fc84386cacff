/* Von Neumann's condition as sign conditions.
 *
 * Miller (1971): p has all roots in the closed unit disc if and only if either |lead| > |last| and its
 * Schur-Cohn transform has, or the transform is zero and the derivative has.
 *
 * Used frequency by frequency, that gives a deep formula under one quantifier. But roots move continuously
 * where the leading coefficient is not zero, so it is enough to know them at a dense set of frequencies.
 * For given parameters the margin |lead|^2 - |last|^2 is zero either everywhere or almost nowhere, and so
 * the case split moves outside the quantifier, which is left with one weak inequality at a time.
 *
 * Roots that are bounded on a dense set bound every coefficient by a multiple of the leading one. That one
 * can then vanish only where all do, which is what `regular` excludes.
 *
 * When the context stops the work, the builders return something meaningless; callers poll afterwards. */
#include "stability/criteria/condition.h"

#include "base/array.h"
#include "base/poly.h"
#include "qe/substitution/simplify.h"
#include "stability/criteria/frequency.h"
#include "stability/criteria/symbol.h"

static slong degree_of(const fmpz_mpoly_t poly, const rq_system *system)
{
    return fmpz_mpoly_degree_si(poly, system_variable(system), system->ring->z);
}

static void push_coefficients(poly_set *coefficients, const fmpz_mpoly_t poly, const rq_system *system)
{
    for (slong k = degree_of(poly, system); k >= 0; k--)
        poly_coefficient(poly_set_push(coefficients), poly, system_variable(system), k, system->ring);
}

/* With real coefficients and a positive leading one, degrees 1 and 2 need only inequalities that are linear
 * in the coefficients: each row gives their weights, from the leading one down. */
static formula *real_roots_bounded(const poly_set *coefficients, int sign, const rq_system *system)
{
    static const int weights[2][3][3] = {{{1, 1}, {1, -1}}, {{1, 0, -1}, {1, 1, 1}, {1, -1, 1}}};
    const fmpz_mpoly_ctx_struct *z = system->ring->z;
    fmpz_mpoly_t sum;
    fmpz_mpoly_t term;
    fmpz_mpoly_init(sum, z);
    fmpz_mpoly_init(term, z);
    fmpz_mpoly_set(sum, coefficients->items, z);
    fmpz_mpoly_one(term, z);
    for (slong k = 0; k < system->frequencies; k++)
        poly_substitute_ratio(sum, system_wave(system, k), term, term, system->ring);
    formula *result = formula_atom(system->ring, sum, relation_of_sign(sign));
    for (slong row = 0; row < coefficients->count && result->kind != FORMULA_FALSE; row++) {
        fmpz_mpoly_zero(sum, z);
        for (slong i = 0; i < coefficients->count; i++) {
            fmpz_mpoly_scalar_mul_si(term, coefficients->items + i,
                                     sign * weights[coefficients->count - 2][row][i], z);
            fmpz_mpoly_add(sum, sum, term, z);
        }
        result = formula_and(result, frequency_never_negative(sum, system));
    }
    fmpz_mpoly_clear(sum, z);
    fmpz_mpoly_clear(term, z);
    return result;
}

static formula *simplified(formula *f, const formula *assumption, rq_context *context)
{
    formula *shorter;
    if (simplify_formula(&shorter, f, assumption, context) != RQ_OK)
        return f;
    formula_release(f);
    return shorter;
}

static formula *roots_bounded(const fmpz_mpoly_t poly, bool firm_lead, const rq_system *system,
                              rq_context *context);

static formula *miller_cases(const fmpz_mpoly_t poly, bool firm_lead, const rq_system *system,
                             rq_context *context)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t next;
    fmpz_mpoly_t margin;
    fmpz_mpoly_init(next, ring->z);
    fmpz_mpoly_init(margin, ring->z);
    symbol_schur_step(next, margin, poly, system);
    formula *result = frequency_never_negative(margin, system);
    if (degree_of(poly, system) > 1) {
        formula *self_inversive = simplified(symbol_vanishes(next, system), NULL, context);
        result = formula_and(formula_not(symbol_vanishes(margin, system)), result);
        symbol_make_primitive(next, system);
        if (result->kind != FORMULA_FALSE)
            result = formula_and(result, roots_bounded(next, false, system, context));
        fmpz_mpoly_derivative(next, poly, system_variable(system), ring->z);
        if (self_inversive->kind != FORMULA_FALSE)
            self_inversive = formula_and(self_inversive, roots_bounded(next, firm_lead, system, context));
        result = formula_or(result, self_inversive);
    }
    fmpz_mpoly_clear(next, ring->z);
    fmpz_mpoly_clear(margin, ring->z);
    return result;
}

/* The roots lie in the closed disc at a dense set of frequencies, given that the leading coefficient is not
 * zero at all of them. With `firm_lead`, the formula may also fail where it is zero at any. */
static formula *roots_bounded(const fmpz_mpoly_t poly, bool firm_lead, const rq_system *system,
                              rq_context *context)
{
    slong degree = degree_of(poly, system);
    if (degree < 1 || context_poll(context) != RQ_OK)
        return formula_constant(system->ring, true);
    if (degree > 2 || !firm_lead || !symbol_is_hermitian(poly, system))
        return miller_cases(poly, firm_lead, system, context);
    poly_set coefficients;
    poly_set_init(&coefficients, system->ring);
    push_coefficients(&coefficients, poly, system);
    formula *result = formula_or(real_roots_bounded(&coefficients, 1, system),
                                 real_roots_bounded(&coefficients, -1, system));
    poly_set_clear(&coefficients);
    return result;
}

/* The combination of two symbols in which the first one's highest or lowest monomial in the waves cancels.
 * In implicit schemes it is often free of the waves, and shows that the two never vanish together. */
static void push_combination(poly_set *symbols, slong other, bool highest, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    slong *waves = array_new(slong, system->frequencies);
    ulong *powers = array_new(ulong, system->frequencies);
    fmpz_mpoly_t first;
    fmpz_mpoly_t second;
    fmpz_mpoly_t common;
    fmpz_mpoly_init(first, ring->z);
    fmpz_mpoly_init(second, ring->z);
    fmpz_mpoly_init(common, ring->z);
    fmpz_mpoly_set(first, symbols->items, ring->z);
    for (slong k = 0; k < system->frequencies; k++) {
        waves[k] = system_wave(system, k);
        slong power = highest ? fmpz_mpoly_degree_si(first, waves[k], ring->z) : 0;
        for (poly_coefficient(common, first, waves[k], power, ring); common->length == 0;)
            poly_coefficient(common, first, waves[k], ++power, ring);
        powers[k] = power;
        fmpz_mpoly_swap(first, common, ring->z);
    }
    fmpz_mpoly_get_coeff_vars_ui(second, symbols->items + other, waves, powers, system->frequencies, ring->z);
    if (fmpz_mpoly_gcd_cofactors(common, first, second, first, second, ring->z)) {
        fmpz_mpoly_mul(first, first, symbols->items + other, ring->z);
        fmpz_mpoly_mul(second, second, symbols->items, ring->z);
        fmpz_mpoly_sub(first, first, second, ring->z);
        symbol_reduce(first, system);
        poly_set_append(symbols, first);
    }
    fmpz_mpoly_clear(first, ring->z);
    fmpz_mpoly_clear(second, ring->z);
    fmpz_mpoly_clear(common, ring->z);
    flint_free(waves);
    flint_free(powers);
}

/* The leading coefficient is not zero everywhere, and the polynomial is zero nowhere. */
static formula *never_singular(const fmpz_mpoly_t poly, const rq_system *system)
{
    poly_set symbols;
    poly_set_init(&symbols, system->ring);
    push_coefficients(&symbols, poly, system);
    slong count = symbols.count;
    for (slong i = 2; i < 2 * count && system->frequencies > 0; i++)
        push_combination(&symbols, i / 2, i % 2, system);

    formula *evident = formula_constant(system->ring, false);
    for (slong i = 0; i < symbols.count; i++) {
        symbol_lower(symbols.items + i, system);
        if (!symbol_has_wave(symbols.items + i, system))
            evident = formula_or(evident, formula_not(symbol_vanishes(symbols.items + i, system)));
    }
    poly_set_truncate(&symbols, count);
    if (evident->kind != FORMULA_TRUE && symbol_has_wave(symbols.items, system))
        evident = formula_or(evident, frequency_no_common_zero(&symbols, system));
    formula *result = formula_and(formula_not(symbol_vanishes(symbols.items, system)), evident);
    poly_set_clear(&symbols);
    return result;
}

rq_status condition_init(stability_condition *condition, const rq_system *system, const formula *assumption,
                         rq_context *context)
{
    const poly_ring *ring = system->ring;
    formula *regular = formula_constant(ring, system->characteristic->length > 0);
    formula *bounded = formula_constant(ring, true);
    for (slong i = 0; i < system->denominators.count; i++)
        regular = formula_and(regular, formula_atom(ring, system->denominators.items + i, RELATION_NE));

    poly_set factors;
    poly_set_init(&factors, ring);
    poly_set_insert_factors(&factors, system->characteristic);
    for (slong i = 0; i < factors.count && context_poll(context) == RQ_OK; i++) {
        if (system->kind == SYSTEM_VON_NEUMANN) {
            regular = formula_and(regular, never_singular(factors.items + i, system));
            bounded = formula_and(bounded, roots_bounded(factors.items + i, true, system, context));
        } else {
            bounded = formula_and(bounded, condition_open_region(factors.items + i, system, context));
        }
    }
    poly_set_clear(&factors);
    condition->regular = simplified(regular, assumption, context);
    condition->bounded = simplified(bounded, assumption, context);
    return context_poll(context);
}

void condition_clear(stability_condition *condition)
{
    formula_release(condition->regular);
    formula_release(condition->bounded);
}

formula *condition_whole(const stability_condition *condition)
{
    return formula_and(formula_retain(condition->regular), formula_retain(condition->bounded));
}

const char *condition_method(const rq_system *system)
{
    return system->kind == SYSTEM_VON_NEUMANN ? "von Neumann analysis" : "Hurwitz determinants";
}

/* With all roots in the closed disc, the derivative has a root on the circle exactly where one is repeated
 * there (Gauss and Lucas), and it has none if every margin of its Schur-Cohn sequence is positive. */
formula *condition_repeated_root(const rq_system *system, rq_context *context)
{
    const poly_ring *ring = system->ring;
    formula *simple = formula_constant(ring, true);
    fmpz_mpoly_t poly;
    fmpz_mpoly_t next;
    fmpz_mpoly_t margin;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_init(next, ring->z);
    fmpz_mpoly_init(margin, ring->z);
    fmpz_mpoly_derivative(poly, system->characteristic, system_variable(system), ring->z);
    while (degree_of(poly, system) > 0 && simple->kind != FORMULA_FALSE && context_poll(context) == RQ_OK) {
        symbol_schur_step(next, margin, poly, system);
        symbol_to_trigonometric(poly, margin, margin, system);
        simple = formula_and(simple, frequency_for_all(formula_atom(ring, poly, RELATION_GT), system));
        symbol_make_primitive(next, system);
        fmpz_mpoly_swap(poly, next, ring->z);
    }
    fmpz_mpoly_clear(poly, ring->z);
    fmpz_mpoly_clear(next, ring->z);
    fmpz_mpoly_clear(margin, ring->z);
    return formula_not(simple);
}
