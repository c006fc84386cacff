/* A worker on another machine. A job's message is acknowledged only when the broker or the daemon has stored
 * its outcome, so a worker that dies at any moment leaves the job to another. */
#include "nats/worker.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "common/build.h"
#include "common/clock.h"
#include "common/log.h"
#include "common/utf8.h"
#include "job/job.h"
#include "nats/direct.h"
#include "worker/runner.h"

enum { MOST_CRASHES = 3, MOST_DELIVERIES = 10 };
enum { FETCH_MILLISECONDS = 1000, RETRY_MILLISECONDS = 250, FULL_BROKER_MILLISECONDS = 1000 };

static const double REPORT_SECONDS = 0.25;
static const double LISTEN_SECONDS = 0.05;

typedef struct {
    const nats_settings *settings;
    int threads;
    nats_broker broker;
    natsInbox *address; /* where the daemon says "stop" */
    natsSubscription *orders;
    natsSubscription *jobs;
    bool connected;
    bool admitted; /* it has been connected at some time */
    bool turned_away;
    double retry_at;
    char logged_error[BROKER_NAME_SIZE];
    runner solver;
} worker_state;

static volatile sig_atomic_t stopping;

static void request_stop(int number)
{
    (void)number;
    stopping = 1;
}

static void disconnect(worker_state *worker)
{
    /* Settings that have worked once are not at fault: a broker that is going down can break a handshake. */
    worker->turned_away = worker->broker.incompatible || (worker->broker.refused && !worker->admitted);
    if (!stopping && !worker->turned_away && strcmp(worker->logged_error, worker->broker.error) != 0)
        log_event("broker", "{s:b, s:o}", "connected", false, "error", utf8_json(worker->broker.error));
    snprintf(worker->logged_error, sizeof worker->logged_error, "%s", worker->broker.error);
    natsSubscription_Destroy(worker->orders);
    natsSubscription_Destroy(worker->jobs);
    worker->orders = NULL;
    worker->jobs = NULL;
    broker_close(&worker->broker);
    worker->connected = false;
    worker->retry_at = clock_seconds() + RETRY_MILLISECONDS / 1000.0;
}

static bool subscribe(worker_state *worker)
{
    nats_broker *broker = &worker->broker;
    char stream[BROKER_NAME_SIZE];
    char subject[BROKER_NAME_SIZE];
    jsSubOptions options;
    jsSubOptions_Init(&options);
    options.Stream = broker_name(stream, broker, "-jobs");
    options.Consumer = "workers";
    natsStatus status =
        js_PullSubscribe(&worker->jobs, broker->jetstream, broker_name(subject, broker, ".job.>"), "workers",
                         NULL, &options, NULL);
    if (status == NATS_OK)
        status = natsConnection_SubscribeSync(&worker->orders, broker->connection, worker->address);
    return broker_check(broker, status, "cannot join the queue");
}

static bool stay_connected(worker_state *worker)
{
    if (worker->connected && !broker_is_connected(&worker->broker)) {
        broker_check(&worker->broker, NATS_CONNECTION_CLOSED, "the broker is away");
        disconnect(worker);
    }
    if (worker->connected || worker->turned_away || clock_seconds() < worker->retry_at)
        return worker->connected;
    worker->connected = broker_open(&worker->broker, worker->settings, "realqe worker") &&
                        broker_check_streams(&worker->broker) && subscribe(worker);
    if (!worker->connected) {
        disconnect(worker);
        return false;
    }
    worker->admitted = true;
    worker->logged_error[0] = '\0';
    log_event("broker", "{s:b}", "connected", true);
    return true;
}

static bool must_leave(const worker_state *worker)
{
    return stopping || worker->turned_away;
}

static void report(worker_state *worker, const broker_parcel *job)
{
    if (!stay_connected(worker))
        return;
    char subject[BROKER_NAME_SIZE];
    job_progress progress = runner_progress(&worker->solver);
    json_t *facts = json_pack("{s:o, s:I, s:I}", "step", utf8_json(progress.step), "done",
                              (json_int_t)progress.done, "total", (json_int_t)progress.total);
    char *encoded = job_encode(facts);
    natsConnection_PublishRequestString(worker->broker.connection,
                                        broker_name(subject, &worker->broker, ".progress.%s", job->id),
                                        worker->address, encoded);
    free(encoded);
    json_decref(facts);
}

static bool is_told_to_stop(worker_state *worker, const char *id)
{
    bool told = false;
    uint64_t waiting = 0;
    if (worker->orders)
        natsSubscription_QueuedMsgs(worker->orders, &waiting);
    for (; waiting > 0; waiting--) {
        natsMsg *order = NULL;
        if (natsSubscription_NextMsg(&order, worker->orders, 1) == NATS_OK &&
            natsMsg_GetDataLength(order) > 0)
            told |= strcmp(natsMsg_GetData(order), id) == 0;
        natsMsg_Destroy(order);
    }
    return told;
}

/* Returns false if the job is no longer wanted, or this worker must leave. */
static bool solve(worker_state *worker, const broker_parcel *job, task_outcome *outcome)
{
    job_limits limits = {json_number_value(json_object_get(job->facts, "seconds")),
                         (long)json_integer_value(json_object_get(job->facts, "megabytes"))};
    message task = message_of(TASK_SOLVE, job->body, NULL, NULL);
    runner_begin(&worker->solver, &task, limits, worker->threads);
    /* Whatever has come so far is about an earlier delivery. */
    is_told_to_stop(worker, job->id);
    report(worker, job);
    double reported = clock_seconds();
    while (!runner_wait(&worker->solver, outcome, LISTEN_SECONDS)) {
        if (is_told_to_stop(worker, job->id) || must_leave(worker)) {
            runner_stop(&worker->solver);
            return false;
        }
        if (clock_seconds() - reported >= REPORT_SECONDS) {
            report(worker, job);
            broker_acknowledge(&worker->broker, job->receipt, RECEIPT_WORKING);
            reported = clock_seconds();
        }
    }
    return true;
}

/* Returns whether the outcome is safe, or no longer wanted. */
static bool try_delivery(worker_state *worker, const broker_parcel *job, const json_t *facts,
                         const char *document)
{
    worker->broker.job_in_hand = job->receipt;
    send_result result = broker_send(&worker->broker, "outcome", job->id, facts, document);
    bool delivered = result == SEND_STORED ||
                     (result != SEND_FAILED && direct_send(&worker->broker, job->id, facts, document));
    worker->broker.job_in_hand = NULL;
    if (result == SEND_FAILED)
        disconnect(worker);
    if (delivered || result == SEND_FAILED)
        return delivered;
    report(worker, job);
    nats_Sleep(FULL_BROKER_MILLISECONDS);
    return is_told_to_stop(worker, job->id);
}

/* Keeps trying while the broker is away, or is full and the daemon away. Returns false if this worker must
 * leave first. */
static bool deliver(worker_state *worker, const broker_parcel *job, const char *state,
                    const task_outcome *outcome)
{
    json_t *facts = json_pack("{s:s, s:s, s:f, s:b}", "state", state, "solver", build_identity(), "seconds",
                              outcome->seconds, "large", json_object_get(job->facts, "pieces") != NULL);
    bool delivered = false;
    do {
        if (stay_connected(worker))
            delivered = try_delivery(worker, job, facts, outcome->document);
        else
            nats_Sleep(RETRY_MILLISECONDS);
    } while (!delivered && !must_leave(worker));
    json_decref(facts);
    log_event("job", "{s:o, s:s, s:f}", "id", utf8_json(job->id), "state", delivered ? state : "queued",
              "seconds", outcome->seconds);
    return delivered;
}

static bool give_up(worker_state *worker, const broker_parcel *job, int deliveries)
{
    json_t *problem =
        problem_new(PROBLEM_CRASHED, "the job was given up after %d attempts; its workers kept being lost",
                    deliveries - 1);
    task_outcome outcome = {.document = job_encode(problem)};
    bool delivered = deliver(worker, job, "failed", &outcome);
    task_outcome_clear(&outcome);
    json_decref(problem);
    return delivered;
}

/* Returns whether the job is off the broker's hands. */
static bool work_on(worker_state *worker, const broker_parcel *job, int deliveries)
{
    if (!job->body) {
        /* The broker has lost a piece of the request. Without this message there, the daemon can send it
         * again. */
        broker_withdraw(&worker->broker, job->id);
        return deliver(worker, job, "queued", &(task_outcome){.document = "{}"});
    }
    if (deliveries > MOST_DELIVERIES)
        return give_up(worker, job, deliveries);

    task_outcome outcome = {0};
    if (!solve(worker, job, &outcome))
        return !must_leave(worker);
    if (outcome.type == OUTCOME_CRASH)
        log_event("crash", "{s:o, s:o*}", "id", utf8_json(job->id), "problem",
                  json_loads(outcome.document, 0, NULL));
    bool finished = (outcome.type != OUTCOME_CRASH || deliveries >= MOST_CRASHES) &&
                    deliver(worker, job, outcome.type == OUTCOME_ANSWER ? "done" : "failed", &outcome);
    task_outcome_clear(&outcome);
    return finished;
}

static void take_job(worker_state *worker, natsMsg *delivered)
{
    jsMsgMetaData *history = NULL;
    int deliveries = natsMsg_GetMetaData(&history, delivered) == NATS_OK ? (int)history->NumDelivered : 1;
    jsMsgMetaData_Destroy(history);

    broker_parcel job;
    bool usable =
        broker_unpack(&worker->broker, &job, delivered) &&
        broker_check_release(&worker->broker, json_string_value(json_object_get(job.facts, "release")));
    bool finished = usable && work_on(worker, &job, deliveries);
    broker_acknowledge(&worker->broker, job.receipt, finished ? RECEIPT_DONE : RECEIPT_GIVE_BACK);
    if (!usable)
        disconnect(worker);
    broker_parcel_clear(&job);
}

static void fetch_job(worker_state *worker)
{
    natsMsgList fetched = {0};
    natsStatus status = natsSubscription_Fetch(&fetched, worker->jobs, 1, FETCH_MILLISECONDS, NULL);
    if (status == NATS_OK && fetched.Count > 0) {
        take_job(worker, fetched.Msgs[0]);
    } else if (status != NATS_TIMEOUT && status != NATS_OK) {
        broker_check(&worker->broker, status, "cannot fetch a job");
        disconnect(worker);
    }
    natsMsgList_Destroy(&fetched);
}

int worker_run(const nats_settings *settings, int threads)
{
    struct sigaction action = {.sa_handler = request_stop, .sa_flags = SA_RESTART};
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGCHLD, SIG_DFL);
    worker_state worker = {.settings = settings, .threads = threads};
    if (natsInbox_Create(&worker.address) != NATS_OK)
        return JOB_EXIT_FAILURE;

    while (!must_leave(&worker)) {
        process_collect_killed(false);
        runner_prepare(&worker.solver);
        if (stay_connected(&worker))
            fetch_job(&worker);
        else if (!worker.turned_away)
            nats_Sleep(RETRY_MILLISECONDS);
    }
    bool turned_away = worker.turned_away;
    if (turned_away)
        fprintf(stderr, "realqe: %s\n", worker.broker.error);
    runner_stop(&worker.solver);
    process_collect_killed(true);
    disconnect(&worker);
    natsInbox_Destroy(worker.address);
    return turned_away ? JOB_EXIT_FAILURE : 0;
}
