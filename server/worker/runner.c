/* The parent's side of a runner: it starts the process, holds it to its limits, and explains its end. */
#include "worker/runner.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/utf8.h"
#include "job/job.h"
#include "job/memory.h"
#include "worker/tasks.h"

/* A task that polls its context ends by itself at the time limit; one that does not is killed this much
 * later. */
static const double GRACE_SECONDS = 0.2;
static const double MEMORY_INTERVAL_SECONDS = 0.02;
/* Replacing the process returns all its memory, and costs little beside a task this long or this many tasks.
 */
static const double REPLACE_AFTER_SECONDS = 1;
enum { REPLACE_AFTER_TASKS = 10000, TASKS_BETWEEN_READINGS = 64 };
static const double REPLACE_ABOVE_MEGABYTES = 32;

void task_outcome_clear(task_outcome *outcome)
{
    free(outcome->document);
    free(outcome->details);
    *outcome = (task_outcome){0};
}

static int serve_forked(channel *link, void *board)
{
    return tasks_serve(link, board, tasks_solve);
}

void runner_prepare(runner *self)
{
    if (self->child.id > 0)
        return;
    bool started =
        self->forks ? process_fork(&self->child, serve_forked) : process_spawn(&self->child, RUNNER_ROLE);
    self->start_error = started ? 0 : errno;
    self->tasks_done = 0;
}

/* An idle process has nothing to say, so anything on its channel means that it is of no more use. */
static void drop_if_dead(runner *self)
{
    message unasked;
    if (self->child.id > 0 && (channel_receive(&self->child.link, &unasked) || self->child.link.broken))
        process_kill(&self->child);
}

/* What earlier tasks left in the process must not count against a tight limit, nor their processor time
 * against the system's. */
static bool is_too_used(const runner *self, job_limits limits)
{
    if (self->child.id == 0 || self->tasks_done == 0)
        return false;
    double spare = (double)limits.megabytes / 8;
    double allowed = process_allowed_seconds(&self->child);
    return (spare > 0 && spare < REPLACE_ABOVE_MEGABYTES && memory_in_use(self->child.id) > spare) ||
           (isfinite(allowed) && process_seconds(&self->child) > allowed / 8);
}

void runner_begin(runner *self, const message *task, job_limits limits, int threads)
{
    drop_if_dead(self);
    if (is_too_used(self, limits))
        process_kill(&self->child);
    runner_prepare(self);
    self->busy = true;
    self->limits = limits;
    self->started = clock_seconds();
    self->memory_read = self->started;
    if (self->child.id == 0)
        return;
    runner_board *board = self->child.shared;
    board->limits = limits;
    board->threads = threads;
    board->advice[0] = '\0';
    board->progress = (job_progress){.step = "reading"};
    channel_send(&self->child.link, task);
}

double runner_watch(const runner *self, struct pollfd watches[CHANNEL_WATCHES])
{
    for (int i = 0; i < CHANNEL_WATCHES; i++)
        watches[i] = (struct pollfd){.fd = -1};
    if (self->child.id == 0)
        return self->busy ? 0 : INFINITY;
    channel_watch(&self->child.link, watches);
    return self->child.link.broken ? 0 : self->busy ? MEMORY_INTERVAL_SECONDS : INFINITY;
}

job_progress runner_progress(const runner *self)
{
    job_progress progress = {.step = "reading"};
    runner_board *board = self->child.shared;
    /* A child that was killed as it wrote leaves the version odd for good. */
    for (int tries = 0; board && tries < 1000; tries++) {
        unsigned before = atomic_load(&board->version);
        progress = board->progress;
        atomic_thread_fence(memory_order_acquire);
        if (before % 2 == 0 && before == atomic_load(&board->version))
            break;
    }
    progress.step[STEP_NAME_SIZE - 1] = '\0';
    return progress;
}

void runner_stop(runner *self)
{
    process_kill(&self->child);
    self->busy = false;
}

static void fail(task_outcome *outcome, outcome_type type, json_t *problem)
{
    *outcome = (task_outcome){.type = type, .document = job_encode(problem)};
    json_decref(problem);
}

static void stop_at_limit(runner *self, task_outcome *outcome, problem_code code)
{
    double amount = code == PROBLEM_TIME_LIMIT ? self->limits.seconds : (double)self->limits.megabytes;
    job_progress progress = runner_progress(self);
    json_t *problem = problem_of_limit(code, amount, progress.step);
    const runner_board *board = self->child.shared;
    if (board != NULL && board->advice[0] != '\0')
        json_object_set_new(problem, "detail",
                            json_sprintf("%s; %.*s", json_string_value(json_object_get(problem, "detail")),
                                         (int)sizeof board->advice, board->advice));
    fail(outcome, OUTCOME_PROBLEM, problem);
    process_kill(&self->child);
}

static void explain_death(runner *self, task_outcome *outcome)
{
    runner_board *board = self->child.shared;
    if (atomic_load(&board->out_of_memory)) {
        stop_at_limit(self, outcome, PROBLEM_MEMORY_LIMIT);
        return;
    }
    job_progress progress = runner_progress(self);
    char cause[320];
    bool out_of_time = process_bury(&self->child, cause, sizeof cause);
    json_t *problem = out_of_time
                          ? problem_new(PROBLEM_TIME_LIMIT,
                                        "the system's limit on processor time was reached in the step \"%s\"",
                                        progress.step)
                          : problem_new(PROBLEM_CRASHED, "the worker process crashed in the step \"%s\" (%s)",
                                        progress.step, cause);
    json_object_set_new(problem, "step", utf8_json(progress.step));
    fail(outcome, out_of_time ? OUTCOME_PROBLEM : OUTCOME_CRASH, problem);
}

static void accept_reply(runner *self, task_outcome *outcome, const message *reply, double seconds)
{
    *outcome = (task_outcome){
        .type = reply->type == OUTCOME_ANSWER ? OUTCOME_ANSWER : OUTCOME_PROBLEM,
        .document = strdup(reply->parts[0]),
        .details = strdup(reply->parts[1]),
    };
    self->tasks_done++;
    bool suspect = seconds > MEMORY_INTERVAL_SECONDS || self->tasks_done % TASKS_BETWEEN_READINGS == 0;
    bool grown = suspect && memory_in_use(self->child.id) > REPLACE_ABOVE_MEGABYTES;
    if (grown || seconds > REPLACE_AFTER_SECONDS || self->tasks_done >= REPLACE_AFTER_TASKS ||
        reply->type == OUTCOME_CRASH)
        process_kill(&self->child);
}

static bool is_over_memory(runner *self, double now)
{
    if (self->limits.megabytes == 0 || now - self->memory_read < MEMORY_INTERVAL_SECONDS)
        return false;
    self->memory_read = now;
    return memory_in_use(self->child.id) > (double)self->limits.megabytes;
}

bool runner_poll(runner *self, task_outcome *outcome)
{
    if (!self->busy) {
        drop_if_dead(self);
        return false;
    }
    message reply;
    bool replied = self->child.id > 0 && channel_receive(&self->child.link, &reply);
    double now = clock_seconds();
    double seconds = now - self->started;
    if (self->child.id == 0)
        fail(outcome, OUTCOME_CRASH,
             problem_new(PROBLEM_CRASHED, "a worker process could not be started: %s",
                         strerror(self->start_error)));
    else if (replied)
        accept_reply(self, outcome, &reply, seconds);
    else if (self->child.link.broken)
        explain_death(self, outcome);
    else if (self->limits.seconds > 0 && seconds > self->limits.seconds + GRACE_SECONDS)
        stop_at_limit(self, outcome, PROBLEM_TIME_LIMIT);
    else if (is_over_memory(self, now))
        stop_at_limit(self, outcome, PROBLEM_MEMORY_LIMIT);
    else
        return false;
    if (!outcome->document) {
        task_outcome_clear(outcome);
        fail(outcome, OUTCOME_CRASH, problem_new(PROBLEM_INTERNAL, "there was no memory for the answer"));
    }
    outcome->seconds = seconds;
    self->busy = false;
    return true;
}

bool runner_wait(runner *self, task_outcome *outcome, double seconds)
{
    double end = clock_seconds() + seconds;
    do {
        struct pollfd watches[CHANNEL_WATCHES];
        double due = fmin(runner_watch(self, watches), end - clock_seconds());
        poll(watches, CHANNEL_WATCHES, (int)ceil(1000 * fmax(due, 0)));
        if (runner_poll(self, outcome))
            return true;
    } while (clock_seconds() < end);
    return false;
}
