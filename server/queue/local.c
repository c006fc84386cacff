/* The daemon's own workers. They take jobs in the order of arrival.
 *
 * Nobody knows in advance how long a job will take, so short jobs are found by trying. While every worker is
 * held by a long job, each queued job gets a brief trial, then longer ones. Each length has a process of its
 * own, so a stream of shorter jobs neither ends nor delays a longer trial. A job stays `queued` during its
 * trials, and loses nothing by them. */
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
    bool oldest_next; /* for a trial */
} slot;

struct local_workers {
    job_queue *queue;
    int count;
    slot *slots; /* one for each worker, then one for each length of trial */
    slot *trials;
    slot *end;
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
    local->slots = array_new(slot, local->count + TRIALS);
    local->trials = local->slots + local->count;
    local->end = local->trials + TRIALS;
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
    for (slot *place = local->slots; place < local->end; place++) {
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
    for (const slot *place = local->slots; place < local->trials; place++)
        if (place->phase != WORKING || now - place->solver.started < HELD_AFTER_SECONDS)
            return false;
    return local->count > 0;
}

/* The newest and the oldest job take turns, so that neither a backlog nor later arrivals keep a job from its
 * trial. */
static void start_trials(local_workers *local)
{
    local->untried = false;
    for (int level = 0; level < TRIALS; level++) {
        slot *trial = &local->trials[level];
        job_task job = {0};
        if (trial->phase == IDLE &&
            jobs_next_for_trial(local->queue->database, level, trial->oldest_next, &job) && job.number != 0) {
            trial->oldest_next = !trial->oldest_next;
            start_job(local, trial, &job);
        }
        free(job.request);
    }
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
    place->phase = place >= local->trials ? TRIED : CRASHED;
    if (place->phase == CRASHED && place->job.attempts + 1 >= MOST_CRASHES)
        give_up(place);
}

void local_advance(local_workers *local)
{
    for (slot *place = local->slots; place < local->end; place++)
        if (runner_poll(&place->solver, &place->outcome))
            note_outcome(local, place);

    double now = clock_seconds();
    for (slot *trial = local->trials; trial < local->end; trial++) {
        if (trial->phase == WORKING && now - trial->solver.started > TRIAL_SECONDS[trial->job.trials]) {
            runner_stop(&trial->solver);
            trial->phase = TRIED;
            local->queue->dirty = true;
        }
    }
    if (local->untried && !local->queue->draining && all_are_held(local, now))
        start_trials(local);
}

/* A busy runner wakes the daemon often, so the deadlines of trials need no timer of their own. */
void local_watch(const local_workers *local, watch_set *watch)
{
    for (const slot *place = local->slots; place < local->end; place++) {
        struct pollfd descriptors[CHANNEL_WATCHES];
        watch_within(watch, runner_watch(&place->solver, descriptors));
        watch_descriptors(watch, descriptors, CHANNEL_WATCHES);
    }
}

static job_ending ending_of(job_queue *queue, const slot *place)
{
    bool answered = place->phase == ENDED && place->outcome.type == OUTCOME_ANSWER;
    return queue_fit_ending(queue, (job_ending){.state = answered ? JOB_DONE : JOB_FAILED,
                                                .document = place->outcome.document,
                                                .solver = build_identity(),
                                                .seconds = place->outcome.seconds});
}

static bool record(job_queue *queue, slot *place)
{
    store *database = queue->database;
    job_ending ending = ending_of(queue, place);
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
    for (slot *place = local->slots; place < local->end; place++) {
        drop_claim(place);
        succeeded = succeeded && record(local->queue, place);
    }
    for (slot *place = local->slots; succeeded && place < local->trials && !local->queue->draining; place++) {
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
    slot *trial = local->trials;
    while (trial < local->end && !is_working_on(trial, place->claimed.id))
        trial++;
    if (local->queue->remote)
        remote_forget(local->queue->remote, place->claimed.id);
    if (trial == local->end) {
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
    job_ending ending = ending_of(queue, place);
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
    for (slot *place = local->slots; place < local->end; place++) {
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
    for (slot *place = local->slots; place < local->end; place++) {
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
    for (slot *place = local->slots; place < local->end; place++) {
        runner_stop(&place->solver);
        if (place->phase == WORKING)
            place->phase = place >= local->trials ? IDLE : INTERRUPTED;
    }
}

bool local_progress(const local_workers *local, const char *id, job_progress *progress)
{
    for (const slot *place = local->slots; place < local->trials; place++) {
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
    for (const slot *place = local->slots; place < local->trials; place++)
        busy += place->phase != IDLE;
    return busy;
}
