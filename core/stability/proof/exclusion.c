/* Zero exclusion, for polynomials with so many parameters that their Hurwitz determinants are too large. On a
 * connected region where the degree does not drop, roots move continuously. If they lie to the left at one
 * point, and never on the imaginary axis, they lie to the left everywhere. The values on the axis have the
 * polynomial's own degree in each parameter, which for tolerances is usually 1. */
#include "base/poly.h"
#include "base/tuning.h"
#include "stability/proof/obligation.h"

#include "base/array.h"
#include "base/work.h"
#include "numeric/positivity/enclosure.h"
#include "stability/criteria/condition.h"
#include "stability/criteria/symbol.h"

enum { MOST_CORNER_AXES = 16 };

static bool is_worthwhile(const obligation *o, const fmpz_mpoly_t poly)
{
    const poly_ring *ring = o->system->ring;
    slong order = fmpz_mpoly_degree_si(poly, system_variable(o->system), ring->z);
    double size = 1;
    for (slong v = 0; v < o->system->parameters->count; v++)
        size *= 1 + (double)((order - 1) * fmpz_mpoly_degree_si(poly, v, ring->z)) / 2;
    bool convex = true;
    for (slong i = 0; i < conjunct_count(o->region); i++) {
        const formula *atom = conjunct(o->region, i);
        convex &= atom->kind == FORMULA_ATOM && atom->relation != RELATION_NE &&
                  fmpz_mpoly_total_degree_si(atom->poly, ring->z) == 1;
    }
    return convex && order > 2 && size > PROOF_LEAST_DETERMINANT;
}

/* A Schur polynomial goes to the half-plane by z = (s + 1) / (s - 1). Where the image has the full degree and
 * is stable, so is the polynomial. */
static void map_to_half_plane(fmpz_mpoly_t poly, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t above;
    fmpz_mpoly_t below;
    fmpz_mpoly_init(above, ring->z);
    fmpz_mpoly_init(below, ring->z);
    fmpz_mpoly_gen(above, system_variable(system), ring->z);
    fmpz_mpoly_sub_si(below, above, 1, ring->z);
    fmpz_mpoly_add_si(above, above, 1, ring->z);
    if (system->kind == SYSTEM_SCHUR)
        poly_substitute_ratio(poly, system_variable(system), above, below, ring);
    fmpz_mpoly_clear(above, ring->z);
    fmpz_mpoly_clear(below, ring->z);
}

/* Records a point of the region if the polynomial is not stable there. */
static rq_status try_point(const obligation *o, const fmpz_mpoly_t poly, const fmpq *values,
                           rq_context *context)
{
    const poly_ring *ring = o->system->ring;
    fmpz_mpoly_t fixed;
    fmpz_mpoly_init(fixed, ring->z);
    fmpz_mpoly_set(fixed, poly, ring->z);
    for (slong v = 0; v < o->system->parameters->count; v++)
        poly_specialize(fixed, fixed, v, values + v, ring);
    formula *stable = condition_open_region(fixed, o->system, context);
    rq_status status = context_poll(context);
    if (status == RQ_OK && stable->kind != FORMULA_TRUE)
        obligation_record(o, POSITIVITY_FAILS, values, NULL);
    formula_release(stable);
    fmpz_mpoly_clear(fixed, ring->z);
    return status;
}

/* Routh's table in floating point: whether a pivot is not clearly of the leading coefficient's sign. */
static bool looks_unstable(const fmpz_mpoly_t fixed, slong order, const rq_system *system)
{
    double *row = array_new(double, order + 3);
    slong bits = labs(fmpz_mpoly_max_bits(fixed));
    for (slong i = 0; i < fixed->length; i++) {
        slong exponent;
        double value = fmpz_get_d_2exp(&exponent, fixed->coeffs + i) * fmpz_sgn(fixed->coeffs);
        row[order - fmpz_mpoly_get_term_var_exp_si(fixed, i, system_variable(system), system->ring->z)] =
            ldexp(value, (int)FLINT_MAX(exponent - bits, -2000));
    }
    bool unstable = !(row[0] > 0);
    for (slong k = 0; k < order && !unstable; k++) {
        unstable = !(row[k + 1] > 0);
        for (slong j = k + 2; j <= order && !unstable; j += 2) {
            double part = row[k] / row[k + 1] * row[j + 1];
            row[j] = row[j] - part < 1e-9 * fabs(part) ? -1 : row[j] - part;
        }
    }
    flint_free(row);
    work_charge(200 + 10 * (double)(order * order));
    return unstable;
}

typedef struct {
    const obligation *o;
    const fmpz_mpoly_struct *poly;
    slong order;
    enclosure box;
    fmpq *values;
} corner_walk;

/* A value on the axis is zero only on a thin set, so counterexamples are looked for at the box's corners,
 * where they are for an interval polynomial (Kharitonov). `mapped` has the values of the parameters before
 * `v`. */
static rq_status try_corners(corner_walk *w, const fmpz_mpoly_t mapped, slong v, rq_context *context)
{
    const rq_system *system = w->o->system;
    if (v == system->parameters->count) {
        bool suspect = looks_unstable(mapped, w->order, system) && formula_holds_at(w->o->region, w->values);
        return suspect ? try_point(w->o, w->poly, w->values, context) : context_poll(context);
    }
    const range *side = w->box.sides + v;
    bool varies = v < MOST_CORNER_AXES && fmpz_mpoly_degree_si(mapped, v, system->ring->z) > 0;
    fmpz_mpoly_t fixed;
    fmpz_mpoly_init(fixed, system->ring->z);
    rq_status status = RQ_OK;
    for (int high = 0; high <= varies && obligation_goes_on(w->o, status); high++) {
        const range_end *end = high ? &side->high : &side->low;
        if (varies && !end->open)
            fmpq_set(w->values + v, end->value);
        poly_specialize(fixed, mapped, v, w->values + v, system->ring);
        status = try_corners(w, fixed, v + 1, context);
    }
    fmpz_mpoly_clear(fixed, system->ring->z);
    return status;
}

/* On the axis the polynomial is even(x) + s odd(x), with x = -s^2 >= 0 in the place of s. It has no zero
 * there and keeps its degree if neither end coefficient is zero, and the two parts have no common zero. */
static formula *never_on_axis(const fmpz_mpoly_t mapped, slong order, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    slong variable = system_variable(system);
    fmpz_mpoly_t parts[4];
    for (int i = 0; i < 4; i++)
        fmpz_mpoly_init(parts[i], ring->z);
    fmpz_mpoly_gen(parts[2], variable, ring->z);
    fmpz_mpoly_neg(parts[2], parts[2], ring->z);
    formula *apart = formula_atom(ring, parts[2], RELATION_GT);
    formula *ends = formula_constant(ring, true);
    for (slong k = order; k >= 0; k--) {
        poly_coefficient(parts[3], mapped, variable, k, ring);
        fmpz_mpoly_mul(parts[k % 2], parts[k % 2], parts[2], ring->z);
        fmpz_mpoly_add(parts[k % 2], parts[k % 2], parts[3], ring->z);
        if (k == 0 || k == order)
            ends = formula_and(ends, formula_atom(ring, parts[3], RELATION_NE));
    }
    for (int i = 0; i < 2; i++)
        apart = formula_or(apart, formula_atom(ring, parts[i], RELATION_NE));
    for (int i = 0; i < 4; i++)
        fmpz_mpoly_clear(parts[i], ring->z);
    return formula_and(ends, apart);
}

/* A point where the claim fails is on the axis, or one where the degree drops, which may be stable. */
static rq_status exclude_zero(const obligation *o, const fmpz_mpoly_t poly, const fmpz_mpoly_t mapped,
                              slong order, rq_context *context)
{
    stability_proof axis;
    trial_init(&axis, o->system);
    axis.settled = o->proof->settled;
    formula *claim = never_on_axis(mapped, order, o->system);
    rq_status status =
        prove_claim(&(obligation){o->system, o->region, .proof = &axis, o->share}, claim, context);
    if (status == RQ_OK && axis.verdict == POSITIVITY_FAILS)
        status = try_point(o, poly, axis.values, context);
    if (axis.verdict != POSITIVITY_HOLDS)
        obligation_doubt(o);
    formula_release(claim);
    stability_proof_clear(&axis);
    return status;
}

/* `start` is a point of the region. The polynomial must be stable there, and have its full degree. */
static rq_status prove_from(const obligation *o, const fmpz_mpoly_t poly, fmpq *start, rq_context *context)
{
    const poly_ring *ring = o->system->ring;
    slong order = fmpz_mpoly_degree_si(poly, system_variable(o->system), ring->z);
    corner_walk w = {o, poly, order, .values = start};
    fmpz_mpoly_t mapped;
    fmpz_mpoly_init(mapped, ring->z);
    poly_coefficient(mapped, poly, system_variable(o->system), order, ring);
    if (poly_sign_at(mapped, start, ring) == 0)
        obligation_doubt(o);
    fmpz_mpoly_set(mapped, poly, ring->z);
    map_to_half_plane(mapped, o->system);
    rq_status status = enclosure_init(&w.box, o->region, context);
    if (status == RQ_OK)
        status = try_point(o, poly, start, context);
    if (obligation_goes_on(o, status))
        status = try_corners(&w, mapped, 0, context);
    if (status == RQ_OK && o->proof->verdict == POSITIVITY_HOLDS)
        status = exclude_zero(o, poly, mapped, order, context);
    enclosure_clear(&w.box);
    fmpz_mpoly_clear(mapped, ring->z);
    return status;
}

rq_status prove_by_exclusion(const obligation *o, const fmpz_mpoly_t poly, rq_context *context)
{
    if (!is_worthwhile(o, poly))
        return RQ_UNSUPPORTED;
    stability_proof any;
    stability_proof trial;
    trial_init(&any, o->system);
    trial_init(&trial, o->system);
    trial.settled = o->proof->settled;
    obligation own = *o;
    own.proof = &trial;
    formula *never = formula_constant(o->system->ring, false);
    context_attempt attempt = context_attempt_begin(context, "zero exclusion", PROOF_EXCLUSION_BUDGET);
    rq_status status = prove_claim(&(obligation){o->system, o->region, .proof = &any}, never, context);
    if (status == RQ_OK && any.verdict == POSITIVITY_FAILS)
        status = prove_from(&own, poly, any.values, context);
    else
        obligation_doubt(&own);
    status = context_attempt_end(context, attempt, status);
    formula_release(never);
    stability_proof_clear(&any);
    return trial_finish(&trial, o, status, context);
}
