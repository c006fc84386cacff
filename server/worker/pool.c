/* Runners for the short tasks that a client waits for. */
#include "worker/pool.h"

#include "common/clock.h"
#include "job/job.h"
#include "worker/bundle.h"

/* Runners that stay when there is nothing to do. */
enum { KEPT = 2 };
enum { LARGEST_BUNDLE = 16 };

/* Work is processor time, in seconds. On a loaded machine the clock alone would make every task seem slow. */
static const double SLOW_AFTER_WORK = 0.03;
static const double GIVE_WAY_AFTER_WORK = 0.2;
static const double SLOW_AFTER_SECONDS = 0.2;
static const double BUNDLE_SECONDS = 0.01;
/* Most tasks are over by then, and their processor time is never asked for. */
static const double METER_AFTER_SECONDS = 0.002;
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
    task->next = NULL;
    return task;
}

static void turn_away(pool_task *task, const char *reason)
{
    json_t *problem = problem_new(PROBLEM_UNAVAILABLE, "%s; try again shortly", reason);
    task_outcome outcome = {.type = OUTCOME_PROBLEM, .document = job_encode(problem)};
    json_decref(problem);
    task->finish(task->owner, &outcome);
}

/* Finishes the members that `outcome` accepts. The others go back to the head of the queue, in their order.
 */
static void part_bundle(runner_pool *pool, pool_task *members, const task_outcome *outcome)
{
    bundle_reader reader = bundle_read(outcome);
    pool_task **head = &pool->first;
    while (members) {
        pool_task *task = members;
        members = task->next;
        task_outcome verdict;
        if (bundle_next(&reader, &verdict)) {
            task->finish(task->owner, &verdict);
            continue;
        }
        task->alone = true;
        task->next = *head;
        if (!*head)
            pool->last = task;
        *head = task;
        head = &task->next;
    }
}

static void interrupt(runner_pool *pool, int place, const char *reason)
{
    pool_task *task = pool->tasks[place];
    pool->tasks[place] = NULL;
    runner_stop(&pool->runners[place]);
    if (task && task->next)
        part_bundle(pool, task, &(task_outcome){.type = OUTCOME_CRASH});
    else if (task)
        turn_away(task, reason);
}

static void start_meter(runner_pool *pool, int place, double now)
{
    pool_task *task = pool->tasks[place];
    if (task && task->seconds_before < 0 && now - pool->runners[place].started > METER_AFTER_SECONDS)
        task->seconds_before = process_seconds(&pool->runners[place].child);
}

static double work_done(const runner_pool *pool, int place)
{
    double before = pool->tasks[place]->seconds_before;
    return before < 0 ? 0 : process_seconds(&pool->runners[place].child) - before;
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
    if (task->next) {
        part_bundle(pool, task, &outcome);
        task_outcome_clear(&outcome);
    } else if (outcome.type == OUTCOME_CRASH && !task->retried) {
        /* The process may have been killed from outside, through no fault of the task. */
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

static bool may_share(const pool_task *task)
{
    return task && !task->alone && bundle_admits(&task->work);
}

static void begin_bundle(runner_pool *pool, int place)
{
    bundle group;
    bundle_init(&group);
    pool_task *member = pool->tasks[place];
    bundle_add(&group, &member->work);
    for (int size = 1; size < LARGEST_BUNDLE && may_share(pool->first); size++) {
        member->next = take_first(pool);
        member = member->next;
        bundle_add(&group, &member->work);
    }
    message work = bundle_task(&group);
    runner_begin(&pool->runners[place], &work, (job_limits){BUNDLE_SECONDS, POOL_TASK_MEGABYTES}, 1);
    bundle_clear(&group);
}

static void begin(runner_pool *pool, int place)
{
    pool_task *task = take_first(pool);
    task->seconds_before = -1;
    pool->tasks[place] = task;
    if (may_share(task) && may_share(pool->first))
        begin_bundle(pool, place);
    else
        runner_begin(&pool->runners[place], &task->work, (job_limits){POOL_TASK_SECONDS, POOL_TASK_MEGABYTES},
                     1);
}

void pool_advance(runner_pool *pool)
{
    double now = clock_seconds();
    for (int i = 0; i < POOL_CAPACITY; i++) {
        if (is_starved(pool, i, now))
            interrupt(pool, i, "the server's machine is overloaded");
        collect(pool, i);
        start_meter(pool, i, now);
        if (i >= KEPT && !pool->runners[i].busy && now - pool->runners[i].started > RETIRE_AFTER_SECONDS)
            runner_stop(&pool->runners[i]);
    }
    for (int place; pool->first && (place = find_place(pool, now)) >= 0;)
        begin(pool, place);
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
