/* libmicrohttpd inside the daemon's loop, and the life of an exchange. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/array.h"
#include "common/clock.h"
#include "common/log.h"
#include "common/utf8.h"
#include "http/exchange.h"

/* Descriptors kept back from clients, for the database and the child processes. */
enum { SPARE_DESCRIPTORS = 200, DESCRIPTORS_OF_A_WORKER = 3 };

static const double LAST_REPLIES_SECONDS = 1;

static json_t *too_large(void)
{
    return problem_new(PROBLEM_TOO_LARGE, "the request is larger than the limit of %d MiB",
                       JOB_MOST_REQUEST_BYTES >> 20);
}

static exchange *exchange_new(http_server *server, struct MHD_Connection *connection, const char *method,
                              const char *path)
{
    exchange *call = array_new(exchange, 1);
    call->server = server;
    call->connection = connection;
    call->started = clock_seconds();
    snprintf(call->method, sizeof call->method, "%s", method);
    snprintf(call->path, sizeof call->path, "%s", path);
    text_init(&call->body);
    server->open_exchanges++;
    return call;
}

static void exchange_free(void *data, struct MHD_Connection *connection, void **state,
                          enum MHD_RequestTerminationCode reason)
{
    (void)connection;
    http_server *server = data;
    exchange *call = *state;
    if (!call)
        return;
    /* The query and the headers stay out of the log: a token may be in either. */
    log_event("request", "{s:o, s:o, s:i, s:f, s:s*, s:o*}", "method", utf8_json(call->method), "path",
              utf8_json(call->path), "status", (int)call->status, "seconds", clock_seconds() - call->started,
              "job", call->submitted ? call->job : NULL, "aborted",
              reason == MHD_REQUEST_TERMINATED_COMPLETED_OK ? NULL : json_true());
    server->replies[call->status % STATUS_CODES]++;
    server->buffered_bytes -= call->buffered;
    server->open_exchanges--;
    if (call->response)
        MHD_destroy_response(call->response);
    reply_release(call);
    rq_free(call->head);
    text_clear(&call->body);
    task_outcome_clear(&call->outcome);
    for (int i = 0; i < MESSAGE_PARTS; i++)
        free(call->parts[i]);
    json_decref(call->details);
    flint_free(call);
    *state = NULL;
}

static enum MHD_Result send_reply(exchange *call)
{
    return call->response ? MHD_queue_response(call->connection, call->status, call->response) : MHD_NO;
}

/* A refusal is sent before the body is read, unless there is none: then the connection can stay open. */
static enum MHD_Result receive_headers(exchange *call, const char *method, const char *path)
{
    const char *declared = exchange_header(call, MHD_HTTP_HEADER_CONTENT_LENGTH);
    double length = declared ? strtod(declared, NULL) : 0;
    route_request(call, method, path);
    if (length > JOB_MOST_REQUEST_BYTES)
        reply_problem(call, too_large());
    if (call->status == 0 || (length <= 0 && !exchange_header(call, MHD_HTTP_HEADER_TRANSFER_ENCODING)))
        return MHD_YES;
    linger_add(call->server,
               MHD_get_connection_info(call->connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd);
    return send_reply(call);
}

/* No reply can be sent in the middle of an upload, so a refused one is read on, but not for ever. */
static enum MHD_Result receive_body(exchange *call, const char *bytes, size_t size)
{
    http_server *server = call->server;
    call->received += size;
    if (call->status == 0 && call->received > JOB_MOST_REQUEST_BYTES)
        reply_problem(call, too_large());
    if (call->status == 0 && call->received > 1 << 16 &&
        server->buffered_bytes + size > HTTP_MOST_BUFFERED_BYTES)
        reply_problem(call, problem_new(PROBLEM_UNAVAILABLE,
                                        "too many large requests are arriving; try again shortly"));
    if (call->status == 0) {
        text_append_bytes(&call->body, bytes, (slong)size);
        server->buffered_bytes += size;
        call->buffered += size;
    }
    return call->received <= 16 * (size_t)JOB_MOST_REQUEST_BYTES ? MHD_YES : MHD_NO;
}

static enum MHD_Result handle(void *server, struct MHD_Connection *connection, const char *path,
                              const char *method, const char *version, const char *upload,
                              size_t *upload_size, void **state)
{
    (void)version;
    exchange *call = *state;
    if (!call) {
        *state = exchange_new(server, connection, method, path);
        return receive_headers(*state, method, path);
    }
    if (*upload_size > 0) {
        size_t size = *upload_size;
        *upload_size = 0;
        return receive_body(call, upload, size);
    }
    if (call->status == 0 && call->server->stopping)
        reply_problem(call, problem_new(PROBLEM_UNAVAILABLE, "the server is stopping; try again shortly"));
    if (call->status == 0 && !call->handled) {
        call->handled = true;
        call->handler(call);
    }
    if (call->status != 0)
        return send_reply(call);
    call->suspended = true;
    MHD_suspend_connection(connection);
    return MHD_YES;
}

static unsigned connection_limit(int workers)
{
    struct rlimit limit = {0};
    rlim_t spare = SPARE_DESCRIPTORS + (rlim_t)workers * DESCRIPTORS_OF_A_WORKER;
    getrlimit(RLIMIT_NOFILE, &limit);
    if (limit.rlim_cur < HTTP_MOST_CONNECTIONS + spare) {
        limit.rlim_cur = FLINT_MIN(limit.rlim_max, HTTP_MOST_CONNECTIONS + spare);
        setrlimit(RLIMIT_NOFILE, &limit);
    }
    return (unsigned)FLINT_MIN(HTTP_MOST_CONNECTIONS,
                               limit.rlim_cur > 2 * spare ? limit.rlim_cur - spare : limit.rlim_cur / 2);
}

http_server *http_start(int listener, const http_settings *settings, store *database, job_queue *queue)
{
    http_server *server = array_new(http_server, 1);
    server->settings = *settings;
    server->database = database;
    server->queue = queue;
    server->first_wait_end = INFINITY;
    server->most_connections = connection_limit(queue_measure(queue).workers);
    server->hangups = epoll_create1(EPOLL_CLOEXEC);
    server->daemon = MHD_start_daemon(
        MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, handle, server, MHD_OPTION_LISTEN_SOCKET,
        listener, MHD_OPTION_CONNECTION_LIMIT, server->most_connections, MHD_OPTION_CONNECTION_TIMEOUT,
        (unsigned)HTTP_IDLE_SECONDS, MHD_OPTION_NOTIFY_COMPLETED, exchange_free, server, MHD_OPTION_END);
    if (!server->daemon || server->hangups < 0) {
        flint_free(server);
        return NULL;
    }
    queue_listen(queue, waiting_release, server);
    runner_prepare(&server->helpers.runners[0]);
    return server;
}

void http_watch(const http_server *server, watch_set *watch)
{
    MHD_UNSIGNED_LONG_LONG milliseconds = 0;
    if (server->resumed || MHD_get_timeout(server->daemon, &milliseconds) == MHD_YES)
        watch_within(watch, (double)milliseconds / 1000);
    watch_readable(watch, MHD_get_daemon_info(server->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd);
    watch_readable(watch, server->hangups);
    watch_until(watch, server->first_wait_end);
    pool_watch(&server->helpers, watch);
    linger_watch(server, watch);
}

void http_advance(http_server *server)
{
    linger_advance(server, false);
    server->resumed = false;
    MHD_run(server->daemon);
    pool_advance(&server->helpers);
    waiting_advance(server);
}

bool http_expects_writes(const http_server *server)
{
    return pool_is_busy(&server->helpers);
}

void http_drain(http_server *server)
{
    server->draining = true;
}

void http_stop(http_server *server)
{
    double end = clock_seconds() + LAST_REPLIES_SECONDS;
    server->draining = true;
    server->stopping = true;
    pool_clear(&server->helpers);
    waiting_release(server, NULL);
    queue_listen(server->queue, NULL, NULL);
    do {
        MHD_run(server->daemon);
        poll(NULL, 0, server->open_exchanges > 0 ? 2 : 0);
    } while (server->open_exchanges > 0 && clock_seconds() < end);
    MHD_stop_daemon(server->daemon);
    linger_advance(server, true);
    close(server->hangups);
    flint_free(server);
}
