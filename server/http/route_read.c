/* Reading jobs. Stored documents are JSON already, and are copied into the reply without being parsed. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/utf8.h"
#include "http/exchange.h"

enum { USUAL_PAGE = 50, LARGEST_PAGE = 1000 };

typedef struct {
    exchange *call;
    text_buffer text;
    int count;
    job_state state;
    const char *documents; /* NULL if there is no memory for them */
    size_t documents_size;
} job_writer;

static json_t *time_json(int64_t timestamp)
{
    char text[CLOCK_TEXT_SIZE];
    clock_format(text, timestamp);
    return timestamp != 0 ? json_string(text) : json_null();
}

static json_t *interval_json(int64_t start, int64_t end)
{
    return json_real(end > start ? (double)(end - start) / 1e6 : 0);
}

static json_t *timings_json(const job_record *job)
{
    int64_t end = job->finished != 0 ? job->finished : clock_timestamp();
    return json_pack("{s:o, s:o, s:o, s:o, s:o}", "created", time_json(job->created), "started",
                     time_json(job->started), "finished", time_json(job->finished), "queued_seconds",
                     interval_json(job->created, job->started != 0 ? job->started : end), "run_seconds",
                     job->started != 0 ? interval_json(job->started, end) : json_null());
}

static json_t *progress_json(const job_queue *queue, const job_record *job)
{
    job_progress progress;
    if (job->state != JOB_RUNNING || !queue_progress(queue, job->id, &progress))
        return json_null();
    return json_pack("{s:o, s:I, s:I}", "step", utf8_json(progress.step), "done", (json_int_t)progress.done,
                     "total", (json_int_t)progress.total);
}

static void write_job(const job_record *job, void *data)
{
    job_writer *writer = data;
    json_t *summary =
        json_pack("{s:s, s:s, s:s, s:o, s:b, s:i, s:{s:f, s:I}, s:o, s:o}", "id", job->id, "state",
                  job_state_names[job->state], "kind", job->kind, "name", utf8_json(job->name), "cached",
                  job->cached, "attempts", job->attempts, "limits", "seconds", job->limits.seconds,
                  "megabytes", (json_int_t)job->limits.megabytes, "progress",
                  progress_json(writer->call->server->queue, job), "timings", timings_json(job));
    char *encoded = job_encode(summary);
    json_decref(summary);
    if (!encoded)
        return;
    text_append(&writer->text, writer->count++ > 0 ? "," : "");
    text_append_bytes(&writer->text, encoded, (slong)strlen(encoded) - 1);
    free(encoded);
    text_format(&writer->text, ",\"error\":%s", job->error ? job->error : "null");
    if (job->request)
        writer->documents = reply_share_documents(writer->call, job, &writer->documents_size);
    text_append(&writer->text, writer->documents ? "" : "}");
    writer->state = job->state;
}

/* A change that is on disk is acknowledged even when there is no memory for the job's documents. */
static void send_job(exchange *call, const job_writer *writer)
{
    bool ended_in_wait = call->wants_wait && !job_state_is_open(writer->state) && writer->documents;
    unsigned status = call->submitted && !ended_in_wait ? MHD_HTTP_ACCEPTED : MHD_HTTP_OK;
    if (writer->documents)
        reply_joined(call, status, text_copy(writer->text.data), writer->documents, writer->documents_size);
    else if (call->submitted || call->changed)
        reply_copy(call, status, "application/json", writer->text.data);
    else
        reply_no_memory(call);
    if (call->submitted) {
        char location[JOB_ID_SIZE + 16];
        snprintf(location, sizeof location, "/v1/jobs/%s", call->job);
        reply_header(call, MHD_HTTP_HEADER_LOCATION, location);
    }
}

void reply_job(exchange *call, bool may_wait)
{
    store *database = call->server->database;
    job_state state = JOB_ABSENT;
    if (may_wait && call->wants_wait && jobs_read_state(database, call->job, &state) &&
        job_state_is_open(state)) {
        waiting_add(call);
        return;
    }
    job_writer writer = {.call = call};
    text_init(&writer.text);
    if (!jobs_read(database, call->job, write_job, &writer))
        reply_store_failure(call);
    else if (writer.count == 0)
        reply_no_such_job(call);
    else
        send_job(call, &writer);
    text_clear(&writer.text);
}

void route_job(exchange *call)
{
    if (waiting_read(call))
        reply_job(call, true);
}

static bool read_positive(exchange *call, const char *name, const char *expected, int64_t *value)
{
    const char *argument = exchange_argument(call, name);
    if (!argument)
        return true;
    char *end = NULL;
    *value = strtoll(argument, &end, 10);
    if (*end != '\0' || *value < 1)
        reply_problem(call, problem_new(PROBLEM_BAD_REQUEST, "%s: expected %s", name, expected));
    return call->status == 0;
}

static bool read_filter(exchange *call, job_filter *filter)
{
    const char *state = exchange_argument(call, "state");
    int64_t limit = USUAL_PAGE;
    *filter = (job_filter){.state = job_state_named(state),
                           .kind = exchange_argument(call, "kind"),
                           .name = exchange_argument(call, "name"),
                           .before = INT64_MAX};
    if (state && filter->state == JOB_ABSENT)
        reply_problem(call, problem_new(PROBLEM_BAD_REQUEST,
                                        "state: expected queued, running, done, failed or cancelled"));
    if (filter->kind && !job_kind_find(filter->kind))
        reply_problem(call,
                      problem_new(PROBLEM_BAD_REQUEST, "kind: there is no kind \"%.100s\"", filter->kind));
    bool valid = call->status == 0 && read_positive(call, "limit", "a whole number above 0", &limit) &&
                 read_positive(call, "cursor", "the value of \"next\" from an earlier page", &filter->before);
    filter->limit = (int)FLINT_MIN(limit, LARGEST_PAGE);
    return valid;
}

void route_list(exchange *call)
{
    job_filter filter;
    if (!read_filter(call, &filter))
        return;
    job_writer writer = {.call = call};
    int64_t next = 0;
    text_init(&writer.text);
    text_append(&writer.text, "{\"jobs\":[");
    if (!jobs_list(call->server->database, &filter, write_job, &writer, &next))
        reply_store_failure(call);
    if (next != 0)
        text_format(&writer.text, "],\"next\":\"%" PRId64 "\"}\n", next);
    else
        text_append(&writer.text, "],\"next\":null}\n");
    reply_copy(call, MHD_HTTP_OK, "application/json", writer.text.data);
    text_clear(&writer.text);
}
