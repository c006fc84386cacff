/* The step, and often the other parameters, only scale the spectrum. A stable spectrum stays so as it shrinks
 *  - if it lies in the left half-plane, where the integrator's region is star-shaped; or
 *  - if it bounds a star-shaped set that has no pole of the integrator, by the maximum principle.
 * What remains is a proof without the step, which has none of the zeros at vanishing steps that make one on
 * the whole region slow. */
#include "stability/limit/scaling.h"

#include "base/array.h"
#include "base/poly.h"
#include "base/tuning.h"
#include "optimize/problem.h"
#include "qe/block.h"
#include "stability/criteria/symbol.h"
#include "stability/limit/star.h"

static slong degree_in(const fmpz_mpoly_t poly, slong variable, const rq_system *system)
{
    return fmpz_mpoly_degree_si(poly, variable, system->ring->z);
}

/* Whether every variable that occurs has an index from `first` to before `end`. */
static bool occurs_only(const fmpz_mpoly_t poly, slong first, slong end, const rq_system *system)
{
    for (slong v = 0; v < system->ring->count; v++) {
        if ((v < first || v >= end) && degree_in(poly, v, system) > 0)
            return false;
    }
    return true;
}

/* Still deferred, and with no denominators. `only` is the one parameter that gets its value, or -1 for all.
 */
static rq_system *system_at_corner(const rq_system *system, const fmpq *corner, slong only)
{
    rq_system *fixed = system_copy(system);
    for (slong v = 0; v < system->parameters->count; v++) {
        if (only < 0 || v == only)
            poly_specialize(fixed->spectrum, fixed->spectrum, v, corner + v, system->ring);
    }
    fmpz_mpoly_zero(fixed->characteristic, system->ring->z);
    poly_set_truncate(&fixed->denominators, 0);
    fixed->deferred = true;
    return fixed;
}

/* The k-th coefficient of one spectrum, times the leading one of the other. */
static void cross_coefficient(fmpz_mpoly_t out, const rq_system *one, slong k, const rq_system *other)
{
    const poly_ring *ring = one->ring;
    fmpz_mpoly_t lead;
    fmpz_mpoly_init(lead, ring->z);
    poly_leading_coefficient(lead, other->spectrum, system_eigenvalue(one), ring);
    poly_coefficient(out, one->spectrum, system_eigenvalue(one), k, ring);
    fmpz_mpoly_mul(out, out, lead, ring->z);
    fmpz_mpoly_clear(lead, ring->z);
}

enum { ABOVE, BELOW, OWN, FIXED, COMMON, SCRATCH_COUNT };

/* Whether the eigenvalues are those at the corner times a root of ratio[ABOVE] / ratio[BELOW], a function of
 * the parameters. The first two coefficients that are not zero propose it. */
static bool find_ratio(fmpz_mpoly_struct *ratio, const rq_system *system, const rq_system *fixed)
{
    const fmpz_mpoly_ctx_struct *z = system->ring->z;
    slong degree = degree_in(system->spectrum, system_eigenvalue(system), system);
    slong gap = 0;
    bool scales = degree == degree_in(fixed->spectrum, system_eigenvalue(system), system);
    for (slong k = degree - 1; k >= 0 && scales; k--) {
        cross_coefficient(ratio + OWN, system, k, fixed);
        cross_coefficient(ratio + FIXED, fixed, k, system);
        if (ratio[OWN].length == 0 && ratio[FIXED].length == 0)
            continue;
        if (gap == 0) {
            gap = degree - k;
            scales = ratio[FIXED].length > 0 &&
                     fmpz_mpoly_gcd_cofactors(ratio + COMMON, ratio + ABOVE, ratio + BELOW, ratio + OWN,
                                              ratio + FIXED, z);
        }
        for (slong power = k; power < degree; power += gap) {
            fmpz_mpoly_mul(ratio + OWN, ratio + OWN, ratio + BELOW, z);
            fmpz_mpoly_mul(ratio + FIXED, ratio + FIXED, ratio + ABOVE, z);
        }
        scales &= (degree - k) % gap == 0 && fmpz_mpoly_equal(ratio + OWN, ratio + FIXED, z);
    }
    slong count = system->parameters->count;
    return scales && gap > 0 && occurs_only(ratio + ABOVE, 0, count, system) &&
           occurs_only(ratio + BELOW, 0, count, system);
}

/* Where the system is that at the corner, with a spectrum that is scaled by a number from 0 to 1. */
static formula *where_shrunken(const rq_system *system, const rq_system *fixed)
{
    const poly_ring *ring = system->ring;
    poly_set scratch;
    poly_set_init(&scratch, ring);
    for (int i = 0; i < SCRATCH_COUNT; i++)
        poly_set_push(&scratch);
    fmpz_mpoly_struct *ratio = scratch.items;
    bool scales = fixed->spectrum->length > 0 && find_ratio(ratio, system, fixed);
    if (scales) {
        poly_leading_coefficient(ratio + OWN, system->spectrum, system_eigenvalue(system), ring);
        poly_leading_coefficient(ratio + FIXED, fixed->spectrum, system_eigenvalue(system), ring);
        poly_remove_content(ratio + FIXED, ring);
        scales = fmpz_mpoly_divides(ratio + COMMON, ratio + OWN, ratio + FIXED, ring->z) &&
                 occurs_only(ratio + COMMON, 0, system->parameters->count, system);
    }
    formula *where = formula_constant(ring, false);
    fmpz_mpoly_sub(ratio + OWN, ratio + BELOW, ratio + ABOVE, ring->z);
    for (int sign = -1; sign <= 1 && scales; sign += 2) {
        relation weak = (relation)(relation_of_sign(sign) | RELATION_EQ);
        formula *between =
            formula_and(formula_atom(ring, ratio + ABOVE, weak), formula_atom(ring, ratio + OWN, weak));
        where = formula_or(where,
                           formula_and(formula_atom(ring, ratio + BELOW, relation_of_sign(sign)), between));
    }
    where = formula_and(where, formula_atom(ring, ratio + COMMON, RELATION_NE));
    for (slong i = 0; i < system->denominators.count; i++)
        where = formula_and(where, formula_atom(ring, system->denominators.items + i, RELATION_NE));
    poly_set_clear(&scratch);
    return where;
}

/* `poly` is first + second * variable, with coefficients in `other` alone. */
static bool split_linear(fmpz_poly_struct *parts, const fmpz_mpoly_t poly, slong variable, slong other,
                         const rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t part;
    fmpz_mpoly_init(part, ring->z);
    bool linear = degree_in(poly, variable, system) == 1;
    for (int k = 0; k < 2 && linear; k++) {
        poly_coefficient(part, poly, variable, k, ring);
        linear = occurs_only(part, other, other + 1, system) &&
                 fmpz_mpoly_get_fmpz_poly(parts + k, part, other, ring->z);
    }
    fmpz_mpoly_clear(part, ring->z);
    return linear;
}

/* The left half-plane is the region of the trapezoidal rule, (1 - x) G = 1 + x. */
static rq_status is_on_the_left(bool *left, const rq_system *fixed, const formula *rest, rq_context *context)
{
    const poly_ring *ring = fixed->ring;
    rq_system *trapezoidal = system_copy(fixed);
    ulong *powers = array_new(ulong, ring->count);
    fmpz_mpoly_zero(trapezoidal->integrator, ring->z);
    for (ulong i = 0; i < 4; i++) {
        powers[system_eigenvalue(fixed)] = i % 2;
        powers[system_variable(fixed)] = i / 2;
        fmpz_mpoly_set_coeff_si_ui(trapezoidal->integrator, i == 2 ? 1 : -1, powers, ring->z);
    }
    for (int i = 0; i < 2; i++)
        fmpz_mpoly_one(trapezoidal->radius + i, ring->z);
    stability_proof proof;
    stability_proof_init(&proof, trapezoidal);
    rq_status status = stability_prove(&proof, trapezoidal, rest, context);
    *left = status == RQ_OK && proof.verdict == POSITIVITY_HOLDS;
    stability_proof_clear(&proof);
    flint_free(powers);
    rq_system_free(trapezoidal);
    return status;
}

/* Whether the integrator's leading coefficient has no zero where |inner| >= |outer|. That of a multistep
 * method has one at most. */
static bool has_no_pole(const fmpz_poly_t inner, const fmpz_poly_t outer, const rq_system *system)
{
    fmpz_mpoly_t lead;
    fmpz_poly_t single;
    fmpq *values = _fmpq_vec_init(3);
    fmpz_mpoly_init(lead, system->ring->z);
    fmpz_poly_init(single);
    poly_leading_coefficient(lead, system->integrator, system_variable(system), system->ring);
    fmpz_mpoly_get_fmpz_poly(single, lead, system_eigenvalue(system), system->ring->z);
    bool regular = single->length == 1;
    if (single->length == 2) {
        fmpq_set_fmpz_frac(values + 2, single->coeffs, single->coeffs + 1);
        fmpq_neg(values + 2, values + 2);
        for (int i = 0; i < 2; i++) {
            fmpz_poly_evaluate_fmpq(values + i, i == 0 ? inner : outer, values + 2);
            fmpq_abs(values + i, values + i);
        }
        regular = fmpq_cmp(values, values + 1) < 0;
    }
    fmpz_mpoly_clear(lead, system->ring->z);
    fmpz_poly_clear(single);
    _fmpq_vec_clear(values, 3);
    return regular;
}

/* An upwind operator's spectrum is linear in the wave, and bounds the set where the lower part is the larger.
 */
static rq_status spectrum_is_star(bool *star, fmpz_poly_struct *parts, const rq_system *fixed,
                                  rq_context *context)
{
    *star = fixed->frequencies == 1 &&
            split_linear(parts, fixed->spectrum, system_wave(fixed, 0), system_eigenvalue(fixed), fixed) &&
            parts[0].length != parts[1].length;
    bool lower = parts[1].length < parts[0].length;
    *star = *star && has_no_pole(parts + lower, parts + !lower, fixed);
    return *star ? star_decide(star, parts + lower, parts + !lower, false, context) : RQ_OK;
}

static rq_status integrator_is_star(bool *star, fmpz_poly_struct *parts, const rq_system *fixed,
                                    rq_context *context)
{
    if (split_linear(parts, fixed->integrator, system_variable(fixed), system_eigenvalue(fixed), fixed))
        return star_decide(star, parts + 1, parts, true, context);
    *star = split_linear(parts, fixed->integrator, system_eigenvalue(fixed), system_variable(fixed), fixed);
    fmpz_poly_neg(parts + 1, parts + 1);
    return *star ? star_decide_multistep(star, parts, parts + 1, context) : RQ_OK;
}

static rq_status may_shrink(bool *safe, const rq_system *fixed, const formula *rest, rq_context *context)
{
    fmpz_poly_struct parts[2];
    fmpz_poly_init(parts);
    fmpz_poly_init(parts + 1);
    rq_status status = spectrum_is_star(safe, parts, fixed, context);
    if (status == RQ_OK && !*safe) {
        status = integrator_is_star(safe, parts, fixed, context);
        if (status == RQ_OK && *safe)
            status = is_on_the_left(safe, fixed, rest, context);
    }
    fmpz_poly_clear(parts);
    fmpz_poly_clear(parts + 1);
    return status;
}

static formula *forget_step(void *data, const formula *atom)
{
    slong step = *(const slong *)data;
    bool forgotten = step < 0 || fmpz_mpoly_degree_si(atom->poly, step, atom->ring->z) > 0;
    return forgotten ? formula_constant(atom->ring, true) : formula_retain(atom);
}

/* Contains the values that the parameters which are not fixed have on the region. */
static formula *rest_of_region(const formula *region, slong only)
{
    formula *normal = formula_negation_normal(region);
    formula *rest = formula_replace_atoms(normal, forget_step, &only);
    formula_release(normal);
    return rest;
}

/* `shrinks` says whether the spectrum is that at this corner, shrunken. */
static rq_status prove_at_corner(bool *shrinks, stability_proof *proof, const rq_system *system,
                                 const formula *region, const fmpq *corner, slong only, rq_context *context)
{
    rq_system *fixed = system_at_corner(system, corner, only);
    formula *rest = rest_of_region(region, only);
    formula *outside = formula_not(where_shrunken(system, fixed));
    *shrinks = outside->kind != FORMULA_TRUE;
    rq_status status =
        *shrinks ? formula_try_empty(shrinks, formula_and(formula_retain(region), formula_retain(outside)),
                                     LIMIT_SCALE_BUDGET, context)
                 : RQ_OK;
    bool safe = false;
    if (status == RQ_OK && *shrinks)
        status = may_shrink(&safe, fixed, rest, context);
    if (status == RQ_OK && safe)
        status = stability_prove(proof, fixed, rest, context);
    for (slong v = 0; v < system->parameters->count; v++) {
        if (only < 0 || v == only)
            fmpq_set(proof->values + v, corner + v);
    }
    formula_release(outside);
    formula_release(rest);
    rq_system_free(fixed);
    return status;
}

rq_status scaling_prove(stability_proof *proof, const rq_system *system, const formula *region,
                        const fmpq *corner, slong step, rq_context *context)
{
    proof->verdict = POSITIVITY_DOUBT;
    if (qe_has_root_atom(region) || !system->composed || system->ignores_zero ||
        system->spectrum->length == 0 || (!system->deferred && system->characteristic->length == 0) ||
        !occurs_only(system->integrator, system_eigenvalue(system), system_variable(system) + 1, system))
        return RQ_OK;
    bool shrinks = false;
    rq_status status = prove_at_corner(&shrinks, proof, system, region, corner, -1, context);
    if (status == RQ_OK && !shrinks && step >= 0)
        status = prove_at_corner(&shrinks, proof, system, region, corner, step, context);
    return status;
}
