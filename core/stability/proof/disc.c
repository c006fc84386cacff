/* Let no margin be negative on the region, at any frequency. The criterion of margins.h then applies wherever
 * the margins that it divides by are not zero, and since roots are continuous while the leading coefficient
 * is not zero, its conclusion extends to the limits of such points. A point of the region is such a limit, at
 * every frequency, in two cases: none of those margins is zero there at all frequencies, or the point is a
 * limit of the region's interior, on no open part of which a polynomial vanishes. A point that is in neither
 * case leaves a doubt. */
#include "base/tuning.h"
#include "stability/proof/obligation.h"

#include "base/poly.h"
#include "numeric/positivity/enclosure.h"
#include "stability/criteria/margins.h"
#include "stability/criteria/symbol.h"
#include "stability/questions/witness.h"

/* Where a weak inequality is tight and does not become strict at once on the way to `centre`. */
static formula *not_inward(const formula *atom, const fmpq *centre)
{
    const poly_ring *ring = atom->ring;
    fmpq_mpoly_t slope;
    fmpq_mpoly_t step;
    fmpq_mpoly_t partial;
    fmpq_mpoly_init(slope, ring->q);
    fmpq_mpoly_init(step, ring->q);
    fmpq_mpoly_init(partial, ring->q);
    for (slong v = 0; v < ring->count; v++) {
        fmpz_mpoly_derivative(partial->zpoly, atom->poly, v, ring->z);
        fmpq_one(partial->content);
        fmpq_mpoly_reduce(partial, ring->q);
        fmpq_mpoly_gen(step, v, ring->q);
        fmpq_mpoly_sub_fmpq(step, step, centre + v, ring->q);
        fmpq_mpoly_mul(step, step, partial, ring->q);
        fmpq_mpoly_add(slope, slope, step, ring->q);
    }
    formula *where = formula_and(formula_atom(ring, atom->poly, RELATION_EQ),
                                 formula_rational_atom(ring, slope, atom->relation));
    fmpq_mpoly_clear(slope, ring->q);
    fmpq_mpoly_clear(step, ring->q);
    fmpq_mpoly_clear(partial, ring->q);
    return where;
}

/* Contains the points of the region that are no limits of its interior. From the others, the segment to one
 * inner point enters the interior at once: a linear inequality cannot stop it, nor can a strict one. */
static rq_status find_exposed(formula **exposed, const formula *region, rq_context *context)
{
    bool plain = true;
    for (slong i = 0; i < conjunct_count(region); i++)
        plain &= conjunct(region, i)->kind == FORMULA_ATOM || region->kind == FORMULA_TRUE;
    formula *interior = formula_strict(region, false);
    formula *never = formula_constant(region->ring, false);
    positivity_outcome inner;
    positivity_outcome_init(&inner, region->ring);
    rq_status status = positivity_decide(&inner, &(positivity_problem){.region = interior, never}, context);
    plain &= inner.verdict == POSITIVITY_FAILS;
    *exposed = formula_constant(region->ring, !plain);
    for (slong i = 0; i < conjunct_count(region) && plain; i++) {
        const formula *atom = conjunct(region, i);
        if (atom->kind == FORMULA_ATOM && atom->relation & RELATION_EQ &&
            fmpz_mpoly_total_degree_si(atom->poly, region->ring->z) > 1)
            *exposed = formula_or(*exposed, not_inward(atom, inner.point));
    }
    *exposed = formula_and(*exposed, formula_retain(region));
    positivity_outcome_clear(&inner);
    formula_release(interior);
    formula_release(never);
    return status;
}

/* Consumes the condition. */
static rq_status prove_empty(bool *empty, formula *condition, rq_context *context)
{
    *empty = condition->kind == FORMULA_FALSE;
    if (*empty) {
        formula_release(condition);
        return RQ_OK;
    }
    rq_point *point = NULL;
    context_attempt attempt = context_attempt_begin(context, "boundary of the region", PROOF_EXPOSURE_BUDGET);
    rq_status status = witness_find(&point, condition, condition->ring->count, context);
    status = context_attempt_end(context, attempt, status);
    *empty = status == RQ_OK && point == NULL;
    rq_point_free(point);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

/* `exposed` is found when it is first needed, and is `false` if it is empty. */
static rq_status allow_division(const obligation *o, formula **exposed, const fmpz_mpoly_t margin,
                                rq_context *context)
{
    bool empty = false;
    rq_status status = RQ_OK;
    context->quiet++;
    if (*exposed == NULL) {
        status = find_exposed(exposed, o->region, context);
        if (status == RQ_OK)
            status = prove_empty(&empty, formula_retain(*exposed), context);
        *exposed = formula_and(*exposed, formula_constant(o->system->ring, !empty));
    }
    empty = (*exposed)->kind == FORMULA_FALSE;
    if (status == RQ_OK && !empty)
        status = prove_empty(
            &empty, formula_and(formula_retain(*exposed), symbol_vanishes(margin, o->system)), context);
    context->quiet--;
    if (!empty)
        obligation_doubt(o);
    return status;
}

rq_status prove_dense(const obligation *o, const fmpz_mpoly_t symbol, rq_context *context)
{
    formula *exposed = NULL;
    rq_status status = allow_division(o, &exposed, symbol, context);
    formula_release(exposed);
    return status;
}

static rq_status find_lead_sign(margin_sequence *sequence, const obligation *o, rq_context *context)
{
    if (!margins_are_real(sequence))
        return RQ_OK;
    const poly_ring *ring = o->system->ring;
    fmpz_mpoly_t lead;
    fmpz_mpoly_init(lead, ring->z);
    poly_leading_coefficient(lead, sequence->poly, system_variable(o->system), ring);
    symbol_lower(lead, o->system);
    rq_status status = RQ_OK;
    if (fmpz_mpoly_is_fmpz(lead, ring->z))
        sequence->lead_sign = fmpz_sgn(lead->coeffs);
    else
        status = prove_sign(&sequence->lead_sign, lead, o->region, o->system, context);
    fmpz_mpoly_clear(lead, ring->z);
    return status;
}

rq_status prove_in_disc(const obligation *o, const fmpz_mpoly_t poly, rq_context *context)
{
    margin_sequence sequence;
    margins_init(&sequence, poly, o->system);
    slong degree = margins_degree(&sequence);
    formula *exposed = NULL;
    rq_status status = RQ_OK;
    while (margins_degree(&sequence) > 0 && obligation_goes_on(o, status)) {
        slong before = margins_degree(&sequence);
        status = find_lead_sign(&sequence, o, context);
        if (status == RQ_OK)
            status = margins_advance(&sequence, context);
        slong count = sequence.margins.count;
        slong gained = before - FLINT_MAX(margins_degree(&sequence), 0);
        for (slong i = 0; i < count && obligation_goes_on(o, status); i++) {
            obligation part = obligation_part(o, (double)gained / (double)(degree * count));
            status = prove_not_negative(&part, sequence.margins.items + i, context);
        }
        if (sequence.divided && status == RQ_OK && o->proof->verdict == POSITIVITY_HOLDS)
            status = allow_division(o, &exposed, sequence.margins.items, context);
    }
    if (status != RQ_OK)
        obligation_doubt(o);
    formula_release(exposed);
    margins_clear(&sequence);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

formula *unit_way(const rq_system *system)
{
    fmpq_t end;
    fmpq_init(end);
    formula *unit = formula_compare_variable(system->ring, system_way(system), RELATION_GE, end);
    fmpq_one(end);
    unit = formula_and(unit, formula_compare_variable(system->ring, system_way(system), RELATION_LE, end));
    fmpq_clear(end);
    return unit;
}

rq_status prove_along_way(bool *stable, double *where, const fmpz_mpoly_t poly, const rq_system *system,
                          rq_context *context)
{
    formula *unit = unit_way(system);
    stability_proof trial;
    trial_init(&trial, system);
    rq_status status = prove_in_disc(&(obligation){system, unit, .proof = &trial}, poly, context);
    *stable = status == RQ_OK && trial.verdict == POSITIVITY_HOLDS;
    *where = fmpq_get_d(trial.values + system_way(system));
    stability_proof_clear(&trial);
    formula_release(unit);
    return status;
}
