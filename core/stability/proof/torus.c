#include "stability/proof/torus.h"

#include "base/array.h"
#include "stability/criteria/symbol.h"

enum { SPARE_BITS = 64 };

static slong degree_in(const fmpz_mpoly_t poly, slong variable, const rq_system *system)
{
    return fmpz_mpoly_degree_si(poly, variable, system->ring->z);
}

/* Whether a lowered symbol is unchanged when the wave is inverted. */
static bool is_even(const fmpz_mpoly_t symbol, slong frequency, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    slong wave = system_wave(system, frequency);
    slong degree = degree_in(symbol, wave, system);
    fmpz_mpoly_t low;
    fmpz_mpoly_t high;
    fmpz_mpoly_init(low, ring->z);
    fmpz_mpoly_init(high, ring->z);
    bool even = true;
    for (slong m = 0; 2 * m < degree && even; m++) {
        poly_coefficient(low, symbol, wave, m, ring);
        poly_coefficient(high, symbol, wave, degree - m, ring);
        even = fmpz_mpoly_equal(low, high, ring->z);
    }
    fmpz_mpoly_clear(low, ring->z);
    fmpz_mpoly_clear(high, ring->z);
    return even;
}

/* With s the squared sine, E(m) = wave^m + wave^-m obeys E(m + 1) = (2 - 4 s) E(m) - E(m - 1). */
static void to_squared_sine(fmpz_mpoly_t poly, slong frequency, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    slong wave = system_wave(system, frequency);
    slong centre = degree_in(poly, wave, system) / 2;
    poly_set scratch;
    poly_set_init(&scratch, ring);
    for (int i = 0; i < 5; i++)
        poly_set_push(&scratch);
    fmpz_mpoly_struct *first = scratch.items;
    fmpz_mpoly_struct *older = scratch.items + 1;
    fmpz_mpoly_struct *current = scratch.items + 2;
    fmpz_mpoly_struct *term = scratch.items + 3;
    fmpz_mpoly_struct *sum = scratch.items + 4;
    fmpz_mpoly_gen(first, system_cosine(system, frequency), ring->z);
    fmpz_mpoly_scalar_mul_si(first, first, -4, ring->z);
    fmpz_mpoly_add_si(first, first, 2, ring->z);
    fmpz_mpoly_set(current, first, ring->z);
    fmpz_mpoly_set_si(older, 2, ring->z);
    poly_coefficient(sum, poly, wave, centre, ring);
    for (slong m = 1; m <= centre; m++) {
        poly_coefficient(term, poly, wave, centre + m, ring);
        fmpz_mpoly_mul(term, term, current, ring->z);
        fmpz_mpoly_add(sum, sum, term, ring->z);
        fmpz_mpoly_mul(term, first, current, ring->z);
        fmpz_mpoly_sub(older, term, older, ring->z);
        fmpz_mpoly_swap(older, current, ring->z);
    }
    fmpz_mpoly_swap(poly, sum, ring->z);
    poly_set_clear(&scratch);
}

/* With powers of the wave from 0 to 2n, this multiplies the real function by (1 + t^2)^n. */
static void to_tangent(fmpz_mpoly_t poly, slong frequency, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t tangent;
    fmpz_mpoly_t one;
    fmpz_mpoly_init(tangent, ring->z);
    fmpz_mpoly_init(one, ring->z);
    fmpz_mpoly_gen(tangent, system_tangent(system, frequency), ring->z);
    fmpz_mpoly_one(one, ring->z);
    symbol_fix_wave(poly, frequency, tangent, one, system);
    fmpz_mpoly_clear(tangent, ring->z);
    fmpz_mpoly_clear(one, ring->z);
}

/* variable - offset REL 0 */
static formula *compare(slong variable, slong offset, relation r, const poly_ring *ring)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    fmpz_mpoly_gen(poly, variable, ring->z);
    fmpz_mpoly_sub_si(poly, poly, offset, ring->z);
    formula *atom = formula_atom(ring, poly, r);
    fmpz_mpoly_clear(poly, ring->z);
    return atom;
}

/* A symbol without I is unchanged when all angles change sign, so one tangent may be taken not negative. */
void torus_form_init(torus_form *form, const fmpz_mpoly_t symbol, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    *form = (torus_form){system, .even = array_new(bool, system->frequencies), formula_constant(ring, true)};
    fmpz_mpoly_init(form->poly, ring->z);
    fmpz_mpoly_set(form->poly, symbol, ring->z);
    symbol_lower(form->poly, system);
    bool symmetric = degree_in(symbol, system_unit(system), system) < 1;
    for (slong k = 0; k < system->frequencies; k++) {
        form->even[k] = is_even(form->poly, k, system);
        if (!form->even[k])
            continue;
        to_squared_sine(form->poly, k, system);
        form->domain = formula_and(form->domain, compare(system_cosine(system, k), 0, RELATION_GE, ring));
        form->domain = formula_and(form->domain, compare(system_cosine(system, k), 1, RELATION_LE, ring));
    }
    for (slong k = 0; k < system->frequencies; k++) {
        if (form->even[k])
            continue;
        to_tangent(form->poly, k, system);
        if (symmetric)
            form->domain =
                formula_and(form->domain, compare(system_tangent(system, k), 0, RELATION_GE, ring));
        symmetric = false;
    }
}

void torus_form_clear(torus_form *form)
{
    fmpz_mpoly_clear(form->poly, form->system->ring->z);
    flint_free(form->even);
    formula_release(form->domain);
}

double torus_form_size(const fmpz_mpoly_t symbol, const rq_system *system)
{
    double size = 1;
    for (slong k = 0; k < system->frequencies; k++) {
        slong degree = FLINT_MAX(degree_in(symbol, system_wave(system, k), system), 0);
        size *= (double)(1 + (is_even(symbol, k, system) ? degree / 2 : degree));
    }
    return size;
}

static slong variable_of(const torus_form *form, slong frequency)
{
    return form->even[frequency] ? system_cosine(form->system, frequency)
                                 : system_tangent(form->system, frequency);
}

formula *torus_form_origin(const torus_form *form)
{
    formula *origin = formula_constant(form->system->ring, true);
    for (slong k = 0; k < form->system->frequencies; k++)
        origin = formula_and(origin, compare(variable_of(form, k), 0, RELATION_EQ, form->system->ring));
    return origin;
}

void torus_form_tangents(fmpz *tangents, const torus_form *form, const fmpq *point)
{
    slong bits = SPARE_BITS;
    for (slong v = 0; v < form->system->ring->count; v++)
        bits += 2 * (slong)fmpq_height_bits(point + v);
    for (slong k = 0; k < form->system->frequencies; k++) {
        const fmpq *value = point + variable_of(form, k);
        fmpz *rise = tangents + 2 * k;
        fmpz *run = rise + 1;
        fmpz_set(rise, fmpq_numref(value));
        fmpz_set(run, fmpq_denref(value));
        if (!form->even[k])
            continue;
        fmpz_sub(run, run, rise);
        bool simple = fmpz_is_zero(rise) || fmpz_is_zero(run) || fmpz_equal(rise, run);
        for (fmpz *part = rise; part <= run && !simple; part++) {
            fmpz_abs(part, part);
            fmpz_mul_2exp(part, part, 2 * bits);
            fmpz_sqrt(part, part);
        }
    }
}
