/* Submitting, cancelling and deleting. Each replies only when its change is on disk. */
#include <math.h>
#include <string.h>

#include "common/build.h"
#include "common/log.h"
#include "http/exchange.h"

enum { LONGEST_KEY = 255 };

static void submit_write(exchange *call, bool (*apply)(void *), void (*settle)(void *, bool))
{
    call->write = (store_write){.apply = apply, .settle = settle, .owner = call};
    store_submit(call->server->database, &call->write);
}

static const char *detail(const exchange *call, const char *name)
{
    return json_string_value(json_object_get(call->details, name));
}

static double granted(const exchange *call, const char *name, double usual, double most)
{
    double asked = json_number_value(json_object_get(call->details, name));
    return fmin(asked > 0 ? asked : usual, most);
}

static bool apply_submission(void *owner)
{
    exchange *call = owner;
    const http_settings *settings = &call->server->settings;
    job_submission job = {
        .request = call->outcome.document,
        .kind = detail(call, "kind"),
        .name = detail(call, "name"),
        .limits.seconds =
            granted(call, "seconds", settings->usual_limits.seconds, settings->most_limits.seconds),
        .limits.megabytes = (long)granted(call, "megabytes", (double)settings->usual_limits.megabytes,
                                          (double)settings->most_limits.megabytes),
        .question = detail(call, "question"),
        .request_digest = detail(call, "digest"),
        .idempotency_key = exchange_header(call, "Idempotency-Key"),
        .solver = json_is_true(json_object_get(call->details, "cache")) ? build_identity() : NULL,
    };
    return jobs_add(call->server->database, &job, settings->queue_capacity, &call->admission, call->job);
}

static void settle_submission(void *owner, bool durable)
{
    exchange *call = owner;
    http_server *server = call->server;
    task_outcome_clear(&call->outcome);
    server->buffered_bytes -= call->buffered;
    call->buffered = 0;
    if (!durable) {
        reply_store_failure(call);
    } else if (call->admission == REFUSED_KEY_IN_USE) {
        reply_problem(
            call, problem_new(PROBLEM_KEY_IN_USE, "this Idempotency-Key was used for a different request"));
    } else if (call->admission == REFUSED_QUEUE_FULL) {
        reply_problem(call, problem_new(PROBLEM_QUEUE_FULL,
                                        "the queue is full, at its limit of %ld jobs; try again later",
                                        server->settings.queue_capacity));
    } else {
        server->accepted += call->admission != ADMITTED_BEFORE;
        server->cache_hits += call->admission == ADMITTED_FROM_CACHE;
        if (call->admission == ADMITTED_FROM_CACHE)
            log_event("job", "{s:s, s:s, s:b}", "id", call->job, "state", "done", "cached", true);
        call->submitted = true;
        reply_job(call, true);
    }
}

static void refuse_request(exchange *call, const char *document)
{
    json_t *problem = json_loads(document, 0, NULL);
    bool slow = problem_is(problem, PROBLEM_TIME_LIMIT);
    if (slow || problem_is(problem, PROBLEM_MEMORY_LIMIT)) {
        json_decref(problem);
        problem = problem_new(PROBLEM_TOO_LARGE, "the request is too large: reading it takes more than %d %s",
                              slow ? POOL_TASK_SECONDS : POOL_TASK_MEGABYTES, slow ? "seconds" : "megabytes");
    }
    reply_problem(call, problem);
}

static void finish_check(void *owner, task_outcome *outcome)
{
    exchange *call = owner;
    call->outcome = *outcome;
    text_clear(&call->body);
    text_init(&call->body);
    if (outcome->type != OUTCOME_ANSWER) {
        refuse_request(call, outcome->document);
        return;
    }
    call->details = json_loads(outcome->details, 0, NULL);
    submit_write(call, apply_submission, settle_submission);
    queue_expect_job(call->server->queue);
}

static bool check_headers(exchange *call, const char *media_type)
{
    const char *key = exchange_header(call, "Idempotency-Key");
    const char *encoding = exchange_header(call, MHD_HTTP_HEADER_CONTENT_ENCODING);
    size_t length = 0;
    while (key && key[length] >= ' ' && key[length] < 0x7f)
        length++;
    if (key && (length == 0 || length > LONGEST_KEY || key[length] != '\0'))
        reply_problem(call, problem_new(PROBLEM_BAD_REQUEST,
                                        "Idempotency-Key: expected 1 to %d ASCII characters", LONGEST_KEY));
    else if (encoding && strcmp(encoding, "identity") != 0)
        reply_problem(call,
                      problem_new(PROBLEM_BAD_REQUEST, "Content-Encoding: send the request uncompressed"));
    else if (media_type && strstr(media_type, "multipart/"))
        reply_problem(call,
                      problem_new(PROBLEM_BAD_REQUEST, "send the request as the body itself, not in a form: "
                                                       "curl --data-binary @FILE"));
    else if (call->server->draining)
        reply_problem(call, problem_new(PROBLEM_UNAVAILABLE, "the server is stopping; try again shortly"));
    return call->status == 0;
}

void route_submit(exchange *call)
{
    const char *media_type = exchange_header(call, MHD_HTTP_HEADER_CONTENT_TYPE);
    if (!waiting_read(call) || !check_headers(call, media_type))
        return;
    call->task = (pool_task){.work = message_of(TASK_CHECK, call->body.data, media_type, NULL),
                             .finish = finish_check,
                             .owner = call};
    call->task.work.sizes[0] = (size_t)call->body.length;
    pool_submit(&call->server->helpers, &call->task);
}

static bool apply_cancel(void *owner)
{
    exchange *call = owner;
    return jobs_end(call->server->database, call->job, &(job_ending){.state = JOB_CANCELLED}, &call->changed);
}

static void settle_cancel(void *owner, bool durable)
{
    exchange *call = owner;
    job_state state = JOB_ABSENT;
    if (durable && call->changed)
        queue_forget(call->server->queue, call->job, JOB_CANCELLED);
    if (!durable || !jobs_read_state(call->server->database, call->job, &state))
        reply_store_failure(call);
    else if (state == JOB_DONE || state == JOB_FAILED)
        reply_problem(call, problem_new(PROBLEM_CONFLICT, "the job has already ended: its state is \"%s\"",
                                        job_state_names[state]));
    else
        reply_job(call, false);
}

void route_cancel(exchange *call)
{
    submit_write(call, apply_cancel, settle_cancel);
}

static bool apply_delete(void *owner)
{
    exchange *call = owner;
    return jobs_delete(call->server->database, call->job, &call->changed);
}

static void settle_delete(void *owner, bool durable)
{
    exchange *call = owner;
    if (!durable) {
        reply_store_failure(call);
    } else if (!call->changed) {
        reply_no_such_job(call);
    } else {
        queue_forget(call->server->queue, call->job, JOB_ABSENT);
        reply_constant(call, MHD_HTTP_NO_CONTENT, NULL, "", 0);
    }
}

void route_delete(exchange *call)
{
    submit_write(call, apply_delete, settle_delete);
}
