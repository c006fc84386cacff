/* The child's side of a runner. */
#ifndef WORKER_TASKS_H
#define WORKER_TASKS_H

#include <stdatomic.h>

#include "base/context.h"
#include "worker/runner.h"

/* The memory that the two sides share. It outlasts a killed child, and tells in which step it was. */
typedef struct {
    job_limits limits; /* the parent writes these two before it sends a task */
    int threads;
    atomic_uint version; /* odd while the child writes `progress` */
    job_progress progress;
    atomic_bool out_of_memory;
    char advice[256]; /* for a task that is stopped at a limit; the parent empties it first */
} runner_board;

/* Does a task, and leaves the outcome's document and details. */
typedef rq_status task_performer(task_outcome *outcome, const message *task, rq_context *context);

/* The performer of TASK_SOLVE. */
task_performer tasks_solve;

/* Answers each task with a message whose type is an outcome_type, until the channel closes. */
int tasks_serve(channel *link, runner_board *board, task_performer *perform);

#endif
