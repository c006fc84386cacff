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
#include "nats/relay.h"
#include "queue/parts.h"
#include "worker/process.h"

enum { MOST_OFFERED = 2048, MOST_OFFERS_UNDER_WAY = 16 };

static const double SILENCE_SECONDS = 4;
static const double TICK_SECONDS = 0.5;
/* An offer of a job that the broker has changes nothing, so repeating them mends any loss there. */
static const double REOFFER_SECONDS = 60;

typedef struct {
    char id[JOB_ID_SIZE];
    bool sent;     /* since the relay last connected */
    bool reported; /* a worker is on it */
    bool running;  /* what the store says */
    double heard;
    job_progress progress;
} offered_job;

typedef struct {
    char id[JOB_ID_SIZE];
    json_t *details;
    char *document;
    bool end_recorded;
} held_outcome;

struct remote_workers {
    job_queue *queue;
    child_process relay;
    bool connected;
    bool interrupted;
    double tick_at;
    double reoffer_at;
    int64_t cursor; /* the number of the last job considered for an offer */
    bool may_offer;
    int offers_under_way;
    offered_job *jobs;
    slong job_count;
    slong job_capacity;
    held_outcome *outcomes;
    slong outcome_count;
    slong outcome_capacity;
};

remote_workers *remote_new(job_queue *queue)
{
    remote_workers *remote = array_new(remote_workers, 1);
    remote->queue = queue;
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

static void tell_relay(remote_workers *remote, relay_message type, const char *first, const char *second,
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

static offered_job *find_job(const remote_workers *remote, const char *id)
{
    for (slong i = 0; i < remote->job_count; i++)
        if (strcmp(remote->jobs[i].id, id) == 0)
            return &remote->jobs[i];
    return NULL;
}

static offered_job *add_job(remote_workers *remote, const char *id)
{
    array_reserve(remote->jobs, remote->job_capacity, remote->job_count + 1);
    offered_job *job = &remote->jobs[remote->job_count++];
    *job = (offered_job){0};
    snprintf(job->id, sizeof job->id, "%s", id);
    return job;
}

static bool remove_job(remote_workers *remote, const char *id)
{
    offered_job *job = find_job(remote, id);
    if (job)
        memmove(job, job + 1, (size_t)(remote->jobs + --remote->job_count - job) * sizeof *job);
    remote->may_offer = true;
    return job != NULL;
}

void remote_forget(remote_workers *remote, const char *id)
{
    if (remove_job(remote, id))
        tell_relay(remote, RELAY_WITHDRAW, id, NULL, NULL);
}

void remote_rewind(remote_workers *remote)
{
    remote->cursor = 0;
    remote->may_offer = true;
}

static void offer_everything_again(remote_workers *remote)
{
    for (slong i = 0; i < remote->job_count; i++)
        remote->jobs[i].sent = false;
    remote->reoffer_at = clock_seconds() + REOFFER_SECONDS;
    remote_rewind(remote);
}

static void offer(remote_workers *remote, offered_job *job, const job_task *task)
{
    json_t *limits = json_pack("{s:f, s:I}", "seconds", task->limits.seconds, "megabytes",
                               (json_int_t)task->limits.megabytes);
    char *encoded = job_encode(limits);
    tell_relay(remote, RELAY_OFFER, task->id, encoded, task->request);
    free(encoded);
    json_decref(limits);
    job->sent = true;
    remote->offers_under_way++;
}

static void offer_jobs(remote_workers *remote)
{
    while (remote->may_offer && remote->offers_under_way < MOST_OFFERS_UNDER_WAY) {
        job_task task;
        remote->may_offer =
            jobs_next_queued(remote->queue->database, remote->cursor, &task) && task.number != 0;
        offered_job *job = remote->may_offer ? find_job(remote, task.id) : NULL;
        if (remote->may_offer && !job && remote->job_count < MOST_OFFERED)
            job = add_job(remote, task.id);
        remote->may_offer = job != NULL;
        if (job)
            remote->cursor = task.number;
        if (job && !job->sent)
            offer(remote, job, &task);
        free(task.request);
    }
}

static void take_progress(remote_workers *remote, const char *id, const json_t *report)
{
    offered_job *job = find_job(remote, id);
    job_state state = JOB_QUEUED;
    if (!job && !jobs_read_state(remote->queue->database, id, &state))
        return;
    if (state != JOB_QUEUED) {
        tell_relay(remote, RELAY_STOP, id, member(report, "address"), NULL);
        return;
    }
    job = job ? job : add_job(remote, id);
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
static void take_outcome(remote_workers *remote, const char *id, json_t *details, const char *document)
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
    if (connected)
        offer_everything_again(remote);
}

static void take_message(remote_workers *remote, const message *received)
{
    json_t *details = json_loads(received->parts[1], 0, NULL);
    if (received->type == RELAY_CONNECTED || received->type == RELAY_DISCONNECTED)
        set_connected(remote, received->type == RELAY_CONNECTED,
                      received->sizes[0] ? received->parts[0] : NULL);
    else if (received->type == RELAY_OFFERED)
        remote->offers_under_way--;
    else if (received->type == RELAY_PROGRESS)
        take_progress(remote, received->parts[0], details);
    else if (received->type == RELAY_OUTCOME)
        take_outcome(remote, received->parts[0], details, received->parts[2]);
    json_decref(details);
}

static void start_relay(remote_workers *remote)
{
    if (!process_spawn(&remote->relay, RELAY_ROLE))
        return;
    json_t *settings = nats_settings_to_json(&remote->queue->settings.nats);
    char *encoded = job_encode(settings);
    tell_relay(remote, RELAY_CONFIGURE, encoded, NULL, NULL);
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
            remote->queue->dirty = true;
        }
    }
    if (now >= remote->reoffer_at)
        offer_everything_again(remote);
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
    if (remote->connected && !remote->queue->draining)
        offer_jobs(remote);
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
    if (remote->connected && !remote->queue->draining && remote->may_offer &&
        remote->offers_under_way < MOST_OFFERS_UNDER_WAY)
        watch_within(watch, 0);
}

static job_ending ending_of(const held_outcome *outcome)
{
    return (job_ending){.state = job_state_named(member(outcome->details, "state")),
                        .document = outcome->document,
                        .solver = member(outcome->details, "solver"),
                        .seconds = json_number_value(json_object_get(outcome->details, "seconds"))};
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
        job_ending ending = ending_of(outcome);
        if (ends_job(&ending))
            succeeded = jobs_end(database, outcome->id, &ending, &outcome->end_recorded);
    }
    return succeeded;
}

static void settle_outcome(remote_workers *remote, const held_outcome *outcome)
{
    job_ending ending = ending_of(outcome);
    offered_job *job = find_job(remote, outcome->id);
    tell_relay(remote, RELAY_RECORDED, outcome->id, member(outcome->details, "receipt"), NULL);
    if (json_is_true(json_object_get(outcome->details, "large")))
        tell_relay(remote, RELAY_WITHDRAW, outcome->id, NULL, NULL);
    if (outcome->end_recorded) {
        remove_job(remote, outcome->id);
        local_forget(remote->queue->local, outcome->id);
        queue_announce(remote->queue, outcome->id, &ending);
    } else if (job) {
        job->sent = false;
        remote_rewind(remote);
    }
}

void remote_settle(remote_workers *remote, bool durable)
{
    if (!durable)
        return;
    for (slong i = 0; i < remote->job_count; i++) {
        offered_job *job = &remote->jobs[i];
        if (job->running && !job->reported && !job->sent)
            remote_rewind(remote);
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
    const offered_job *job = find_job(remote, id);
    if (job && job->running)
        *progress = job->progress;
    return job && job->running;
}

void remote_measure(const remote_workers *remote, queue_figures *figures)
{
    figures->uses_broker = true;
    figures->broker_connected = remote->connected;
    for (slong i = 0; i < remote->job_count; i++)
        figures->remote_jobs += remote->jobs[i].running;
}
