/* Is every point of a region stable, or does every one satisfy a claim? The verdict comes first. What else
 * the result shows is added only where it is cheap. */
#include "base/array.h"
#include "base/tuning.h"
#include "formula/digest.h"
#include "numeric/positivity/positivity.h"
#include "qe/substitution/simplify.h"
#include "stability/criteria/condition.h"
#include "stability/criteria/frequency.h"
#include "stability/proof/restriction.h"
#include "stability/proof/torus.h"
#include "stability/questions/inclusion.h"
#include "stability/questions/piecewise.h"
#include "stability/questions/proof.h"
#include "stability/questions/verdict.h"
#include "stability/questions/witness.h"

enum { MOST_PICTURED = 3, MOST_SMALL_TERMS = 80, MOST_SMALL_SIZE = 3000, MOST_CAVEAT_SIZE = 64 };

static rq_status find_any_point(rq_point **point, const formula *region, slong count, rq_context *context)
{
    context_step(context, "region");
    rq_status status = witness_find(point, formula_retain(region), count, context);
    if (status == RQ_OK && *point == NULL)
        return context_fail(
            context, RQ_BAD_INPUT,
            "region: the region is empty, so the check would pass for no reason; look for bounds "
            "that contradict each other");
    return status;
}

static rq_status simplify_if_cheap(formula **out, const formula *f, rq_context *context)
{
    context_attempt attempt = context_attempt_begin(context, NULL, CHECK_PICTURE_BUDGET);
    rq_status status = context_attempt_end(context, attempt, simplify_formula(out, f, NULL, context));
    if (status == RQ_UNSUPPORTED)
        *out = formula_retain(f);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

/* Adds the stable set if it is cheap, and drops the auxiliary coordinates of the counterexample. */
static rq_status complete(rq_analysis *analysis, const formula *claim, const poly_ring *parameters,
                          bool costly, rq_context *context)
{
    if (analysis->counterexample != NULL) {
        rq_point *plain = point_in_ring(analysis->counterexample, parameters);
        rq_point_free(analysis->counterexample);
        analysis->counterexample = plain;
    }
    if (analysis->answer.formula != NULL || claim == NULL)
        return RQ_OK;
    if (!formula_has_quantifier(claim))
        return simplify_if_cheap(&analysis->answer.formula, claim, context);
    if (costly || parameters->count > MOST_PICTURED)
        return RQ_OK;
    context_step(context, "stable set");
    bool probabilistic = context->probabilistic;
    rq_status status =
        analysis_try_eliminate(&analysis->answer, claim, NULL, RQ_ALMOST, CHECK_PICTURE_BUDGET, context);
    /* A picture is not worth weakening a verdict that is proved. */
    if (context->probabilistic && !probabilistic) {
        qe_answer_clear(&analysis->answer);
        qe_answer_init(&analysis->answer, claim->ring);
        context->probabilistic = false;
    }
    return status;
}

static bool is_small(const rq_system *system)
{
    return !system->deferred && system->characteristic->length <= MOST_SMALL_TERMS &&
           stability_margin_size(system) <= MOST_SMALL_SIZE;
}

static rq_status add_condition(rq_analysis *analysis, const rq_system *system, rq_context *context)
{
    if (analysis->condition != NULL || system->deferred ||
        (double)system->characteristic->length * torus_form_size(system->characteristic, system) >
            CHECK_CONDITION_SIZE)
        return RQ_OK;
    stability_condition condition;
    context_step(context, "root conditions");
    context_attempt attempt = context_attempt_begin(context, "condition", CHECK_CONDITION_BUDGET);
    rq_status status =
        context_attempt_end(context, attempt, condition_init(&condition, system, NULL, context));
    if (status == RQ_OK)
        analysis->condition = condition_whole(&condition);
    condition_clear(&condition);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

static rq_status add_caveat(rq_analysis *analysis, const rq_system *system, const formula *region,
                            rq_context *context)
{
    if (system->kind != SYSTEM_VON_NEUMANN || system_degree(system) < 2)
        return RQ_OK;
    rq_status status = RQ_UNSUPPORTED;
    if (is_small(system) && torus_form_size(system->characteristic, system) <= MOST_CAVEAT_SIZE) {
        restriction r;
        restriction_init(&r, system, region);
        context_attempt attempt = context_attempt_begin(context, "repeated roots", CHECK_CAVEAT_BUDGET);
        status = context_attempt_end(context, attempt,
                                     analysis_find_caveat(analysis, r.system, region, NULL, context));
        restriction_clear(&r);
    }
    if (status == RQ_UNSUPPORTED && analysis->necessary_only == NULL)
        analysis->necessary_only = formula_constant(system->ring, true);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

static rq_status check_system(rq_analysis *analysis, const rq_system *system, const formula *region,
                              rq_context *context)
{
    rq_point *start = NULL;
    rq_status status = find_any_point(&start, region, system->parameters->count, context);
    if (status == RQ_OK)
        status = verdict_find(analysis, system, region, start, context);
    if (status == RQ_OK && analysis->counterexample == NULL)
        status = add_caveat(analysis, system, region, context);
    if (status == RQ_OK)
        status = add_condition(analysis, system, context);
    if (status == RQ_OK)
        status = complete(analysis, analysis->condition, system->parameters,
                          analysis->condition != NULL && frequency_has_torus(analysis->condition, system),
                          context);
    rq_point_free(start);
    return status;
}

rq_status rq_system_check(rq_analysis **out, const rq_system *system, const rq_formula *region,
                          rq_context *context)
{
    if (system->helper_count > 0 || system->domain->kind != FORMULA_TRUE)
        return piecewise_check(out, system, region, context);
    const fmpz_mpoly_struct *poly = system->deferred ? system->spectrum : system->characteristic;
    context_begin(context, digest_formula(digest_poly(0, poly, system->ring), region));
    rq_analysis *analysis = analysis_new(system->ring);
    formula *plain = NULL;
    context_method(context, condition_method(system));
    rq_status status = analysis_import(&plain, region, system, context);
    if (status == RQ_OK)
        status = check_system(analysis, system, plain, context);
    formula_release(plain);
    return analysis_finish(out, analysis, system->parameters->count, context_end(context, status));
}

/* A ring with the variables of both formulas, the `count` free ones first. */
static rq_status parameters_first(poly_ring **ring, slong *count, const formula *claim, const formula *region,
                                  rq_context *context)
{
    formula *both;
    rq_status status = rq_formula_combine(&both, RQ_AND, (const formula *[]){claim, region}, 2, context);
    if (status != RQ_OK)
        return status;
    slong total = both->ring->count;
    bool *is_free = array_new(bool, total);
    for (int i = 0; i < 2; i++) {
        formula *moved = formula_map(i == 0 ? claim : region, both->ring, NULL);
        formula_mark_free(is_free, moved);
        formula_release(moved);
    }
    slong *order = array_new(slong, total);
    slong placed = 0;
    for (slong i = 0; i < 2 * total; i++) {
        if (is_free[i % total] == (i < total))
            order[placed++] = i % total;
        *count = i < total ? placed : *count;
    }
    *ring = ring_select(both->ring, order, total);
    flint_free(order);
    flint_free(is_free);
    formula_release(both);
    return RQ_OK;
}

/* A claim that is universal in variables of its own, after the first `count`, is proved on the region times
 * their whole lines. RQ_UNSUPPORTED if it is not, or after doubt. */
static rq_status prove_directly(rq_point **point, positivity_outcome *outcome, const formula *claim,
                                const formula *region, slong count, rq_context *context)
{
    while (claim->kind == FORMULA_FORALL && claim->variable >= count)
        claim = claim->children[0];
    context_step(context, "positivity");
    context_attempt attempt = context_attempt_begin(context, "positivity", CHECK_POSITIVITY_BUDGET);
    rq_status status = positivity_decide(outcome, &(positivity_problem){region, claim, .part = 1}, context);
    if (status == RQ_OK && outcome->verdict == POSITIVITY_DOUBT)
        status = context_fail(context, RQ_UNSUPPORTED, "subdivision does not settle the check");
    status = context_attempt_end(context, attempt, status);
    if (status == RQ_OK)
        context_method(context, POSITIVITY_METHOD);
    if (status == RQ_OK && outcome->verdict == POSITIVITY_FAILS)
        *point = point_from_rationals(claim->ring, outcome->point);
    return status;
}

static rq_status decide_exactly(rq_analysis *analysis, const formula *claim, const formula *region,
                                slong count, rq_context *context)
{
    rq_point **point = &analysis->counterexample;
    if (!formula_has_quantifier(claim) || formula_has_quantifier(region))
        return witness_refute(point, region, claim, count, context);

    context_attempt attempt = context_attempt_begin(context, "sentence", CHECK_SENTENCE_BUDGET);
    formula *failing = formula_and(formula_retain(region), formula_not(formula_retain(claim)));
    rq_status status =
        context_attempt_end(context, attempt, witness_find(point, formula_retain(failing), count, context));
    if (*point != NULL)
        status = witness_make_rational(point, failing, count, context);
    formula_release(failing);
    if (status != RQ_UNSUPPORTED)
        return status;
    inclusion_problem problem = {count, region, region, claim, inclusion_claim_is_closed(claim, count)};
    status = qe_eliminate(&analysis->answer, claim, NULL, RQ_INNER, context);
    return status == RQ_OK ? inclusion_decide(point, &problem, &analysis->answer, context) : status;
}

static rq_status check_claim(rq_analysis *analysis, const formula *claim, const formula *region, slong count,
                             rq_context *context)
{
    rq_point *start = NULL;
    rq_status status = find_any_point(&start, region, count, context);
    rq_point_free(start);
    if (status != RQ_OK)
        return status;
    positivity_outcome outcome;
    positivity_outcome_init(&outcome, claim->ring);
    status = prove_directly(&analysis->counterexample, &outcome, claim, region, count, context);
    if (status == RQ_UNSUPPORTED)
        status = decide_exactly(analysis, claim, region, count, context);
    if (status == RQ_TIMEOUT && outcome.located)
        verdict_report_doubt(context, outcome.settled, outcome.point, claim->ring->names, count);
    positivity_outcome_clear(&outcome);
    return status;
}

rq_status rq_formula_check(rq_analysis **out, const rq_formula *claim, const rq_formula *region,
                           rq_context *context)
{
    poly_ring *ring;
    slong count = 0;
    rq_status status = parameters_first(&ring, &count, claim, region, context);
    if (status != RQ_OK)
        return status;
    poly_ring *parameters = ring_new(count, (const char *const *)ring->names);
    formula *moved_claim = formula_map(claim, ring, NULL);
    formula *moved_region = formula_map(region, ring, NULL);
    rq_analysis *analysis = analysis_new(ring);
    context_begin(context, digest_formula(digest_formula(0, claim), region));
    status = check_claim(analysis, moved_claim, moved_region, count, context);
    if (status == RQ_OK)
        status = complete(analysis, moved_claim, parameters, false, context);
    formula_release(moved_claim);
    formula_release(moved_region);
    ring_release(parameters);
    ring_release(ring);
    return analysis_finish(out, analysis, count, context_end(context, status));
}
