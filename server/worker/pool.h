/* Runners for the short tasks that a client waits for: checking a request, and drawing a result.
 *
 * The pool grows when a task has to wait, so a slow task does not hold up others. When it can grow no more,
 * the slowest task gives way. Small requests that wait together are checked as a bundle. */
#ifndef WORKER_POOL_H
#define WORKER_POOL_H

#include "common/watch.h"
#include "worker/runner.h"

enum { POOL_CAPACITY = 16, POOL_TASK_SECONDS = 10, POOL_TASK_MEGABYTES = 1024 };

/* A task and the parts of its message stay in their owner's memory until `finish`, which takes over the
 * outcome. */
typedef struct pool_task {
    message work;
    void (*finish)(void *owner, task_outcome *outcome);
    void *owner;
    bool retried;
    bool alone;            /* a bundle gave it no verdict */
    double seconds_before; /* the processor time of its process soon after it began; negative until read */
    struct pool_task *next;
} pool_task;

/* A zeroed pool is ready. */
typedef struct {
    runner runners[POOL_CAPACITY];
    pool_task *tasks[POOL_CAPACITY]; /* one task, or the list of a bundle's members */
    pool_task *first;
    pool_task *last;
} runner_pool;

void pool_submit(runner_pool *pool, pool_task *task);
void pool_watch(const runner_pool *pool, watch_set *watch);
void pool_advance(runner_pool *pool);

/* Whether a task began so recently that it is likely to end in a moment. */
bool pool_is_busy(const runner_pool *pool);

/* Finishes every task with a problem, and ends the processes. */
void pool_clear(runner_pool *pool);

#endif
