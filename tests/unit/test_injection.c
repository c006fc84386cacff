/* The real store and queue on a disk that fails at the n-th operation, or is full. Whatever was acknowledged
 * must stay true, and the queue must drain once the disk is well. With the argument `every`, each n is tried.
 *
 * The runner and the log are replaced, so that a run starts no process and repeats exactly. */
#include <math.h>
#include <sqlite3.h>
#include <unistd.h>

#include "common/build.h"
#include "common/log.h"
#include "faulty_disk.h"
#include "queue/parts.h"
#include "store/parts.h"
#include "unit.h"

enum { MOST_JOBS = 2048, MOST_TURNS = 4096, SMALL = 40, LARGE = 140000, POINTS_IN_A_SLICE = 12 };

/* ---- A request is "[RESULT_SIZE," and padding, and its result is the request cut or padded to that size.
 * ---- */

static char *padded(const char *start, size_t size)
{
    char *text = malloc(size + 1);
    snprintf(text, size + 1, "%-*s", (int)size, start);
    return text;
}

static char *solve(const char *request)
{
    return padded(request, strtoul(request + 1, NULL, 10));
}

void task_outcome_clear(task_outcome *outcome)
{
    free(outcome->document);
    *outcome = (task_outcome){0};
}

void runner_prepare(runner *self)
{
    (void)self;
}

void runner_begin(runner *self, const message *task, job_limits limits, int threads)
{
    (void)threads;
    *self = (runner){.child.shared = solve(task->parts[0]), .limits = limits, .started = INFINITY};
}

double runner_watch(const runner *self, struct pollfd watches[CHANNEL_WATCHES])
{
    (void)self;
    (void)watches;
    return 0;
}

bool runner_poll(runner *self, task_outcome *outcome)
{
    char *result = self->child.shared;
    self->child.shared = NULL;
    if (result)
        *outcome = (task_outcome){.type = OUTCOME_ANSWER, .document = result};
    return result != NULL;
}

job_progress runner_progress(const runner *self)
{
    (void)self;
    return (job_progress){0};
}

void runner_stop(runner *self)
{
    free(self->child.shared);
    self->child.shared = NULL;
}

void log_event(const char *event, const char *format, ...)
{
    /* The arguments for `o` are handed over. */
    va_list arguments;
    va_start(arguments, format);
    json_decref(json_vpack_ex(NULL, 0, format, arguments));
    va_end(arguments);
    assert_non_null(event);
}

/* ---- Clients, and what they have been told ---- */

typedef struct {
    store_write write;
    char id[JOB_ID_SIZE];
    char *request;
    char question[32];
    bool accepted;
    bool changed;
    bool may_be_cancelled; /* a refused change can have reached the disk all the same */
    bool may_be_deleted;
    bool deleted;
    job_state told; /* the end that it was told of, or JOB_QUEUED */
} client;

static struct {
    char path[64];
    store *database;
    job_queue *queue;
    client clients[MOST_JOBS];
    int count;
    int refusals;
    long stride; /* 0 for a slice */
} world;

static bool apply_submission(void *owner)
{
    client *self = owner;
    job_admission admission;
    job_submission job = {.request = self->request,
                          .kind = "decide",
                          .question = self->question,
                          .request_digest = self->question,
                          .solver = build_identity()};
    return jobs_add(world.database, &job, MOST_JOBS, &admission, self->id);
}

static void settle_submission(void *owner, bool durable)
{
    ((client *)owner)->accepted = durable;
    world.refusals += !durable;
}

static bool apply_cancel(void *owner)
{
    client *self = owner;
    self->may_be_cancelled = true;
    return jobs_end(world.database, self->id, &(job_ending){.state = JOB_CANCELLED}, &self->changed);
}

static void settle_cancel(void *owner, bool durable)
{
    client *self = owner;
    world.refusals += !durable;
    if (durable && self->changed)
        queue_forget(world.queue, self->id, JOB_CANCELLED);
}

static bool apply_delete(void *owner)
{
    client *self = owner;
    self->may_be_deleted = true;
    return jobs_delete(world.database, self->id, &self->changed);
}

static void settle_delete(void *owner, bool durable)
{
    client *self = owner;
    self->deleted |= durable;
    world.refusals += !durable;
    if (durable && self->changed)
        queue_forget(world.queue, self->id, JOB_ABSENT);
}

static void hear_of_end(void *data, const char *id)
{
    (void)data;
    for (client *each = world.clients; each < world.clients + world.count; each++)
        if (strcmp(each->id, id) == 0)
            assert_true(jobs_read_state(world.database, id, &each->told));
}

static void ask(client *self, bool (*apply)(void *), void (*settle)(void *, bool))
{
    self->write = (store_write){.apply = apply, .settle = settle, .owner = self};
    if (world.database && (self->accepted || apply == apply_submission)) {
        store_submit(world.database, &self->write);
        queue_expect_job(world.queue);
    }
}

/* Equal arguments make the same question, which the cache may answer. */
static client *submit(int label, size_t request_size, size_t result_size)
{
    assert_true(world.count < MOST_JOBS);
    client *self = &world.clients[world.count++];
    *self = (client){.told = JOB_QUEUED};
    snprintf(self->question, sizeof self->question, "[%zu,%d]", result_size, label);
    self->request = padded(self->question, request_size);
    ask(self, apply_submission, settle_submission);
    return self;
}

/* ---- The daemon ---- */

static void start(void)
{
    char error[256];
    world.database = store_open(world.path, error, sizeof error);
    if (!world.database)
        return;
    world.queue = queue_new(world.database, &(queue_settings){.workers = 2});
    queue_listen(world.queue, hear_of_end, NULL);
}

static void stop(void)
{
    if (world.database)
        queue_free(world.queue);
    store_close(world.database);
    world.database = NULL;
}

/* A turn of the daemon's loop, in which every pause is over. */
static void turn(void)
{
    if (!world.database)
        return;
    world.queue->retry_at = 0;
    queue_advance(world.queue);
    queue_commit(world.queue);
    store_tend(world.database);
}

static void drain(void)
{
    int64_t counts[JOB_ABSENT];
    assert_non_null(world.database);
    for (int turns = 0; turns < MOST_TURNS; turns++) {
        turn();
        assert_true(jobs_count(world.database, counts));
        if (counts[JOB_QUEUED] + counts[JOB_RUNNING] == 0)
            return;
    }
    fail_msg("the queue does not drain");
}

static void begin_run(disk_fault fault, long at)
{
    for (int i = 0; i < world.count; i++)
        free(world.clients[i].request);
    world.count = 0;
    world.refusals = 0;
    faulty_disk_reset(fault, at);
    start();
}

/* ---- What must hold ---- */

static void check_record(const job_record *job, void *data)
{
    client *self = data;
    self->changed = true;
    assert_string_equal(job->request, self->request);
    assert_true(self->told == JOB_QUEUED || self->told == job->state);
    assert_true(job->state == JOB_DONE || (job->state == JOB_CANCELLED && self->may_be_cancelled));
    char *result = solve(self->request);
    assert_true(job->state != JOB_DONE || strcmp(job->result, result) == 0);
    free(result);
}

static void check_file(void)
{
    static const char sql[] =
        "SELECT (SELECT group_concat(integrity_check) FROM pragma_integrity_check) = 'ok' "
        "AND NOT EXISTS (SELECT 1 FROM pragma_foreign_key_check) "
        "AND (SELECT count(*) FROM requests) = (SELECT count(*) FROM jobs) "
        "AND (SELECT count(*) FROM results) = (SELECT count(*) FROM jobs WHERE state = 'done') "
        "AND NOT EXISTS (SELECT 1 FROM counts WHERE jobs != (SELECT count(*) FROM jobs j WHERE j.state = "
        "counts.state))";
    assert_int_equal(store_number(world.database, sql), 1);
}

static void check_promises(void)
{
    drain();
    check_file();
    for (client *each = world.clients; each < world.clients + world.count; each++) {
        each->changed = false;
        if (each->accepted)
            assert_true(jobs_read(world.database, each->id, check_record, each));
        assert_true(each->changed ? !each->deleted : !each->accepted || each->may_be_deleted);
    }
}

/* ---- A fault at every operation ---- */

/* Batches, large documents, the cache, cancelling, deleting, shrinking, and restarts with jobs under way. */
static void run_workload(void)
{
    for (int round = 0; round < 2; round++) {
        client *large = submit(round, LARGE, LARGE);
        submit(round, SMALL, SMALL);
        turn();
        client *running = submit(10 + round, SMALL, SMALL);
        submit(20 + round, SMALL, 5000);
        client *queued = submit(30 + round, 5000, SMALL);
        submit(40 + round, SMALL, SMALL);
        turn();
        ask(running, apply_cancel, settle_cancel);
        ask(queued, apply_cancel, settle_cancel);
        submit(round, SMALL, SMALL);
        turn();
        ask(large, apply_delete, settle_delete);
        ask(queued, apply_delete, settle_delete);
        turn();
        turn();
        for (int i = 0; i < 3; i++)
            submit(50 + 3 * round + i, SMALL, SMALL);
        turn();
        if (round == 0) {
            stop();
            start();
        }
    }
}

static void lose_power(void)
{
    faulty_disk_cut_power();
    stop();
    faulty_disk_heal();
    faulty_disk_restore_power();
    start();
}

/* A disk that is well again needs no restart, and what is acknowledged after the fault outlasts the power
 * too. */
static void run_with_fault(disk_fault fault, long at)
{
    begin_run(fault, at);
    run_workload();
    assert_true(faulty_disk_operations() >= at);
    if (fault.span == FAULT_ONCE)
        assert_int_equal(world.refusals, 0);
    if (fault.span != FAULT_POWER) {
        faulty_disk_heal();
        if (!world.database)
            start();
        client *later = submit(100, SMALL, SMALL);
        check_promises();
        assert_true(later->accepted);
        assert_null(store_trouble(world.database));
    }
    lose_power();
    check_promises();
    stop();
}

TEST(no_fault_at_any_operation_breaks_a_promise)
{
    static const disk_fault faults[] = {
        {FAULT_ONCE, SQLITE_IOERR, KEEP_NONE},    {FAULT_ONCE, SQLITE_FULL, KEEP_SOME},
        {FAULT_LASTING, SQLITE_IOERR, KEEP_SOME}, {FAULT_LASTING, SQLITE_FULL, KEEP_NONE},
        {FAULT_POWER, SQLITE_IOERR, KEEP_NONE},   {FAULT_POWER, SQLITE_IOERR, KEEP_ALL},
        {FAULT_POWER, SQLITE_IOERR, KEEP_SOME},
    };
    enum { FAULTS = sizeof faults / sizeof *faults };
    begin_run((disk_fault){FAULT_NONE, SQLITE_OK, KEEP_NONE}, 0);
    run_workload();
    long operations = faulty_disk_operations();
    check_promises();
    stop();

    long stride = world.stride > 0 ? world.stride : operations / POINTS_IN_A_SLICE;
    long runs = 0;
    for (long i = 0; i < FAULTS; i++)
        for (long at = 1 + i * stride / FAULTS; at <= operations; at += stride, runs++)
            run_with_fault(faults[i], at);
    print_message("%ld runs: %d faults, over %ld operations\n", runs, FAULTS, operations);
}

/* ---- A full disk ---- */

enum { CAPACITY = 4 << 20 };

static void begin_on_small_disk(void)
{
    begin_run((disk_fault){FAULT_NONE, SQLITE_OK, KEEP_NONE}, 0);
    faulty_disk_set_capacity(CAPACITY);
}

/* Until nothing more fits; then another program takes what is left. */
static void fill_disk(void)
{
    for (size_t size = 1 << 20; size > 8000; size /= 4) {
        client *last = NULL;
        do {
            last = submit(world.count, size, SMALL);
            turn();
        } while (last->accepted);
    }
    assert_true(faulty_disk_used() > CAPACITY - (256 << 10));
    faulty_disk_set_capacity(faulty_disk_used());
}

TEST(a_result_that_does_not_fit_fails_alone)
{
    begin_on_small_disk();
    client *huge = submit(1, SMALL, 2 * (size_t)CAPACITY);
    client *large = submit(2, SMALL, LARGE);
    client *behind = submit(3, SMALL, SMALL);
    drain();
    assert_int_equal(huge->told, JOB_FAILED);
    assert_int_equal(large->told, JOB_DONE);
    assert_int_equal(behind->told, JOB_DONE);
    assert_null(store_trouble(world.database));
    stop();
}

TEST(deleting_on_a_full_disk_frees_space)
{
    begin_on_small_disk();
    fill_disk();
    int64_t before = faulty_disk_used();
    ask(&world.clients[0], apply_delete, settle_delete);
    turn();
    assert_true(world.clients[0].deleted);
    assert_true(faulty_disk_used() < before - 900000);
    client *next = submit(-1, LARGE, LARGE);
    check_promises();
    assert_true(next->accepted);
    stop();
}

TEST(jobs_expire_on_a_full_disk)
{
    begin_on_small_disk();
    fill_disk();
    int64_t before = faulty_disk_used();
    world.queue->settings.retain_days = 1e-12;
    for (int i = 0; i < 4; i++) {
        world.queue->expire_at = 0;
        turn();
    }
    assert_true(faulty_disk_used() < before - CAPACITY / 2);
    check_file();
    stop();
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_result_that_does_not_fit_fails_alone),
        cmocka_unit_test(deleting_on_a_full_disk_frees_space),
        cmocka_unit_test(jobs_expire_on_a_full_disk),
        cmocka_unit_test(no_fault_at_any_operation_breaks_a_promise),
    };
    char folder[] = "/dev/shm/realqe-faults-XXXXXX";
    char spare[] = "/tmp/realqe-faults-XXXXXX";
    const char *place = mkdtemp(folder) ? folder : mkdtemp(spare);
    if (!place)
        return 1;
    snprintf(world.path, sizeof world.path, "%s/jobs.db", place);
    world.stride = argc > 1 && strcmp(argv[1], "every") == 0;
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    faulty_disk_reset((disk_fault){FAULT_NONE, SQLITE_OK, KEEP_NONE}, 0);
    rmdir(place);
    return failures;
}
