/* What a computation reports beside its answer: steps, progress, methods, certainty and warnings. */
#include <stdio.h>

#include "base/array.h"
#include "base/shared.h"
#include "base/text.h"

enum { WARNING_LIMIT = 100 };
static const double SECONDS_BETWEEN_REPORTS = 0.1;

void rq_context_set_progress(rq_context *context, rq_progress *progress, void *data)
{
    context->shared->progress = progress;
    context->shared->progress_data = data;
}

void rq_context_set_trace(rq_context *context, rq_trace *trace, void *data)
{
    context->shared->trace = trace;
    context->shared->trace_data = data;
}

void context_step(rq_context *context, const char *name)
{
    struct context_shared *shared = context->shared;
    if (context->quiet > 0)
        return;
    pthread_mutex_lock(&shared->lock);
    double now = context_clock();
    if (shared->step_count > 0)
        shared->steps[shared->current_step].seconds += now - shared->step_start;
    shared->step_start = now;

    int step = 0;
    while (step < shared->step_count && strcmp(shared->steps[step].name, name) != 0)
        step++;
    bool is_new = step == shared->step_count && step < STEP_LIMIT;
    if (is_new)
        shared->steps[shared->step_count++].name = name;
    if (step < STEP_LIMIT)
        shared->current_step = step;
    if (shared->progress != NULL && (is_new || now - shared->reported_at >= SECONDS_BETWEEN_REPORTS / 10)) {
        shared->reported_at = now;
        shared->progress(shared->progress_data, name, 0, 0);
    }
    pthread_mutex_unlock(&shared->lock);
}

void context_report(rq_context *context, slong done, slong total)
{
    struct context_shared *shared = context->shared;
    if (shared->progress == NULL || pthread_mutex_trylock(&shared->lock) != 0)
        return;
    double now = context_clock();
    if (now - shared->reported_at >= SECONDS_BETWEEN_REPORTS) {
        shared->reported_at = now;
        shared->progress(shared->progress_data, rq_context_current_step(context), done, total);
    }
    pthread_mutex_unlock(&shared->lock);
}

rq_status context_progress(rq_context *context, slong done, slong total)
{
    if (context->quiet == 0)
        context_report(context, done, total);
    return context_poll(context);
}

size_t rq_context_step_count(const rq_context *context)
{
    return (size_t)context->shared->step_count;
}

const char *rq_context_step_name(const rq_context *context, size_t index)
{
    return index < rq_context_step_count(context) ? context->shared->steps[index].name : NULL;
}

double rq_context_step_seconds(const rq_context *context, size_t index)
{
    const struct context_shared *shared = context->shared;
    if (index >= rq_context_step_count(context))
        return 0;
    double running = (int)index == shared->current_step ? context_clock() - shared->step_start : 0;
    return shared->steps[index].seconds + running;
}

const char *rq_context_current_step(const rq_context *context)
{
    const struct context_shared *shared = context->shared;
    return shared->step_count > 0 ? shared->steps[shared->current_step].name : "";
}

static bool names_method(const char *methods, const char *name)
{
    size_t length = strlen(name);
    for (const char *at = strstr(methods, name); at != NULL; at = strstr(at + 1, name)) {
        bool starts = at == methods || (at - methods >= 2 && at[-2] == '+');
        if (starts && (at[length] == '\0' || strncmp(at + length, " +", 2) == 0))
            return true;
    }
    return false;
}

void context_method(rq_context *context, const char *name)
{
    size_t used = strlen(context->method);
    if (context->quiet > 0 || names_method(context->method, name) ||
        used + strlen(name) + 4 > CONTEXT_METHOD_SIZE)
        return;
    snprintf(context->method + used, CONTEXT_METHOD_SIZE - used, "%s%s", used > 0 ? " + " : "", name);
}

const char *rq_context_method(const rq_context *context)
{
    return context->method;
}

void context_probabilistic(rq_context *context)
{
    context->probabilistic = true;
}

bool rq_context_proved(const rq_context *context)
{
    return !context->probabilistic;
}

void context_cut_short(rq_context *context)
{
    atomic_store(&context->shared->cut_short, true);
}

bool rq_context_cut_short(const rq_context *context)
{
    return atomic_load(&context->shared->cut_short);
}

void context_warn(rq_context *context, const char *format, ...)
{
    struct context_shared *shared = context->shared;
    text_buffer warning;
    text_init(&warning);
    va_list arguments;
    va_start(arguments, format);
    text_format_list(&warning, format, arguments);
    va_end(arguments);

    pthread_mutex_lock(&shared->lock);
    bool wanted = shared->warning_count < WARNING_LIMIT;
    for (slong i = 0; wanted && i < shared->warning_count; i++)
        wanted = strcmp(shared->warnings[i], warning.data) != 0;
    if (wanted) {
        array_reserve(shared->warnings, shared->warning_capacity, shared->warning_count + 1);
        shared->warnings[shared->warning_count++] = text_copy(warning.data);
    }
    pthread_mutex_unlock(&shared->lock);
    text_clear(&warning);
}

size_t rq_context_warning_count(const rq_context *context)
{
    return (size_t)context->shared->warning_count;
}

const char *rq_context_warning(const rq_context *context, size_t index)
{
    return index < rq_context_warning_count(context) ? context->shared->warnings[index] : NULL;
}
