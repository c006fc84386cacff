/* A pool of threads that lives as long as its context, because FLINT keeps caches for each thread. */
#include "base/parallel.h"

#include "base/array.h"
#include "base/shared.h"

enum { STACK_BYTES = 64 << 20 };

typedef struct {
    parallel_task *task;
    parallel_accept *accept; /* NULL if the tasks need no order */
    void *data;
    slong count;
    rq_context *caller;
    rq_context start; /* the caller's context before any task could write to it */
    ulong seed;
    int64_t first_tick; /* every task counts its work from here */
    int64_t *ticks;     /* of each task that counts */
    atomic_long next;
    atomic_llong total;
    atomic_bool closed; /* no further task is needed */

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t turn_changed;
    slong turn;   /* the task to accept next */
    slong failed; /* the lowest task that did, or `count` */
    rq_status status;
    bool probabilistic;
} batch;

struct thread_pool {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    pthread_t *threads;
    int thread_count;
    int numbered;
    batch *open; /* the batch that threads may still join */
    ulong generation;
    int busy;
    bool closing;
};

static void record(batch *job, slong index, rq_status status, const rq_context *own)
{
    int64_t ticks = job->ticks[index] = work_ticks - job->first_tick;
    int64_t total = atomic_fetch_add(&job->total, ticks) + ticks;
    if (status != RQ_OK || job->first_tick + total > job->start.budget_end)
        atomic_store(&job->closed, true);
    if (status == RQ_OK && own->probabilistic == job->start.probabilistic)
        return;
    pthread_mutex_lock(&job->lock);
    job->probabilistic |= own->probabilistic;
    if (status != RQ_OK && index < job->failed) {
        job->failed = index;
        job->status = status;
        context_set_error(job->caller, own->error_line, own->error_column, "%s", own->error);
    }
    pthread_mutex_unlock(&job->lock);
}

static void accept_in_turn(batch *job, slong index, int worker, rq_status status, rq_context *own)
{
    pthread_mutex_lock(&job->lock);
    while (job->turn != index)
        pthread_cond_wait(&job->turn_changed, &job->lock);
    pthread_mutex_unlock(&job->lock);
    if (!atomic_load(&job->closed)) {
        bool enough = false;
        record(job, index, status == RQ_OK ? job->accept(&enough, job->data, index, worker, own) : status,
               own);
        if (enough)
            atomic_store(&job->closed, true);
    }
    pthread_mutex_lock(&job->lock);
    job->turn++;
    pthread_cond_broadcast(&job->turn_changed);
    pthread_mutex_unlock(&job->lock);
}

/* A task that was handed out always runs, so those that have run are the first ones. */
static void work(batch *job, int worker)
{
    rq_context own = job->start;
    speculation ahead = {&job->closed, own.speculating};
    flint_rand_init(own.random);
    own.quiet++;
    own.threads = job->count > 1 ? 1 : own.threads;
    own.speculating = job->accept != NULL ? &ahead : own.speculating;
    while (!atomic_load(&job->closed)) {
        slong index = atomic_fetch_add(&job->next, 1);
        if (index >= job->count)
            break;
        if (job->start.quiet == 0)
            context_report(&own, index, job->count);
        context_reseed(&own, job->seed + (ulong)index);
        own.probabilistic = job->start.probabilistic;
        work_ticks = job->first_tick;
        rq_status status = context_poll(&own);
        if (status == RQ_OK)
            status = job->task(job->data, index, worker, &own);
        if (job->accept != NULL)
            accept_in_turn(job, index, worker, status, &own);
        else
            record(job, index, status, &own);
    }
    flint_rand_clear(own.random);
}

static void *serve(void *argument)
{
    thread_pool *pool = argument;
    ulong seen = 0;
    pthread_mutex_lock(&pool->lock);
    int worker = ++pool->numbered;
    while (!pool->closing) {
        if (pool->open == NULL || pool->generation == seen) {
            pthread_cond_wait(&pool->changed, &pool->lock);
            continue;
        }
        batch *job = pool->open;
        seen = pool->generation;
        pool->busy++;
        pthread_mutex_unlock(&pool->lock);
        work(job, worker);
        pthread_mutex_lock(&pool->lock);
        pool->busy--;
        pthread_cond_broadcast(&pool->changed);
    }
    pthread_mutex_unlock(&pool->lock);
    flint_cleanup();
    return NULL;
}

static bool thread_start(pthread_t *thread, void *(*run)(void *), void *argument)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    bool started = pthread_create(thread, &attributes, run, argument) == 0;
    pthread_attr_destroy(&attributes);
    return started;
}

/* Starts as many of `helpers` threads as the system allows; the caller does the rest of the work. */
static thread_pool *thread_pool_new(int helpers)
{
    thread_pool *pool = array_new(thread_pool, 1);
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->changed, NULL);
    pool->threads = array_new(pthread_t, helpers);
    while (pool->thread_count < helpers && thread_start(pool->threads + pool->thread_count, serve, pool))
        pool->thread_count++;
    return pool;
}

void thread_pool_free(thread_pool *pool)
{
    if (pool == NULL)
        return;
    pthread_mutex_lock(&pool->lock);
    pool->closing = true;
    pthread_cond_broadcast(&pool->changed);
    pthread_mutex_unlock(&pool->lock);
    for (int i = 0; i < pool->thread_count; i++)
        pthread_join(pool->threads[i], NULL);
    pthread_cond_destroy(&pool->changed);
    pthread_mutex_destroy(&pool->lock);
    flint_free(pool->threads);
    flint_free(pool);
}

static void work_together(thread_pool *pool, batch *job)
{
    pthread_mutex_lock(&pool->lock);
    pool->open = job;
    pool->generation++;
    pthread_cond_broadcast(&pool->changed);
    pthread_mutex_unlock(&pool->lock);

    work(job, 0);

    pthread_mutex_lock(&pool->lock);
    pool->open = NULL;
    while (pool->busy > 0)
        pthread_cond_wait(&pool->changed, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}

/* The outcome that one thread would have come to. */
static rq_status join(const batch *job, rq_context *context)
{
    work_ticks = job->first_tick;
    for (slong i = 0; i < job->count; i++) {
        work_ticks += job->ticks[i];
        if (i == job->failed)
            return job->status;
        if (work_ticks > context->budget_end)
            return context_fail(context, RQ_BUDGET, "the attempt used up its budget");
    }
    if (job->probabilistic)
        context_probabilistic(context);
    return RQ_OK;
}

static rq_status run_batch(slong count, parallel_task *task, parallel_accept *accept, void *data,
                           rq_context *context)
{
    batch job = {
        .task = task, .accept = accept, .data = data, .count = count, .caller = context, .start = *context};
    job.seed = n_randlimb(context->random);
    job.first_tick = work_ticks;
    job.ticks = array_new(int64_t, count);
    job.failed = count;
    pthread_mutex_init(&job.lock, NULL);
    pthread_cond_init(&job.turn_changed, NULL);
    if (count > 1 && context->threads > 1) {
        if (context->shared->pool == NULL)
            context->shared->pool = thread_pool_new(context->threads - 1);
        work_together(context->shared->pool, &job);
    } else {
        work(&job, 0);
    }
    rq_status status = join(&job, context);
    pthread_cond_destroy(&job.turn_changed);
    pthread_mutex_destroy(&job.lock);
    flint_free(job.ticks);
    return status;
}

rq_status parallel_for(slong count, parallel_task *task, void *data, rq_context *context)
{
    return run_batch(count, task, NULL, data, context);
}

rq_status parallel_in_order(slong count, parallel_task *task, parallel_accept *accept, void *data,
                            rq_context *context)
{
    context->quiet++;
    rq_status status = run_batch(count, task, accept, data, context);
    context->quiet--;
    return status;
}

rq_status parallel_for_quietly(slong count, parallel_task *task, void *data, rq_context *context)
{
    context->quiet++;
    rq_status status = parallel_for(count, task, data, context);
    context->quiet--;
    return status;
}

rq_status parallel_if(bool worthwhile, slong count, parallel_task *task, void *data, rq_context *context)
{
    if (worthwhile && context != NULL)
        return parallel_for_quietly(count, task, data, context);
    rq_status status = RQ_OK;
    for (slong i = 0; i < count && status == RQ_OK; i++) {
        status = context == NULL ? RQ_OK : context_poll(context);
        if (status == RQ_OK)
            status = task(data, i, 0, context);
    }
    return status;
}
