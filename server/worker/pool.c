/* Runners for the short tasks that a client waits for. */
#include "worker/pool.h"

#include "common/clock.h"
#include "job/job.h"

/* Runners that stay when there is nothing to do. */
enum { KEPT = 2 };

/* Work is processor time, in seconds. On a loaded machine the clock alone would make every task seem slow. */
static const double SLOW_AFTER_WORK = 0.03;
static const double GIVE_WAY_AFTER_WORK = 0.2;
static const double SLOW_AFTER_SECONDS = 0.2;
static const double RETIRE_AFTER_SECONDS = 10;

void pool_submit(runner_pool *pool, pool_task *task)
{
    task->next = NULL;
    if (pool->first)
        pool->last->next = task;
    else
        pool->first = task;
    pool->last = task;
}

static pool_task *take_first(runner_pool *pool)
{
    pool_task *task = pool->first;
    pool->first = task->next;
    return task;
}

static void turn_away(pool_task *task, const char *reason)
{
    json_t *problem = problem_new(PROBLEM_UNAVAILABLE, "%s; try again shortly", reason);
    task_outcome outcome = {.type = OUTCOME_PROBLEM, .document = job_encode(problem)};
    json_decref(problem);
    task->finish(task->owner, &outcome);
}

static void interrupt(runner_pool *pool, int place, const char *reason)
{
    pool_task *task = pool->tasks[place];
    pool->tasks[place] = NULL;
    runner_stop(&pool->runners[place]);
    if (task)
        turn_away(task, reason);
}

static double work_done(const runner_pool *pool, int place)
{
    return process_seconds(&pool->runners[place].child) - pool->tasks[place]->seconds_before;
}

/* A task that is about to run out of time, but has hardly been given the processor, is not to blame. */
static bool is_starved(const runner_pool *pool, int place, double now)
{
    return pool->tasks[place] && now - pool->runners[place].started > 0.9 * POOL_TASK_SECONDS &&
           work_done(pool, place) < 0.2 * POOL_TASK_SECONDS;
}

static void collect(runner_pool *pool, int place)
{
    task_outcome outcome = {0};
    if (!runner_poll(&pool->runners[place], &outcome))
        return;
    pool_task *task = pool->tasks[place];
    pool->tasks[place] = NULL;
    /* The process may have been killed from outside, through no fault of the task. */
    if (outcome.type == OUTCOME_CRASH && !task->retried) {
        task->retried = true;
        task_outcome_clear(&outcome);
        pool_submit(pool, task);
    } else {
        task->finish(task->owner, &outcome);
    }
}

/* A place for the first waiting task, or -1 if it should wait on. */
static int find_place(runner_pool *pool, double now)
{
    for (int i = 0; i < POOL_CAPACITY; i++)
        if (!pool->tasks[i] && (pool->runners[i].child.id > 0 || i < KEPT))
            return i;
    int unused = -1;
    int slowest = -1;
    double most_work = GIVE_WAY_AFTER_WORK;
    for (int i = 0; i < POOL_CAPACITY; i++) {
        if (!pool->tasks[i]) {
            unused = i;
            continue;
        }
        /* While tasks keep finishing, more processes would only compete for the processors. */
        double elapsed = now - pool->runners[i].started;
        double work = elapsed < SLOW_AFTER_WORK ? 0 : work_done(pool, i);
        if (work < SLOW_AFTER_WORK && elapsed < SLOW_AFTER_SECONDS)
            return -1;
        if (work > most_work) {
            most_work = work;
            slowest = i;
        }
    }
    if (unused >= 0 || slowest < 0)
        return unused;
    interrupt(pool, slowest, "the server is busy with too many slow requests, and this one was the slowest");
    return slowest;
}

void pool_advance(runner_pool *pool)
{
    double now = clock_seconds();
    for (int i = 0; i < POOL_CAPACITY; i++) {
        if (is_starved(pool, i, now))
            interrupt(pool, i, "the server's machine is overloaded");
        collect(pool, i);
        if (i >= KEPT && !pool->runners[i].busy && now - pool->runners[i].started > RETIRE_AFTER_SECONDS)
            runner_stop(&pool->runners[i]);
    }
    for (int place; pool->first && (place = find_place(pool, now)) >= 0;) {
        pool->tasks[place] = take_first(pool);
        runner_begin(&pool->runners[place], &pool->tasks[place]->work,
                     (job_limits){POOL_TASK_SECONDS, POOL_TASK_MEGABYTES}, 1);
        pool->tasks[place]->seconds_before = process_seconds(&pool->runners[place].child);
    }
}

void pool_watch(const runner_pool *pool, watch_set *watch)
{
    for (int i = 0; i < POOL_CAPACITY; i++) {
        struct pollfd descriptors[CHANNEL_WATCHES];
        watch_within(watch, runner_watch(&pool->runners[i], descriptors));
        watch_descriptors(watch, descriptors, CHANNEL_WATCHES);
        if (i >= KEPT && pool->runners[i].child.id > 0)
            watch_within(watch, RETIRE_AFTER_SECONDS);
    }
    if (pool->first)
        watch_within(watch, SLOW_AFTER_WORK);
}

bool pool_is_busy(const runner_pool *pool)
{
    double now = clock_seconds();
    for (int i = 0; i < POOL_CAPACITY; i++)
        if (pool->tasks[i] && now - pool->runners[i].started < SLOW_AFTER_WORK)
            return true;
    return false;
}

void pool_clear(runner_pool *pool)
{
    for (int i = 0; i < POOL_CAPACITY; i++)
        interrupt(pool, i, "the server is stopping");
    while (pool->first)
        turn_away(take_first(pool), "the server is stopping");
}
