/* The methods of elimination, and when each has a turn.
 *
 * Substitution often gives a long answer quickly. It is kept as a draft while decompositions, of the draft
 * and of the input, look for a short one; it is the answer if they cost too much for what they could save. */
#include "qe/planner/race.h"

#include <math.h>

#include "base/tuning.h"
#include "cells/describe/describe.h"
#include "qe/block.h"
#include "qe/planner/by_cases.h"
#include "qe/planner/methods.h"
#include "qe/planner/torus/circles.h"
#include "qe/strata/strata.h"
#include "qe/vqe/vqe.h"

/* What a context has recorded of the way to an answer. */
typedef struct {
    char method[CONTEXT_METHOD_SIZE];
    bool probabilistic;
} provenance;

static provenance provenance_of(const rq_context *context)
{
    provenance taken = {.probabilistic = context->probabilistic};
    memcpy(taken.method, context->method, sizeof taken.method);
    return taken;
}

static void provenance_restore(rq_context *context, const provenance *taken)
{
    memcpy(context->method, taken->method, sizeof taken->method);
    context->probabilistic = taken->probabilistic;
}

typedef struct {
    const formula *input;
    const formula *assume;
    rq_equivalence equivalence;
    bool forced;    /* the user chose the method */
    bool generic;   /* methods that skip thin cells are likely to give a useful answer */
    formula *draft; /* exact, without quantifiers */
    provenance draft_provenance;
    provenance start_provenance;
    double work_end;           /* where the search for something better than the draft or the reserve ends */
    double second_budget;      /* for decomposing a long answer again, or 0 */
    double variant_budget;     /* the next long turn of variant elimination; 0 if it gets none */
    slong variant_round;       /* of the first long one */
    double cases_share;        /* 0 once a case analysis has nothing more to give */
    guess *guess;              /* NULL before its first turn */
    vqe_elimination *boundary; /* NULL until a turn of variant elimination has found it */
    bool has_many_equations;
    slong parameters;
    qe_answer found;
    qe_answer reserve; /* constant off its exceptional set, which holds all that there is to say */
    provenance reserve_provenance;
} race;

/* The option of a decomposition is its heuristic and these flags. */
enum { HEURISTIC_BITS = 3, OF_DRAFT = 4, OPEN_CELLS = 8 };

static double within_search(const race *r, double budget, const rq_context *context)
{
    bool is_hopeless = isfinite(r->work_end) && budget > QE_GROWTH * QE_GROWTH * QE_SHORTENING_LIMIT;
    return is_hopeless ? 0 : fmin(budget, r->work_end - context_work(context));
}

static void keep_draft(race *r, formula *draft, rq_context *context)
{
    formula_release(r->draft);
    r->draft = draft;
    r->draft_provenance = provenance_of(context);
    r->work_end = context_work(context) +
                  fmin(QE_SHORTENING_BUDGET + QE_SHORTENING_PER_NODE * draft->size, QE_SHORTENING_LIMIT);
}

static bool is_draft_shorter(const race *r)
{
    return r->draft != NULL && r->draft->size < QE_MEASURED_SIZE_LIMIT &&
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

/* The search goes on if the answer is only fit to be the reserve. */
static rq_status screen(race *r, rq_status status, const rq_context *context)
{
    if (status != RQ_OK || r->found.exceptional.count == 0 || describe_length(r->found.formula) > 0)
        return status;
    if (r->draft == NULL) {
        swap_answers(&r->found, &r->reserve);
        r->reserve_provenance = provenance_of(context);
        bool is_thin = (r->reserve.formula->kind == FORMULA_FALSE) == (r->input->kind != FORMULA_FORALL);
        r->work_end = context_work(context) + (is_thin ? QE_RESERVE_BUDGET : QE_FULL_RESERVE_BUDGET);
    }
    forget_found(r);
    r->generic = false;
    return RQ_CONTINUE;
}

/* Variant elimination pays where the other methods have no hope, and a restart would waste much. So it has
 * one long turn, after a short one where it is the first choice, and later ones only as the others catch up.
 */
static void plan_variant(race *r)
{
    quantifier_block block;
    quantifier_block_init(&block, r->input);
    bool *used = qe_free_variables(r->input);
    for (slong i = 0; i < r->input->ring->count; i++)
        r->parameters += used[i];
    r->variant_budget = QE_VARIANT_PER_TERM * (double)qe_term_count(r->input);
    if (block.count > 1 && r->parameters <= 2)
        r->variant_budget = fmax(r->variant_budget, QE_VARIANT_DEEP_BUDGET);
    /* Strata settle every wall of a line. */
    if (block.count == 0 || block.body->quantified || (!r->generic && r->parameters == 1))
        r->variant_budget = 0;
    r->variant_round = r->generic && block.count > 1 ? 1 : 2;
    if (r->generic && r->variant_budget > 0)
        r->cases_share /= QE_STRATA_MOST_SHARE / 2;
    if (block.body->size > QE_VARIANT_MANY_NODES || (!r->generic && r->has_many_equations))
        r->variant_round = 4;
    flint_free(used);
    quantifier_block_clear(&block);
}

static double variant_turn(const void *data, const schedule_turn *turn, const rq_context *context)
{
    const race *r = data;
    if (r->variant_budget == 0 || r->reserve.formula != NULL)
        return 0;
    if (r->forced)
        return INFINITY;
    if (turn->round == 0 && r->variant_round == 1)
        return (double)qe_term_count(r->input) <= QE_VARIANT_FEW_TERMS ? 2 * turn->budget : 0;
    bool is_due = turn->round == r->variant_round ||
                  (turn->round > r->variant_round && turn->budget * QE_VARIANT_SHARE >= r->variant_budget);
    return is_due ? fmin(r->variant_budget, r->work_end - context_work(context)) : 0;
}

static rq_status by_variant(void *data, const schedule_turn *turn, rq_context *context)
{
    race *r = data;
    provenance_restore(context, &r->start_provenance);
    rq_status status = vqe_eliminate(&r->found.formula, &r->found.exceptional, &r->boundary, r->input,
                                     r->equivalence, context);
    if (status == RQ_OK || status == RQ_UNSUPPORTED)
        r->variant_budget = 0;
    else if (turn->round > 0)
        r->variant_budget *= QE_GROWTH * QE_GROWTH;
    return screen(r, status, context);
}

/* A guess is proved at once or, mostly, never. So it has one turn before the long one of variant elimination,
 * and later ones only as the others catch up. */
static double guess_turn(const void *data, const schedule_turn *turn, const rq_context *context)
{
    const race *r = data;
    if (context->has_guessed || r->draft != NULL || r->reserve.formula != NULL)
        return 0;
    if (r->forced)
        return INFINITY;
    double first = QE_GUESS_PER_TERM * (double)qe_term_count(r->input);
    return turn->round == 1 ? first : turn->budget > first ? turn->budget : 0;
}

static rq_status by_guess(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    race *r = data;
    provenance_restore(context, &r->start_provenance);
    if (r->guess == NULL)
        r->guess = circles_guess(r->input, r->assume);
    if (r->guess == NULL)
        return context_fail(context, RQ_UNSUPPORTED, "the quantifiers do not range over a torus");
    return circles_eliminate(&r->found.formula, r->guess, r->input, context);
}

/* Compact fibres keep their own route while it is the first choice. With several parameters, an exact answer
 * needs luck on the walls, so it waits a round, as does an answer that would only replace a draft. */
static double strata_turn(const void *data, const schedule_turn *turn, const rq_context *context)
{
    const race *r = data;
    if (!r->input->quantified || r->reserve.formula != NULL ||
        (r->variant_budget > 0 && r->variant_round == 1))
        return 0;
    if (r->forced)
        return INFINITY;
    if (turn->round == 0 && (r->draft != NULL || (!r->generic && r->parameters > 1)))
        return 0;
    double share = r->generic ? fmin(pow(QE_GROWTH, (double)turn->round), QE_STRATA_MOST_SHARE) : 1;
    if (r->generic && r->has_many_equations)
        share = 2 * QE_STRATA_MOST_SHARE;
    else if (r->has_many_equations && r->parameters == 1 && turn->round > 0)
        share = QE_STRATA_MOST_SHARE;
    return within_search(r, (r->draft == NULL ? share : 1) * turn->budget, context);
}

static rq_status by_strata(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    race *r = data;
    provenance_restore(context, &r->start_provenance);
    rq_status status = screen(
        r, strata_eliminate(&r->found.formula, &r->found.exceptional, r->input, r->equivalence, context),
        context);
    return status == RQ_CONTINUE
               ? context_fail(context, RQ_UNSUPPORTED, "its answer is constant, and is kept in reserve")
               : status;
}

static double cases_turn(const void *data, const schedule_turn *turn, const rq_context *context)
{
    const race *r = data;
    if (r->draft != NULL && (r->cases_share == 0 || r->draft->size <= QE_SHORT_DRAFT_SIZE))
        return 0;
    double share = r->forced ? 1 : r->cases_share;
    if (share >= QE_MANY_EQUATIONS_SHARE && turn->round > 0)
        share *= QE_CASES_LONG_TURN;
    return within_search(r, share * turn->budget, context);
}

static rq_status by_cases(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    race *r = data;
    formula *draft = NULL;
    provenance_restore(context, &r->start_provenance);
    rq_status status = qe_try_cases(&draft, r->input, r->assume, r->forced, context);
    if (status != RQ_OK)
        return status;
    r->cases_share = 0;
    if (r->draft == NULL || draft->size < r->draft->size)
        keep_draft(r, formula_retain(draft), context);
    formula_release(draft);
    return RQ_CONTINUE;
}

static double while_no_draft(const void *data, const schedule_turn *turn, const rq_context *context)
{
    const race *r = data;
    return r->draft == NULL ? within_search(r, turn->budget, context) : 0;
}

/* Its steps have limits that grow with the budget, so their failure is not final. */
static rq_status by_substitution(void *data, const schedule_turn *turn, rq_context *context)
{
    race *r = data;
    formula *draft = NULL;
    provenance_restore(context, &r->start_provenance);
    rq_status status = qe_try_stepwise(&draft, r->input, r->assume, turn->budget, context);
    if (status == RQ_OK)
        keep_draft(r, draft, context);
    return status == RQ_OK ? RQ_CONTINUE : status == RQ_UNSUPPORTED ? RQ_BUDGET : status;
}

static double cells_turn(const void *data, const schedule_turn *turn, const rq_context *context)
{
    const race *r = data;
    bool has_formula = turn->option & OF_DRAFT ? r->draft != NULL : r->input->quantified;
    bool may_be_open = r->equivalence != RQ_EXACT && r->reserve.formula == NULL &&
                       (r->generic || r->forced || turn->round >= 4);
    return has_formula && (may_be_open || !(turn->option & OPEN_CELLS))
               ? within_search(r, turn->budget, context)
               : 0;
}

/* While there is no answer at all, the one complete method gets more. */
static double first_cells_turn(const void *data, const schedule_turn *turn, const rq_context *context)
{
    schedule_turn longer = *turn;
    longer.budget *= ((const race *)data)->draft == NULL ? QE_COMPLETE_SHARE : 1;
    return cells_turn(data, &longer, context);
}

/* Decomposes the draft or the input. Where derivatives had to be added for the input, the answer's own
 * polynomials may suit another order better, so a long one becomes the draft for one more turn. */
static rq_status by_cells(void *data, const schedule_turn *turn, rq_context *context)
{
    race *r = data;
    bool of_draft = turn->option & OF_DRAFT;
    double start = context_work(context);
    provenance_restore(context, of_draft ? &r->draft_provenance : &r->start_provenance);
    cells_options options = {r->equivalence, turn->option & OPEN_CELLS, turn->option & HEURISTIC_BITS};
    rq_status status = screen(
        r, qe_try_cells(&r->found, of_draft ? r->draft : r->input, r->assume, options, 0, context), context);
    if (status != RQ_OK || of_draft || r->found.exceptional.count > 0 ||
        describe_length(r->found.formula) < QE_LONG_ANSWER || is_draft_shorter(r))
        return status;
    keep_draft(r, formula_retain(r->found.formula), context);
    forget_found(r);
    r->second_budget = within_search(r, QE_FIRST_BUDGET + context_work(context) - start, context);
    r->work_end = 0;
    return RQ_CONTINUE;
}

static double second_turn(const void *data, const schedule_turn *turn, const rq_context *context)
{
    (void)turn;
    (void)context;
    return ((const race *)data)->second_budget;
}

static rq_status by_cells_again(void *data, const schedule_turn *turn, rq_context *context)
{
    ((race *)data)->second_budget = 0;
    return by_cells(data, turn, context);
}

static double while_draft_is_deep(const void *data, const schedule_turn *turn, const rq_context *context)
{
    const race *r = data;
    return r->draft != NULL && r->draft->depth >= 2 ? within_search(r, turn->budget, context) : 0;
}

static rq_status by_parts(void *data, const schedule_turn *turn, rq_context *context)
{
    race *r = data;
    provenance_restore(context, &r->draft_provenance);
    rq_status status = qe_shorten_by_parts(&r->draft, r->assume, turn->budget, context);
    r->draft_provenance = provenance_of(context);
    return status == RQ_OK ? RQ_CONTINUE : status;
}

static const schedule_entry methods[] = {
    {"guess", by_guess, 1, 1, guess_turn, 0},
    {"variant", by_variant, 1, 0, variant_turn, 0},
    {"substitution", by_substitution, 1, 0, while_no_draft, 0},
    {"cells of the draft", by_cells, 1, 0, cells_turn, OF_DRAFT},
    {"cells", by_cells, 1, 0, first_cells_turn, 0},
    {"variant", by_strata, 1, 0, strata_turn, 0},
    {"cases", by_cases, 1, 0, cases_turn, 0},
    {"cells of the draft", by_cells, 0.25, 2, cells_turn, OF_DRAFT | 1},
    {"cells", by_cells, 0.25, 2, cells_turn, 1},
    {"cells of the draft", by_cells, 0.25, 2, cells_turn, OF_DRAFT | 2},
    {"cells", by_cells, 0.25, 2, cells_turn, 2},
    {"parts of the draft", by_parts, 1, 0, while_draft_is_deep, 0},
    {"open cells of the draft", by_cells, 1, 1, cells_turn, OPEN_CELLS | OF_DRAFT},
    {"open-cells", by_cells, 1, 1, cells_turn, OPEN_CELLS},
    {"open cells of the draft", by_cells, 0.25, 2, cells_turn, OPEN_CELLS | OF_DRAFT | 1},
    {"open-cells", by_cells, 0.25, 2, cells_turn, OPEN_CELLS | 1},
    {"open cells of the draft", by_cells, 0.25, 2, cells_turn, OPEN_CELLS | OF_DRAFT | 2},
    {"open-cells", by_cells, 0.25, 2, cells_turn, OPEN_CELLS | 2},
    {SCHEDULE_AID "cells of the answer", by_cells_again, 1, 0, second_turn, OF_DRAFT},
};

/* A limit that ends the search for a short answer does not take the draft away. */
static rq_status finish(race *r, rq_status status, rq_context *context)
{
    bool falls_back = status == RQ_UNSUPPORTED || status == RQ_TIMEOUT || status == RQ_BUDGET;
    if (falls_back && r->draft == NULL && r->reserve.formula != NULL) {
        swap_answers(&r->found, &r->reserve);
        provenance_restore(context, &r->reserve_provenance);
        return RQ_OK;
    }
    if (r->draft == NULL || (status != RQ_OK && !falls_back))
        return status;

    if (falls_back || is_draft_shorter(r)) {
        forget_found(r);
        r->found.formula = formula_retain(r->draft);
        provenance_restore(context, &r->draft_provenance);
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
    /* Shortening an answer is no elimination, and takes every method. */
    const char *forced = context->forced_method;
    context->forced_method = f->quantified ? forced : NULL;
    race r = {.input = f, .assume = assume, .equivalence = equivalence, .work_end = INFINITY};
    r.forced = context->forced_method != NULL;
    r.start_provenance = provenance_of(context);
    r.generic = equivalence != RQ_EXACT && !has_equation(assume);
    r.cases_share = qe_cases_share(f);
    r.has_many_equations = r.cases_share >= QE_MANY_EQUATIONS_SHARE;
    plan_variant(&r);
    qe_answer_init(&r.found, f->ring);
    qe_answer_init(&r.reserve, f->ring);
    if (r.forced)
        context_set_error(context, 0, 0, "the method \"%s\" does not cover this question", forced);
    rq_status status =
        finish(&r, qe_schedule(methods, sizeof methods / sizeof *methods, &r, context), context);
    if (status == RQ_OK) {
        answer->formula = formula_retain(r.found.formula);
        for (slong i = 0; i < r.found.exceptional.count; i++)
            poly_set_insert(&answer->exceptional, r.found.exceptional.items + i);
    }
    context->forced_method = forced;
    vqe_elimination_free(r.boundary);
    guess_free(r.guess);
    formula_release(r.draft);
    qe_answer_clear(&r.reserve);
    qe_answer_clear(&r.found);
    return status;
}
