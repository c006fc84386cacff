/* The set of a formula as an oracle. Without quantifiers, it is evaluated and proved by subdivision. With
 * them, each question is a sentence for the planner. */
#include "base/tuning.h"
#include "qe/planner/approximate/approximate.h"

#include "base/array.h"
#include "base/poly.h"
#include "base/schedule.h"
#include "base/work.h"
#include "cells/describe/describe.h"
#include "qe/planner/planner.h"
#include "real/point/point.h"
#include "real/ranges/ranges.h"

typedef struct {
    const bounding_box *box;
    const formula *set;
    const formula *input; /* the same set, but for a part without volume that `set` lacks */
    slong length;
    const formula *body; /* what a set that is one block of `forall` says of its unknowns; else NULL */
} described;

/* Whether the formula, which is consumed, has a solution; if so it is left in `outcome`, or one near it. */
static rq_status find_solution(bool *found, positivity_outcome *outcome, const bounding_box *box, formula *f,
                               rq_context *context)
{
    for (slong k = box->count - 1; k >= 0; k--)
        f = formula_quantify(FORMULA_EXISTS, box->variables[k], f);
    rq_point *witness = NULL;
    rq_status status = qe_decide(found, outcome != NULL ? &witness : NULL, f, context);
    rq_point *point = witness != NULL ? point_in_ring(witness, f->ring) : NULL;
    arb_t ball;
    arb_init(ball);
    for (slong k = 0; k < box->count && point != NULL; k++) {
        point_enclose(ball, point, box->variables[k], 60);
        arf_get_fmpq(outcome->point + box->variables[k], arb_midref(ball));
    }
    arb_clear(ball);
    rq_point_free(point);
    rq_point_free(witness);
    formula_release(f);
    return status;
}

typedef struct {
    const bounding_box *box;
    const fmpq *point;
    bool has_root;
} placing;

static formula *atom_at(void *data, const formula *atom)
{
    placing *p = data;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, atom->ring->z);
    fmpz_mpoly_set(poly, atom->poly, atom->ring->z);
    for (slong k = 0; k < p->box->count; k++)
        poly_specialize(poly, poly, p->box->variables[k], p->point + p->box->variables[k], atom->ring);
    formula *image =
        atom->kind == FORMULA_ROOT ? formula_retain(atom) : formula_atom(atom->ring, poly, atom->relation);
    p->has_root |= atom->kind == FORMULA_ROOT;
    fmpz_mpoly_clear(poly, atom->ring->z);
    return image;
}

/* Subdivides the unknowns of a universal claim at one point of the box. */
static rq_status examine_body(positivity_outcome *outcome, const described *d, const fmpq *point,
                              rq_context *context)
{
    formula *claim = formula_replace_atoms(d->body, atom_at, &(placing){d->box, point, false});
    formula *anywhere = formula_constant(claim->ring, true);
    context_attempt attempt = context_attempt_begin(context, NULL, APPROXIMATE_POINT_BUDGET);
    rq_status status = positivity_decide(outcome, &(positivity_problem){.region = anywhere, claim}, context);
    status = context_attempt_end(context, attempt, status);
    formula_release(claim);
    formula_release(anywhere);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

/* A point that is in doubt is near the boundary, and is taken to lie outside. */
static rq_status probe_body(bool *inside, void *data, const fmpq *point, rq_context *context)
{
    const described *d = data;
    positivity_outcome outcome;
    positivity_outcome_init(&outcome, d->body->ring);
    rq_status status = examine_body(&outcome, d, point, context);
    *inside = outcome.verdict == POSITIVITY_HOLDS;
    positivity_outcome_clear(&outcome);
    return status;
}

static rq_status prove_body(positivity_outcome *outcome, void *data, const formula *region, bool inside,
                            rq_context *context)
{
    (void)inside;
    const described *d = data;
    return positivity_decide(outcome, &(positivity_problem){.region = region, d->body}, context);
}

typedef struct {
    const fmpq **values; /* NULL for a variable that stays */
} instance;

static formula *atom_of_instance(void *data, const formula *atom)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, atom->ring->z);
    poly_specialize_some(poly, atom->poly, ((const instance *)data)->values, atom->ring);
    formula *image = formula_atom(atom->ring, poly, atom->relation);
    fmpz_mpoly_clear(poly, atom->ring->z);
    return image;
}

/* Values of the unknowns that refute the claim at one point refute it all around. */
static rq_status refute_body(formula **reason, void *data, const fmpq *point, rq_context *context)
{
    const described *d = data;
    const poly_ring *ring = d->body->ring;
    positivity_outcome outcome;
    positivity_outcome_init(&outcome, ring);
    instance unknowns = {array_new(const fmpq *, ring->count)};
    for (slong v = 0; v < ring->count; v++)
        unknowns.values[v] = outcome.point + v;
    for (slong k = 0; k < d->box->count; k++)
        unknowns.values[d->box->variables[k]] = NULL;
    rq_status status = examine_body(&outcome, d, point, context);
    if (status == RQ_OK && outcome.verdict == POSITIVITY_FAILS)
        *reason = formula_not(formula_replace_atoms(d->body, atom_of_instance, &unknowns));
    flint_free(unknowns.values);
    positivity_outcome_clear(&outcome);
    return status;
}

static rq_status probe(bool *inside, void *data, const fmpq *point, rq_context *context)
{
    const described *d = data;
    if (!d->set->quantified) {
        work_charge(300 * (double)d->length);
        *inside = formula_holds_at(d->set, point);
        return RQ_OK;
    }
    placing p = {d->box, point, false};
    formula *there = formula_replace_atoms(d->set, atom_at, &p);
    for (slong k = 0; k < d->box->count && p.has_root; k++)
        there = formula_and(there, formula_compare_rational(there->ring, d->box->variables[k], RELATION_EQ,
                                                            point + d->box->variables[k]));
    bool probabilistic = context->probabilistic;
    rq_status status = find_solution(inside, NULL, d->box, there, context);
    context->probabilistic = probabilistic; /* a probe only proposes */
    return status;
}

static rq_status prove(positivity_outcome *outcome, void *data, const formula *region, bool inside,
                       rq_context *context)
{
    const described *d = data;
    formula *claim = inside ? formula_retain(d->set) : formula_not(formula_retain(d->set));
    rq_status status = RQ_OK;
    if (!claim->quantified) {
        context_attempt attempt =
            context_attempt_begin(context, NULL, APPROXIMATE_SUBDIVISION_SHARE * context_work_left(context));
        status = positivity_decide(outcome, &(positivity_problem){.region = region, claim}, context);
        status = context_attempt_end(context, attempt, status);
    }
    if ((status == RQ_OK || status == RQ_UNSUPPORTED) && outcome->verdict == POSITIVITY_DOUBT) {
        bool fails = false;
        status = find_solution(
            &fails, outcome, d->box,
            formula_and(formula_retain(region), formula_not(formula_retain(inside ? d->input : claim))),
            context);
        if (status == RQ_OK)
            outcome->verdict = fails ? POSITIVITY_FAILS : POSITIVITY_HOLDS;
    }
    formula_release(claim);
    return status;
}

static rq_status refute(formula **reason, void *data, const fmpq *point, rq_context *context)
{
    const described *d = data;
    *reason = formula_holds_at(d->set, point) ? NULL : formula_not(formula_retain(d->set));
    return context_poll(context);
}

static void note_root(void *data, const formula *atom)
{
    *(bool *)data |= atom->kind == FORMULA_ROOT;
}

static rq_status approximate_described(approximation *result, const bounding_box *box, const formula *set,
                                       const formula *input, rq_context *context)
{
    rq_status status = set->quantified ? RQ_UNSUPPORTED : approximate_by_itself(result, box, set, context);
    if (status != RQ_UNSUPPORTED)
        return status;
    described d = {box, set, input, set->quantified ? 0 : describe_length(set), NULL};
    bool unwieldy = set->quantified || d.length > APPROXIMATE_SMALL_LENGTH;
    formula_visit_atoms(set, note_root, &unwieldy);
    return approximate_set(
        result, box, &(oracle){&d, probe, prove, unwieldy ? NULL : refute, true, set->quantified}, context);
}

rq_status approximate_formula(approximation *result, const bounding_box *box, const formula *set,
                              rq_context *context)
{
    return approximate_described(result, box, set, set, context);
}

typedef struct {
    approximation *result;
    const bounding_box *box;
    const formula *input;
    qe_answer inner;
} inquiry;

static rq_status by_elimination(void *data, const schedule_turn *turn, rq_context *context)
{
    inquiry *q = data;
    poly_set_truncate(&q->inner.exceptional, 0);
    return qe_eliminate(&q->inner, q->input, q->box->assume, (rq_equivalence)turn->option, context);
}

static rq_status by_sentences(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    inquiry *q = data;
    formula_release(q->inner.formula);
    q->inner.formula = NULL;
    return approximate_formula(q->result, q->box, q->input, context);
}

static rq_status by_subdivision(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    inquiry *q = data;
    formula *normal = formula_negation_normal(q->input);
    described d = {.box = q->box, .body = normal};
    bool unfit = !normal->quantified;
    for (; d.body->kind == FORMULA_FORALL; d.body = d.body->children[0]) {
        for (slong k = 0; k < q->box->count; k++)
            unfit |= q->box->variables[k] == d.body->variable;
    }
    formula_visit_atoms(d.body, note_root, &unfit);
    formula_release(q->inner.formula);
    q->inner.formula = NULL;
    rq_status status =
        unfit || d.body->quantified
            ? context_fail(context, RQ_UNSUPPORTED, "the input is not one universal claim")
            : approximate_set(q->result, q->box,
                              &(oracle){&d, probe_body, prove_body, refute_body, .is_slow = true}, context);
    if (status == RQ_OK && q->result->formula->kind == FORMULA_FALSE && q->result->coverage < 1)
        status = context_fail(context, RQ_UNSUPPORTED, "subdivision settles no point");
    formula_release(normal);
    return status;
}

static const schedule_entry methods[] = {
    {"exact elimination", by_elimination, 0.3, 0, NULL, RQ_EXACT},
    {"elimination", by_elimination, 1, 0, NULL, RQ_INNER},
    {"subdivision", by_subdivision, 4, 0, NULL, 0},
    {"sentences", by_sentences, 3, 0, NULL, 0},
};

rq_status approximate_eliminate(approximation *result, const bounding_box *box, const formula *input,
                                rq_context *context)
{
    inquiry q = {result, box, input, {0}};
    qe_answer_init(&q.inner, input->ring);
    schedule plan = {SCHEDULE_ENTRIES(methods), .first_budget = APPROXIMATE_FIRST_BUDGET,
                     .growth = APPROXIMATE_GROWTH, .frees_last = true};
    rq_status status = schedule_run(&plan, &q, context);
    if (status == RQ_OK && q.inner.formula != NULL)
        status = approximate_described(result, box, q.inner.formula,
                                       q.inner.exceptional.count > 0 ? input : q.inner.formula, context);
    qe_answer_clear(&q.inner);
    return status;
}
