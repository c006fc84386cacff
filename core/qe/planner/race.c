/* The methods take turns that grow, so that a bad choice costs a constant factor and never the answer.
 *
 * Substitution often gives a long answer quickly. It is kept as a draft while decompositions, of the draft
 * and of the input, look for a short one; it is the answer if they take too long for what they could save. */
#include "qe/planner/race.h"

#include <math.h>

#include "base/scout.h"
#include "cells/describe/describe.h"
#include "qe/block.h"
#include "qe/planner/methods.h"

/* A draft is worth this long a search for a short answer, and more for each of its nodes, up to a limit. */
static const double PATIENCE_SECONDS = 0.3;
static const double PATIENCE_PER_NODE = 0.05;
static const double PATIENCE_LIMIT = 15;
/* An answer of this length is decomposed once more. */
enum { LONG_ANSWER = 120 };
/* Measuring walks a formula as a tree. */
static const double MEASURED_SIZE_LIMIT = 1e5;
/* Variant elimination pays where the other methods have no hope, and a restart would waste much. So it has
 * one long turn: this long for each term of the input, and at least the second figure for several quantified
 * variables and few parameters. Later turns come when those of the others have grown to this share of it. */
static const double VARIANT_SECONDS_PER_TERM = 0.2;
static const double VARIANT_DEEP_SECONDS = 300;
static const double VARIANT_SHARE = 32;
/* A scout shares a processor, so its turns are longer. */
static const double SCOUT_SLOWNESS = 1.5;
/* How long an answer that only says `true` or `false` off its exceptional set waits for an exact one. */
static const double RESERVE_SECONDS = 1.5;

/* The methods and the certainty that a context has recorded. */
typedef struct {
    char method[CONTEXT_METHOD_SIZE];
    bool probabilistic;
} credit;

static credit credit_of(const rq_context *context)
{
    credit taken = {.probabilistic = context->probabilistic};
    memcpy(taken.method, context->method, sizeof taken.method);
    return taken;
}

static void credit_restore(rq_context *context, const credit *taken)
{
    memcpy(context->method, taken->method, sizeof taken->method);
    context->probabilistic = taken->probabilistic;
}

typedef struct {
    const formula *input;
    const formula *assume;
    rq_equivalence equivalence;
    bool generic;   /* methods that skip thin cells are likely to give a useful answer */
    formula *draft; /* exact, without quantifiers */
    credit draft_credit;
    credit start_credit;
    double patience_end;
    double seconds; /* the length of a turn */
    slong round;
    double variant_seconds; /* the next long turn of variant elimination; 0 if it gets none */
    slong variant_round;    /* of the first long one */
    bool variant_first;
    qe_answer found;
    qe_answer reserve; /* constant off its exceptional set, which holds all that there is to say */
    credit reserve_credit;
} race;

static void keep_draft(race *r, formula *draft, rq_context *context)
{
    r->draft = draft;
    r->draft_credit = credit_of(context);
    r->patience_end =
        context_clock() + fmin(PATIENCE_SECONDS + PATIENCE_PER_NODE * draft->size, PATIENCE_LIMIT);
}

static rq_status try_draft(race *r, rq_context *context)
{
    formula *draft = NULL;
    credit_restore(context, &r->start_credit);
    rq_status status = qe_try_stepwise(&draft, r->input, r->assume, r->seconds, context);
    if (status == RQ_OK)
        keep_draft(r, draft, context);
    return status == RQ_OK ? RQ_UNSUPPORTED : status;
}

static bool is_draft_shorter(const race *r)
{
    return r->draft != NULL && r->draft->size < MEASURED_SIZE_LIMIT &&
           describe_length(r->draft) < describe_length(r->found.formula);
}

static void forget_found(race *r)
{
    formula_release(r->found.formula);
    r->found.formula = NULL;
    poly_set_truncate(&r->found.exceptional, 0);
}

static void swap_answers(qe_answer *first, qe_answer *second)
{
    qe_answer kept = *first;
    *first = *second;
    *second = kept;
}

/* Turns a success into RQ_UNSUPPORTED if its answer is only fit to be the reserve. */
static rq_status screen(race *r, rq_status status, const rq_context *context)
{
    if (status != RQ_OK || r->found.exceptional.count == 0 || describe_length(r->found.formula) > 0)
        return status;
    if (r->draft == NULL) {
        swap_answers(&r->found, &r->reserve);
        r->reserve_credit = credit_of(context);
        r->patience_end = context_clock() + RESERVE_SECONDS;
    }
    forget_found(r);
    r->generic = false;
    return RQ_UNSUPPORTED;
}

/* Decomposes the draft or the input. */
static rq_status try_cells(race *r, const formula *f, bool open, int heuristic, double seconds,
                           rq_context *context)
{
    seconds = fmin(seconds, r->patience_end - context_clock());
    if (seconds <= 0)
        return RQ_UNSUPPORTED;
    credit_restore(context, f == r->draft ? &r->draft_credit : &r->start_credit);
    cells_options options = {r->equivalence, open, heuristic};
    return screen(r, qe_try_cells(&r->found, f, r->assume, options, seconds, context), context);
}

/* Where derivatives had to be added, the answer's own polynomials may suit another order better. */
static rq_status try_input(race *r, bool open, int heuristic, double seconds, rq_context *context)
{
    double start = context_clock();
    rq_status status = try_cells(r, r->input, open, heuristic, seconds, context);
    if (status != RQ_OK || r->found.exceptional.count > 0 || describe_length(r->found.formula) < LONG_ANSWER)
        return status;
    if (is_draft_shorter(r))
        return status;
    formula_release(r->draft);
    keep_draft(r, formula_retain(r->found.formula), context);
    forget_found(r);
    status = try_cells(r, r->draft, false, 0, QE_FIRST_SECONDS + context_clock() - start, context);
    r->patience_end = 0;
    return status;
}

static rq_status try_decompositions(race *r, bool open, rq_context *context)
{
    rq_status status = RQ_UNSUPPORTED;
    int heuristics = r->round < 2 ? 1 : PROJECTION_HEURISTICS;
    for (int heuristic = 0; heuristic < heuristics && status == RQ_UNSUPPORTED; heuristic++) {
        double seconds = heuristic == 0 ? r->seconds : r->seconds / QE_GROWTH;
        if (r->draft != NULL)
            status = try_cells(r, r->draft, open, heuristic, seconds, context);
        if (status == RQ_UNSUPPORTED && r->input->quantified)
            status = try_input(r, open, heuristic, seconds, context);
    }
    return status;
}

static void schedule_variant(race *r)
{
    quantifier_block block;
    quantifier_block_init(&block, r->input);
    bool *used = qe_free_variables(r->input);
    slong parameters = 0;
    for (slong i = 0; i < r->input->ring->count; i++)
        parameters += used[i];
    r->variant_seconds = VARIANT_SECONDS_PER_TERM * (double)qe_term_count(r->input);
    if (block.count > 1 && parameters <= 2)
        r->variant_seconds = fmax(r->variant_seconds, VARIANT_DEEP_SECONDS);
    if (block.count == 0 || block.body->quantified)
        r->variant_seconds = 0;
    r->variant_first = r->generic && block.count > 1;
    r->variant_round = r->variant_first ? 1 : 2;
    flint_free(used);
    quantifier_block_clear(&block);
}

static void race_clear(race *r)
{
    formula_release(r->draft);
    qe_answer_clear(&r->reserve);
    qe_answer_clear(&r->found);
}

static rq_status run_round(race *r, rq_context *context);

/* Whether the first round of the other methods gives anything. `data` is a race of its own. */
static bool others_succeed(void *data, rq_context *context)
{
    race *r = data;
    return run_round(r, context) == RQ_OK || r->draft != NULL || r->reserve.formula != NULL;
}

/* With threads, the first turn need not be short: a scout gives the other methods theirs meanwhile, and cuts
 * this one off if they succeed. They then run again, so that nothing but that news passes between the
 * threads. */
static rq_status try_variant_first(race *r, bool *is_short, bool *refused, rq_context *context)
{
    race others = *r;
    others.variant_seconds = 0;
    others.seconds *= SCOUT_SLOWNESS;
    qe_answer_init(&others.found, r->input->ring);
    qe_answer_init(&others.reserve, r->input->ring);
    bool may_scout = context->threads > 1 && context->speculating == NULL;
    scout *ahead = may_scout ? scout_send(others_succeed, &others, r->seconds, context) : NULL;
    double seconds = ahead != NULL ? r->variant_seconds : 2 * r->seconds;
    rq_status status = qe_try_variant(&r->found, refused, r->input, r->equivalence, seconds, context);
    *is_short = ahead == NULL || scout_dismiss(ahead, context);
    race_clear(&others);
    if (!*is_short)
        r->variant_round = 0;
    else if (ahead != NULL)
        r->seconds *= QE_GROWTH; /* enough to repeat the scout's success */
    if (status == RQ_BUDGET && *is_short && (status = context_poll(context)) == RQ_OK)
        status = RQ_UNSUPPORTED;
    return status;
}

/* Where it is the first choice, a short turn comes before the other methods' first. */
static rq_status try_variant(race *r, rq_context *context)
{
    bool is_short = r->round == 0 && r->variant_first;
    bool is_due = r->round == r->variant_round ||
                  (r->round > r->variant_round && r->seconds * VARIANT_SHARE >= r->variant_seconds);
    double seconds = fmin(r->variant_seconds, r->patience_end - context_clock());
    if (!(is_short || is_due) || r->variant_seconds == 0 || r->reserve.formula != NULL || seconds <= 0)
        return RQ_UNSUPPORTED;
    bool refused = false;
    credit_restore(context, &r->start_credit);
    rq_status status = is_short
                           ? try_variant_first(r, &is_short, &refused, context)
                           : qe_try_variant(&r->found, &refused, r->input, r->equivalence, seconds, context);
    if (refused || status == RQ_OK)
        r->variant_seconds = 0;
    else if (!is_short)
        r->variant_seconds *= QE_GROWTH * QE_GROWTH;
    return screen(r, status, context);
}

static rq_status improve_draft(race *r, rq_context *context)
{
    double seconds = fmin(r->seconds, r->patience_end - context_clock());
    if (seconds <= 0 || r->draft->depth < 2)
        return RQ_UNSUPPORTED;
    credit_restore(context, &r->draft_credit);
    rq_status status = qe_shorten_by_parts(&r->draft, r->assume, seconds, context);
    r->draft_credit = credit_of(context);
    return status == RQ_OK ? RQ_UNSUPPORTED : status;
}

static rq_status run_round(race *r, rq_context *context)
{
    rq_status status = try_variant(r, context);
    if (status == RQ_UNSUPPORTED && r->draft == NULL)
        status = try_draft(r, context);
    if (status == RQ_UNSUPPORTED)
        status = try_decompositions(r, false, context);
    if (status == RQ_UNSUPPORTED && r->draft != NULL)
        status = improve_draft(r, context);
    if (status == RQ_UNSUPPORTED && r->equivalence != RQ_EXACT && r->reserve.formula == NULL &&
        r->round >= (r->generic ? 1 : 4))
        status = try_decompositions(r, true, context);
    return status;
}

/* Whether the last round gave each method all the time that the draft is worth. */
static bool is_out_of_patience(const race *r)
{
    return context_clock() >= r->patience_end ||
           (isfinite(r->patience_end) && r->seconds > QE_GROWTH * QE_GROWTH * PATIENCE_LIMIT);
}

/* A limit that ends the search for a short answer does not take the draft away. */
static rq_status finish(race *r, rq_status status, rq_context *context)
{
    bool falls_back = status == RQ_UNSUPPORTED || status == RQ_TIMEOUT || status == RQ_BUDGET;
    if (falls_back && r->draft == NULL && r->reserve.formula != NULL) {
        swap_answers(&r->found, &r->reserve);
        credit_restore(context, &r->reserve_credit);
        return RQ_OK;
    }
    if (r->draft == NULL || (status != RQ_OK && !falls_back))
        return status;

    if (falls_back || is_draft_shorter(r)) {
        forget_found(r);
        r->found.formula = formula_retain(r->draft);
        credit_restore(context, &r->draft_credit);
    }
    return RQ_OK;
}

/* Under an assumed equation, every point that matters may be exceptional. */
static bool has_equation(const formula *assume)
{
    bool found = assume->kind == FORMULA_ATOM && assume->relation == RELATION_EQ;
    for (slong i = 0; assume->kind == FORMULA_AND && i < assume->count; i++)
        found = found || has_equation(assume->children[i]);
    return found;
}

rq_status qe_race(qe_answer *answer, const formula *f, const formula *assume, rq_equivalence equivalence,
                  rq_context *context)
{
    race r = {.input = f, .assume = assume, .equivalence = equivalence, .seconds = QE_FIRST_SECONDS};
    r.start_credit = credit_of(context);

    r.generic = equivalence != RQ_EXACT && !has_equation(assume);
    r.patience_end = INFINITY;
    schedule_variant(&r);
    qe_answer_init(&r.found, f->ring);
    qe_answer_init(&r.reserve, f->ring);
    rq_status status = RQ_UNSUPPORTED;
    for (; status == RQ_UNSUPPORTED && r.round < QE_ROUNDS && !is_out_of_patience(&r); r.round++) {
        status = run_round(&r, context);
        r.seconds *= QE_GROWTH;
    }
    status = finish(&r, status, context);
    if (status == RQ_OK) {
        answer->formula = formula_retain(r.found.formula);
        for (slong i = 0; i < r.found.exceptional.count; i++)
            poly_set_insert(&answer->exceptional, r.found.exceptional.items + i);
    }
    race_clear(&r);
    return status;
}
