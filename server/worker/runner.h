/* A runner does tasks, one at a time, in a child process that is watched from outside. Whatever a task does,
 * be it a loop that never polls, a huge allocation or a crash, costs that task alone.
 *
 * The process is kept for the next task while its tasks are small and end well, and replaced otherwise. */
#ifndef WORKER_RUNNER_H
#define WORKER_RUNNER_H

#include "job/limits.h"
#include "worker/process.h"

#define RUNNER_ROLE "--runner"

/* The parts that each task takes, and the document that it gives. */
typedef enum {
    TASK_SOLVE, /* request: the result */
    TASK_CHECK, /* a body as it was sent, its media type: the request, and as `details` what the daemon files
                   it under */
    TASK_CHECK_BUNDLE, /* see bundle.h */
    TASK_PLOT,         /* request, result, options: SVG */
    TASK_LOCATE,       /* request, result, options: whether the point is in the region */
    TASK_EXPORT,       /* request, result, options: the answer in another notation */
} task_type;

enum { STEP_NAME_SIZE = 96 };

typedef struct {
    char step[STEP_NAME_SIZE];
    long done;
    long total; /* 0 if unknown */
} job_progress;

typedef enum { OUTCOME_ANSWER, OUTCOME_PROBLEM, OUTCOME_CRASH } outcome_type;

/* Unless it is an answer, `document` is a problem document. */
typedef struct {
    outcome_type type;
    char *document;
    char *details;
    double seconds;
} task_outcome;

void task_outcome_clear(task_outcome *outcome);

/* A zeroed runner is idle and has no process. */
typedef struct {
    child_process child;
    bool forks; /* start the process with process_fork; it can then only solve */
    bool busy;
    int start_error;
    job_limits limits;
    double started;
    double memory_read;
    long tasks_done; /* by this process */
} runner;

/* Starts the process ahead of the first task, so that the task need not wait for it. */
void runner_prepare(runner *self);

/* The runner must be idle. A failure to start shows as the task's outcome. 0 threads means one for each
 * processor. */
void runner_begin(runner *self, const message *task, job_limits limits, int threads);

/* What to give poll(). Returns the seconds after which runner_poll is due even if nothing happens there. */
double runner_watch(const runner *self, struct pollfd watches[CHANNEL_WATCHES]);

/* Returns true, once, when the task has ended, and the runner is idle again. Call it for an idle runner too.
 */
bool runner_poll(runner *self, task_outcome *outcome);

/* Waits up to that long for the task to end. */
bool runner_wait(runner *self, task_outcome *outcome, double seconds);

job_progress runner_progress(const runner *self);

/* Ends the process at once, and its task without an outcome. */
void runner_stop(runner *self);

/* The program `realqe --runner PARENT`. */
int runner_main(int argc, char **argv);

#endif
