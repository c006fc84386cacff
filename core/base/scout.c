/* The scout's thread, and the two flags by which it and its caller stop each other. */
#include "base/scout.h"

#include <time.h>

#include "base/array.h"
#include "base/shared.h"

struct scout {
    scout_task *task;
    void *data;
    rq_context own;
    struct timespec start;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    atomic_bool dismissed;
    atomic_bool succeeded;
    speculation own_work;
    speculation callers_work;
};

static void *run(void *argument)
{
    scout *self = argument;
    pthread_mutex_lock(&self->lock);
    while (!atomic_load(&self->dismissed) &&
           pthread_cond_timedwait(&self->changed, &self->lock, &self->start) == 0)
        continue;
    pthread_mutex_unlock(&self->lock);
    if (!atomic_load(&self->dismissed))
        atomic_store(&self->succeeded, self->task(self->data, &self->own));
    flint_cleanup();
    return NULL;
}

static void prepare_delay(scout *self, double delay)
{
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&self->changed, &attributes);
    pthread_condattr_destroy(&attributes);
    pthread_mutex_init(&self->lock, NULL);
    double start = context_clock() + delay;
    self->start.tv_sec = (time_t)start;
    self->start.tv_nsec = (long)((start - (double)self->start.tv_sec) * 1e9);
}

static void scout_free(scout *self)
{
    pthread_cond_destroy(&self->changed);
    pthread_mutex_destroy(&self->lock);
    flint_rand_clear(self->own.random);
    flint_free(self);
}

scout *scout_send(scout_task *task, void *data, double delay, rq_context *context)
{
    scout *self = array_new(scout, 1);
    *self = (scout){.task = task, .data = data, .own = *context};
    flint_rand_init(self->own.random);
    self->own.threads = 1;
    self->own.quiet++;
    speculation_begin(&self->own_work, &self->dismissed, &self->own);
    prepare_delay(self, delay);
    if (!thread_start(&self->thread, run, self)) {
        scout_free(self);
        return NULL;
    }
    speculation_begin(&self->callers_work, &self->succeeded, context);
    return self;
}

bool scout_dismiss(scout *self, rq_context *context)
{
    speculation_end(&self->callers_work, context);
    pthread_mutex_lock(&self->lock);
    atomic_store(&self->dismissed, true);
    pthread_cond_signal(&self->changed);
    pthread_mutex_unlock(&self->lock);
    pthread_join(self->thread, NULL);
    bool succeeded = atomic_load(&self->succeeded);
    scout_free(self);
    return succeeded;
}
