/* Guess and prove for a scheme whose margins are too large to write down. With its waves fixed it is small,
 * and the prover of checks needs no margin where it can use the scheme's structure. */
#include <math.h>

#include "qe/planner/approximate/sets.h"
#include "stability/criteria/symbol.h"
#include "stability/questions/proof.h"
#include "stability/questions/spectrum.h"
#include "stability/region/region.h"
#include "stability/region/scheme_guess.h"

enum { TANGENT_SCALE = 256, MOST_GUESSES = 8 };

rq_system *region_fix_waves(const rq_system *system, const double *angles)
{
    const poly_ring *ring = system->ring;
    rq_system *fixed = system_copy(system);
    fmpz_mpoly_struct *poly = fixed->composed ? fixed->spectrum : fixed->characteristic;
    fmpz_mpoly_t rise;
    fmpz_mpoly_t run;
    fmpz_mpoly_init(rise, ring->z);
    fmpz_mpoly_init(run, ring->z);
    for (slong k = 0; k < system->frequencies; k++) {
        fmpz_mpoly_set_si(rise, lround(TANGENT_SCALE * sin(angles[k] / 2)), ring->z);
        fmpz_mpoly_set_si(run, lround(TANGENT_SCALE * cos(angles[k] / 2)), ring->z);
        symbol_fix_wave(poly, k, rise, run, system);
    }
    poly_remove_content(poly, ring);
    if (fixed->composed)
        system_expand(fixed);
    fmpz_mpoly_clear(rise, ring->z);
    fmpz_mpoly_clear(run, ring->z);
    return fixed;
}

/* Conjoins the margins of one wave. */
static rq_status add_wave(formula **candidate, const region_question *q, const double *angles,
                          rq_context *context)
{
    rq_system *fixed = region_fix_waves(q->system, angles);
    margin_list margins = {0};
    rq_status status = system_degree(fixed) > 0 ? margin_list_find(&margins, fixed, context) : RQ_OK;
    for (slong i = 0; i < margins.count && status == RQ_OK; i++)
        *candidate =
            formula_and(*candidate, formula_atom(fixed->ring, margins.items[i].shape.poly, RELATION_GE));
    if (status == RQ_OK)
        status = set_shorten(candidate, q->assume, context);
    margin_list_clear(&margins);
    rq_system_free(fixed);
    return status;
}

/* Adds the multiples of pi / 2 that are nearest to the counterexample's angles, or else of pi. */
static rq_status refine(formula **candidate, const region_question *q, const stability_proof *proof,
                        rq_context *context)
{
    rq_status status = RQ_OK;
    for (int parts = 1; parts <= 2 && status == RQ_OK && formula_holds_at(*candidate, proof->values);
         parts++) {
        double angles[FORM_MOST_FREQUENCIES];
        for (slong k = 0; k < proof->frequencies; k++)
            angles[k] = M_PI / parts * round(parts * spectrum_angle(proof->tangents + 2 * k) / M_PI);
        status = add_wave(candidate, q, angles, context);
    }
    if (status == RQ_OK && formula_holds_at(*candidate, proof->values))
        return context_fail(context, RQ_UNSUPPORTED, "the critical frequency is no simple one");
    return status;
}

static rq_status guess_and_prove(formula **candidate, const region_question *q, rq_context *context)
{
    double angles[FORM_MOST_FREQUENCIES] = {0};
    rq_status status = add_wave(candidate, q, angles, context);
    stability_proof proof;
    stability_proof_init(&proof, q->system);
    for (slong k = 0; k < q->system->frequencies; k++)
        angles[k] = M_PI;
    if (status == RQ_OK)
        status = add_wave(candidate, q, angles, context);
    for (int i = 0; status == RQ_OK && proof.verdict != POSITIVITY_HOLDS; i++) {
        formula *region = formula_and(formula_retain(q->assume), formula_retain(*candidate));
        status = stability_prove(&proof, q->system, region, context);
        formula_release(region);
        if (status == RQ_OK && proof.verdict != POSITIVITY_HOLDS)
            status = proof.verdict == POSITIVITY_FAILS && i < MOST_GUESSES
                         ? refine(candidate, q, &proof, context)
                         : context_fail(context, RQ_UNSUPPORTED, "the guess is in doubt");
    }
    stability_proof_clear(&proof);
    return status;
}

rq_status region_by_vertices(qe_answer *answer, const region_question *q, rq_context *context)
{
    const rq_system *system = q->system;
    if (system->frequencies > FORM_MOST_FREQUENCIES || !region_is_large(system))
        return context_fail(context, RQ_UNSUPPORTED, "the scheme is small, or has many frequencies");
    answer->formula = formula_constant(system->ring, true);
    for (slong i = 0; i < system->denominators.count; i++)
        answer->formula = formula_and(
            answer->formula, formula_atom(system->ring, system->denominators.items + i, RELATION_NE));
    context_step(context, "guess and prove");
    context->quiet++;
    rq_status status = guess_and_prove(&answer->formula, q, context);
    context->quiet--;
    context_method(context, GUESS_METHOD);
    context_method(context, POSITIVITY_METHOD);
    return status;
}
