/* A smaller question comes first where there is one. Guessing then takes turns with elimination, which is
 * complete, but computes the whole boundary. */
#include "stability/region/region.h"

#include <math.h>

#include "base/schedule.h"
#include "base/tuning.h"
#include "qe/planner/approximate/sets.h"
#include "qe/planner/planner.h"
#include "stability/cases.h"
#include "stability/criteria/condition.h"
#include "stability/criteria/frequency.h"
#include "stability/limit/axis.h"
#include "stability/proof/restriction.h"
#include "stability/region/names.h"
#include "stability/region/scheme_guess.h"

typedef struct {
    const region_question *question;
    qe_answer *answer;
    naming names;
    rq_system *plain; /* NULL until a method needs it, as are the next two */
    formula *condition;
    guess *guess;
    bool guess_ended;
} inquiry;

static double size_of(const rq_system *system)
{
    if (system->deferred)
        return INFINITY;
    return system->frequencies > 0 ? (double)(system->characteristic->length * system_degree(system)) : 0;
}

bool region_is_large(const rq_system *system)
{
    return size_of(system) > REGION_LARGE_SIZE;
}

static void forget_answer(inquiry *q)
{
    qe_answer_clear(q->answer);
    qe_answer_init(q->answer, q->question->system->ring);
}

static rq_status expand(rq_system *system, rq_context *context)
{
    rq_status status = system_admit_expansion(system, context);
    if (status == RQ_OK && system->deferred)
        system_expand(system);
    return status;
}

static rq_status need_plain(inquiry *q, rq_context *context)
{
    if (q->plain == NULL)
        q->plain = system_copy(q->question->system);
    return expand(q->plain, context);
}

static rq_status need_condition(inquiry *q, rq_context *context)
{
    rq_status status = need_plain(q, context);
    if (status != RQ_OK || q->condition != NULL)
        return status;
    stability_condition condition;
    context_step(context, "root conditions");
    status = condition_init(&condition, q->plain, q->question->assume, context);
    if (status == RQ_OK)
        q->condition = condition_whole(&condition);
    condition_clear(&condition);
    return status;
}

static rq_status by_restriction(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    inquiry *q = data;
    restriction r;
    restriction_init(&r, q->question->system, q->question->assume);
    rq_status status =
        r.map == NULL
            ? context_fail(context, RQ_UNSUPPORTED, "the assumption fixes no parameter")
            : region_solve(q->answer, &(region_question){r.system, r.region, q->question->equivalence},
                           context);
    restriction_clear(&r);
    return status;
}

static rq_status undo_names(inquiry *q, rq_context *context)
{
    rq_status status = naming_undo(q->answer, &q->names, context);
    return status == RQ_OK ? set_tidy(&q->answer->formula, q->question->assume, context) : status;
}

static rq_status by_names(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    inquiry *q = data;
    if (q->names.system == NULL || !q->names.fewer)
        return context_fail(context, RQ_UNSUPPORTED, "the scheme needs all its parameters");
    forget_answer(q);
    rq_status status = region_solve(
        q->answer, &(region_question){q->names.system, q->names.assume, q->question->equivalence}, context);
    return status == RQ_OK ? undo_names(q, context) : status;
}

static rq_status by_diagonals(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    inquiry *q = data;
    forget_answer(q);
    rq_status status = region_by_diagonals(q->answer, q->question, context);
    return status == RQ_OK ? set_tidy(&q->answer->formula, q->question->assume, context) : status;
}

static rq_status by_vertices(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    inquiry *q = data;
    forget_answer(q);
    return region_by_vertices(q->answer, q->question, context);
}

/* Names such as c^2 serve a guess even if they are no fewer: they make its walls flat and its corners
 * rational. */
static bool guesses_in_names(const inquiry *q)
{
    return q->names.system != NULL && !q->names.fewer;
}

static rq_status by_guess(void *data, const schedule_turn *turn, rq_context *context)
{
    inquiry *q = data;
    bool named = guesses_in_names(q);
    rq_status status = named ? expand(q->names.system, context) : need_plain(q, context);
    if (status == RQ_OK && q->guess == NULL)
        q->guess = guess_new(named ? q->names.assume : q->question->assume);
    if (status == RQ_OK)
        status = scheme_guess_run(q->guess, named ? q->names.system : q->plain, context);
    if (status == RQ_OK) {
        forget_answer(q);
        q->answer->formula = formula_retain(q->guess->candidate);
        status = named ? undo_names(q, context) : RQ_OK;
    }
    q->guess_ended = turn->round + 1 >= REGION_GUESSING_ROUNDS ||
                     (status == RQ_UNSUPPORTED && context_work_left(context) > 0);
    return status;
}

static double until_guess_ends(const void *data, const schedule_turn *turn, const rq_context *context)
{
    (void)context;
    return ((const inquiry *)data)->guess_ended ? 0 : turn->budget;
}

/* What the guess has found to be necessary. */
static rq_status necessary_condition(formula **necessary, const inquiry *q, rq_context *context)
{
    qe_answer known;
    qe_answer_init(&known, q->plain->ring);
    bool guessed = q->guess != NULL && q->guess->candidate != NULL && !q->guess->probabilistic;
    known.formula = guessed ? formula_retain(q->guess->candidate) : NULL;
    bool valid = guessed && (!guesses_in_names(q) || naming_undo(&known, &q->names, context) == RQ_OK);
    *necessary = valid ? formula_retain(known.formula) : formula_constant(q->plain->ring, true);
    qe_answer_clear(&known);
    return context_poll(context);
}

static rq_status eliminate(inquiry *q, rq_equivalence equivalence, rq_context *context)
{
    forget_answer(q);
    rq_status status = need_condition(q, context);
    bool had_guessed = context->has_guessed;
    context->has_guessed = true;
    if (status == RQ_OK)
        status = qe_eliminate(q->answer, q->condition, q->question->assume, equivalence, context);
    context->has_guessed = had_guessed;
    return status;
}

static rq_status by_axis(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    inquiry *q = data;
    rq_status status = need_plain(q, context);
    if (status == RQ_OK && !axis_is_worthwhile(q->plain))
        return context_fail(context, RQ_UNSUPPORTED, "the scheme is small, or has several parameters");
    forget_answer(q);
    return status == RQ_OK ? axis_stable_set(&q->answer->formula, q->plain, context) : status;
}

/* An exact answer keeps every promise and says the most, and it is often as quick as any other. */
static rq_status by_short_elimination(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    inquiry *q = data;
    rq_status status = need_condition(q, context);
    if (status == RQ_OK && frequency_has_torus(q->condition, q->plain))
        return context_fail(context, RQ_UNSUPPORTED, "the frequencies range over a torus");
    return status == RQ_OK ? eliminate(q, RQ_EXACT, context) : status;
}

static double first_if_small(const void *data, const schedule_turn *turn, const rq_context *context)
{
    (void)context;
    const inquiry *q = data;
    return turn->round == 0 && size_of(q->plain != NULL ? q->plain : q->question->system) <= REGION_SMALL_SIZE
               ? turn->budget
               : 0;
}

static double first_if_one_wave(const void *data, const schedule_turn *turn, const rq_context *context)
{
    return ((const inquiry *)data)->question->system->frequencies == 1 ? first_if_small(data, turn, context)
                                                                       : 0;
}

/* A scheme's exact answer is one that is right almost everywhere, and then closed. */
static rq_status by_elimination(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    inquiry *q = data;
    rq_equivalence wanted = q->question->equivalence;
    bool scheme = q->question->system->kind == SYSTEM_VON_NEUMANN;
    rq_status status = eliminate(q, scheme && wanted == RQ_EXACT ? RQ_ALMOST : wanted, context);
    if (status != RQ_OK || !scheme || q->answer->exceptional.count == 0)
        return status;
    formula *necessary = NULL;
    status = necessary_condition(&necessary, q, context);
    if (status == RQ_OK)
        status = region_close(q->answer, &(region_question){q->plain, q->question->assume, wanted}, necessary,
                              context);
    formula_release(necessary);
    if (wanted != RQ_EXACT)
        return status == RQ_TIMEOUT || status == RQ_BUDGET ? RQ_OK : status;
    return status == RQ_OK && q->answer->exceptional.count > 0 ? eliminate(q, RQ_EXACT, context) : status;
}

static double endless_after_guess(const void *data, const schedule_turn *turn, const rq_context *context)
{
    (void)context;
    return ((const inquiry *)data)->guess_ended ? INFINITY : turn->budget;
}

/* The root conditions of a large scheme cannot be interrupted. */
static double last_if_large(const void *data, const schedule_turn *turn, const rq_context *context)
{
    const inquiry *q = data;
    bool waits = !q->guess_ended && region_is_large(q->plain != NULL ? q->plain : q->question->system);
    return waits ? 0 : endless_after_guess(data, turn, context);
}

static double unless_exact(const void *data, const schedule_turn *turn, const rq_context *context)
{
    (void)context;
    return ((const inquiry *)data)->question->equivalence == RQ_EXACT ? 0 : turn->budget;
}

static const schedule_entry methods[] = {
    {"restriction", by_restriction, INFINITY, 0, NULL, 0},
    {"names", by_names, INFINITY, 0, NULL, 0},
    {"diagonals", by_diagonals, INFINITY, 0, NULL, 0},
    {"simple waves", by_vertices, 0.2, 0, NULL, 0},
    {"one parameter", by_axis, 2, 0, endless_after_guess, 0},
    {"exact region", by_short_elimination, 0.002, 0, first_if_one_wave, 0},
    {"quick guess", by_guess, 0.04, 0, first_if_small, 0},
    {"exact region", by_short_elimination, 0.4, 0, first_if_small, 0},
    {"guess and prove", by_guess, 1, 0, until_guess_ends, 0},
    {"elimination", by_elimination, 0.5, 0, last_if_large, 0},
};

static const schedule_entry methods_without_waves[] = {
    {"exact region", by_short_elimination, 0.4, 0, unless_exact, 0},
    {"elimination", by_elimination, INFINITY, 0, NULL, 0},
};

rq_status region_solve(qe_answer *answer, const region_question *question, rq_context *context)
{
    const rq_system *system = question->system;
    bool has_waves = system->kind == SYSTEM_VON_NEUMANN && system->frequencies > 0;
    inquiry q = {question, answer, .guess_ended = !has_waves};
    schedule plan = has_waves ? (schedule){SCHEDULE_ENTRIES(methods), .rounds = REGION_GUESSING_ROUNDS}
                              : (schedule){SCHEDULE_ENTRIES(methods_without_waves), .rounds = 1};
    plan.first_budget = STABILITY_REGION_FIRST_BUDGET;
    plan.growth = STABILITY_REGION_GROWTH;
    rq_status status = naming_init(&q.names, system, question->assume, context);
    if (status == RQ_OK)
        status = schedule_run(&plan, &q, context);
    guess_free(q.guess);
    formula_release(q.condition);
    rq_system_free(q.plain);
    naming_clear(&q.names);
    return status;
}

rq_status region_solve_thin(formula **stable, const rq_system *system, const formula *thin,
                            rq_context *context)
{
    qe_answer answer;
    restriction r;
    qe_answer_init(&answer, system->ring);
    restriction_init(&r, system, thin);
    region_question question = {r.system, r.region, RQ_EXACT};
    inquiry q = {&question, .answer = &answer};
    rq_status status =
        r.map != NULL ? region_solve(&answer, &question, context) : eliminate(&q, RQ_EXACT, context);
    *stable = status == RQ_OK ? formula_retain(answer.formula) : NULL;
    formula_release(q.condition);
    rq_system_free(q.plain);
    restriction_clear(&r);
    qe_answer_clear(&answer);
    return status;
}
