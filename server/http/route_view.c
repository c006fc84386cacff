/* Pictures and other views of a result. A helper process makes them. */
#include <stdlib.h>
#include <string.h>

#include "http/exchange.h"
#include "plot/plot.h"

static void finish_view(void *owner, task_outcome *outcome)
{
    exchange *call = owner;
    for (int i = 0; i < MESSAGE_PARTS; i++) {
        free(call->parts[i]);
        call->parts[i] = NULL;
    }
    if (outcome->type != OUTCOME_ANSWER) {
        reply_problem(call, json_loads(outcome->document, 0, NULL));
    } else if (call->task.work.type == TASK_PLOT) {
        reply_copy(call, MHD_HTTP_OK, "image/svg+xml", outcome->document);
        reply_header(call, "Content-Security-Policy", PLOT_POLICY);
    } else {
        reply_copy(call, MHD_HTTP_OK,
                   call->task.work.type == TASK_LOCATE ? "application/json" : "text/plain; charset=utf-8",
                   outcome->document);
    }
    task_outcome_clear(outcome);
}

static void copy_documents(const job_record *job, void *data)
{
    exchange *call = data;
    if (job->state != JOB_DONE || !job->result) {
        reply_problem(call, problem_new(PROBLEM_CONFLICT, "the job has no result: its state is \"%s\"",
                                        job_state_names[job->state]));
        return;
    }
    if (!reply_reserve(call, strlen(job->request) + strlen(job->result))) {
        reply_no_memory(call);
        return;
    }
    call->parts[0] = strdup(job->request);
    call->parts[1] = strdup(job->result);
}

static void start_view(exchange *call, task_type type)
{
    if (!jobs_read(call->server->database, call->job, copy_documents, call))
        reply_store_failure(call);
    if (call->status == 0 && !call->parts[1])
        reply_no_such_job(call);
    if (call->status != 0)
        return;
    call->details = exchange_arguments(call);
    call->parts[2] = job_encode(call->details);
    call->task = (pool_task){.work = message_of((int)type, call->parts[0], call->parts[1], call->parts[2]),
                             .finish = finish_view,
                             .owner = call};
    pool_submit(&call->server->helpers, &call->task);
}

void route_plot(exchange *call)
{
    start_view(call, TASK_PLOT);
}

void route_point(exchange *call)
{
    start_view(call, TASK_LOCATE);
}

void route_export(exchange *call)
{
    start_view(call, TASK_EXPORT);
}
