/* The daemon's loop. All that can take long happens in child processes, so one thread is enough and nothing
 * is locked. The only wait is for the disk, and each such wait commits every change that has come in
 * meanwhile. */
#include "cli/daemon.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/utf8.h"
#include "job/problem.h"

/* How long a commit waits for requests that are being checked, and a stopping daemon for running jobs. */
static const double GATHER_SECONDS = 0.003;
static const double DRAIN_SECONDS = 2;
static const double COLLECT_SECONDS = 0.05;

typedef struct {
    const daemon_settings *settings;
    store *database;
    job_queue *queue;
    http_server *server;
    int signals;
    double commit_at;
    double stop_at;
} daemon_state;

static int open_signals(void)
{
    sigset_t wanted;
    sigemptyset(&wanted);
    sigaddset(&wanted, SIGTERM);
    sigaddset(&wanted, SIGINT);
    sigaddset(&wanted, SIGHUP);
    sigprocmask(SIG_BLOCK, &wanted, NULL);
    /* Each of these two would turn a failed write into the end of the process. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGCHLD, SIG_DFL);
    return signalfd(-1, &wanted, SFD_NONBLOCK | SFD_CLOEXEC);
}

static void reload_tokens(const daemon_settings *settings)
{
    rq_context *context = rq_context_new();
    bool read = access_read_tokens(settings->http.access, settings->token_file, context) == RQ_OK;
    log_event("tokens", "{s:b, s:o*}", "reloaded", read, "error",
              read ? NULL : utf8_json(rq_context_error(context)));
    rq_context_free(context);
}

static void take_signals(daemon_state *daemon)
{
    struct signalfd_siginfo received;
    while (read(daemon->signals, &received, sizeof received) == sizeof received) {
        if (received.ssi_signo == SIGHUP) {
            if (daemon->settings->token_file)
                reload_tokens(daemon->settings);
            continue;
        }
        /* A second signal does not wait. */
        daemon->stop_at = isinf(daemon->stop_at) ? clock_seconds() + DRAIN_SECONDS : 0;
        http_drain(daemon->server);
        queue_drain(daemon->queue);
        log_event("stopping", "{}");
    }
}

static bool has_work_to_commit(const daemon_state *daemon)
{
    return store_has_writes(daemon->database) || queue_wants_commit(daemon->queue);
}

static void commit_if_due(daemon_state *daemon)
{
    double now = clock_seconds();
    if (!has_work_to_commit(daemon) || now < store_retry_at(daemon->database))
        return;
    daemon->commit_at = fmin(daemon->commit_at, now + GATHER_SECONDS);
    if (now < daemon->commit_at && http_expects_writes(daemon->server))
        return;
    queue_commit(daemon->queue);
    daemon->commit_at = INFINITY;
}

static void sleep_until_needed(const daemon_state *daemon)
{
    watch_set watch;
    watch_reset(&watch);
    watch_readable(&watch, daemon->signals);
    watch_until(&watch, daemon->stop_at);
    http_watch(daemon->server, &watch);
    queue_watch(daemon->queue, &watch);
    if (has_work_to_commit(daemon))
        watch_until(&watch,
                    fmax(isinf(daemon->commit_at) ? 0 : daemon->commit_at, store_retry_at(daemon->database)));
    watch_until(&watch, store_tend_at(daemon->database));
    if (process_collect_killed(false))
        watch_within(&watch, COLLECT_SECONDS);
    watch_sleep(&watch);
}

static bool is_finished(const daemon_state *daemon)
{
    if (isinf(daemon->stop_at))
        return false;
    return clock_seconds() >= daemon->stop_at ||
           (queue_measure(daemon->queue).busy_workers == 0 && !http_expects_writes(daemon->server));
}

static void serve(daemon_state *daemon)
{
    while (!is_finished(daemon)) {
        sleep_until_needed(daemon);
        take_signals(daemon);
        log_gather();
        http_advance(daemon->server);
        log_flush();
        queue_advance(daemon->queue);
        commit_if_due(daemon);
        if (clock_seconds() >= store_tend_at(daemon->database))
            store_tend(daemon->database);
    }
    store_stop_waiting(daemon->database);
    queue_commit(daemon->queue);
    http_stop(daemon->server);
}

static int serve_from_database(daemon_state *daemon)
{
    const daemon_settings *settings = daemon->settings;
    char url[LISTEN_URL_SIZE];
    int listener = listen_open(&settings->address, url);
    if (listener < 0) {
        fprintf(stderr, "realqe: cannot listen on %s: %s; choose another address with --listen\n",
                settings->listen, strerror(errno));
        return JOB_EXIT_FAILURE;
    }
    daemon->queue = queue_new(daemon->database, &settings->queue);
    daemon->server = http_start(listener, &settings->http, daemon->database, daemon->queue);
    bool started = daemon->server != NULL;
    if (started) {
        log_event("listening", "{s:s, s:s, s:o, s:i}", "url", url, "version", rq_version(), "database",
                  utf8_json(settings->database), "workers", settings->queue.workers);
        printf("realqe is listening on %s\n", url);
        fflush(stdout);
        serve(daemon);
    } else {
        fputs("realqe: the HTTP server could not be started\n", stderr);
    }
    queue_free(daemon->queue);
    process_collect_killed(true);
    return started ? 0 : JOB_EXIT_FAILURE;
}

int daemon_run(const daemon_settings *settings)
{
    char error[1024] = "cannot receive signals";
    daemon_state daemon = {.settings = settings, .commit_at = INFINITY, .stop_at = INFINITY};
    daemon.signals = open_signals();
    daemon.database = daemon.signals >= 0 ? store_open(settings->database, error, sizeof error) : NULL;
    if (!daemon.database) {
        fprintf(stderr, "realqe: %s\n", error);
        return JOB_EXIT_FAILURE;
    }
    int exit_status = serve_from_database(&daemon);
    store_close(daemon.database);
    close(daemon.signals);
    return exit_status;
}
