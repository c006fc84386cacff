/* The command `realqe serve`: its flags, their defaults, and the rule about who can reach it. */
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/daemon.h"
#include "cli/options.h"

enum { USUAL_SECONDS = 3600, MOST_SECONDS = 86400, USUAL_MEGABYTES = 4096, MOST_MEGABYTES = 16384 };
enum { USUAL_QUEUE_CAPACITY = 100000 };

typedef struct {
    daemon_settings daemon;
    access_rules access;
    option_list hosts;
    long workers;
    long threads;
    bool no_auth;
    char credential[PATH_MAX];
} serve_options;

static int processor_count(void)
{
    rq_context *context = rq_context_new();
    rq_context_set_threads(context, 0);
    int count = context->threads;
    rq_context_free(context);
    return count;
}

/* A ceiling that was not given makes room for the default; a default that was not given stays under the
 * ceiling. */
static void complete_limits(job_limits *usual, job_limits *most)
{
    if (most->seconds == 0)
        most->seconds = fmax(MOST_SECONDS, usual->seconds);
    if (most->megabytes == 0)
        most->megabytes = FLINT_MAX(MOST_MEGABYTES, usual->megabytes);
    if (usual->seconds == 0)
        usual->seconds = USUAL_SECONDS;
    if (usual->megabytes == 0)
        usual->megabytes = USUAL_MEGABYTES;
}

static void complete_workers(serve_options *options)
{
    queue_settings *queue = &options->daemon.queue;
    int processors = processor_count();
    if (options->workers < 0)
        options->workers = queue->nats.url ? 0 : FLINT_MIN(FLINT_MAX(processors / 2, 1), QUEUE_MOST_WORKERS);
    queue->workers = (int)options->workers;
    queue->threads = options->threads > 0 ? (int)options->threads
                                          : FLINT_MAX(processors / FLINT_MAX(queue->workers, 1), 1);
}

/* A service that systemd has handed tokens must ask for them, whatever has become of its flags. */
static void find_credential(serve_options *options)
{
    const char *folder = getenv("CREDENTIALS_DIRECTORY");
    if (!folder || options->daemon.token_file)
        return;
    snprintf(options->credential, sizeof options->credential, "%s/tokens", folder);
    if (access(options->credential, F_OK) == 0)
        options->daemon.token_file = options->credential;
}

static int complete_access(serve_options *options, const option_command *command, rq_context *context)
{
    daemon_settings *settings = &options->daemon;
    if (listen_resolve(&settings->address, settings->listen, context) != RQ_OK)
        return options_misuse(command, "--listen %s: %s", settings->listen, rq_context_error(context));
    find_credential(options);
    if (settings->token_file && options->no_auth)
        return options_misuse(command, "--token-file %s and --no-auth contradict each other",
                              settings->token_file);
    if (!settings->address.loopback && !settings->token_file && !options->no_auth)
        return options_misuse(
            command, "other machines can reach %s: give --token-file FILE, or --no-auth to let anyone in",
            settings->listen);
    if (settings->token_file && access_read_tokens(&options->access, settings->token_file, context) != RQ_OK)
        return options_misuse(command, "--token-file %s: %s", settings->token_file,
                              rq_context_error(context));
    options->access.hosts = options->hosts.items;
    options->access.host_count = options->hosts.count;
    options->access.own_host = settings->address.host;
    options->access.any_address = !settings->address.loopback;
    settings->http.access = &options->access;
    return 0;
}

static int run(serve_options *options, const option_command *command)
{
    const char *complaint = nats_settings_complete(&options->daemon.queue.nats);
    if (complaint)
        return options_misuse(command, "%s", complaint);
    complete_limits(&options->daemon.http.usual_limits, &options->daemon.http.most_limits);
    complete_workers(options);
    rq_context *context = rq_context_new();
    int exit_status = complete_access(options, command, context);
    rq_context_free(context);
    if (exit_status == 0)
        exit_status = daemon_run(&options->daemon);
    access_clear(&options->access);
    return exit_status;
}

int serve_main(int argc, char **argv)
{
    serve_options options = {
        .daemon = {.listen = "127.0.0.1:8080",
                   .database = "realqe.db",
                   .http.queue_capacity = USUAL_QUEUE_CAPACITY},
        .workers = -1,
    };
    daemon_settings *daemon = &options.daemon;
    http_settings *http = &daemon->http;
    const option_spec specs[] = {
        {"--listen", "HOST:PORT", "where to listen; port 0 picks a free one (default: 127.0.0.1:8080)",
         .text = &daemon->listen},
        {"--db", "FILE", "the SQLite database, created if missing (default: realqe.db)",
         .text = &daemon->database},
        {"--workers", "N", "jobs solved here at once (default: half the processors; 0 with --nats)",
         .integer = &options.workers, .most = QUEUE_MOST_WORKERS},
        {"--threads", "N", "threads for each job (default: the processors divided by the workers)",
         .integer = &options.threads, .most = JOB_MOST_THREADS},
        {"--token-file", "FILE", "require one of the tokens in FILE, one a line; SIGHUP rereads it",
         .text = &daemon->token_file},
        {"--no-auth", NULL, "serve other machines without a token", .on = &options.no_auth},
        {"--allow-host", "NAME", "a further name of this server, as behind a proxy; may be repeated",
         .list = &options.hosts},
        {"--seconds", "S", "time limit of a job that sets none (default: 3600)",
         .number = &http->usual_limits.seconds, .least = 0.001, .most = JOB_MOST_SECONDS},
        {"--max-seconds", "S", "the most time that any job gets (default: 86400)",
         .number = &http->most_limits.seconds, .least = 0.001, .most = JOB_MOST_SECONDS},
        {"--megabytes", "N", "memory limit of a job that sets none (default: 4096)",
         .integer = &http->usual_limits.megabytes, .least = 1, .most = JOB_MOST_MEGABYTES},
        {"--max-megabytes", "N", "the most memory that any job gets (default: 16384)",
         .integer = &http->most_limits.megabytes, .least = 1, .most = JOB_MOST_MEGABYTES},
        {"--max-queue", "N", "refuse new jobs while N are queued (default: 100000)",
         .integer = &http->queue_capacity, .least = 1, .most = 1e9},
        {"--retain-days", "DAYS", "delete jobs this long after they end (default: 0, keep them)",
         .number = &daemon->queue.retain_days, .most = 36500},
        NATS_OPTIONS(daemon->queue.nats),
        {0},
    };
    const option_command command = {
        "serve", NULL,
        "Run the daemon: the HTTP API under /v1, and the dashboard at /. SIGTERM stops it cleanly.\n", specs};
    int count = 0;
    int exit_status = 0;
    return options_read(&command, argc, argv, &count, &exit_status) ? run(&options, &command) : exit_status;
}
