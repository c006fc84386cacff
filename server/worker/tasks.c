/* The child's side of a runner: each task gets a fresh context and its limits, and reports on the shared
 * board. */
#include "worker/tasks.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "job/answer.h"
#include "job/job.h"
#include "job/memory.h"

static runner_board *own_board;

static void report_exhaustion(void)
{
    atomic_store(&own_board->out_of_memory, true);
    _exit(JOB_EXIT_LIMIT);
}

static void report_progress(void *data, const char *step, long done, long total)
{
    runner_board *board = data;
    atomic_fetch_add(&board->version, 1);
    snprintf(board->progress.step, sizeof board->progress.step, "%s", step);
    board->progress.done = done;
    board->progress.total = total;
    atomic_fetch_add(&board->version, 1);
}

rq_status tasks_solve(task_outcome *outcome, const message *task, rq_context *context)
{
    json_t *request = json_loads(task->parts[0], 0, NULL);
    json_t *result = NULL;
    snprintf(own_board->advice, sizeof own_board->advice, "%s", answer_advice(request));
    rq_status status = job_solve(&result, request, context);
    outcome->document = job_encode(result);
    json_decref(result);
    json_decref(request);
    return status;
}

static void answer(channel *link, const message *task, runner_board *board, task_performer *perform)
{
    rq_context *context = rq_context_new();
    rq_context_set_threads(context, board->threads);
    rq_context_set_timeout(context, board->limits.seconds);
    rq_context_set_progress(context, report_progress, board);
    memory_limit(board->limits.megabytes, context->threads);

    task_outcome outcome = {.type = OUTCOME_ANSWER};
    rq_status status = perform(&outcome, task, context);
    if (status == RQ_OK && (!outcome.document || strlen(outcome.document) > JOB_MOST_RESULT_BYTES))
        status = context_fail(context, RQ_UNSUPPORTED, "the answer is larger than the limit of %d MiB",
                              JOB_MOST_RESULT_BYTES >> 20);
    if (status != RQ_OK) {
        json_t *problem = status == RQ_TIMEOUT ? problem_of_timeout(board->limits.seconds, context)
                                               : job_problem(status, context);
        task_outcome_clear(&outcome);
        /* After an internal error the process is not to be trusted with another task. */
        outcome.type = status == RQ_INTERNAL ? OUTCOME_CRASH : OUTCOME_PROBLEM;
        outcome.document = job_encode(problem);
        json_decref(problem);
    }
    rq_context_free(context);
    memory_limit(0, 0);
    message reply = message_of((int)outcome.type, outcome.document, outcome.details, NULL);
    channel_send(link, &reply);
    task_outcome_clear(&outcome);
}

int tasks_serve(channel *link, runner_board *board, task_performer *perform)
{
    own_board = board;
    memory_on_exhaustion(report_exhaustion);
    message task;
    while (channel_wait(link, &task, -1))
        answer(link, &task, board, perform);
    channel_clear(link);
    return EXIT_SUCCESS;
}
