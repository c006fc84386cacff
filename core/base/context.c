/* The context: settings, limits and errors. What it records for the result is in report.c. */
#include "base/context.h"

#include <math.h>
#include <sched.h>
#include <stdarg.h>
#include <stdio.h>
#include <time.h>

#include "base/array.h"
#include "base/shared.h"

enum { THREAD_LIMIT = 256 };

const char *rq_version(void)
{
    return RQ_VERSION;
}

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

rq_context *rq_context_new(void)
{
    rq_context *context = array_new(rq_context, 1);
    flint_rand_init(context->random);
    context->threads = 1;
    context->budget_end = INFINITY;
    context->shared = array_new(struct context_shared, 1);
    context->shared->deadline = INFINITY;
    pthread_mutex_init(&context->shared->lock, NULL);
    return context;
}

void rq_context_free(rq_context *context)
{
    if (context == NULL)
        return;
    struct context_shared *shared = context->shared;
    thread_pool_free(shared->pool);
    for (slong i = 0; i < shared->warning_count; i++)
        flint_free(shared->warnings[i]);
    rq_free(shared->warnings);
    pthread_mutex_destroy(&shared->lock);
    flint_free(shared);
    flint_rand_clear(context->random);
    flint_free(context);
}

void rq_context_set_threads(rq_context *context, int threads)
{
    cpu_set_t allowed;
    if (threads <= 0)
        threads = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
    thread_pool_free(context->shared->pool);
    context->shared->pool = NULL;
    context->threads = FLINT_MIN(threads, THREAD_LIMIT);
}

void rq_context_set_timeout(rq_context *context, double seconds)
{
    context->shared->deadline = seconds > 0 ? context_clock() + seconds : INFINITY;
}

void rq_context_set_seed(rq_context *context, uint64_t seed)
{
    flint_rand_set_seed(context->random, seed * UWORD(0x9e3779b97f4a7c15) + 1,
                        ~seed * UWORD(0xbf58476d1ce4e5b9));
}

void rq_context_cancel(rq_context *context)
{
    atomic_store(&context->shared->cancelled, true);
}

/* Drops a UTF-8 sequence that truncation has cut short. */
static void end_on_character(char *text)
{
    size_t end = strlen(text);
    while (end > 0 && ((unsigned char)text[end - 1] & 0xc0) == 0x80)
        end--;
    if (end > 0 && (unsigned char)text[end - 1] >= 0xc0)
        text[end - 1] = '\0';
}

void context_set_error(rq_context *context, long line, long column, const char *format, ...)
{
    /* The new message may quote the old one. */
    char message[CONTEXT_ERROR_SIZE];
    va_list arguments;
    va_start(arguments, format);
    if (vsnprintf(message, sizeof message, format, arguments) >= CONTEXT_ERROR_SIZE)
        end_on_character(message);
    va_end(arguments);
    memcpy(context->error, message, strlen(message) + 1);
    context->error_line = line;
    context->error_column = column;
}

const char *rq_context_error(const rq_context *context)
{
    return context->error;
}

long rq_context_error_line(const rq_context *context)
{
    return context->error_line;
}

long rq_context_error_column(const rq_context *context)
{
    return context->error_column;
}

rq_status context_poll(rq_context *context)
{
    if (atomic_load_explicit(&context->shared->cancelled, memory_order_relaxed))
        return context_fail(context, RQ_CANCELLED, "the computation was cancelled");
    double now = read_clock(CLOCK_MONOTONIC_COARSE);
    if (now > context->shared->deadline)
        return context_fail(context, RQ_TIMEOUT, "the time limit was reached");
    if (now > context->budget_end)
        return context_fail(context, RQ_BUDGET, "the attempt used up its time");
    for (const speculation *work = context->speculating; work != NULL; work = work->outer)
        if (atomic_load_explicit(work->flag, memory_order_relaxed))
            return context_fail(context, RQ_BUDGET, "the work is no longer needed");
    return RQ_OK;
}

rq_status context_afford(rq_context *context, double seconds)
{
    rq_status status = context_poll(context);
    if (status == RQ_OK && seconds > 1e-3 && context_clock() + seconds > context->budget_end)
        return context_fail(context, RQ_BUDGET, "the attempt would overrun its time");
    return status;
}

context_attempt context_attempt_begin(rq_context *context, double seconds)
{
    context_attempt attempt = {context->budget_end, context->probabilistic, strlen(context->method)};
    if (seconds > 0)
        context->budget_end = fmin(context->budget_end, context_clock() + seconds);
    return attempt;
}

rq_status context_attempt_end(rq_context *context, context_attempt attempt, rq_status status)
{
    context->budget_end = attempt.budget_end;
    if (status == RQ_OK)
        return RQ_OK;
    context->probabilistic = attempt.probabilistic;
    context->method[attempt.method_length] = '\0';
    if (status != RQ_BUDGET)
        return status;
    status = context_poll(context);
    return status == RQ_OK ? RQ_UNSUPPORTED : status;
}

void speculation_begin(speculation *work, const atomic_bool *flag, rq_context *context)
{
    *work = (speculation){flag, context->speculating};
    context->speculating = work;
}

void speculation_end(const speculation *work, rq_context *context)
{
    context->speculating = work->outer;
}
