/* The context: settings, calls and errors. Its limits are in attempt.c, and what it records in report.c. */
#include "base/context.h"

#include <math.h>
#include <sched.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/array.h"
#include "base/digest.h"
#include "base/shared.h"

enum { THREAD_LIMIT = 256 };

const char *rq_version(void)
{
    return RQ_VERSION;
}

rq_context *rq_context_new(void)
{
    rq_context *context = array_new(rq_context, 1);
    flint_rand_init(context->random);
    context->threads = 1;
    context->budget_end = WORK_ENDLESS;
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
    rq_context_reset(context);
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
    context->shared->seed = seed;
    context_reseed(context, seed);
}

void context_reseed(rq_context *context, ulong seed)
{
    flint_rand_set_seed(context->random, seed * UWORD(0x9e3779b97f4a7c15) + 1,
                        ~seed * UWORD(0xbf58476d1ce4e5b9));
}

void rq_context_cancel(rq_context *context)
{
    atomic_store(&context->shared->cancelled, true);
}

static void forget_answer(rq_context *context)
{
    context->method[0] = '\0';
    context->probabilistic = false;
    atomic_store(&context->shared->cut_short, false);
    context_set_error(context, 0, 0, "%s", "");
}

void rq_context_reset(rq_context *context)
{
    struct context_shared *shared = context->shared;
    forget_answer(context);
    atomic_store(&shared->cancelled, false);
    while (shared->warning_count > 0)
        flint_free(shared->warnings[--shared->warning_count]);
    while (shared->step_count > 0)
        shared->steps[--shared->step_count].seconds = 0;
}

void context_begin(rq_context *context, ulong question)
{
    struct context_shared *shared = context->shared;
    if (context->quiet > 0)
        return;
    if (shared->call_depth++ == 0) {
        forget_answer(context);
        shared->ticks_outside = work_ticks;
        work_ticks = 0;
    }
    context_reseed(context, digest_word(question, shared->seed));
}

rq_status context_end(rq_context *context, rq_status status)
{
    struct context_shared *shared = context->shared;
    if (context->quiet > 0 || --shared->call_depth > 0)
        return status;
    work_ticks = shared->ticks_outside;
    if (status == RQ_CANCELLED)
        atomic_store(&shared->cancelled, false);
    return status;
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
