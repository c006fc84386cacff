/* The queue's writes in each commit: one for recovery and the local and remote workers, and one for
 * retention, which must go on when the disk has no room for the other. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "common/clock.h"
#include "common/log.h"
#include "job/job.h"
#include "queue/parts.h"

enum { EXPIRED_IN_ONE_COMMIT = 200 };

/* If a result of this size finds no room, the disk is full: it is held, as the next would fare no better. */
enum { SMALL_RESULT_BYTES = 32 << 10 };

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
    queue->expiry_batch = EXPIRED_IN_ONE_COMMIT;
    json_t *problem =
        problem_new(PROBLEM_UNAVAILABLE, "the job was solved, but its result does not fit on the "
                                         "daemon's disk; make room, and submit it again");
    queue->no_room_error = job_encode(problem);
    json_decref(problem);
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
    free(queue->no_room_error);
    flint_free(queue);
}

static void tell_listener(job_queue *queue, const char *id)
{
    if (queue->listener)
        queue->listener(queue->listener_data, id);
}

job_ending queue_fit_ending(job_queue *queue, job_ending ending)
{
    size_t size = ending.state == JOB_DONE ? strlen(ending.document) : 0;
    if (size >= queue->refused_result_bytes)
        return (job_ending){.state = JOB_FAILED, .document = queue->no_room_error, .seconds = ending.seconds};
    queue->largest_result_bytes = FLINT_MAX(queue->largest_result_bytes, size);
    return ending;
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
    if (!queue_wants_commit(queue))
        watch_until(watch, fmin(queue->expire_at, queue->dirty ? queue->retry_at : INFINITY));
}

void queue_advance(job_queue *queue)
{
    local_advance(queue->local);
    if (queue->remote && queue->recovered)
        remote_advance(queue->remote);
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

static bool apply_expiry(void *owner)
{
    job_queue *queue = owner;
    int64_t age = (int64_t)(queue->settings.retain_days * SECONDS_IN_A_DAY * 1e6);
    return jobs_expire(queue->database, clock_timestamp() - age, queue->expiry_batch, &queue->expired);
}

/* On a full disk the log may have room only for a smaller batch. */
static void settle_expiry(void *owner, bool durable)
{
    job_queue *queue = owner;
    double interval =
        fmin(EXPIRY_INTERVAL_SECONDS, fmax(queue->settings.retain_days * SECONDS_IN_A_DAY / 4, 0.1));
    if (durable && queue->expired > 0)
        log_event("expired", "{s:i}", "jobs", queue->expired);
    if (!durable || queue->expired < queue->expiry_batch)
        queue->expire_at = clock_seconds() + (durable ? interval : RETRY_SECONDS);
    queue->expiry_batch = durable ? FLINT_MIN(2 * queue->expiry_batch, EXPIRED_IN_ONE_COMMIT)
                                  : FLINT_MAX(queue->expiry_batch / 4, 1);
}

static bool apply(void *owner)
{
    job_queue *queue = owner;
    queue->largest_result_bytes = 0;
    return (queue->recovered || apply_recovery(queue)) && (!queue->remote || remote_apply(queue->remote)) &&
           local_apply(queue->local);
}

static void settle(void *owner, bool durable)
{
    job_queue *queue = owner;
    queue->dirty |= !durable;
    queue->retry_at = durable ? 0 : clock_seconds() + RETRY_SECONDS;
    if (durable && !queue->recovered && queue->requeued_at_start + queue->failed_at_start > 0)
        log_event("recovered", "{s:i, s:i}", "requeued", queue->requeued_at_start, "failed",
                  queue->failed_at_start);
    queue->recovered |= durable;
    if (queue->remote)
        remote_settle(queue->remote, durable);
    local_settle(queue->local, durable);
}

static bool has_changes_due(const job_queue *queue)
{
    return queue->dirty && clock_seconds() >= queue->retry_at;
}

bool queue_wants_commit(const job_queue *queue)
{
    return has_changes_due(queue) || clock_seconds() >= queue->expire_at;
}

/* While the write finds no room, its largest result gives way to an error. If that does not help either,
 * nothing has changed, and every result is still held for the next try. */
static void commit_changes(job_queue *queue)
{
    store_write write = {.apply = apply, .settle = settle, .owner = queue};
    queue->largest_result_bytes = SIZE_MAX;
    do {
        queue->refused_result_bytes = queue->largest_result_bytes;
        queue->largest_result_bytes = 0;
        queue->dirty = false;
        store_submit(queue->database, &write);
        store_flush(queue->database);
    } while (!write.durable && store_lacks_room(queue->database) &&
             queue->largest_result_bytes > SMALL_RESULT_BYTES && store_acquire(queue->database));
}

void queue_commit(job_queue *queue)
{
    if ((!queue_wants_commit(queue) && !store_has_writes(queue->database)) || !store_acquire(queue->database))
        return;
    store_write expiry = {.apply = apply_expiry, .settle = settle_expiry, .owner = queue};
    if (clock_seconds() >= queue->expire_at)
        store_submit(queue->database, &expiry);
    /* They come last, so they see the jobs that the other writes add, and none that they cancel. */
    if (has_changes_due(queue))
        commit_changes(queue);
    else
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
