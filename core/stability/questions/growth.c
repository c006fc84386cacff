/* A frequency is given by a rational half-angle tangent, so the characteristic polynomial has Gaussian
 * integer coefficients there, and the moduli of its roots can be enclosed rigorously. */
#include "stability/questions/growth.h"

#include <math.h>

#include "base/array.h"
#include "base/text.h"
#include "stability/criteria/symbol.h"
#include "stability/questions/spectrum.h"
#include "stability/questions/witness.h"

#include ARB_HEADER(acb.h)
#include ARB_HEADER(arb_fmpz_poly.h)

enum { DIGITS = 10, FIRST_BITS = 128, DOUBTFUL_BITS = 512, MOST_BITS = 1 << 20 };

void growth_clear(growth_report *growth)
{
    for (slong k = 0; k < growth->frequency_count; k++)
        flint_free(growth->frequencies[k]);
    flint_free(growth->frequencies);
    flint_free(growth->modulus);
    flint_free(growth->excess);
    flint_free(growth->root[0]);
    flint_free(growth->root[1]);
    *growth = (growth_report){0};
}

/* Without the zeros that end its fraction. */
static char *decimal(const arb_t value, slong digits)
{
    if (arb_contains_zero(value))
        return text_copy("0");
    char *text = arb_get_str(value, digits, ARB_STR_NO_RADIUS);
    char *exponent = text + strcspn(text, "e");
    char *end = exponent;
    while (memchr(text, '.', end - text) != NULL && (end[-1] == '0' || end[-1] == '.'))
        end--;
    memmove(end, exponent, strlen(exponent) + 1);
    return text;
}

/* The distinct complex roots; the caller frees `count` of them. */
static acb_ptr distinct_roots(slong *count, const fmpz_mpoly_t poly, const rq_system *system, slong bits)
{
    fmpz_poly_t single;
    fmpz_poly_t repeated;
    fmpz_poly_init(single);
    fmpz_poly_init(repeated);
    fmpz_mpoly_get_fmpz_poly(single, poly, system_variable(system), system->ring->z);
    fmpz_poly_derivative(repeated, single);
    fmpz_poly_gcd(repeated, repeated, single);
    fmpz_poly_divides(single, single, repeated);
    *count = fmpz_poly_degree(single);
    acb_ptr roots = _acb_vec_init(*count);
    arb_fmpz_poly_complex_roots(roots, single, 0, bits);
    fmpz_poly_clear(single);
    fmpz_poly_clear(repeated);
    return roots;
}

/* Encloses the largest modulus or real part of a root, and gives a root that has about that. */
static void worst_root(arb_t size, acb_t root, const fmpz_mpoly_t poly, const rq_system *system, slong bits)
{
    slong count;
    acb_ptr roots = distinct_roots(&count, poly, system, bits);
    arb_t measure;
    arb_init(measure);
    for (slong i = 0; i < count; i++) {
        if (system->kind == SYSTEM_HURWITZ)
            arb_set(measure, acb_realref(roots + i));
        else
            acb_abs(measure, roots + i, bits);
        if (i == 0 || arb_gt(measure, size))
            acb_set(root, roots + i);
        arb_max(size, i == 0 ? measure : size, measure, bits);
    }
    arb_clear(measure);
    _acb_vec_clear(roots, count);
}

/* `tangents` has a rise and a run for each frequency. */
static void report_frequencies(growth_report *growth, const rq_system *system, const fmpz *tangents)
{
    arb_t angle;
    arb_t run;
    arb_init(angle);
    arb_init(run);
    growth->frequency_count = system->frequencies;
    growth->frequencies = array_new(char *, system->frequencies);
    for (slong k = 0; k < system->frequencies; k++) {
        arb_set_fmpz(angle, tangents + 2 * k);
        arb_set_fmpz(run, tangents + 2 * k + 1);
        if (arb_is_negative(run)) {
            arb_neg(angle, angle);
            arb_neg(run, run);
        }
        arb_atan2(angle, angle, run, FIRST_BITS);
        arb_mul_2exp_si(angle, angle, 1);
        arb_mul_fmpz(angle, angle, fmpq_denref(system->scales + k), FIRST_BITS);
        arb_div_fmpz(angle, angle, fmpq_numref(system->scales + k), FIRST_BITS);
        growth->frequencies[k] = decimal(angle, DIGITS);
    }
    arb_clear(angle);
    arb_clear(run);
}

/* An integer polynomial whose roots are the factors at this frequency and their conjugates. */
static void factors_at(fmpz_mpoly_t poly, const rq_system *fixed, const fmpz *tangents)
{
    const fmpz_mpoly_ctx_struct *z = fixed->ring->z;
    fmpz_mpoly_t rise;
    fmpz_mpoly_t run;
    fmpz_mpoly_init(rise, z);
    fmpz_mpoly_init(run, z);
    fmpz_mpoly_set(poly, fixed->characteristic, z);
    for (slong k = 0; k < fixed->frequencies; k++) {
        fmpz_mpoly_set_fmpz(rise, tangents + 2 * k, z);
        fmpz_mpoly_set_fmpz(run, tangents + 2 * k + 1, z);
        symbol_fix_wave(poly, k, rise, run, fixed);
    }
    symbol_norm(poly, poly, fixed);
    fmpz_mpoly_clear(rise, z);
    fmpz_mpoly_clear(run, z);
}

/* The criteria's variable is the factor divided by 1 + tolerance. */
static void include_tolerance(arb_t value, const rq_system *fixed, slong bits)
{
    fmpq_t radius;
    fmpq_init(radius);
    system_radius(radius, fixed);
    arb_mul_fmpz(value, value, fmpq_numref(radius), bits);
    arb_div_fmpz(value, value, fmpq_denref(radius), bits);
    fmpq_clear(radius);
}

static void report_modulus(growth_report *growth, const arb_t scaled, const rq_system *fixed, slong bits)
{
    arb_t modulus;
    arb_t excess;
    arb_init(modulus);
    arb_init(excess);
    arb_set(modulus, scaled);
    include_tolerance(modulus, fixed, bits);
    arb_sub_ui(excess, modulus, 1, bits);
    slong zeros =
        arb_contains_zero(excess) ? 0 : FLINT_MAX(-arf_abs_bound_lt_2exp_si(arb_midref(excess)), 0) * 3 / 10;
    growth->modulus = decimal(modulus, DIGITS + zeros);
    growth->excess = decimal(excess, DIGITS);
    arb_clear(modulus);
    arb_clear(excess);
}

/* Reports the frequency if enclosures of at most `most_bits` prove that it grows. */
static void certify(growth_report *growth, const rq_system *fixed, const fmpz *tangents, slong most_bits,
                    rq_context *context)
{
    fmpz_mpoly_t poly;
    arb_t modulus;
    arb_t excess;
    acb_t root;
    fmpz_mpoly_init(poly, fixed->ring->z);
    arb_init(modulus);
    arb_init(excess);
    acb_init(root);
    factors_at(poly, fixed, tangents);
    bool solvable =
        fmpz_mpoly_degree_si(poly, system_variable(fixed), fixed->ring->z) == 2 * system_degree(fixed);
    for (slong bits = FIRST_BITS; solvable && bits <= most_bits && context_poll(context) == RQ_OK;
         bits *= 4) {
        worst_root(modulus, root, poly, fixed, bits);
        arb_sub_ui(excess, modulus, 1, bits);
        if (arb_is_nonpositive(excess))
            break;
        if (!arb_is_positive(excess) || arb_rel_accuracy_bits(excess) < 4 * DIGITS)
            continue;
        report_modulus(growth, modulus, fixed, bits);
        report_frequencies(growth, fixed, tangents);
        break;
    }
    fmpz_mpoly_clear(poly, fixed->ring->z);
    arb_clear(modulus);
    arb_clear(excess);
    acb_clear(root);
}

static void try_peak(growth_report *growth, const rq_system *fixed, fmpz *tangents, rq_context *context)
{
    double *angles = array_new(double, fixed->frequencies);
    if (spectrum_peak(angles, fixed) > 1 + 1e-7) {
        for (slong k = 0; k < fixed->frequencies; k++)
            spectrum_tangent(tangents + 2 * k, angles[k]);
        certify(growth, fixed, tangents, FIRST_BITS, context);
    }
    flint_free(angles);
}

/* Most schemes first fail where all angles are pi, or all are pi / 2. */
static void try_usual_angles(growth_report *growth, const rq_system *fixed, fmpz *tangents,
                             rq_context *context)
{
    for (slong run = 0; run < 2 && growth->modulus == NULL; run++) {
        for (slong i = 0; i < 2 * fixed->frequencies; i++)
            fmpz_set_si(tangents + i, i % 2 ? run : 1);
        certify(growth, fixed, tangents, DOUBTFUL_BITS, context);
    }
}

static formula *tangent_atom(const fmpz_mpoly_t symbol, relation r, const rq_system *fixed)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, fixed->ring->z);
    symbol_to_tangents(poly, symbol, fixed);
    formula *atom = formula_atom(fixed->ring, poly, r);
    fmpz_mpoly_clear(poly, fixed->ring->z);
    return atom;
}

/* An open set of tangents, dense among those at which a root of `poly` lies outside the circle. It follows
 * Miller's cases, as condition.c does. */
static formula *growing_tangents(const fmpz_mpoly_t poly, const rq_system *fixed, rq_context *context)
{
    const poly_ring *ring = fixed->ring;
    if (fmpz_mpoly_degree_si(poly, system_variable(fixed), ring->z) < 1 || context_poll(context) != RQ_OK)
        return formula_constant(ring, false);
    fmpz_mpoly_t next;
    fmpz_mpoly_t margin;
    fmpz_mpoly_init(next, ring->z);
    fmpz_mpoly_init(margin, ring->z);
    symbol_schur_step(next, margin, poly, fixed);
    formula *result;
    if (next->length == 0) {
        fmpz_mpoly_derivative(next, poly, system_variable(fixed), ring->z);
        result = growing_tangents(next, fixed, context);
    } else if (margin->length == 0) {
        slong degree = fmpz_mpoly_degree_si(next, system_variable(fixed), ring->z);
        poly_coefficient(margin, next, system_variable(fixed), degree, ring);
        symbol_norm(margin, margin, fixed);
        result = tangent_atom(margin, RELATION_GT, fixed);
    } else {
        symbol_make_primitive(next, fixed);
        result =
            formula_and(tangent_atom(margin, RELATION_GT, fixed), growing_tangents(next, fixed, context));
        result = formula_or(tangent_atom(margin, RELATION_LT, fixed), result);
    }
    fmpz_mpoly_clear(next, ring->z);
    fmpz_mpoly_clear(margin, ring->z);
    return result;
}

static rq_status try_exactly(growth_report *growth, const rq_system *fixed, fmpz *tangents,
                             rq_context *context)
{
    const poly_ring *ring = fixed->ring;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, ring->z);
    poly_coefficient(poly, fixed->characteristic, system_variable(fixed), system_degree(fixed), ring);
    symbol_lower(poly, fixed);
    symbol_norm(poly, poly, fixed);
    formula *growing = tangent_atom(poly, RELATION_GT, fixed);
    growing = formula_and(growing, growing_tangents(fixed->characteristic, fixed, context));
    fmpz_mpoly_clear(poly, ring->z);

    rq_point *point;
    rq_status status = witness_find(&point, growing, ring->count, context);
    if (point == NULL)
        return status;
    fmpq *values = _fmpq_vec_init(ring->count);
    witness_approximate(values, point, ring->count, DOUBTFUL_BITS);
    for (slong k = 0; k < fixed->frequencies; k++) {
        fmpz_set(tangents + 2 * k, fmpq_numref(values + system_tangent(fixed, k)));
        fmpz_set(tangents + 2 * k + 1, fmpq_denref(values + system_tangent(fixed, k)));
    }
    certify(growth, fixed, tangents, MOST_BITS, context);
    _fmpq_vec_clear(values, ring->count);
    rq_point_free(point);
    return status;
}

static rq_status find_mode(growth_report *growth, const rq_system *fixed, bool thorough, rq_context *context)
{
    rq_status status = RQ_OK;
    fmpz *tangents = _fmpz_vec_init(2 * fixed->frequencies + 1);
    try_peak(growth, fixed, tangents, context);
    if (thorough)
        try_usual_angles(growth, fixed, tangents, context);
    if (thorough && growth->modulus == NULL)
        status = try_exactly(growth, fixed, tangents, context);
    _fmpz_vec_clear(tangents, 2 * fixed->frequencies + 1);
    return status;
}

static void report_root(growth_report *growth, const rq_system *fixed)
{
    arb_t size;
    acb_t root;
    arb_init(size);
    acb_init(root);
    worst_root(size, root, fixed->characteristic, fixed, DOUBTFUL_BITS);
    include_tolerance(acb_realref(root), fixed, DOUBTFUL_BITS);
    include_tolerance(acb_imagref(root), fixed, DOUBTFUL_BITS);
    growth->root[0] = decimal(acb_realref(root), DIGITS);
    growth->root[1] = decimal(acb_imagref(root), DIGITS);
    arb_clear(size);
    acb_clear(root);
}

static bool is_meaningful(const rq_system *fixed)
{
    bool meaningful = system_degree(fixed) > 0;
    for (slong i = 0; i < fixed->denominators.count; i++)
        meaningful &= fixed->denominators.items[i].length > 0;
    return meaningful;
}

/* The precision follows the size of the point, which a barely unstable one needs. */
void growth_at(growth_report *growth, const rq_system *system, const fmpq *values, const fmpz *tangents,
               rq_context *context)
{
    slong bits = 4 * (slong)DOUBTFUL_BITS + 8 * labs(_fmpz_vec_max_bits(tangents, 2 * system->frequencies));
    for (slong v = 0; v < system->parameters->count; v++)
        bits += 8 * (slong)fmpq_height_bits(values + v);
    rq_system *fixed = system_at(system, values);
    if (is_meaningful(fixed))
        certify(growth, fixed, tangents, bits, context);
    rq_system_free(fixed);
}

rq_status growth_find(growth_report *growth, const rq_system *system, const fmpq *values, bool thorough,
                      rq_context *context)
{
    rq_system *fixed = system_at(system, values);
    bool meaningful = is_meaningful(fixed);
    rq_status status = RQ_OK;
    if (meaningful && system->kind == SYSTEM_VON_NEUMANN)
        status = find_mode(growth, fixed, thorough, context);
    else if (meaningful)
        report_root(growth, fixed);
    rq_system_free(fixed);
    return status == RQ_OK ? context_poll(context) : status;
}
