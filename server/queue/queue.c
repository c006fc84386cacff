/* The queue's one write in each commit: recovery, the local and the remote workers, and retention. */
#include <math.h>
#include <stdlib.h>

#include "base/array.h"
#include "common/clock.h"
#include "common/log.h"
#include "job/job.h"
#include "queue/parts.h"

enum { EXPIRED_IN_ONE_COMMIT = 200 };

static const double RETRY_SECONDS = 0.5;
static const double EXPIRY_INTERVAL_SECONDS = 60;
static const double SECONDS_IN_A_DAY = 86400;

const double duration_bounds[DURATION_BUCKETS] = {0.01, 0.1, 1, 10, 60, 600, 3600, 86400};

job_queue *queue_new(store *database, const queue_settings *settings)
{
    job_queue *queue = array_new(job_queue, 1);
    queue->database = database;
    queue->settings = *settings;
    queue->expire_at = settings->retain_days > 0 ? 0 : INFINITY;
    queue->local = local_new(queue);
    queue->remote = settings->nats.url ? remote_new(queue) : NULL;
    queue->dirty = true;
    queue_commit(queue);
    return queue;
}

void queue_listen(job_queue *queue, queue_listener *listener, void *data)
{
    queue->listener = listener;
    queue->listener_data = data;
}

void queue_free(job_queue *queue)
{
    queue_drain(queue);
    local_interrupt(queue->local);
    if (queue->remote)
        remote_interrupt(queue->remote);
    queue->dirty = true;
    queue->retry_at = 0;
    queue_commit(queue);
    local_free(queue->local);
    if (queue->remote)
        remote_free(queue->remote);
    flint_free(queue);
}

static void tell_listener(job_queue *queue, const char *id)
{
    if (queue->listener)
        queue->listener(queue->listener_data, id);
}

void queue_announce(job_queue *queue, const char *id, const job_ending *ending)
{
    json_t *error = ending->state == JOB_FAILED ? json_loads(ending->document, 0, NULL) : NULL;
    log_event("job", "{s:s, s:s, s:f, s:O*}", "id", id, "state", job_state_names[ending->state], "seconds",
              ending->seconds, "error", json_object_get(error, "detail"));
    json_decref(error);

    int bucket = 0;
    while (bucket < DURATION_BUCKETS && ending->seconds > duration_bounds[bucket])
        bucket++;
    queue->figures.ended[ending->state]++;
    queue->figures.durations[bucket]++;
    queue->figures.total_duration += ending->seconds;
    tell_listener(queue, id);
}

void queue_expect_job(job_queue *queue)
{
    queue->dirty = true;
}

void queue_forget(job_queue *queue, const char *id, job_state ended_as)
{
    local_forget(queue->local, id);
    if (queue->remote)
        remote_forget(queue->remote, id);
    if (ended_as != JOB_ABSENT)
        queue->figures.ended[ended_as]++;
    log_event("job", "{s:s, s:s}", "id", id, "state",
              ended_as == JOB_ABSENT ? "deleted" : job_state_names[ended_as]);
    tell_listener(queue, id);
}

void queue_watch(const job_queue *queue, watch_set *watch)
{
    local_watch(queue->local, watch);
    if (queue->remote)
        remote_watch(queue->remote, watch);
    if (!queue->dirty)
        watch_until(watch, queue->expire_at);
    else if (!queue_wants_commit(queue))
        watch_until(watch, queue->retry_at);
}

void queue_advance(job_queue *queue)
{
    local_advance(queue->local);
    if (queue->remote && queue->recovered)
        remote_advance(queue->remote);
    queue->dirty |= clock_seconds() >= queue->expire_at;
}

static bool apply_recovery(job_queue *queue)
{
    json_t *problem = problem_new(
        PROBLEM_CRASHED, "the job was given up after %d attempts; the daemon died while it ran the last",
        MOST_INTERRUPTIONS);
    char *error = job_encode(problem);
    bool succeeded = jobs_recover(queue->database, MOST_INTERRUPTIONS, error, &queue->requeued_at_start,
                                  &queue->failed_at_start);
    free(error);
    json_decref(problem);
    return succeeded;
}

static bool apply_expiry(job_queue *queue)
{
    queue->expiring = clock_seconds() >= queue->expire_at;
    int64_t age = (int64_t)(queue->settings.retain_days * SECONDS_IN_A_DAY * 1e6);
    return !queue->expiring ||
           jobs_expire(queue->database, clock_timestamp() - age, EXPIRED_IN_ONE_COMMIT, &queue->expired);
}

static bool apply(void *owner)
{
    job_queue *queue = owner;
    return (queue->recovered || apply_recovery(queue)) && apply_expiry(queue) &&
           (!queue->remote || remote_apply(queue->remote)) && local_apply(queue->local);
}

static void settle_housekeeping(job_queue *queue)
{
    if (!queue->recovered && queue->requeued_at_start + queue->failed_at_start > 0)
        log_event("recovered", "{s:i, s:i}", "requeued", queue->requeued_at_start, "failed",
                  queue->failed_at_start);
    queue->recovered = true;
    if (queue->expiring && queue->expired > 0)
        log_event("expired", "{s:i}", "jobs", queue->expired);
    if (queue->expiring && queue->expired < EXPIRED_IN_ONE_COMMIT)
        queue->expire_at =
            clock_seconds() +
            fmin(EXPIRY_INTERVAL_SECONDS, fmax(queue->settings.retain_days * SECONDS_IN_A_DAY / 4, 0.1));
}

static void settle(void *owner, bool durable)
{
    job_queue *queue = owner;
    if (!durable && queue->retry_at == 0)
        log_event("database", "{s:s}", "error", store_error(queue->database));
    queue->dirty |= !durable;
    queue->retry_at = durable ? 0 : clock_seconds() + RETRY_SECONDS;
    if (durable)
        settle_housekeeping(queue);
    if (queue->remote)
        remote_settle(queue->remote, durable);
    local_settle(queue->local, durable);
}

bool queue_wants_commit(const job_queue *queue)
{
    return queue->dirty && clock_seconds() >= queue->retry_at;
}

void queue_commit(job_queue *queue)
{
    /* It comes last, so it sees the jobs that the other writes add, and none that they cancel. */
    store_write write = {.apply = apply, .settle = settle, .owner = queue};
    if (queue_wants_commit(queue)) {
        queue->dirty = false;
        store_submit(queue->database, &write);
    }
    store_flush(queue->database);
}

void queue_drain(job_queue *queue)
{
    queue->draining = true;
}

bool queue_progress(const job_queue *queue, const char *id, job_progress *progress)
{
    return (queue->remote && remote_progress(queue->remote, id, progress)) ||
           local_progress(queue->local, id, progress);
}

queue_figures queue_measure(const job_queue *queue)
{
    queue_figures figures = queue->figures;
    figures.workers = queue->settings.workers;
    figures.busy_workers = local_busy(queue->local);
    if (queue->remote)
        remote_measure(queue->remote, &figures);
    return figures;
}
