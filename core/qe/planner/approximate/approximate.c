/* The set is covered by a few conjunctions of bounds, one after another. Each is fitted to sample points, and
 * mended at every counterexample until it is proved. */
#include "qe/planner/approximate/approximate.h"

#include <math.h>

#include "base/array.h"
#include "base/tuning.h"
#include "formula/print.h"
#include "numeric/positivity/enclosure.h"
#include "qe/planner/approximate/fit.h"
#include "qe/planner/approximate/measure.h"
#include "qe/planner/approximate/sets.h"

enum { PRICES = 5, MOST_CONJUNCTIONS = 12, MOST_REPAIRS = 30, MOST_DOUBTS = 5, SHARE_BITS = 30 };

rq_status bounding_box_init(bounding_box *box, const formula *assume, const bool *marked, rq_context *context)
{
    const poly_ring *ring = assume->ring;
    *box = (bounding_box){assume, .ends = _fmpq_vec_init(2 * (slong)APPROXIMATE_MOST_AXES)};
    enclosure around;
    rq_status status = enclosure_init(&around, assume, context);
    if (status == RQ_OK && enclosure_is_empty(&around))
        status = context_fail(context, RQ_BAD_INPUT, "assume: no point satisfies the assumption");
    for (slong v = 0; v < ring->count && status == RQ_OK; v++) {
        const range *side = around.sides + v;
        if (!marked[v])
            continue;
        if (side->low.infinite || side->high.infinite) {
            status = context_fail(
                context, RQ_BAD_INPUT,
                "assume: an approximate answer needs both bounds for each name, such as 0 <= %s <= 1",
                ring->names[v]);
        } else if (fabs(fmpq_get_d(side->low.value)) + fabs(fmpq_get_d(side->high.value)) > 1e100) {
            status = context_fail(context, RQ_BAD_INPUT, "assume: the bounds of %s are too large to sample",
                                  ring->names[v]);
        } else if (box->count == APPROXIMATE_MOST_AXES) {
            status = context_fail(context, RQ_UNSUPPORTED, "an approximate answer has at most %d names",
                                  APPROXIMATE_MOST_AXES);
        } else {
            fmpq_set(box->ends + 2 * box->count, side->low.value);
            fmpq_set(box->ends + 2 * box->count + 1, side->high.value);
            box->variables[box->count++] = v;
        }
    }
    enclosure_clear(&around);
    return status;
}

void bounding_box_clear(bounding_box *box)
{
    _fmpq_vec_clear(box->ends, 2 * (slong)APPROXIMATE_MOST_AXES);
}

void bounding_box_point(fmpq *point, const bounding_box *box, const double *shares)
{
    for (slong k = 0; k < box->count; k++) {
        fmpq *value = point + box->variables[k];
        fmpq_sub(value, box->ends + 2 * k + 1, box->ends + 2 * k);
        fmpq_mul_si(value, value, lround(ldexp(shares[k], SHARE_BITS)));
        fmpq_div_2exp(value, value, SHARE_BITS);
        fmpq_add(value, value, box->ends + 2 * k);
    }
}

void approximation_clear(approximation *result)
{
    formula_release(result->formula);
    for (slong i = 0; i < 2 * result->sides * result->box_count; i++)
        fmpq_clear(result->boxes + i);
    flint_free(result->boxes);
    *result = (approximation){0};
}

static slong length_of(const formula *f)
{
    char *text = formula_text(f);
    slong length = (slong)strlen(text);
    flint_free(text);
    return length;
}

typedef struct {
    cloud points;
    spot_list wanted; /* the inner points that no proved conjunction keeps */
    formula *proved;  /* their disjunction */
    slong room;       /* for its text */
    double aim;       /* the share of the inner points that it may lose */
} covering;

static slong count_kept(const covering *c, const fit *f)
{
    slong kept = 0;
    for (slong i = 0; i < c->wanted.count; i++)
        kept += fit_keeps(f, c->wanted.items + i, c->points.box->count);
    return kept;
}

static bool has_room(const covering *c, const fit *f)
{
    formula *longer = formula_or(formula_retain(c->proved), fit_formula(f, c->points.box));
    bool fits = length_of(longer) <= c->room;
    formula_release(longer);
    return fits;
}

/* Lowers the price of a bound until few enough points are lost, as long as more bounds pay for themselves. */
static rq_status choose_fit(fit *best, const covering *c, double price, rq_context *context)
{
    double total = (double)c->points.inner.count;
    double most = -1;
    for (int i = 0; i < PRICES && (double)c->wanted.count - most > c->aim * total; i++, price /= 2.5) {
        fit f;
        fit_init(&f, &c->points, &c->wanted, price * total, context);
        rq_status status = fit_improve(&f, &c->points, &c->wanted, context);
        if (status != RQ_OK && status != RQ_UNSUPPORTED)
            return status;
        if (status != RQ_OK || !has_room(c, &f)) {
            price *= most < 0 ? 10 : 1.5;
        } else if (most < 0 ||
                   (double)count_kept(c, &f) > most + 0.002 * total * (double)(f.count - best->count)) {
            most = (double)count_kept(c, &f);
            *best = f;
        }
    }
    return most < 0 ? context_fail(context, RQ_UNSUPPORTED, "no few bounds fit the set") : RQ_OK;
}

static rq_status try_proof(positivity_outcome *outcome, const covering *c, const fit *f, double budget,
                           rq_context *context)
{
    const cloud *points = &c->points;
    formula *region = formula_and(formula_retain(points->box->assume), fit_formula(f, points->box));
    outcome->verdict = POSITIVITY_DOUBT;
    outcome->located = false;
    context_attempt attempt = context_attempt_begin(context, "fitted bounds", budget);
    rq_status status = points->set->prove(outcome, points->set->data, region, !points->inverted, context);
    status = context_attempt_end(context, attempt, status);
    formula_release(region);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}

/* Mends the fit at its corners, where it fails first, since a probe costs far less than a proof. */
static rq_status mend(fit *f, covering *c, rq_context *context)
{
    rq_status status = RQ_OK;
    bool outside = true;
    for (int round = 0; round <= MOST_REPAIRS && outside && status == RQ_OK; round++) {
        status = fit_improve(f, &c->points, &c->wanted, context);
        if (status == RQ_UNSUPPORTED || (status == RQ_OK && !has_room(c, f)))
            status = choose_fit(f, c, APPROXIMATE_FIRST_PRICE, context);
        outside = false;
        for (slong i = 0; i < APPROXIMATE_CORNERS * c->points.box->count * c->points.box->count && !outside &&
                          status == RQ_OK;
             i++) {
            spot corner = fit_corner(f, &c->points, context);
            status = cloud_try(&outside, &c->points, &corner, context);
        }
    }
    return status;
}

static rq_status prove_fit(fit *f, covering *c, rq_context *context)
{
    positivity_outcome outcome;
    positivity_outcome_init(&outcome, c->proved->ring);
    int doubts = 0;
    rq_status status = mend(f, c, context);
    if (status == RQ_OK)
        status = try_proof(&outcome, c, f, APPROXIMATE_PROOF_BUDGET, context);
    for (int repairs = 0; status == RQ_OK && outcome.verdict != POSITIVITY_HOLDS; repairs++) {
        doubts += outcome.verdict == POSITIVITY_DOUBT;
        f->slack *= outcome.verdict == POSITIVITY_DOUBT ? 2 : APPROXIMATE_SLACK_GROWTH;
        if (repairs == MOST_REPAIRS || doubts == MOST_DOUBTS)
            status = context_fail(context, RQ_UNSUPPORTED, "the fitted bounds cannot be proved");
        if (outcome.verdict == POSITIVITY_DOUBT && outcome.located)
            cloud_avoid_faces(&c->points, outcome.point);
        if (status == RQ_OK && (outcome.verdict == POSITIVITY_FAILS || outcome.located))
            status = cloud_add_outer(&c->points, outcome.point, context);
        if (status == RQ_OK)
            status = mend(f, c, context);
        if (status == RQ_OK)
            status = try_proof(&outcome, c, f, ldexp(APPROXIMATE_PROOF_BUDGET, doubts), context);
    }
    positivity_outcome_clear(&outcome);
    return status;
}

static rq_status add_conjunction(covering *c, rq_context *context)
{
    fit f = {0};
    rq_status status = choose_fit(&f, c, APPROXIMATE_FIRST_PRICE, context);
    if (status == RQ_OK && c->proved->kind != FORMULA_FALSE &&
        (double)count_kept(c, &f) <
            APPROXIMATE_LEAST_GAIN * c->aim / APPROXIMATE_AIMED_LOSS * (double)c->points.inner.count)
        return context_fail(context, RQ_UNSUPPORTED, "further bounds gain too little");
    if (status == RQ_OK)
        status = prove_fit(&f, c, context);
    if (status != RQ_OK)
        return status;
    c->proved = formula_or(c->proved, fit_formula(&f, c->points.box));
    slong left = 0;
    for (slong i = 0; i < c->wanted.count; i++) {
        if (!fit_keeps(&f, c->wanted.items + i, c->points.box->count))
            c->wanted.items[left++] = c->wanted.items[i];
    }
    c->wanted.count = left;
    return RQ_OK;
}

/* A formula that is proved to lie inside the set, or with `inverted` outside, wherever the assumption holds.
 */
static rq_status cover_set(formula **proved, const bounding_box *box, const oracle *set, bool inverted,
                           slong room, rq_context *context)
{
    covering c = {
        .proved = formula_constant(box->assume->ring, false), .room = room, .aim = APPROXIMATE_AIMED_LOSS};
    rq_status status = cloud_init(&c.points, box, set, inverted, context);
    if (status == RQ_OK && c.points.inner.count + c.points.outer.count == 0)
        status = context_fail(
            context, RQ_BAD_INPUT,
            "assume: an approximate answer needs an assumption with some volume; an equation may "
            "only give a name its value");
    /* What is lost outside counts against the volume inside. */
    if (inverted)
        c.aim *= fmin(0.5, (double)c.points.outer.count / (double)(4 * c.points.inner.count + 1));
    for (slong i = 0; i < c.points.inner.count; i++)
        spot_list_push(&c.wanted, c.points.inner.items + i);
    for (int i = 0; i < MOST_CONJUNCTIONS && status == RQ_OK &&
                    (double)c.wanted.count > 1.4 * c.aim * (double)c.points.inner.count;
         i++)
        status = add_conjunction(&c, context);
    if ((status == RQ_UNSUPPORTED || status == RQ_TIMEOUT) && (inverted || c.proved->kind != FORMULA_FALSE))
        status = RQ_OK;
    *proved = c.proved;
    flint_free(c.wanted.items);
    cloud_clear(&c.points);
    return status;
}

/* The answer repeats what it needs of the assumption, so that it is safe wherever it is pasted. */
static formula *repeated_assumption(const bounding_box *box)
{
    return length_of(box->assume) <= APPROXIMATE_ASSUMPTION_LENGTH
               ? formula_retain(box->assume)
               : formula_constant(box->assume->ring, true);
}

static rq_status stand_alone(formula **f, const bounding_box *box, rq_context *context)
{
    formula *anywhere = formula_constant(box->assume->ring, true);
    *f = formula_and(repeated_assumption(box), *f);
    rq_status status = set_prune(f, anywhere, context);
    formula_release(anywhere);
    return status == RQ_TIMEOUT ? RQ_OK : status;
}

rq_status approximate_set(approximation *result, const bounding_box *box, const oracle *set,
                          rq_context *context)
{
    formula *repeated = repeated_assumption(box);
    formula *outside = formula_constant(box->assume->ring, false);
    slong room = APPROXIMATE_LENGTH - length_of(repeated) - (slong)strlen("() and ()");
    approximation_clear(result);
    context_step(context, "fitting bounds");
    context->quiet++;
    rq_status status = cover_set(&result->formula, box, set, false, room, context);
    if (status == RQ_OK)
        status = stand_alone(&result->formula, box, context);
    context->quiet--;
    context_step(context, "coverage");
    context->quiet++;
    if (status == RQ_OK && set->refute == NULL) {
        formula_release(outside);
        context_attempt attempt = context_attempt_begin(context, "complement", APPROXIMATE_COMPLEMENT_BUDGET);
        status = cover_set(&outside, box, set, true, 8 * (slong)APPROXIMATE_LENGTH, context);
        status = context_attempt_end(context, attempt, status == RQ_BUDGET ? RQ_OK : status);
        outside = formula_and(outside, formula_retain(box->assume));
    }
    if (status == RQ_OK) {
        status = measure_coverage(result, box, set, outside, context);
        status = status == RQ_TIMEOUT ? RQ_OK : status;
    }
    context->quiet--;
    context_method(context, "fitted bounds");
    formula_release(outside);
    formula_release(repeated);
    return status;
}

rq_status approximate_by_itself(approximation *result, const bounding_box *box, const formula *set,
                                rq_context *context)
{
    if (set->size > APPROXIMATE_PLAIN_LENGTH || length_of(set) > APPROXIMATE_PLAIN_LENGTH)
        return context_fail(context, RQ_UNSUPPORTED, "the exact answer is long");
    approximation_clear(result);
    *result = (approximation){formula_retain(set), 1, box->count, array_new(fmpq, 2 * box->count), 1};
    for (slong i = 0; i < 2 * box->count; i++) {
        fmpq_init(result->boxes + i);
        fmpq_set(result->boxes + i, box->ends + i);
    }
    return stand_alone(&result->formula, box, context);
}
