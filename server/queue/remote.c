/* Workers on other machines, as the daemon sees them through its relay.
 *
 * The oldest queued jobs are offered to the broker, which delivers each at least once. A worker's reports
 * mark the job as running, and their absence as queued again. The first outcome ends it, and later ones
 * change nothing. */
#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "common/clock.h"
#include "common/log.h"
#include "job/job.h"
#include "queue/remote.h"

static const double SILENCE_SECONDS = 4;
static const double TICK_SECONDS = 0.5;

remote_workers *remote_new(job_queue *queue)
{
    remote_workers *remote = array_new(remote_workers, 1);
    remote->queue = queue;
    remote->refused_size = SIZE_MAX;
    remote->resume_after = INT64_MAX;
    snprintf(remote->error, sizeof remote->error, "there is no connection to the broker yet");
    return remote;
}

static void drop_outcomes(remote_workers *remote)
{
    for (slong i = 0; i < remote->outcome_count; i++) {
        json_decref(remote->outcomes[i].details);
        free(remote->outcomes[i].document);
    }
    remote->outcome_count = 0;
}

void remote_free(remote_workers *remote)
{
    process_kill(&remote->relay);
    drop_outcomes(remote);
    rq_free(remote->outcomes);
    rq_free(remote->jobs);
    flint_free(remote);
}

void remote_tell(remote_workers *remote, relay_message type, const char *first, const char *second,
                 const char *third)
{
    message sent = message_of((int)type, first, second, third);
    if (remote->relay.id > 0)
        channel_send(&remote->relay.link, &sent);
}

static const char *member(const json_t *object, const char *name)
{
    return json_string_value(json_object_get(object, name));
}

offered_job *remote_find(const remote_workers *remote, const char *id)
{
    for (slong i = 0; i < remote->job_count; i++)
        if (strcmp(remote->jobs[i].id, id) == 0)
            return &remote->jobs[i];
    return NULL;
}

offered_job *remote_add(remote_workers *remote, const char *id)
{
    array_reserve(remote->jobs, remote->job_capacity, remote->job_count + 1);
    offered_job *job = &remote->jobs[remote->job_count++];
    *job = (offered_job){0};
    snprintf(job->id, sizeof job->id, "%s", id);
    return job;
}

static bool remove_job(remote_workers *remote, const char *id)
{
    offered_job *job = remote_find(remote, id);
    if (job)
        memmove(job, job + 1, (size_t)(remote->jobs + --remote->job_count - job) * sizeof *job);
    remote->may_offer = true;
    return job != NULL;
}

void remote_forget(remote_workers *remote, const char *id)
{
    if (remove_job(remote, id))
        remote_tell(remote, RELAY_WITHDRAW, id, NULL, NULL);
}

static void take_progress(remote_workers *remote, const char *id, const json_t *report)
{
    offered_job *job = remote_find(remote, id);
    job_state state = JOB_QUEUED;
    if (!job && !jobs_read_state(remote->queue->database, id, &state))
        return;
    if (state != JOB_QUEUED) {
        remote_tell(remote, RELAY_STOP, id, member(report, "address"), NULL);
        return;
    }
    job = job ? job : remote_add(remote, id);
    job->reported = true;
    job->heard = clock_seconds();
    snprintf(job->progress.step, sizeof job->progress.step, "%s",
             member(report, "step") ? member(report, "step") : "");
    job->progress.done = (long)json_integer_value(json_object_get(report, "done"));
    job->progress.total = (long)json_integer_value(json_object_get(report, "total"));
    remote->queue->dirty |= !job->running;
}

/* While the store fails, the broker delivers the same outcomes again and again. Only the first copy is held.
 */
void remote_hold(remote_workers *remote, const char *id, json_t *details, const char *document)
{
    for (slong i = 0; i < remote->outcome_count; i++)
        if (strcmp(remote->outcomes[i].id, id) == 0)
            return;
    array_reserve(remote->outcomes, remote->outcome_capacity, remote->outcome_count + 1);
    held_outcome *outcome = &remote->outcomes[remote->outcome_count];
    *outcome = (held_outcome){.document = strdup(document)};
    if (!outcome->document)
        return;
    outcome->details = json_incref(details);
    snprintf(outcome->id, sizeof outcome->id, "%s", id);
    remote->outcome_count++;
    remote->queue->dirty = true;
}

static void set_connected(remote_workers *remote, bool connected, const char *reason)
{
    remote->connected = connected;
    log_event("broker", "{s:b, s:s*}", "connected", connected, "error", reason);
    snprintf(remote->error, sizeof remote->error, "%s", reason ? reason : "");
    if (connected)
        offers_repeat_all(remote);
}

/* The job may have ended while the broker was away, or the daemon died before it could say so. */
static void withdraw_if_ended(remote_workers *remote, const char *id)
{
    job_state state = JOB_QUEUED;
    if (jobs_read_state(remote->queue->database, id, &state) && !job_state_is_open(state))
        remote_tell(remote, RELAY_WITHDRAW, id, NULL, NULL);
}

static void take_message(remote_workers *remote, const message *received)
{
    json_t *details = json_loads(received->parts[1], 0, NULL);
    if (received->type == RELAY_CONNECTED || received->type == RELAY_DISCONNECTED)
        set_connected(remote, received->type == RELAY_CONNECTED,
                      received->sizes[0] ? received->parts[0] : NULL);
    else if (received->type >= RELAY_OFFERED && received->type <= RELAY_NEVER_FITS)
        offers_answered(remote, (relay_message)received->type, received->parts[0]);
    else if (received->type == RELAY_HAS_PIECES)
        withdraw_if_ended(remote, received->parts[0]);
    else if (received->type == RELAY_PROGRESS)
        take_progress(remote, received->parts[0], details);
    else if (received->type == RELAY_OUTCOME)
        remote_hold(remote, received->parts[0], details, received->parts[2]);
    json_decref(details);
}

static void start_relay(remote_workers *remote)
{
    if (!process_spawn(&remote->relay, RELAY_ROLE))
        return;
    json_t *settings = nats_settings_to_json(&remote->queue->settings.nats);
    char *encoded = job_encode(settings);
    remote_tell(remote, RELAY_CONFIGURE, encoded, NULL, NULL);
    free(encoded);
    json_decref(settings);
    remote->offers_under_way = 0;
}

static void tick(remote_workers *remote, double now)
{
    remote->tick_at = now + TICK_SECONDS;
    if (remote->relay.id == 0)
        start_relay(remote);
    for (slong i = 0; i < remote->job_count; i++) {
        offered_job *job = &remote->jobs[i];
        if (job->reported && now - job->heard > SILENCE_SECONDS) {
            job->reported = false;
            job->sent = false;
            remote->queue->dirty = true;
        }
    }
    offers_tick(remote);
}

void remote_advance(remote_workers *remote)
{
    message received;
    while (remote->relay.id > 0 && channel_receive(&remote->relay.link, &received))
        take_message(remote, &received);
    if (remote->relay.id > 0 && remote->relay.link.broken) {
        process_kill(&remote->relay);
        set_connected(remote, false, "the relay process ended, and is started again");
    }
    double now = clock_seconds();
    if (now >= remote->tick_at)
        tick(remote, now);
    offers_send(remote);
}

void remote_watch(const remote_workers *remote, watch_set *watch)
{
    if (!remote->queue->recovered)
        return;
    watch_until(watch, remote->tick_at);
    if (remote->relay.id == 0)
        return;
    struct pollfd descriptors[CHANNEL_WATCHES];
    channel_watch(&remote->relay.link, descriptors);
    watch_descriptors(watch, descriptors, CHANNEL_WATCHES);
    if (offers_are_due(remote))
        watch_within(watch, 0);
}

static job_ending ending_of(const remote_workers *remote, const held_outcome *outcome)
{
    job_ending ending = {.state = job_state_named(member(outcome->details, "state")),
                         .document = outcome->document,
                         .solver = member(outcome->details, "solver"),
                         .seconds = json_number_value(json_object_get(outcome->details, "seconds"))};
    return queue_fit_ending(remote->queue, ending);
}

static bool ends_job(const job_ending *ending)
{
    return ending->state == JOB_DONE || ending->state == JOB_FAILED;
}

bool remote_apply(remote_workers *remote)
{
    store *database = remote->queue->database;
    bool succeeded = true;
    for (slong i = 0; succeeded && i < remote->job_count; i++) {
        const offered_job *job = &remote->jobs[i];
        if (job->reported != job->running)
            succeeded = job->reported ? jobs_start(database, job->id)
                                      : jobs_requeue(database, job->id, !remote->interrupted);
    }
    for (slong i = 0; succeeded && i < remote->outcome_count; i++) {
        held_outcome *outcome = &remote->outcomes[i];
        job_ending ending = ending_of(remote, outcome);
        if (ends_job(&ending))
            succeeded = jobs_end(database, outcome->id, &ending, &outcome->end_recorded);
    }
    return succeeded;
}

static void settle_outcome(remote_workers *remote, const held_outcome *outcome)
{
    job_ending ending = ending_of(remote, outcome);
    offered_job *job = remote_find(remote, outcome->id);
    remote_tell(remote, RELAY_RECORDED, outcome->id, member(outcome->details, "receipt"), NULL);
    if (json_is_true(json_object_get(outcome->details, "large")))
        remote_tell(remote, RELAY_WITHDRAW, outcome->id, NULL, NULL);
    if (outcome->end_recorded) {
        remove_job(remote, outcome->id);
        local_forget(remote->queue->local, outcome->id);
        queue_announce(remote->queue, outcome->id, &ending);
    } else if (job) {
        offers_repeat(remote, job);
    }
}

void remote_settle(remote_workers *remote, bool durable)
{
    if (!durable)
        return;
    for (slong i = 0; i < remote->job_count; i++) {
        offered_job *job = &remote->jobs[i];
        if (job->running && !job->reported && !job->sent)
            offers_repeat(remote, job);
        job->running = job->reported;
    }
    for (slong i = 0; i < remote->outcome_count; i++)
        settle_outcome(remote, &remote->outcomes[i]);
    drop_outcomes(remote);
    remote->may_offer = true;
}

void remote_interrupt(remote_workers *remote)
{
    remote->interrupted = true;
    for (slong i = 0; i < remote->job_count; i++)
        remote->jobs[i].reported = false;
}

bool remote_progress(const remote_workers *remote, const char *id, job_progress *progress)
{
    const offered_job *job = remote_find(remote, id);
    if (job && job->running)
        *progress = job->progress;
    return job && job->running;
}

void remote_measure(const remote_workers *remote, queue_figures *figures)
{
    figures->uses_broker = true;
    figures->broker_connected = remote->connected;
    figures->broker_full = remote->full;
    if (!remote->connected)
        figures->broker_trouble = remote->error;
    else if (remote->jammed)
        figures->broker_trouble = "its storage is full, and holds no job of this queue";
    for (slong i = 0; i < remote->job_count; i++)
        figures->remote_jobs += remote->jobs[i].running;
}
