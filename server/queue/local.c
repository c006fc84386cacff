/* The daemon's own workers. They take jobs in the order of arrival.
 *
 * Nobody knows in advance how long a job will take, so short jobs are found by trying. While every worker is
 * held by a long job, one more process gives each queued job a brief trial, then a longer one. A job stays
 * `queued` during its trials, and loses nothing by them. */
#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "common/build.h"
#include "common/clock.h"
#include "common/log.h"
#include "job/job.h"
#include "queue/parts.h"

enum { TRIALS = 3 };

static const double TRIAL_SECONDS[TRIALS] = {0.5, 4, 30};
/* A worker is held once it has spent this long on one job. */
static const double HELD_AFTER_SECONDS = 0.2;

/* The phases after WORKING wait for the write that records them. */
typedef enum { IDLE, WORKING, ENDED, CRASHED, INTERRUPTED, TRIED } slot_phase;

typedef struct {
    runner solver;
    slot_phase phase;
    job_task job;
    task_outcome outcome;
    bool end_recorded; /* these two are what the write in progress has done */
    job_task claimed;
} slot;

struct local_workers {
    job_queue *queue;
    int count;
    slot *slots; /* one for each worker, then the one for trials */
    slot *trial;
    bool untried; /* a queued job may be due for a trial */
};

/* A job that comes to an idle daemon goes to the first worker, and should not wait for a process to start. */
static void keep_first_ready(local_workers *local)
{
    if (local->count > 0 && local->slots[0].phase == IDLE && !local->queue->draining)
        runner_prepare(&local->slots[0].solver);
}

local_workers *local_new(job_queue *queue)
{
    local_workers *local = array_new(local_workers, 1);
    local->queue = queue;
    local->count = queue->settings.workers;
    local->slots = array_new(slot, local->count + 1);
    local->trial = &local->slots[local->count];
    keep_first_ready(local);
    return local;
}

static void make_idle(slot *place)
{
    task_outcome_clear(&place->outcome);
    place->phase = IDLE;
}

static void drop_claim(slot *place)
{
    free(place->claimed.request);
    place->claimed = (job_task){0};
}

void local_free(local_workers *local)
{
    for (slot *place = local->slots; place <= local->trial; place++) {
        runner_stop(&place->solver);
        make_idle(place);
    }
    flint_free(local->slots);
    flint_free(local);
}

static bool is_working_on(const slot *place, const char *id)
{
    return place->phase == WORKING && strcmp(place->job.id, id) == 0;
}

static void take_job(slot *place, job_task *job)
{
    free(job->request);
    job->request = NULL;
    place->job = *job;
    place->phase = WORKING;
}

static void start_job(local_workers *local, slot *place, job_task *job)
{
    message task = message_of(TASK_SOLVE, job->request, NULL, NULL);
    runner_begin(&place->solver, &task, job->limits, local->queue->settings.threads);
    take_job(place, job);
}

static bool all_are_held(const local_workers *local, double now)
{
    for (const slot *place = local->slots; place < local->trial; place++)
        if (place->phase != WORKING || now - place->solver.started < HELD_AFTER_SECONDS)
            return false;
    return local->count > 0;
}

/* A job with fewer trials behind it displaces the one on trial, which is tried again later. */
static void start_trial(local_workers *local)
{
    slot *trial = local->trial;
    job_task job;
    local->untried = false;
    if (!jobs_next_for_trial(local->queue->database, trial->phase == WORKING ? trial->job.trials : TRIALS,
                             &job) ||
        job.number == 0)
        return;
    if (trial->phase == WORKING)
        runner_stop(&trial->solver);
    start_job(local, trial, &job);
}

static void give_up(slot *place)
{
    json_t *problem = json_loads(place->outcome.document, 0, NULL);
    json_object_set_new(problem, "detail",
                        json_sprintf("%s; the job was given up after %d attempts",
                                     json_string_value(json_object_get(problem, "detail")),
                                     place->job.attempts + 1));
    free(place->outcome.document);
    place->outcome.document = job_encode(problem);
    place->phase = ENDED;
    json_decref(problem);
}

static void note_outcome(local_workers *local, slot *place)
{
    local->queue->dirty = true;
    place->phase = ENDED;
    if (place->outcome.type != OUTCOME_CRASH)
        return;
    json_t *problem = json_loads(place->outcome.document, 0, NULL);
    log_event("crash", "{s:s, s:O*}", "id", place->job.id, "error", json_object_get(problem, "detail"));
    json_decref(problem);
    local->queue->figures.crashes++;
    place->phase = place == local->trial ? TRIED : CRASHED;
    if (place->phase == CRASHED && place->job.attempts + 1 >= MOST_CRASHES)
        give_up(place);
}

void local_advance(local_workers *local)
{
    for (slot *place = local->slots; place <= local->trial; place++)
        if (runner_poll(&place->solver, &place->outcome))
            note_outcome(local, place);

    slot *trial = local->trial;
    double now = clock_seconds();
    if (trial->phase == WORKING && now - trial->solver.started > TRIAL_SECONDS[trial->job.trials]) {
        runner_stop(&trial->solver);
        trial->phase = TRIED;
        local->queue->dirty = true;
    }
    if (local->untried && trial->phase <= WORKING && !local->queue->draining && all_are_held(local, now))
        start_trial(local);
}

/* A busy runner wakes the daemon often, so the deadlines of trials need no timer of their own. */
void local_watch(const local_workers *local, watch_set *watch)
{
    for (const slot *place = local->slots; place <= local->trial; place++) {
        struct pollfd descriptors[CHANNEL_WATCHES];
        watch_within(watch, runner_watch(&place->solver, descriptors));
        watch_descriptors(watch, descriptors, CHANNEL_WATCHES);
    }
}

static job_ending ending_of(const slot *place)
{
    return (job_ending){.state = place->outcome.type == OUTCOME_ANSWER ? JOB_DONE : JOB_FAILED,
                        .document = place->outcome.document,
                        .solver = build_identity(),
                        .seconds = place->outcome.seconds};
}

static bool record(store *database, slot *place)
{
    job_ending ending = ending_of(place);
    place->end_recorded = false;
    if (place->phase == ENDED)
        return jobs_end(database, place->job.id, &ending, &place->end_recorded);
    if (place->phase == CRASHED || place->phase == INTERRUPTED)
        return jobs_requeue(database, place->job.id, place->phase == CRASHED);
    return place->phase != TRIED || jobs_count_trial(database, place->job.id);
}

bool local_apply(local_workers *local)
{
    store *database = local->queue->database;
    bool succeeded = true;
    for (slot *place = local->slots; place <= local->trial; place++) {
        drop_claim(place);
        succeeded = succeeded && record(database, place);
    }
    for (slot *place = local->slots; succeeded && place < local->trial && !local->queue->draining; place++) {
        if (place->phase == WORKING)
            continue;
        succeeded = jobs_next_queued(database, 0, &place->claimed);
        if (place->claimed.number == 0)
            break;
        succeeded = succeeded && jobs_start(database, place->claimed.id);
    }
    return succeeded;
}

static void start_claimed(local_workers *local, slot *place)
{
    slot *trial = local->trial;
    if (local->queue->remote)
        remote_forget(local->queue->remote, place->claimed.id);
    if (!is_working_on(trial, place->claimed.id)) {
        start_job(local, place, &place->claimed);
        return;
    }
    /* The trial becomes the real run. */
    runner idle = place->solver;
    place->solver = trial->solver;
    trial->solver = idle;
    trial->phase = IDLE;
    take_job(place, &place->claimed);
}

static void finish(local_workers *local, slot *place)
{
    job_queue *queue = local->queue;
    job_ending ending = ending_of(place);
    if (place->end_recorded && queue->remote)
        remote_forget(queue->remote, place->job.id);
    if (place->end_recorded)
        queue_announce(queue, place->job.id, &ending);
    if (place->phase == CRASHED && queue->remote)
        remote_rewind(queue->remote);
    make_idle(place);
    keep_first_ready(local);
}

void local_settle(local_workers *local, bool durable)
{
    for (slot *place = local->slots; place <= local->trial; place++) {
        if (durable && place->phase > WORKING)
            finish(local, place);
        if (durable && place->claimed.number != 0)
            start_claimed(local, place);
        drop_claim(place);
    }
    local->untried = true;
}

void local_forget(local_workers *local, const char *id)
{
    for (slot *place = local->slots; place <= local->trial; place++) {
        if (is_working_on(place, id)) {
            runner_stop(&place->solver);
            make_idle(place);
            keep_first_ready(local);
            local->queue->dirty = true;
        }
    }
}

void local_interrupt(local_workers *local)
{
    for (slot *place = local->slots; place <= local->trial; place++) {
        runner_stop(&place->solver);
        if (place->phase == WORKING)
            place->phase = place == local->trial ? IDLE : INTERRUPTED;
    }
}

bool local_progress(const local_workers *local, const char *id, job_progress *progress)
{
    for (const slot *place = local->slots; place < local->trial; place++) {
        if (is_working_on(place, id)) {
            *progress = runner_progress(&place->solver);
            return true;
        }
    }
    return false;
}

int local_busy(const local_workers *local)
{
    int busy = 0;
    for (const slot *place = local->slots; place < local->trial; place++)
        busy += place->phase != IDLE;
    return busy;
}
