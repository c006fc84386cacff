#include "stability/proof/obligation.h"

#include "base/tuning.h"
#include "stability/criteria/symbol.h"
#include "stability/proof/torus.h"

void obligation_doubt(const obligation *o)
{
    if (o->proof->verdict == POSITIVITY_HOLDS)
        o->proof->verdict = POSITIVITY_DOUBT;
}

void obligation_record(const obligation *o, positivity_verdict verdict, const fmpq *point,
                       const fmpz *tangents)
{
    stability_proof *proof = o->proof;
    if (verdict == POSITIVITY_HOLDS || proof->verdict == POSITIVITY_FAILS ||
        (verdict == POSITIVITY_DOUBT && proof->located))
        return;
    proof->verdict = verdict;
    proof->located = true;
    for (slong v = 0; v < proof->count; v++)
        fmpq_set(proof->values + v, point + v);
    for (slong i = 0; i < 2 * proof->frequencies; i++) {
        if (tangents != NULL)
            fmpz_set(proof->tangents + i, tangents + i);
        else
            fmpz_set_si(proof->tangents + i, i % 2);
    }
}

void trial_init(stability_proof *trial, const rq_system *system)
{
    stability_proof_init(trial, system);
    trial->verdict = POSITIVITY_HOLDS;
}

rq_status trial_finish(stability_proof *trial, const obligation *o, rq_status status, rq_context *context)
{
    if (status == RQ_OK && trial->verdict == POSITIVITY_DOUBT) {
        status = context_fail(context, RQ_UNSUPPORTED, "the scheme's structure does not settle the check");
    } else if (status != RQ_UNSUPPORTED) {
        if (trial->located)
            obligation_record(o, trial->verdict, trial->values, trial->tangents);
        o->proof->settled += status == RQ_OK ? o->share : 0;
        if (status == RQ_TIMEOUT)
            o->proof->settled = FLINT_MAX(o->proof->settled, trial->settled);
    }
    stability_proof_clear(trial);
    return status;
}

typedef struct {
    const obligation *o;
    const torus_form *form; /* NULL for a claim about the parameters */
} reading;

static bool accept_mode(void *data, const fmpq *point, rq_context *context)
{
    const reading *r = data;
    slong count = 2 * r->o->system->frequencies + 1;
    fmpz *tangents = _fmpz_vec_init(count);
    torus_form_tangents(tangents, r->form, point);
    bool accepted = r->o->filter(r->o->data, point, tangents, context);
    _fmpz_vec_clear(tangents, count);
    return accepted;
}

/* Consumes the claim. A counterexample is recorded as `failure`. */
static rq_status prove_reading(reading r, formula *claim, positivity_verdict failure, rq_context *context)
{
    const obligation *o = r.o;
    formula *region = formula_retain(o->region);
    if (r.form != NULL)
        region = formula_and(region, formula_retain(r.form->domain));
    bool filtered = r.form != NULL && o->filter != NULL && failure == POSITIVITY_FAILS;
    positivity_problem problem = {region,  claim, filtered ? accept_mode : NULL, &r, o->proof->settled,
                                  o->share};
    positivity_outcome outcome;
    positivity_outcome_init(&outcome, region->ring);
    rq_status status = positivity_decide(&outcome, &problem, context);
    o->proof->settled += o->share * outcome.settled;
    if (outcome.verdict == POSITIVITY_FAILS || outcome.located) {
        fmpz *tangents = _fmpz_vec_init(2 * o->system->frequencies + 1);
        if (r.form != NULL)
            torus_form_tangents(tangents, r.form, outcome.point);
        obligation_record(o, outcome.verdict == POSITIVITY_FAILS ? failure : POSITIVITY_DOUBT, outcome.point,
                          r.form != NULL ? tangents : NULL);
        _fmpz_vec_clear(tangents, 2 * o->system->frequencies + 1);
    } else if (outcome.verdict == POSITIVITY_DOUBT) {
        obligation_doubt(o);
    }
    positivity_outcome_clear(&outcome);
    formula_release(region);
    formula_release(claim);
    return status;
}

rq_status prove_claim(const obligation *o, const formula *claim, rq_context *context)
{
    return prove_reading((reading){o, NULL}, formula_retain(claim), POSITIVITY_FAILS, context);
}

/* The inequality is weak, so it extends to the angles that the tangents miss. */
rq_status prove_not_negative(const obligation *o, const fmpz_mpoly_t symbol, rq_context *context)
{
    if (torus_form_size(symbol, o->system) > PROOF_MOST_FORM_SIZE) {
        obligation_doubt(o);
        return RQ_OK;
    }
    torus_form form;
    torus_form_init(&form, symbol, o->system);
    rq_status status =
        prove_reading((reading){o, &form}, formula_atom(o->system->ring, form.poly, RELATION_GE),
                      POSITIVITY_FAILS, context);
    torus_form_clear(&form);
    return status;
}

/* Hermitian. Each tangent from `first` on is also tried at the angle pi, where the wave is -1. */
static rq_status prove_real_not_zero(const obligation *o, const fmpz_mpoly_t symbol, slong first,
                                     rq_context *context)
{
    const rq_system *system = o->system;
    const poly_ring *ring = system->ring;
    torus_form form;
    fmpz_mpoly_t at_pi;
    fmpq_t wave;
    torus_form_init(&form, symbol, system);
    fmpz_mpoly_init(at_pi, ring->z);
    fmpq_init(wave);
    fmpq_set_si(wave, -1, 1);
    formula *claim = formula_atom(ring, form.poly, RELATION_NE);
    if (system->ignores_zero && first == 0)
        claim = formula_or(claim, torus_form_origin(&form));
    rq_status status = prove_reading((reading){o, &form}, claim, POSITIVITY_DOUBT, context);
    for (slong k = first; k < system->frequencies && status == RQ_OK; k++) {
        if (form.even[k])
            continue;
        poly_specialize(at_pi, symbol, system_wave(system, k), wave, ring);
        status = prove_real_not_zero(o, at_pi, k + 1, context);
    }
    torus_form_clear(&form);
    fmpz_mpoly_clear(at_pi, ring->z);
    fmpq_clear(wave);
    return status;
}

/* The real part of an implicit scheme's operator is usually positive, and has half the degree of its norm. */
static rq_status try_real_part(bool *enough, const obligation *o, const fmpz_mpoly_t symbol,
                               rq_context *context)
{
    const rq_system *system = o->system;
    fmpz_mpoly_t real;
    stability_proof trial;
    fmpz_mpoly_init(real, system->ring->z);
    trial_init(&trial, system);
    symbol_conjugate(real, symbol, symbol, system);
    fmpz_mpoly_add(real, real, symbol, system->ring->z);
    symbol_lower(real, system);
    *enough = real->length > 0 && symbol_is_hermitian(real, system);
    context_attempt attempt = context_attempt_begin(context, NULL, PROOF_REAL_PART_BUDGET);
    rq_status status =
        *enough ? prove_real_not_zero(&(obligation){system, o->region, .proof = &trial}, real, 0, context)
                : RQ_OK;
    status = context_attempt_end(context, attempt, status);
    *enough &= status == RQ_OK && trial.verdict == POSITIVITY_HOLDS;
    stability_proof_clear(&trial);
    fmpz_mpoly_clear(real, system->ring->z);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

static rq_status prove_factor_not_zero(const obligation *o, fmpz_mpoly_t factor, rq_context *context)
{
    const rq_system *system = o->system;
    symbol_lower(factor, system);
    if (symbol_has_wave(factor, system)) {
        bool real = symbol_is_hermitian(factor, system);
        bool enough = false;
        rq_status status = real ? RQ_OK : try_real_part(&enough, o, factor, context);
        if (status != RQ_OK || enough)
            return status;
        if (!real)
            symbol_norm(factor, factor, system);
        return prove_real_not_zero(o, factor, 0, context);
    }
    formula *claim = formula_not(symbol_vanishes(factor, system));
    rq_status status = prove_claim(o, claim, context);
    o->proof->singular = o->proof->verdict == POSITIVITY_FAILS;
    formula_release(claim);
    return status;
}

rq_status prove_not_zero(const obligation *o, const fmpz_mpoly_t symbol, rq_context *context)
{
    obligation each = obligation_part(o, 0);
    poly_set factors;
    poly_set_init(&factors, o->system->ring);
    if (symbol->length == 0)
        poly_set_push(&factors);
    else
        poly_set_insert_factors(&factors, symbol);
    rq_status status = RQ_OK;
    for (slong i = 0; i < factors.count && obligation_goes_on(o, status); i++)
        status = prove_factor_not_zero(&each, factors.items + i, context);
    poly_set_clear(&factors);
    return status;
}

rq_status prove_sign(int *sign, const fmpz_mpoly_t symbol, const formula *region, const rq_system *system,
                     rq_context *context)
{
    fmpz_mpoly_t signed_symbol;
    fmpz_mpoly_init(signed_symbol, system->ring->z);
    rq_status status = RQ_OK;
    *sign = 0;
    for (int tried = 1; tried >= -1 && *sign == 0 && status == RQ_OK; tried -= 2) {
        stability_proof trial;
        trial_init(&trial, system);
        fmpz_mpoly_scalar_mul_si(signed_symbol, symbol, tried, system->ring->z);
        status = prove_not_negative(&(obligation){system, region, .proof = &trial}, signed_symbol, context);
        *sign = status == RQ_OK && trial.verdict == POSITIVITY_HOLDS ? tried : 0;
        stability_proof_clear(&trial);
    }
    fmpz_mpoly_clear(signed_symbol, system->ring->z);
    return status;
}
