/* Offering the oldest queued jobs to the broker. A job for which it has no room waits, and smaller ones pass
 * it. One for which it will never have room fails. */
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/log.h"
#include "job/job.h"
#include "queue/remote.h"

enum { MOST_OFFERED = 2048, MOST_OFFERS_UNDER_WAY = 16 };

/* The broker's size is judged from what it holds, which changes meanwhile, so one verdict is not enough. */
enum { MOST_MISFITS = 3 };

static const double REOFFER_SECONDS = 60;

static void rewind_to(remote_workers *remote, int64_t cursor)
{
    remote->cursor = FLINT_MIN(remote->cursor, cursor);
    remote->may_offer = true;
}

void remote_rewind(remote_workers *remote)
{
    rewind_to(remote, 0);
}

void offers_repeat(remote_workers *remote, offered_job *job)
{
    job->sent = false;
    rewind_to(remote, job->number - 1);
}

void offers_repeat_all(remote_workers *remote)
{
    for (slong i = 0; i < remote->job_count; i++)
        remote->jobs[i].sent = false;
    remote->reoffer_at = clock_seconds() + REOFFER_SECONDS;
    remote_rewind(remote);
}

static void put_off(remote_workers *remote, offered_job *job)
{
    job->sent = false;
    remote->resume_after = FLINT_MIN(remote->resume_after, job->number - 1);
}

static void offer(remote_workers *remote, offered_job *job)
{
    job_task task = {0};
    if (job->size < remote->refused_size &&
        jobs_next_queued(remote->queue->database, job->number - 1, &task) && task.number == job->number)
        job->size = strlen(task.request);
    if (task.number != job->number || job->size >= remote->refused_size) {
        put_off(remote, job);
    } else {
        json_t *limits = json_pack("{s:f, s:I}", "seconds", task.limits.seconds, "megabytes",
                                   (json_int_t)task.limits.megabytes);
        char *encoded = job_encode(limits);
        remote_tell(remote, RELAY_OFFER, task.id, encoded, task.request);
        free(encoded);
        json_decref(limits);
        job->sent = true;
        remote->offers_under_way++;
    }
    free(task.request);
}

bool offers_are_due(const remote_workers *remote)
{
    return remote->connected && !remote->queue->draining && remote->may_offer && remote->refused_size > 0 &&
           remote->offers_under_way < MOST_OFFERS_UNDER_WAY;
}

void offers_send(remote_workers *remote)
{
    while (offers_are_due(remote)) {
        int64_t number = 0;
        char id[JOB_ID_SIZE];
        bool found = jobs_peek_queued(remote->queue->database, remote->cursor, &number, id) && number != 0;
        offered_job *job = found ? remote_find(remote, id) : NULL;
        if (found && !job && remote->job_count < MOST_OFFERED)
            job = remote_add(remote, id);
        remote->may_offer = job != NULL;
        if (!job)
            break;
        job->number = number;
        remote->cursor = number;
        if (!job->sent)
            offer(remote, job);
    }
}

/* The daemon's own workers need no broker, and will come to the job in its turn. */
static void give_up(remote_workers *remote, const offered_job *job)
{
    if (remote->queue->settings.workers > 0)
        return;
    json_t *problem =
        problem_new(PROBLEM_TOO_LARGE,
                    "the request, of %zu bytes, does not fit in the broker's storage; raise the "
                    "broker's max_file_store, or give the daemon --workers of its own",
                    job->size);
    json_t *details = json_pack("{s:s}", "state", "failed");
    char *document = job_encode(problem);
    remote_hold(remote, job->id, details, document);
    free(document);
    json_decref(details);
    json_decref(problem);
}

static void set_full(remote_workers *remote, bool full)
{
    if (full != remote->full)
        log_event("broker", "{s:b}", "full", full);
    remote->full = full;
    remote->jammed &= full;
}

static bool has_job_in_broker(const remote_workers *remote)
{
    for (slong i = 0; i < remote->job_count; i++)
        if (remote->jobs[i].sent)
            return true;
    return false;
}

void offers_answered(remote_workers *remote, relay_message answer, const char *id)
{
    offered_job *job = remote_find(remote, id);
    remote->offers_under_way--;
    remote->jammed &= answer == RELAY_BROKER_FULL;
    if (!job)
        return;
    job->misfits = answer == RELAY_NEVER_FITS ? job->misfits + 1 : 0;
    if (job->misfits >= MOST_MISFITS) {
        give_up(remote, job);
    } else if (answer != RELAY_OFFERED) {
        put_off(remote, job);
        set_full(remote, true);
        remote->refused_size = FLINT_MIN(remote->refused_size, answer == RELAY_BROKER_FULL ? 0 : job->size);
        remote->jammed |= answer == RELAY_BROKER_FULL && !has_job_in_broker(remote);
    }
}

void offers_tick(remote_workers *remote)
{
    if (remote->refused_size == SIZE_MAX && remote->offers_under_way == 0)
        set_full(remote, false);
    rewind_to(remote, remote->resume_after);
    remote->resume_after = INT64_MAX;
    remote->refused_size = SIZE_MAX;
    if (clock_seconds() >= remote->reoffer_at)
        offers_repeat_all(remote);
}
