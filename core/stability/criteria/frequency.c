/* Quantifies over frequencies. One frequency becomes one variable: its cosine or its sine on [-1, 1], or
 * its half-angle tangent. Several stay on intervals where substitution can deal with them, and otherwise
 * range over circles, which is the shape of variant elimination. */
#include "stability/criteria/frequency.h"

#include "base/array.h"
#include "stability/criteria/symbol.h"

/* 1 - x^2 - y^2, without y if that is negative. */
static void unit_rest(fmpz_mpoly_t out, slong x, slong y, const poly_ring *ring)
{
    ulong *powers = array_new(ulong, ring->count);
    fmpz_mpoly_one(out, ring->z);
    for (int i = 0; i < (y < 0 ? 1 : 2); i++) {
        powers[i == 0 ? x : y] = 2;
        fmpz_mpoly_set_coeff_si_ui(out, -1, powers, ring->z);
        powers[x] = 0;
    }
    flint_free(powers);
}

static formula *on_circle(slong cosine, slong sine, const poly_ring *ring)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    unit_rest(poly, cosine, sine, ring);
    formula *circle = formula_atom(ring, poly, RELATION_EQ);
    fmpz_mpoly_clear(poly, ring->z);
    return circle;
}

static formula *on_interval(slong variable, const poly_ring *ring)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_gen(poly, variable, ring->z);
    fmpz_mpoly_add_si(poly, poly, 1, ring->z);
    formula *above = formula_atom(ring, poly, RELATION_GE);
    fmpz_mpoly_sub_si(poly, poly, 2, ring->z);
    formula *below = formula_atom(ring, poly, RELATION_LE);
    fmpz_mpoly_clear(poly, ring->z);
    return formula_and(above, below);
}

static formula *quantify(formula *body, bool circles, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    bool *used = array_new(bool, ring->count);
    formula_mark_free(used, body);
    formula *domain = formula_constant(ring, true);
    for (slong k = 0; k < system->frequencies; k++) {
        slong cosine = system_cosine(system, k);
        slong sine = system_sine(system, k);
        if (circles && (used[cosine] || used[sine]))
            used[cosine] = used[sine] = true;
        if (used[cosine] && used[sine])
            domain = formula_and(domain, on_circle(cosine, sine, ring));
        else if (used[cosine] || used[sine])
            domain = formula_and(domain, on_interval(used[cosine] ? cosine : sine, ring));
    }
    body = formula_implies(domain, body);
    for (slong v = ring->count - 1; v >= system->parameters->count; v--) {
        if (used[v])
            body = formula_quantify(FORMULA_FORALL, v, body);
    }
    flint_free(used);
    return body;
}

formula *frequency_for_all(formula *body, const rq_system *system)
{
    return quantify(body, false, system);
}

bool frequency_has_torus(const formula *f, const rq_system *system)
{
    slong bound = 0;
    for (; f->kind == FORMULA_FORALL; f = f->children[0])
        bound++;
    bool found = false;
    if (bound >= 4) {
        poly_set polys;
        poly_set_init(&polys, system->ring);
        formula_collect(&polys, f);
        found = polys.count <= bound / 2 + 1;
        poly_set_clear(&polys);
    }
    for (slong i = 0; i < f->count && !found; i++)
        found = frequency_has_torus(f->children[i], system);
    return found;
}

static bool occurs(const fmpz_mpoly_t poly, slong variable, const poly_ring *ring)
{
    return fmpz_mpoly_degree_si(poly, variable, ring->z) > 0;
}

/* Where the sine occurs and the cosine only in even powers, writes 1 - sine^2 for its square. Returns
 * whether each frequency then has just one of the two. */
static bool separate(fmpz_mpoly_t poly, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    bool separated = true;
    fmpz_mpoly_t circle;
    fmpz_mpoly_t quotient;
    fmpz_mpoly_t rest;
    fmpz_mpoly_init(circle, ring->z);
    fmpz_mpoly_init(quotient, ring->z);
    fmpz_mpoly_init(rest, ring->z);
    for (slong k = 0; k < system->frequencies && separated; k++) {
        if (!occurs(poly, system_sine(system, k), ring))
            continue;
        unit_rest(circle, system_cosine(system, k), system_sine(system, k), ring);
        fmpz_mpoly_divrem(quotient, rest, poly, circle, ring->z);
        fmpz_mpoly_swap(poly, rest, ring->z);
        separated = !occurs(poly, system_cosine(system, k), ring);
    }
    fmpz_mpoly_clear(circle, ring->z);
    fmpz_mpoly_clear(quotient, ring->z);
    fmpz_mpoly_clear(rest, ring->z);
    return separated;
}

static bool has_multilinear_factors(const fmpz_mpoly_t poly, const rq_system *system)
{
    poly_set factors;
    poly_set_init(&factors, system->ring);
    poly_set_insert_factors(&factors, poly);
    bool multilinear = true;
    for (slong i = 0; i < factors.count; i++) {
        for (slong v = system->parameters->count; v < system->ring->count; v++)
            multilinear &= fmpz_mpoly_degree_si(factors.items + i, v, system->ring->z) <= 1;
    }
    poly_set_clear(&factors);
    return multilinear;
}

/* A weak inequality at every frequency. It is closed, so a tangent may leave out the angle pi. */
static formula *always(const fmpz_mpoly_t symbol, relation r, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    slong frequencies = 0;
    for (slong k = 0; k < system->frequencies; k++)
        frequencies += occurs(symbol, system_wave(system, k), ring);
    fmpz_mpoly_t poly;
    fmpz_mpoly_t separated;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_init(separated, ring->z);
    symbol_to_trigonometric(poly, symbol, symbol, system);
    fmpz_mpoly_set(separated, poly, ring->z);
    bool intervals =
        separate(separated, system) && (frequencies <= 1 || has_multilinear_factors(separated, system));
    if (!intervals && frequencies <= 1)
        symbol_to_tangents(poly, symbol, system);
    formula *result = quantify(formula_atom(ring, intervals ? separated : poly, r), !intervals, system);
    fmpz_mpoly_clear(poly, ring->z);
    fmpz_mpoly_clear(separated, ring->z);
    return result;
}

/* The squared modulus of a real, irreducible sum has twice its degree in every variable. */
static bool norm_is_too_high(const fmpz_mpoly_t factor, const fmpz_mpoly_t whole, const poly_ring *ring)
{
    bool high = false;
    for (slong v = 0; v < ring->count && factor->length > 1; v++)
        high |= 2 * fmpz_mpoly_degree_si(factor, v, ring->z) > fmpz_mpoly_degree_si(whole, v, ring->z);
    return high;
}

/* Moves the factors in the parameters alone from `rest` to `content`, and divides out each |factor|^2.
 * Returns where one of the latter is zero at every frequency. */
static formula *strip_factors(fmpz_mpoly_t rest, fmpz_mpoly_t content, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    formula *vanishing = formula_constant(ring, false);
    poly_set factors;
    fmpz_mpoly_t divisor;
    fmpz_mpoly_t quotient;
    poly_set_init(&factors, ring);
    fmpz_mpoly_init(divisor, ring->z);
    fmpz_mpoly_init(quotient, ring->z);
    poly_set_insert_factors(&factors, rest);
    for (slong i = 0; i < factors.count; i++) {
        const fmpz_mpoly_struct *factor = factors.items + i;
        bool constant = !symbol_has_wave(factor, system);
        if (occurs(factor, system_unit(system), ring) || (!constant && norm_is_too_high(factor, rest, ring)))
            continue;
        if (constant)
            fmpz_mpoly_set(divisor, factor, ring->z);
        else
            symbol_norm(divisor, factor, system);
        while (fmpz_mpoly_divides(quotient, rest, divisor, ring->z)) {
            fmpz_mpoly_swap(rest, quotient, ring->z);
            if (constant)
                fmpz_mpoly_mul(content, content, factor, ring->z);
            else
                vanishing = formula_or(vanishing, symbol_vanishes(factor, system));
        }
    }
    poly_set_clear(&factors);
    fmpz_mpoly_clear(divisor, ring->z);
    fmpz_mpoly_clear(quotient, ring->z);
    return vanishing;
}

formula *frequency_never_negative(const fmpz_mpoly_t symbol, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    if (fmpz_mpoly_is_zero(symbol, ring->z))
        return formula_constant(ring, true);
    fmpz_mpoly_t rest;
    fmpz_mpoly_t content;
    fmpz_mpoly_init(rest, ring->z);
    fmpz_mpoly_init(content, ring->z);
    fmpz_mpoly_set(rest, symbol, ring->z);
    fmpz_mpoly_one(content, ring->z);
    symbol_lower(rest, system);
    formula *result = strip_factors(rest, content, system);
    if (symbol_has_wave(rest, system)) {
        formula *upright =
            formula_and(formula_atom(ring, content, RELATION_GT), always(rest, RELATION_GE, system));
        formula *turned =
            formula_and(formula_atom(ring, content, RELATION_LT), always(rest, RELATION_LE, system));
        result = formula_or(
            result, formula_or(formula_atom(ring, content, RELATION_EQ), formula_or(upright, turned)));
    } else {
        fmpz_mpoly_mul(rest, rest, content, ring->z);
        result = formula_or(result, formula_atom(ring, rest, RELATION_GE));
    }
    fmpz_mpoly_clear(rest, ring->z);
    fmpz_mpoly_clear(content, ring->z);
    return result;
}

/* With one frequency the squared modulus needs no sine; with more, the two parts have half its degree. */
static formula *is_not_zero(const fmpz_mpoly_t symbol, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t poly;
    fmpz_mpoly_t part;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_init(part, ring->z);
    fmpz_mpoly_set(part, symbol, ring->z);
    if (system->frequencies == 1 && !symbol_is_hermitian(symbol, system))
        symbol_norm(part, symbol, system);
    symbol_to_trigonometric(poly, part, part, system);
    poly_coefficient(part, poly, system_unit(system), 0, ring);
    formula *result = formula_atom(ring, part, RELATION_NE);
    poly_coefficient(part, poly, system_unit(system), 1, ring);
    result = formula_or(result, formula_atom(ring, part, RELATION_NE));
    fmpz_mpoly_clear(poly, ring->z);
    fmpz_mpoly_clear(part, ring->z);
    return result;
}

formula *frequency_no_common_zero(const poly_set *symbols, const rq_system *system)
{
    formula *body =
        system->ignores_zero ? system_at_zero_frequency(system) : formula_constant(system->ring, false);
    for (slong i = 0; i < symbols->count; i++)
        body = formula_or(body, is_not_zero(symbols->items + i, system));
    return frequency_for_all(body, system);
}
