/* A pool of threads that lives as long as its context, because FLINT keeps caches for each thread. */
#include "base/parallel.h"

#include "base/array.h"
#include "base/shared.h"

enum { STACK_BYTES = 64 << 20 };

typedef struct {
    parallel_task *task;
    void *data;
    slong count;
    rq_context *caller;
    rq_context start; /* the caller's context before any task could write to it */
    ulong seed;
    atomic_long next;
    atomic_int status;
    atomic_bool probabilistic;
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

static void work(batch *job, int worker)
{
    rq_context own = job->start;
    flint_rand_init(own.random);
    own.quiet++;
    if (job->count > 1)
        own.threads = 1;
    while (atomic_load(&job->status) == RQ_OK) {
        slong index = atomic_fetch_add(&job->next, 1);
        if (index >= job->count)
            break;
        if (job->start.quiet == 0)
            context_report(&own, index, job->count);
        rq_context_set_seed(&own, job->seed + (ulong)index);
        rq_status status = context_poll(&own);
        if (status == RQ_OK)
            status = job->task(job->data, index, worker, &own);
        int expected = RQ_OK;
        if (status != RQ_OK && atomic_compare_exchange_strong(&job->status, &expected, (int)status))
            context_set_error(job->caller, own.error_line, own.error_column, "%s", own.error);
    }
    if (own.probabilistic)
        atomic_store(&job->probabilistic, true);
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

bool thread_start(pthread_t *thread, void *(*run)(void *), void *argument)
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

rq_status parallel_for(slong count, parallel_task *task, void *data, rq_context *context)
{
    batch job = {.task = task, .data = data, .count = count, .caller = context, .start = *context};
    job.seed = n_randlimb(context->random);
    if (count > 1 && context->threads > 1) {
        if (context->shared->pool == NULL)
            context->shared->pool = thread_pool_new(context->threads - 1);
        work_together(context->shared->pool, &job);
    } else {
        work(&job, 0);
    }
    if (atomic_load(&job.probabilistic))
        context_probabilistic(context);
    return (rq_status)atomic_load(&job.status);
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
