/* Nearly every check is settled by proof.h. Elimination is complete, and takes what is left: a region that
 * touches the boundary at an irrational point, or one that is a curve. A numerical search refutes what is too
 * large for both. */
#include "stability/questions/verdict.h"

#include <math.h>

#include "base/schedule.h"
#include "base/text.h"
#include "base/tuning.h"
#include "stability/criteria/condition.h"
#include "stability/criteria/frequency.h"
#include "stability/proof/restriction.h"
#include "stability/questions/inclusion.h"
#include "stability/questions/proof.h"
#include "stability/questions/screen.h"
#include "stability/questions/spectrum.h"
#include "stability/questions/witness.h"

enum { APPROXIMATION_BITS = 400 };

typedef struct {
    rq_analysis *analysis;
    const rq_system *system;
    const formula *region;
    rq_point *start;
    restriction r;
    stability_proof proof; /* that of the turn that got farthest */
    bool proof_declined;
    bool small;
} inquiry;

static rq_status by_proof(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    inquiry *q = data;
    stability_proof proof;
    stability_proof_init(&proof, q->system);
    context_step(context, "positivity");
    rq_status status = stability_prove(&proof, q->system, q->region, context);
    bool farther = proof.verdict != POSITIVITY_DOUBT || proof.settled >= q->proof.settled;
    stability_proof_clear(farther ? &q->proof : &proof);
    q->proof = farther ? proof : q->proof;
    q->proof_declined = status == RQ_OK && q->proof.verdict == POSITIVITY_DOUBT;
    if (q->proof_declined)
        return context_fail(context, RQ_UNSUPPORTED, "subdivision does not settle the check");
    if (status != RQ_OK)
        return status;
    context_method(context, POSITIVITY_METHOD);
    if (q->proof.verdict == POSITIVITY_FAILS)
        q->analysis->counterexample = point_from_rationals(q->system->ring, q->proof.values);
    q->analysis->singular = q->proof.singular;
    return RQ_OK;
}

static rq_status by_search(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    inquiry *q = data;
    const poly_ring *ring = q->system->ring;
    slong count = q->system->parameters->count;
    fmpq *values = _fmpq_vec_init(ring->count);
    witness_approximate(values, q->start, count, 16);
    bool found = false;
    context_step(context, "counterexample search");
    rq_status status = RQ_OK;
    if (q->system->kind == SYSTEM_VON_NEUMANN && q->system->frequencies > 0)
        status = screen_region(&found, values, q->r.system, q->r.region, context);
    if (status == RQ_OK && found && chart_map(values, q->r.map)) {
        q->analysis->counterexample = point_from_rationals(ring, values);
        context_method(context, "certified numerical search");
    } else if (status == RQ_OK) {
        status = context_fail(context, RQ_UNSUPPORTED, "the numerical search finds no unstable point");
    }
    _fmpq_vec_clear(values, ring->count);
    return status;
}

static rq_status refute_bounded(inquiry *q, const stability_condition *condition, rq_context *context)
{
    slong count = q->system->parameters->count;
    rq_analysis *analysis = q->analysis;
    if (!frequency_has_torus(condition->bounded, q->r.system))
        return witness_refute(&analysis->counterexample, q->region, condition->bounded, count, context);
    /* Points of the description must be stable for their limits to be, so it includes `regular`. */
    formula *whole = condition_whole(condition);
    qe_answer inner;
    qe_answer_init(&inner, q->system->ring);
    rq_status status = qe_eliminate(&inner, whole, NULL, RQ_INNER, context);
    if (status == RQ_OK)
        status = inclusion_decide(&analysis->counterexample,
                                  &(inclusion_problem){count, q->region, q->r.region, whole, true}, &inner,
                                  context);
    if (status == RQ_OK && q->r.map == NULL) {
        analysis->answer.formula = formula_retain(inner.formula);
        poly_set_swap(&analysis->answer.exceptional, &inner.exceptional);
    }
    qe_answer_clear(&inner);
    formula_release(whole);
    return status;
}

static double terms_of(const rq_system *system)
{
    return system->deferred ? system_expanded_terms(system) : (double)system->characteristic->length;
}

static rq_status by_elimination(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    inquiry *q = data;
    rq_analysis *analysis = q->analysis;
    if (terms_of(q->r.system) > VERDICT_MOST_ELIMINATED)
        return context_fail(context, RQ_UNSUPPORTED, "the system is too large for elimination");
    if (q->r.system->deferred)
        system_expand(q->r.system);
    stability_condition condition;
    context_step(context, "root conditions");
    rq_status status = condition_init(&condition, q->r.system, NULL, context);
    if (status == RQ_OK)
        status = witness_refute(&analysis->counterexample, q->region, condition.regular,
                                q->system->parameters->count, context);
    analysis->singular = analysis->counterexample != NULL;
    if (status == RQ_OK && !analysis->singular)
        status = refute_bounded(q, &condition, context);
    if (status == RQ_OK && q->r.map == NULL)
        analysis->condition = condition_whole(&condition);
    if (status != RQ_OK) {
        rq_point_free(analysis->counterexample);
        analysis->counterexample = NULL;
    }
    condition_clear(&condition);
    return status;
}

/* Root conditions that no structure will spare the prover may take it long to form. */
static double first_if_huge(const void *data, const schedule_turn *turn, const rq_context *context)
{
    (void)context;
    const rq_system *system = ((const inquiry *)data)->r.system;
    bool huge = !system->composed && !system_worst_is_known(system) && system_degree(system) > 3 &&
                terms_of(system) > VERDICT_MODEST_TERMS && stability_margin_size(system) > VERDICT_HUGE_SIZE;
    return turn->round == 0 && huge ? VERDICT_GLANCE_BUDGET : 0;
}

static double endless_if_large(const void *data, const schedule_turn *turn, const rq_context *context)
{
    (void)context;
    return terms_of(((const inquiry *)data)->system) <= VERDICT_MODEST_TERMS ? turn->budget : INFINITY;
}

static double endless_if_last(const void *data, const schedule_turn *turn, const rq_context *context)
{
    (void)context;
    return ((const inquiry *)data)->proof_declined ? INFINITY : turn->budget;
}

static const schedule_entry methods[] = {
    {"numerical search", by_search, 1, 0, first_if_huge, 0},
    {"positivity", by_proof, 1, 0, endless_if_large, 0},
    {"numerical search", by_search, 0.25, 0, NULL, 0},
    {"elimination", by_elimination, 1, 0, endless_if_last, 0},
};

void verdict_report_doubt(rq_context *context, double settled, const fmpq *values, char *const *names,
                          slong count)
{
    text_buffer text;
    text_init(&text);
    text_format(&text, "%s; %.1f%% of the proof is done", context->error,
                fmin(floor(1000 * settled), 999) / 10);
    for (slong v = 0; v < count; v++)
        text_format(&text, "%s%s = %.6g", v == 0 ? "; the doubt lies near " : ", ", names[v],
                    fmpq_get_d(values + v));
    context_set_error(context, 0, 0, "%s", text.data);
    text_clear(&text);
}

static void report_doubt(const inquiry *q, rq_context *context)
{
    const rq_system *system = q->system;
    slong count = q->proof.located ? system->parameters->count : 0;
    verdict_report_doubt(context, q->proof.settled, q->proof.values, system->parameters->names, count);
    text_buffer text;
    text_init(&text);
    text_append(&text, context->error);
    for (slong k = 0; k < system->frequencies && q->proof.located; k++)
        text_format(&text, "%s%s = %.4g", count + k == 0 ? "; the doubt lies near " : ", ",
                    system->frequency_names[k],
                    spectrum_angle(q->proof.tangents + 2 * k) / fmpq_get_d(system->scales + k));
    context_set_error(context, 0, 0, "%s", text.data);
    text_clear(&text);
}

/* The mode that grows fastest says the most. Where that one is too faint to find, it is most often the
 * shortest wave, and the prover's own is sure to grow.
 */
static rq_status explain(const inquiry *q, rq_context *context)
{
    rq_analysis *analysis = q->analysis;
    slong count = q->system->parameters->count;
    /* Near an irrational point that is unstable, all points are; near a singular one, anything may happen. */
    if (!witness_is_rational(analysis->counterexample, count) &&
        (analysis->singular || q->system->kind != SYSTEM_VON_NEUMANN))
        return RQ_OK;
    bool known =
        q->proof.verdict == POSITIVITY_FAILS && !q->proof.singular && q->system->kind == SYSTEM_VON_NEUMANN;
    context_step(context, "growth");
    fmpq *values = _fmpq_vec_init(count + 1);
    witness_approximate(values, analysis->counterexample, count, APPROXIMATION_BITS);
    context->quiet++;
    rq_status status = growth_find(&analysis->growth, q->system, values, !known, context);
    context->quiet--;
    fmpz *shortest = _fmpz_vec_init(2 * q->system->frequencies + 1);
    for (slong k = 0; k < q->system->frequencies; k++)
        fmpz_one(shortest + 2 * k);
    for (int i = 0; i < 2 && status == RQ_OK && known && analysis->growth.modulus == NULL; i++)
        growth_at(&analysis->growth, q->system, values, i == 0 ? shortest : q->proof.tangents, context);
    _fmpz_vec_clear(shortest, 2 * q->system->frequencies + 1);
    _fmpq_vec_clear(values, count + 1);
    return status;
}

static void note_curved(void *data, const formula *atom)
{
    *(bool *)data |= fmpz_mpoly_total_degree_si(atom->poly, atom->ring->z) > 1;
}

/* A curved region may touch the boundary at an irrational point, which only elimination settles. */
static bool suits_elimination(const rq_system *system, const formula *region)
{
    bool curved = false;
    formula_visit_atoms(region, note_curved, &curved);
    return curved && stability_margin_size(system) <= VERDICT_SMALL_SIZE;
}

rq_status verdict_find(rq_analysis *analysis, const rq_system *system, const formula *region, rq_point *start,
                       rq_context *context)
{
    inquiry q = {analysis, system, region, .start = start};
    restriction_init(&q.r, system, region);
    q.small = suits_elimination(q.r.system, q.r.region);
    stability_proof_init(&q.proof, system);
    schedule plan = {SCHEDULE_ENTRIES(methods),
                     .first_budget = q.small ? VERDICT_FIRST_BUDGET : VERDICT_LONG_FIRST_BUDGET,
                     .growth = VERDICT_GROWTH, .rounds = 24};
    rq_status status = schedule_run(&plan, &q, context);
    if (status == RQ_TIMEOUT || status == RQ_UNSUPPORTED)
        report_doubt(&q, context);
    else if (status == RQ_OK && analysis->counterexample != NULL)
        status = explain(&q, context);
    stability_proof_clear(&q.proof);
    restriction_clear(&q.r);
    return status;
}
