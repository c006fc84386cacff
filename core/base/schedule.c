/* Rounds of turns. */
#include "base/schedule.h"

#include <assert.h>
#include <math.h>

typedef struct {
    const schedule *plan;
    void *data;
    bool retired[SCHEDULE_MOST_ENTRIES];
    double spent[SCHEDULE_MOST_ENTRIES];
    slong remaining;
    slong round;
    double budget; /* of the round */
} scheduler;

static void retire_all_but(scheduler *s, const char *name)
{
    slong named = 0;
    for (slong i = 0; i < s->plan->count; i++)
        named += strcmp(s->plan->entries[i].name, name) == 0;
    for (slong i = 0; i < s->plan->count && named > 0; i++) {
        const char *own = s->plan->entries[i].name;
        s->retired[i] = strcmp(own, name) != 0 && own[0] != SCHEDULE_AID[0];
        s->remaining -= s->retired[i];
    }
}

static schedule_turn offer(const scheduler *s, slong index, const rq_context *context)
{
    const schedule_entry *entry = s->plan->entries + index;
    schedule_turn turn = {s->round, 0, entry->option};
    if (s->retired[index] || s->round < entry->first_round)
        return turn;
    turn.budget = s->plan->frees_last && s->remaining == 1 ? INFINITY : s->budget * entry->share;
    if (entry->rule != NULL)
        turn.budget = entry->rule(s->data, &turn, context);
    return turn;
}

/* RQ_CONTINUE unless the schedule is over. */
static rq_status take_turn(scheduler *s, slong index, rq_context *context)
{
    const schedule_entry *entry = s->plan->entries + index;
    schedule_turn turn = offer(s, index, context);
    if (turn.budget <= 0)
        return RQ_CONTINUE;
    double start = context_work(context);
    context_attempt attempt = context_attempt_begin(context, entry->name, turn.budget);
    rq_status status = context_attempt_close(context, attempt, entry->run(s->data, &turn, context));
    s->spent[index] += context_work(context) - start;
    if (status == RQ_UNSUPPORTED) {
        s->retired[index] = true;
        s->remaining--;
    } else if (status != RQ_BUDGET && status != RQ_CONTINUE) {
        return status;
    }
    rq_status outer = context_poll(context);
    /* A method that has no limit of its own gave up on the enclosing attempt. */
    if (outer == RQ_OK && status == RQ_BUDGET && isinf(turn.budget))
        outer = RQ_BUDGET;
    return outer == RQ_OK ? RQ_CONTINUE : outer;
}

static rq_status run_round(scheduler *s, rq_context *context)
{
    rq_status status = RQ_CONTINUE;
    for (slong i = 0; i < s->plan->count && status == RQ_CONTINUE; i++)
        status = take_turn(s, i, context);
    return status;
}

/* A method saves up no turns while it has nothing to do. */
static rq_status run_fair_round(scheduler *s, rq_context *context)
{
    slong least = -1;
    for (slong i = 0; i < s->plan->count; i++)
        if (offer(s, i, context).budget > 0 && (least < 0 || s->spent[i] < s->spent[least]))
            least = i;
    if (least < 0)
        return context_fail(context, RQ_UNSUPPORTED, "no method has anything left to try");
    for (slong i = 0; i < s->plan->count; i++)
        s->spent[i] = fmax(s->spent[i], s->spent[least]);
    return take_turn(s, least, context);
}

rq_status schedule_run(const schedule *plan, void *data, rq_context *context)
{
    assert(plan->count <= SCHEDULE_MOST_ENTRIES && plan->first_budget > 0);
    scheduler s = {.plan = plan, .data = data, .remaining = plan->count, .budget = plan->first_budget};
    if (plan->only != NULL)
        retire_all_but(&s, plan->only);
    rq_status status = RQ_CONTINUE;
    while (status == RQ_CONTINUE && s.remaining > 0 && (plan->rounds == 0 || s.round < plan->rounds)) {
        status = plan->fair ? run_fair_round(&s, context) : run_round(&s, context);
        s.budget *= plan->growth;
        s.round++;
    }
    return status == RQ_CONTINUE ? RQ_UNSUPPORTED : status;
}
