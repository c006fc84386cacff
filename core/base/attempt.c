/* Limits as the algorithms meet them: polling, attempts with a budget of work, and their trace. */
#include <math.h>
#include <stdio.h>
#include <time.h>

#include "base/shared.h"

/* Every loop polls, so this bounds the time that an attempt can spend on work that nothing charges. */
enum { POLL_TICKS = 100 };

/* An estimate below this many units never ends an attempt early. */
static const double SURE_ESTIMATE = 1e-3;

static double read_clock(clockid_t which)
{
    struct timespec now;
    clock_gettime(which, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double context_clock(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

rq_status context_poll(rq_context *context)
{
    struct context_shared *shared = context->shared;
    work_charge(POLL_TICKS);
    if (atomic_load_explicit(&shared->cancelled, memory_order_relaxed))
        return context_fail(context, RQ_CANCELLED, "the computation was cancelled");
    if (shared->deadline < INFINITY && read_clock(CLOCK_MONOTONIC_COARSE) > shared->deadline) {
        context_cut_short(context);
        return context_fail(context, RQ_TIMEOUT, "the time limit was reached");
    }
    if (work_ticks > context->budget_end)
        return context_fail(context, RQ_BUDGET, "the attempt used up its budget");
    for (const speculation *work = context->speculating; work != NULL; work = work->outer)
        if (atomic_load_explicit(work->needless, memory_order_relaxed))
            return context_fail(context, RQ_BUDGET, "the work is no longer needed");
    return RQ_OK;
}

double context_work(const rq_context *context)
{
    (void)context;
    return (double)work_ticks / WORK_UNIT;
}

double context_work_left(const rq_context *context)
{
    return context->budget_end == WORK_ENDLESS ? INFINITY
                                               : (double)(context->budget_end - work_ticks) / WORK_UNIT;
}

rq_status context_afford(rq_context *context, double work)
{
    rq_status status = context_poll(context);
    if (status == RQ_OK && work > SURE_ESTIMATE && work > context_work_left(context))
        return context_fail(context, RQ_BUDGET, "the attempt would overrun its budget");
    return status;
}

context_attempt context_attempt_begin(rq_context *context, const char *name, double budget)
{
    context_attempt attempt = {name, work_ticks, context->budget_end, context->probabilistic,
                               strlen(context->method)};
    if (budget > 0 && budget < fmin(context_work_left(context), WORK_ENDLESS / WORK_UNIT / 2))
        context->budget_end = work_ticks + (int64_t)(budget * WORK_UNIT);
    context->attempt_depth += name != NULL;
    return attempt;
}

static void trace(rq_context *context, const context_attempt *attempt, rq_status status)
{
    static const char *const outcomes[] = {
        [RQ_OK] = "answered",        [RQ_BAD_INPUT] = "bad input", [RQ_UNSUPPORTED] = "declined",
        [RQ_TIMEOUT] = "time limit", [RQ_CANCELLED] = "cancelled", [RQ_BUDGET] = "out of budget",
        [RQ_INTERNAL] = "failed",    [RQ_CONTINUE] = "go on"};
    struct context_shared *shared = context->shared;
    pthread_mutex_lock(&shared->lock);
    shared->trace(shared->trace_data, context->attempt_depth, attempt->name,
                  (double)(work_ticks - attempt->start) / WORK_UNIT, outcomes[status],
                  status == RQ_UNSUPPORTED ? context->error : "");
    pthread_mutex_unlock(&shared->lock);
}

rq_status context_attempt_close(rq_context *context, context_attempt attempt, rq_status status)
{
    /* A condition that there was no budget to prove may yet hold. */
    if (status == RQ_UNSUPPORTED && work_ticks > context->budget_end)
        status = RQ_BUDGET;
    context->budget_end = attempt.budget_end;
    context->attempt_depth -= attempt.name != NULL;
    if (context->shared->trace != NULL && attempt.name != NULL)
        trace(context, &attempt, status);
    if (status != RQ_OK && status != RQ_CONTINUE) {
        context->probabilistic = attempt.probabilistic;
        context->method[attempt.method_length] = '\0';
    }
    return status;
}

rq_status context_attempt_end(rq_context *context, context_attempt attempt, rq_status status)
{
    status = context_attempt_close(context, attempt, status);
    if (status != RQ_BUDGET)
        return status;
    status = context_poll(context);
    return status == RQ_OK ? RQ_UNSUPPORTED : status;
}
