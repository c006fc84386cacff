/* Health, and metrics in the text format of Prometheus. */
#include <inttypes.h>
#include <unistd.h>

#include "common/utf8.h"
#include "http/exchange.h"
#include "job/memory.h"

/* A daemon that answers is alive, and restarting it would mend neither a disk nor a broker: the status is
 * 200. */
void route_health(exchange *call)
{
    queue_figures figures = queue_measure(call->server->queue);
    const char *database = store_trouble(call->server->database);
    const char *broker = figures.broker_trouble;
    const char *status = call->server->draining ? "stopping" : database || broker ? "degraded" : "ok";
    const char *connection = figures.broker_connected ? "connected" : "disconnected";
    reply_json(call, MHD_HTTP_OK,
               json_pack("{s:s, s:s, s:s, s:o*, s:s*, s:o*}", "status", status, "version", rq_version(),
                         "database", database ? "failing" : "ok", "database_error",
                         database ? utf8_json(database) : NULL, "nats",
                         figures.uses_broker ? connection : NULL, "nats_error",
                         broker ? utf8_json(broker) : NULL));
}

static void declare(text_buffer *text, const char *name, const char *type, const char *help)
{
    text_format(text, "# HELP realqe_%s %s\n# TYPE realqe_%s %s\n", name, help, name, type);
}

static void write_value(text_buffer *text, const char *name, const char *type, const char *help,
                        int64_t value)
{
    declare(text, name, type, help);
    text_format(text, "realqe_%s %" PRId64 "\n", name, value);
}

static void write_by_state(text_buffer *text, const char *name, const int64_t *values, job_state first)
{
    for (job_state state = first; state < JOB_ABSENT; state++)
        text_format(text, "realqe_%s{state=\"%s\"} %" PRId64 "\n", name, job_state_names[state],
                    values[state]);
}

static void write_durations(text_buffer *text, const queue_figures *figures)
{
    declare(text, "job_duration_seconds", "histogram", "Time that workers spent on each job.");
    int64_t count = 0;
    for (int i = 0; i < DURATION_BUCKETS; i++) {
        count += figures->durations[i];
        text_format(text, "realqe_job_duration_seconds_bucket{le=\"%g\"} %" PRId64 "\n", duration_bounds[i],
                    count);
    }
    count += figures->durations[DURATION_BUCKETS];
    text_format(text, "realqe_job_duration_seconds_bucket{le=\"+Inf\"} %" PRId64 "\n", count);
    text_format(text, "realqe_job_duration_seconds_sum %.6f\n", figures->total_duration);
    text_format(text, "realqe_job_duration_seconds_count %" PRId64 "\n", count);
}

static void write_jobs(text_buffer *text, const http_server *server, const queue_figures *figures)
{
    int64_t counts[JOB_ABSENT];
    declare(text, "jobs", "gauge", "Stored jobs.");
    if (jobs_count(server->database, counts))
        write_by_state(text, "jobs", counts, JOB_QUEUED);
    write_value(text, "jobs_accepted_total", "counter", "Jobs accepted.", server->accepted);
    write_value(text, "cache_hits_total", "counter", "Jobs answered from a stored result.",
                server->cache_hits);
    declare(text, "jobs_ended_total", "counter", "Jobs that ended, other than cache hits.");
    write_by_state(text, "jobs_ended_total", figures->ended, JOB_DONE);
    write_durations(text, figures);
}

static void write_workers(text_buffer *text, const queue_figures *figures)
{
    write_value(text, "workers", "gauge", "Local workers.", figures->workers);
    write_value(text, "workers_busy", "gauge", "Local workers that have a job.", figures->busy_workers);
    write_value(text, "worker_crashes_total", "counter", "Crashes of local workers.", figures->crashes);
    if (!figures->uses_broker)
        return;
    write_value(text, "nats_connected", "gauge", "1 while the broker can be used.",
                figures->broker_connected);
    write_value(text, "nats_full", "gauge", "1 while jobs wait for room in the broker.",
                figures->broker_full);
    write_value(text, "remote_jobs", "gauge", "Jobs running on remote workers.", figures->remote_jobs);
}

static void write_server(text_buffer *text, const http_server *server)
{
    declare(text, "http_requests_total", "counter",
            "HTTP requests by status; 0 means that the client left first.");
    for (int status = 0; status < STATUS_CODES; status++)
        if (server->replies[status] > 0)
            text_format(text, "realqe_http_requests_total{code=\"%d\"} %" PRId64 "\n", status,
                        server->replies[status]);
    write_value(text, "waiting_clients", "gauge", "Clients that wait for a job.", server->waiting_count);
    write_value(text, "database_writable", "gauge", "0 while the database cannot be written.",
                !store_trouble(server->database));
    write_value(text, "reply_bytes", "gauge", "Memory that large replies hold.",
                (int64_t)server->reply_bytes);
    write_value(text, "memory_bytes", "gauge", "Private memory of the daemon, without its workers.",
                (int64_t)(memory_in_use(getpid()) * (1 << 20)));
    declare(text, "build_info", "gauge", "The release.");
    text_format(text, "realqe_build_info{version=\"%s\"} 1\n", rq_version());
}

void route_metrics(exchange *call)
{
    queue_figures figures = queue_measure(call->server->queue);
    text_buffer text;
    text_init(&text);
    write_jobs(&text, call->server, &figures);
    write_workers(&text, &figures);
    write_server(&text, call->server);
    reply_copy(call, MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", text.data);
    text_clear(&text);
}
