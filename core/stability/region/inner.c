/* A scheme as an oracle for an approximation: floating point guesses, the prover of checks proves, and a
 * margin at one frequency refutes. None of them needs the boundary. */
#include <math.h>

#include "base/schedule.h"
#include "base/tuning.h"
#include "qe/planner/approximate/sets.h"
#include "stability/criteria/condition.h"
#include "stability/criteria/margins.h"
#include "stability/questions/proof.h"
#include "stability/questions/spectrum.h"
#include "stability/region/region.h"
#include "stability/region/sweep.h"

enum { MOST_ANGLES = 8 };

typedef struct {
    approximation *result;
    const bounding_box *box;
    const rq_system *system;
    sweep *modes;
} inquiry;

static rq_status probe(bool *inside, void *data, const fmpq *point, rq_context *context)
{
    (void)context;
    const inquiry *q = data;
    *inside = !sweep_finds_growth(NULL, q->modes, point);
    for (slong i = 0; i < q->system->denominators.count; i++)
        *inside &= poly_sign_at(q->system->denominators.items + i, point, q->system->ring) != 0;
    return RQ_OK;
}

static rq_status prove(positivity_outcome *outcome, void *data, const formula *region, bool inside,
                       rq_context *context)
{
    (void)inside;
    const inquiry *q = data;
    stability_proof proof;
    stability_proof_init(&proof, q->system);
    rq_status status = stability_prove(&proof, q->system, region, context);
    outcome->verdict = proof.verdict;
    outcome->located = proof.located;
    for (slong v = 0; v < proof.count; v++)
        fmpq_set(outcome->point + v, proof.values + v);
    double angles[MOST_ANGLES];
    for (slong k = 0; k < proof.frequencies; k++)
        angles[k] = spectrum_angle(proof.tangents + 2 * k);
    if (proof.verdict == POSITIVITY_FAILS)
        sweep_remember(q->modes, angles);
    stability_proof_clear(&proof);
    return status;
}

/* A point at which a margin is negative is unstable; see cuts.h. */
static rq_status refute(formula **reason, void *data, const fmpq *point, rq_context *context)
{
    const inquiry *q = data;
    double angles[MOST_ANGLES];
    if (!sweep_finds_growth(angles, q->modes, point))
        return RQ_OK;
    rq_system *fixed = region_fix_waves(q->system, angles);
    margin_sequence sequence;
    margins_init(&sequence, fixed->characteristic, fixed);
    rq_status status = RQ_OK;
    while (*reason == NULL && status == RQ_OK && margins_degree(&sequence) > 0) {
        status = margins_advance(&sequence, context);
        for (slong i = 0; i < sequence.margins.count && status == RQ_OK && *reason == NULL; i++) {
            if (poly_sign_at(sequence.margins.items + i, point, fixed->ring) < 0)
                *reason = formula_atom(fixed->ring, sequence.margins.items + i, RELATION_LT);
        }
    }
    margins_clear(&sequence);
    rq_system_free(fixed);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

/* The option is the equivalence of the region. */
static rq_status by_region(void *data, const schedule_turn *turn, rq_context *context)
{
    const inquiry *q = data;
    qe_answer answer;
    qe_answer_init(&answer, q->system->ring);
    rq_status status = region_solve(
        &answer, &(region_question){q->system, q->box->assume, (rq_equivalence)turn->option}, context);
    if (status == RQ_OK)
        status = set_tidy(&answer.formula, q->box->assume, context);
    if (status == RQ_OK)
        status = turn->option == RQ_EXACT ? approximate_by_itself(q->result, q->box, answer.formula, context)
                                          : approximate_formula(q->result, q->box, answer.formula, context);
    qe_answer_clear(&answer);
    return status;
}

static rq_status by_root_conditions(inquiry *q, rq_context *context)
{
    stability_condition condition;
    rq_status status = condition_init(&condition, q->system, q->box->assume, context);
    formula *whole = condition_whole(&condition);
    if (status == RQ_OK)
        status = approximate_formula(q->result, q->box, whole, context);
    formula_release(whole);
    condition_clear(&condition);
    return status;
}

static rq_status by_fitting(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    inquiry *q = data;
    if (q->system->kind != SYSTEM_VON_NEUMANN)
        return by_root_conditions(q, context);
    q->modes = sweep_new(q->system);
    rq_status status =
        approximate_set(q->result, q->box, &(oracle){q, probe, prove, .refute = refute}, context);
    sweep_free(q->modes);
    if (status == RQ_OK)
        context_method(context, POSITIVITY_METHOD);
    return status;
}

static const schedule_entry methods[] = {
    {"short exact region", by_region, 1, 0, NULL, RQ_EXACT},
    {"fitting", by_fitting, INFINITY, 0, NULL, 0},
    {"fitting the region", by_region, INFINITY, 0, NULL, RQ_INNER},
};

rq_status region_approximate(approximation *result, const bounding_box *box, const rq_system *system,
                             rq_context *context)
{
    inquiry q = {result, box, system, NULL};
    schedule plan = {SCHEDULE_ENTRIES(methods), .first_budget = REGION_EXACT_BUDGET, .rounds = 1};
    return schedule_run(&plan, &q, context);
}
