/* Packing requests into a bundle, checking them, and parting the verdicts. Compact JSON has no line ends. */
#include "worker/bundle.h"

#include <stdlib.h>
#include <string.h>

#include "job/filing.h"

enum { LARGEST_MEMBER_BYTES = 4096 };

bool bundle_admits(const message *task)
{
    return task->type == TASK_CHECK && task->sizes[0] <= LARGEST_MEMBER_BYTES &&
           !memchr(task->parts[0], '\0', task->sizes[0]);
}

void bundle_init(bundle *group)
{
    for (int i = 0; i < 2; i++)
        text_init(&group->parts[i]);
}

void bundle_clear(bundle *group)
{
    for (int i = 0; i < 2; i++)
        text_clear(&group->parts[i]);
}

void bundle_add(bundle *group, const message *task)
{
    for (int i = 0; i < 2; i++) {
        if (task->sizes[i] > 0)
            text_append_bytes(&group->parts[i], task->parts[i], (slong)task->sizes[i]);
        text_append_bytes(&group->parts[i], "", 1);
    }
}

message bundle_task(const bundle *group)
{
    return (message){.type = TASK_CHECK_BUNDLE,
                     .parts = {group->parts[0].data, group->parts[1].data},
                     .sizes = {(size_t)group->parts[0].length, (size_t)group->parts[1].length}};
}

static rq_status check_member(bundle *lines, const char *body, const char *media_type, rq_context *context)
{
    task_outcome member = {0};
    rq_status status = job_file(&member.document, &member.details, body, strlen(body), media_type, context);
    text_append(&lines->parts[0], status == RQ_OK ? member.document : "");
    text_append(&lines->parts[1], status == RQ_OK ? member.details : "");
    for (int i = 0; i < 2; i++)
        text_append(&lines->parts[i], "\n");
    task_outcome_clear(&member);
    return status;
}

rq_status bundle_check(task_outcome *outcome, const message *task, rq_context *context)
{
    bundle lines;
    bundle_init(&lines);
    const char *body = task->parts[0];
    const char *media_type = task->parts[1];
    rq_status status = RQ_OK;
    while (body < task->parts[0] + task->sizes[0] && status != RQ_INTERNAL &&
           context_poll(context) == RQ_OK) {
        status = check_member(&lines, body, media_type, context);
        body += strlen(body) + 1;
        media_type += strlen(media_type) + 1;
    }
    outcome->document = strdup(lines.parts[0].data);
    outcome->details = strdup(lines.parts[1].data);
    bundle_clear(&lines);
    return status == RQ_INTERNAL ? status : RQ_OK;
}

bundle_reader bundle_read(const task_outcome *outcome)
{
    bool answered = outcome->type == OUTCOME_ANSWER && outcome->details;
    return answered ? (bundle_reader){outcome->document, outcome->details} : (bundle_reader){"", ""};
}

/* A copy of the next line, or NULL if it is empty. */
static char *take_line(const char **text)
{
    size_t length = strcspn(*text, "\n");
    char *line = length > 0 ? strndup(*text, length) : NULL;
    *text += length + ((*text)[length] == '\n');
    return line;
}

bool bundle_next(bundle_reader *reader, task_outcome *outcome)
{
    *outcome = (task_outcome){.type = OUTCOME_ANSWER,
                              .document = take_line(&reader->documents),
                              .details = take_line(&reader->details)};
    if (outcome->document && outcome->details)
        return true;
    task_outcome_clear(outcome);
    return false;
}
