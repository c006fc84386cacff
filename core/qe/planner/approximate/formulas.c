/* The set of a formula as an oracle. Without quantifiers, it is evaluated and proved by subdivision. With
 * them, each question is a sentence for the planner. */
#include "qe/planner/approximate/approximate.h"

#include "base/poly.h"
#include "base/schedule.h"
#include "base/work.h"
#include "cells/describe/describe.h"
#include "qe/planner/planner.h"
#include "real/point/point.h"
#include "real/ranges/ranges.h"

static const double FIRST_BUDGET = 3;        /* tuning: of elimination, before the sentences have a turn */
static const double GROWTH = 4;              /* tuning: from one round to the next */
static const double SUBDIVISION_SHARE = 0.7; /* tuning: of a proof's budget; the rest is the planner's */

enum { SMALL_LENGTH = 150 /* tuning: a formula with more terms is too slow to measure with */ };

typedef struct {
    const bounding_box *box;
    const formula *set;
    const formula *input; /* the same set, but for a part without volume that `set` lacks */
    slong length;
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
            context_attempt_begin(context, NULL, SUBDIVISION_SHARE * context_work_left(context));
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
    described d = {box, set, input, set->quantified ? 0 : describe_length(set)};
    bool unwieldy = set->quantified || d.length > SMALL_LENGTH;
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

static const schedule_entry methods[] = {
    {"exact elimination", by_elimination, 0.3, 0, NULL, RQ_EXACT},
    {"elimination", by_elimination, 1, 0, NULL, RQ_INNER},
    {"sentences", by_sentences, 3, 0, NULL, 0},
};

rq_status approximate_eliminate(approximation *result, const bounding_box *box, const formula *input,
                                rq_context *context)
{
    inquiry q = {result, box, input, {0}};
    qe_answer_init(&q.inner, input->ring);
    schedule plan = {SCHEDULE_ENTRIES(methods), .first_budget = FIRST_BUDGET, .growth = GROWTH,
                     .frees_last = true};
    rq_status status = schedule_run(&plan, &q, context);
    if (status == RQ_OK && q.inner.formula != NULL)
        status = approximate_described(result, box, q.inner.formula,
                                       q.inner.exceptional.count > 0 ? input : q.inner.formula, context);
    qe_answer_clear(&q.inner);
    return status;
}
