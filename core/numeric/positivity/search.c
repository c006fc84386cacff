/* Patches wait in a queue and take their turns in batches, on the context's threads. What a batch holds, and
 * the order in which its results are taken in, do not depend on the threads. */
#include "numeric/positivity/search.h"

#include "base/array.h"
#include "base/parallel.h"
#include "base/tuning.h"
#include "base/work.h"
#include "numeric/positivity/pieces.h"
#include "numeric/positivity/repeats.h"
#include "numeric/positivity/step.h"
#include "real/roots/algebraic.h"

enum {
    BATCH = 16,
    MOST_WAITING = 1 << 14,
    MOST_WAITING_TERMS = 6 << 20,
    MOST_NUDGE_BITS = 256,
    SHORT_BITS = 44, /* a coordinate with no more is left as it is */
    PROGRESS_STEPS = 1000,
};

typedef struct {
    patch *p;
    step_result result;
    fmpq *solution; /* or NULL */
} turn;

typedef struct {
    const search_problem *problem;
    patch_list *waiting;
    turn turns[BATCH];
    slong count;
    patch *doubtful; /* the first that was given up */
    bool hopeless;
} search;

/* Maps a point of the cube, and tests it against the question itself: nothing that the prover did is trusted.
 */
static bool is_solution(fmpq *image, const fmpq *point, const patch *p, const search_problem *problem,
                        rq_context *context)
{
    for (slong v = 0; v < p->literals.ring->count; v++)
        fmpq_set(image + v, point + v);
    return context_poll(context) == RQ_OK && chart_map(image, p->map) &&
           formula_holds_at(problem->condition, image) &&
           (problem->filter == NULL || problem->filter(problem->data, image, context));
}

/* The coordinate of a corner, moved inward by 2^-bits unless `bits` is 0. */
static void set_near_corner(fmpq_t x, bool upper, slong bits)
{
    fmpq_set_si(x, bits == 0 ? 0 : upper ? -1 : 1, 1);
    fmpq_div_2exp(x, x, bits);
    fmpq_add_si(x, x, upper);
}

/* The corner or a point near it. Coordinates then return to the corner where they can, as these read best. */
static fmpq *solution_near(const patch *p, axis_set corner, const search_problem *problem,
                           rq_context *context)
{
    slong count = p->literals.ring->count;
    fmpq *point = _fmpq_vec_init(2 * count + 1);
    fmpq *solution = _fmpq_vec_init(count + 1);
    slong bits = 0;
    for (; bits <= MOST_NUDGE_BITS; bits += 1 + bits * 2 / 3) {
        for (slong v = 0; v < count; v++)
            set_near_corner(point + v, corner & axis_bit(v), bits);
        if (is_solution(solution, point, p, problem, context))
            break;
    }
    for (slong v = 0; v < count && bits > 0 && bits <= MOST_NUDGE_BITS; v++) {
        set_near_corner(point + v, corner & axis_bit(v), 0);
        bool kept = is_solution(point + count, point, p, problem, context);
        for (slong i = 0; i < count && kept; i++)
            fmpq_swap(solution + i, point + count + i);
        set_near_corner(point + v, corner & axis_bit(v), kept ? 0 : bits);
    }
    _fmpq_vec_clear(point, 2 * count + 1);
    if (bits <= MOST_NUDGE_BITS)
        return solution;
    _fmpq_vec_clear(solution, count + 1);
    return NULL;
}

/* Moves each long coordinate to the simplest number near it at which the condition still holds. The point
 * stays as it is unless the filter accepts the new one. */
static void shorten(fmpq *solution, const search_problem *problem, rq_context *context)
{
    slong count = problem->condition->ring->count;
    fmpq *point = _fmpq_vec_init(count + 1);
    fmpq *end = point + count;
    bool changed = false;
    for (slong v = 0; v < count; v++)
        fmpq_set(point + v, solution + v);
    for (slong v = 0; v < count; v++) {
        slong height = (slong)fmpq_height_bits(solution + v);
        bool found = false;
        for (slong i = 4; height > SHORT_BITS && WORD(1) << i / 2 < height && !found; i++) {
            fmpq_div_2exp(end, solution + v, WORD(1) << i / 2);
            (i % 2 ? fmpq_add : fmpq_sub)(end, solution + v, end);
            bool above = fmpq_cmp(end, solution + v) > 0;
            rational_simplest_between(point + v, above ? solution + v : end, above ? end : solution + v);
            found =
                (slong)fmpq_height_bits(point + v) < height && formula_holds_at(problem->condition, point);
        }
        changed |= found;
        if (!found)
            fmpq_set(point + v, solution + v);
    }
    changed = changed && (problem->filter == NULL || problem->filter(problem->data, point, context));
    for (slong v = 0; v < count && changed; v++)
        fmpq_swap(solution + v, point + v);
    _fmpq_vec_clear(point, count + 1);
}

/* A solution ends the batch, by the status RQ_UNSUPPORTED. */
static rq_status take_turn(void *data, slong index, int worker, rq_context *context)
{
    (void)worker;
    search *s = data;
    turn *t = s->turns + index;
    rq_status status = step_take(&t->result, t->p, context);
    if (status == RQ_OK && t->result.end == STEP_FAILING && !s->problem->lemma)
        t->solution = solution_near(t->p, t->result.corner, s->problem, context);
    patch_list_drop_repeats(&t->result.parts);
    if (t->solution != NULL)
        shorten(t->solution, s->problem, context);
    if (status == RQ_OK)
        status = context_poll(context);
    return status == RQ_OK && t->solution != NULL ? RQ_UNSUPPORTED : status;
}

/* The oldest patches, so that every part of the region is looked at early, and the newest, so that the search
 * soon gets to the bottom of a tiny dip. Returns their number of terms. */
static slong fill_batch(search *s)
{
    patch_list *waiting = s->waiting;
    slong oldest = 0;
    slong terms = 0;
    for (s->count = 0; s->count < BATCH && oldest < waiting->count && terms < POSITIVITY_BATCH_TERMS;
         s->count++) {
        s->turns[s->count] = (turn){.p = waiting->items[s->count % 2 == 0 ? oldest++ : --waiting->count]};
        terms += patch_terms(s->turns[s->count].p);
    }
    waiting->count -= oldest;
    memmove(waiting->items, waiting->items + oldest, waiting->count * sizeof(patch *));
    return terms;
}

static void take_in(search *s, turn *t, positivity_outcome *outcome)
{
    double left = 0;
    for (slong i = 0; i < t->result.parts.count; i++) {
        left += t->result.parts.items[i]->share;
        patch_list_push(s->waiting, t->result.parts.items[i]);
    }
    t->result.parts.count = 0;
    if (t->result.end == STEP_REDUCED) {
        outcome->settled += t->p->share - left;
        return;
    }
    s->hopeless = true;
    if (s->doubtful == NULL)
        s->doubtful = patch_copy(t->p);
}

/* After an interruption no result of the batch is used, since which of them are there depends on the threads.
 */
static rq_status run_batch(search *s, positivity_outcome *outcome, rq_context *context)
{
    bool threaded = fill_batch(s) >= POSITIVITY_THREADED_TERMS;
    rq_status status = parallel_if(threaded, s->count, take_turn, s, context);
    for (slong i = 0; i < s->count; i++) {
        turn *t = s->turns + i;
        if (status == RQ_UNSUPPORTED && t->solution != NULL && outcome->verdict == POSITIVITY_DOUBT) {
            outcome->verdict = POSITIVITY_FAILS;
            for (slong v = 0; v < outcome->count; v++)
                fmpq_set(outcome->point + v, t->solution + v);
        }
        if (status == RQ_OK)
            take_in(s, t, outcome);
        if (t->solution != NULL)
            _fmpq_vec_clear(t->solution, outcome->count + 1);
        patch_list_clear(&t->result.parts);
        patch_free(t->p);
    }
    return outcome->verdict == POSITIVITY_FAILS ? RQ_OK : status;
}

static bool is_overfull(const patch_list *waiting)
{
    slong terms = 0;
    for (slong i = 0; i < waiting->count; i++)
        terms += patch_terms(waiting->items[i]);
    work_charge(10 * (double)waiting->count);
    return waiting->count > MOST_WAITING || terms > MOST_WAITING_TERMS;
}

/* The chart of the patch that was given up, or else of the deepest one that waits. */
static chart *place_of_doubt(const search *s)
{
    const patch *deepest = s->doubtful;
    for (slong i = 0; i < s->waiting->count && s->doubtful == NULL; i++) {
        if (deepest == NULL || s->waiting->items[i]->depth > deepest->depth)
            deepest = s->waiting->items[i];
    }
    return deepest == NULL ? NULL : chart_retain(deepest->map);
}

static rq_status run(search *s, positivity_outcome *outcome, rq_context *context)
{
    rq_status status = RQ_OK;
    chart *place = NULL;
    slong spare = s->problem->lemma ? 1 : POSITIVITY_TURNS_AFTER_DOUBT;
    while (status == RQ_OK && s->waiting->count > 0 && outcome->verdict == POSITIVITY_DOUBT && spare > 0 &&
           !is_overfull(s->waiting)) {
        chart_release(place);
        place = place_of_doubt(s);
        status = run_batch(s, outcome, context);
        spare -= s->hopeless ? s->count : 0;
        double done = fmin(s->problem->done + s->problem->part * outcome->settled, 1);
        if (status == RQ_OK && outcome->verdict == POSITIVITY_DOUBT && s->problem->part > 0)
            status = context_progress(context, (slong)(done * PROGRESS_STEPS), PROGRESS_STEPS);
    }
    if (status == RQ_OK && outcome->verdict == POSITIVITY_DOUBT && !s->hopeless && s->waiting->count == 0) {
        outcome->verdict = POSITIVITY_HOLDS;
        outcome->settled = 1;
    } else if (outcome->verdict == POSITIVITY_DOUBT && place != NULL) {
        for (slong v = 0; v < outcome->count; v++)
            fmpq_set_si(outcome->point + v, 1, 2);
        outcome->located = chart_map(outcome->point, s->doubtful != NULL ? s->doubtful->map : place);
    }
    chart_release(place);
    return status;
}

static formula *relax_part(const formula *f)
{
    if (f->kind == FORMULA_ROOT || f->kind == FORMULA_NOT)
        return formula_constant(f->ring, true);
    if (f->kind != FORMULA_AND && f->kind != FORMULA_OR)
        return formula_retain(f);
    formula **parts = array_new(formula *, f->count);
    for (slong i = 0; i < f->count; i++)
        parts[i] = relax_part(f->children[i]);
    formula *joined = formula_join(f->ring, f->kind, parts, f->count);
    flint_free(parts);
    return joined;
}

rq_status search_solution(positivity_outcome *outcome, const search_problem *problem, rq_context *context)
{
    formula *normal = formula_negation_normal(problem->condition);
    /* In negation normal form, making the root atoms true loses no solution. */
    formula *relaxed = relax_part(normal);
    cover c;
    cover_init(&c, normal->ring, problem->bounded_only);
    rq_status status = cover_add(&c, &(piece){.f = relaxed, .share = 1}, context);
    outcome->verdict = POSITIVITY_DOUBT;
    outcome->located = false;
    outcome->settled = c.settled;
    search s = {problem, &c.patches, .hopeless = c.incomplete};
    patch_list_drop_repeats(&c.patches);
    if (status == RQ_OK)
        status = run(&s, outcome, context);
    patch_free(s.doubtful);
    cover_clear(&c);
    formula_release(relaxed);
    formula_release(normal);
    return status;
}

rq_status search_is_empty(bool *empty, formula *condition, double budget, rq_context *context)
{
    positivity_outcome outcome;
    positivity_outcome_init(&outcome, condition->ring);
    context_attempt attempt = context_attempt_begin(context, NULL, budget);
    rq_status status = search_solution(&outcome, &(search_problem){condition, .lemma = true}, context);
    status = context_attempt_end(context, attempt, status);
    *empty = status == RQ_OK && outcome.verdict == POSITIVITY_HOLDS;
    positivity_outcome_clear(&outcome);
    formula_release(condition);
    return status == RQ_UNSUPPORTED ? RQ_OK : status;
}
