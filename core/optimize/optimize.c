/* The methods of optimization, which take turns.
 *
 * Elimination answers everything, but only for few variables. The critical points give the answer on a
 * compact set, and where the points that are as good as the best of them form one. Elsewhere it must be shown
 * that nothing is better: by a decision, for the best value that is known; or by listing every value that can
 * be approached, and deciding between them. */
#include "base/schedule.h"
#include "base/tuning.h"
#include "optimize/methods.h"
#include "real/ranges/ranges.h"
#include "sample/sample.h"

/* How often a better point may be found before guessing is given up. */
enum { MOST_GUESSES = 4 };
enum { MOST_ROUNDS = 16 };
enum { EARLY = 1, BY_SAMPLING = 1 };
/* Each ball is larger than the last by this power of 2. */
enum { BALL_BITS = 7, MOST_BALLS = 2 };

typedef struct {
    const optimization *problem;
    extremum *answer;
    bool surveyed; /* the next four are known */
    bool bounded;
    bool compact; /* the relaxed set has an optimum */
    extremum critical;
    extremum relaxed;
    extremum guess;     /* the set attains or approaches it */
    bool probabilistic; /* the guess is; a turn that runs out of budget would forget that */
    slong guesses;
    slong balls; /* that good points were found outside of */
    bool listed;
    algebraic_list limits;
} optimizer;

static formula *set_with_value(const optimization *problem, relation r, algebraic *value)
{
    return formula_and(formula_retain(problem->set),
                       formula_compare_algebraic(problem->ring, problem->value, r, value));
}

/* Takes `best` for the answer, which is proved to be the optimum, and settles whether it is attained. */
static rq_status conclude(optimizer *o, extremum *best, bool known_approached, rq_context *context)
{
    extremum *answer = o->answer;
    answer->kind = best->kind;
    algebraic_set(&answer->value, &best->value);
    if (best->kind == RQ_UNBOUNDED || best->kind == RQ_INFEASIBLE || known_approached)
        return RQ_OK;
    bool attained = o->surveyed && extremum_compare(&o->critical, best, o->problem) == 0;
    rq_status status = RQ_OK;
    if (attained)
        answer->point = rq_point_copy(o->critical.point);
    else if (!o->surveyed)
        status = formula_satisfiable(&attained, &answer->point,
                                     set_with_value(o->problem, RELATION_EQ, &best->value), context);
    answer->kind = attained ? RQ_ATTAINED : RQ_APPROACHED;
    return status;
}

static rq_status by_elimination(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    optimizer *o = data;
    extremum best;
    extremum_init(&best);
    context_step(context, "elimination");
    context_method(context, "quantifier elimination");
    rq_status status = extremum_by_elimination(&best, o->problem->set, o->problem, context);
    if (status == RQ_OK)
        status = conclude(o, &best, best.kind == RQ_APPROACHED, context);
    extremum_clear(&best);
    return status;
}

/* Whether the guess is the optimum of the relaxed set. */
static bool is_proved_best(optimizer *o)
{
    return o->surveyed && o->compact && extremum_compare(&o->guess, &o->relaxed, o->problem) == 0;
}

static rq_status by_critical_points(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    optimizer *o = data;
    if (o->surveyed || o->problem->has_root)
        return RQ_UNSUPPORTED;
    context_step(context, "critical points");
    context_method(context, "critical points");
    rq_status status = optimize_compactness(&o->bounded, &o->compact, o->problem, context);
    if (status == RQ_OK)
        status = optimize_critical(&o->critical, &o->relaxed, o->problem, context);
    bool approached = false;
    if (status == RQ_OK && extremum_compare(&o->relaxed, &o->critical, o->problem) < 0)
        status = optimize_is_approached(&approached, o->relaxed.point, o->problem, context);
    if (status != RQ_OK)
        return status;
    o->surveyed = true;
    extremum *reached = approached ? &o->relaxed : &o->critical;
    if (extremum_compare(reached, &o->guess, o->problem) < 0) {
        o->guess.kind = approached ? RQ_APPROACHED : RQ_ATTAINED;
        algebraic_set(&o->guess.value, &reached->value);
    }
    o->guesses = 0;
    return is_proved_best(o) ? conclude(o, &o->guess, false, context) : RQ_CONTINUE;
}

/* Consumes the set. */
static rq_status has_sample(bool *found, formula *set, rq_context *context)
{
    rq_point *point = NULL;
    context->quiet++;
    rq_status status = sample_any(&point, set, context);
    context->quiet--;
    *found = point != NULL;
    rq_point_free(point);
    formula_release(set);
    return status;
}

static rq_status by_confinement(void *data, const schedule_turn *turn, rq_context *context)
{
    optimizer *o = data;
    if (!o->surveyed)
        return o->problem->has_root ? RQ_UNSUPPORTED : RQ_CONTINUE;
    if (o->relaxed.point == NULL || extremum_compare(&o->guess, &o->relaxed, o->problem) < 0)
        return RQ_UNSUPPORTED;
    context_step(context, "compactness");
    while (!o->compact && o->balls < MOST_BALLS) {
        bool escapes = false;
        formula *escape = optimize_escape(o->problem, &o->relaxed, BALL_BITS * (1 + 2 * o->balls));
        rq_status status = turn->option == BY_SAMPLING ? has_sample(&escapes, escape, context)
                                                       : formula_satisfiable(&escapes, NULL, escape, context);
        if (status != RQ_OK)
            return status;
        o->compact = !escapes;
        o->balls++;
    }
    if (!o->compact)
        return RQ_UNSUPPORTED;
    return is_proved_best(o) ? conclude(o, &o->guess, false, context) : RQ_CONTINUE;
}

/* Sets `point` to one that beats the guess, or to NULL. */
static rq_status beat_guess(rq_point **point, optimizer *o, rq_context *context)
{
    const optimization *problem = o->problem;
    bool beaten = false;
    *point = NULL;
    if (o->guess.kind == RQ_UNBOUNDED || is_proved_best(o))
        return RQ_OK;
    formula *better = o->guess.kind == RQ_INFEASIBLE
                          ? formula_retain(problem->set)
                          : set_with_value(problem, optimization_better(problem), &o->guess.value);
    return formula_satisfiable(&beaten, point, better, context);
}

static rq_status by_guessing(void *data, const schedule_turn *turn, rq_context *context)
{
    optimizer *o = data;
    if (o->problem->has_root || (turn->option == EARLY && (turn->round > 0 || !o->problem->has_strict)))
        return RQ_UNSUPPORTED;
    context_step(context, "bound");
    rq_status status = RQ_OK;
    while (status == RQ_OK && o->guesses < MOST_GUESSES) {
        rq_point *point = NULL;
        status = beat_guess(&point, o, context);
        if (status == RQ_OK && point == NULL) {
            context_method(context, "decision of a bound");
            if (o->probabilistic)
                context_probabilistic(context);
            return conclude(o, &o->guess, false, context);
        }
        if (status == RQ_OK)
            status = optimize_along_lines(&o->guess, point, o->relaxed.point, o->problem, context);
        o->probabilistic |= point != NULL && context->probabilistic;
        o->guesses += status == RQ_OK;
        rq_point_free(point);
    }
    return status != RQ_OK ? status : o->surveyed ? RQ_UNSUPPORTED : RQ_CONTINUE;
}

static rq_status list_limits(optimizer *o, rq_context *context)
{
    algebraic_list values;
    algebraic_list_init(&values);
    rq_status status = optimize_limit_values(&values, o->problem, o->bounded, context);
    if (status == RQ_OK) {
        if (o->critical.kind == RQ_ATTAINED)
            algebraic_list_push(&values, &o->critical.value);
        for (slong i = 0; i < values.count; i++)
            algebraic_list_push(&o->limits, &values.items[i]);
        algebraic_list_sort(&o->limits, NULL);
        o->listed = true;
    }
    algebraic_list_clear(&values);
    return status == RQ_OK ? RQ_CONTINUE : status;
}

/* The limits from the best to the worst, and NULL beyond them. */
static algebraic *limit_at(optimizer *o, slong rank)
{
    if (rank < 0 || rank >= o->limits.count)
        return NULL;
    return o->limits.items + (o->problem->sense > 0 ? rank : o->limits.count - 1 - rank);
}

/* Whether the optimum is the limit of this rank or a better one, where rank -1 stands for infinity. */
static rq_status reaches_rank(bool *reaches, optimizer *o, slong rank, rq_context *context)
{
    const optimization *problem = o->problem;
    algebraic *ends[] = {limit_at(o, rank), limit_at(o, rank + 1)};
    *reaches = true;
    if (ends[0] != NULL && o->guess.kind != RQ_INFEASIBLE &&
        problem->sense * algebraic_compare(&o->guess.value, ends[0]) <= 0)
        return RQ_OK;
    formula *part = formula_retain(problem->set);
    if (ends[1] != NULL) {
        fmpq_t between;
        fmpq_init(between);
        algebraic_simplest_between(between, ends[problem->sense < 0], ends[problem->sense > 0]);
        part = formula_and(part, formula_compare_rational(problem->ring, problem->value,
                                                          optimization_better(problem), between));
        fmpq_clear(between);
    }
    return formula_satisfiable(reaches, NULL, part, context);
}

static rq_status by_limit_values(void *data, const schedule_turn *turn, rq_context *context)
{
    (void)turn;
    optimizer *o = data;
    if (!o->surveyed)
        return o->problem->has_root ? RQ_UNSUPPORTED : RQ_CONTINUE;
    context_step(context, "limit values");
    context_method(context, "generalized critical values");
    if (!o->listed)
        return list_limits(o, context);
    slong low = -1;
    slong high = o->limits.count;
    rq_status status = RQ_OK;
    while (low < high && status == RQ_OK) {
        slong middle = low + (high - low) / 2;
        bool reaches = false;
        status = reaches_rank(&reaches, o, middle, context);
        low = reaches ? low : middle + 1;
        high = reaches ? middle : high;
    }
    extremum best;
    extremum_init(&best);
    best.kind = low < 0 ? RQ_UNBOUNDED : low < o->limits.count ? RQ_APPROACHED : RQ_INFEASIBLE;
    if (best.kind == RQ_APPROACHED)
        algebraic_set(&best.value, limit_at(o, low));
    if (status == RQ_OK)
        status = conclude(o, &best, false, context);
    extremum_clear(&best);
    return status;
}

rq_status optimize_solve(extremum *answer, const optimization *problem, rq_context *context)
{
    /* The last method has two turns in a round: one may list the limits, and the next decide. */
    const schedule_entry methods[] = {
        {.name = "elimination", .run = by_elimination, .share = OPTIMIZE_ELIMINATION_SHARE},
        {.name = "first guesses", .run = by_guessing, .share = OPTIMIZE_FIRST_GUESS_SHARE, .option = EARLY},
        {.name = "critical points", .run = by_critical_points, .share = 1},
        {.name = "confinement", .run = by_confinement, .share = OPTIMIZE_CONFINEMENT_SHARE},
        {.name = "guessing", .run = by_guessing, .share = OPTIMIZE_GUESS_SHARE},
        {.name = "confinement by sampling", .run = by_confinement, .share = 1, .option = BY_SAMPLING},
        {.name = "limit values", .run = by_limit_values, .share = OPTIMIZE_GUESS_SHARE},
        {.name = "limit values", .run = by_limit_values, .share = OPTIMIZE_GUESS_SHARE},
    };
    const schedule plan = {SCHEDULE_ENTRIES(methods), .first_budget = OPTIMIZE_FIRST_BUDGET,
                           .growth = OPTIMIZE_BUDGET_GROWTH, .rounds = MOST_ROUNDS};
    optimizer o = {.problem = problem, .answer = answer};
    extremum_init(&o.critical);
    extremum_init(&o.relaxed);
    extremum_init(&o.guess);
    algebraic_list_init(&o.limits);
    rq_status status = schedule_run(&plan, &o, context);
    extremum_clear(&o.critical);
    extremum_clear(&o.relaxed);
    extremum_clear(&o.guess);
    algebraic_list_clear(&o.limits);
    return status;
}
