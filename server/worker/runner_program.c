/* The program that a spawned runner runs. */
#include "job/filing.h"
#include "job/job.h"
#include "job/view.h"
#include "worker/bundle.h"

static rq_status perform(task_outcome *outcome, const message *task, rq_context *context)
{
    if (task->type == TASK_SOLVE)
        return tasks_solve(outcome, task, context);
    if (task->type == TASK_CHECK)
        return job_file(&outcome->document, &outcome->details, task->parts[0], task->sizes[0], task->parts[1],
                        context);
    if (task->type == TASK_CHECK_BUNDLE)
        return bundle_check(outcome, task, context);

    json_t *parts[MESSAGE_PARTS];
    for (int i = 0; i < MESSAGE_PARTS; i++)
        parts[i] = json_loads(task->parts[i], 0, NULL);
    rq_status status = RQ_OK;
    if (task->type == TASK_PLOT)
        status = view_plot(&outcome->document, parts[0], parts[1], parts[2], context);
    else if (task->type == TASK_LOCATE)
        status = view_locate(&outcome->document, parts[0], parts[1], parts[2], context);
    else
        status = view_export(&outcome->document, parts[1], parts[2], context);
    for (int i = 0; i < MESSAGE_PARTS; i++)
        json_decref(parts[i]);
    return status;
}

int runner_main(int argc, char **argv)
{
    channel link;
    void *board = NULL;
    if (argc != 2 || !process_attach(&link, &board, argv[1]))
        return JOB_EXIT_FAILURE;
    /* When the machine runs out of memory, the kernel should choose a job and not the daemon. */
    FILE *score = fopen("/proc/self/oom_score_adj", "we");
    if (score) {
        fputs("800", score);
        fclose(score);
    }
    return tasks_serve(&link, board, perform);
}
