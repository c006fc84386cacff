/* Solving one request with no daemon. */
#include "cli/local.h"

#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#include "common/clock.h"
#include "job/memory.h"
#include "worker/runner.h"

static const double PROGRESS_INTERVAL_SECONDS = 0.2;

static const char *volatile current_step = "reading";

static void note_step(void *data, const char *step, long done, long total)
{
    (void)data;
    (void)done;
    (void)total;
    current_step = step;
}

static void exit_without_memory(void)
{
    fprintf(stderr, "realqe: the limit of the available memory was reached in the step \"%s\"\n",
            current_step);
    _exit(JOB_EXIT_LIMIT);
}

static void exit_after_crash(int number)
{
    (void)number;
    const char *parts[] = {"realqe: the solver crashed in the step \"", current_step,
                           "\"; please report this\n"};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        if (write(STDERR_FILENO, parts[i], strlen(parts[i])) < 0)
            break;
    _exit(JOB_EXIT_FAILURE);
}

/* The handler has a stack of its own, since the crash may be an overflow of the usual one. */
static void report_crashes(void)
{
    static char stack[1 << 16];
    static const int signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    struct sigaction action = {.sa_handler = exit_after_crash, .sa_flags = SA_ONSTACK};
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++)
        sigaction(signals[i], &action, NULL);
}

static void solve_here(json_t **result, json_t **problem, const json_t *request, int threads)
{
    memory_on_exhaustion(exit_without_memory);
    report_crashes();
    rq_context *context = rq_context_new();
    rq_context_set_threads(context, threads);
    rq_context_set_progress(context, note_step, NULL);
    rq_status status = job_solve(result, request, context);
    if (status != RQ_OK)
        *problem = job_problem(status, context);
    rq_context_free(context);
}

static void show_progress(const runner *solver)
{
    job_progress progress = runner_progress(solver);
    fprintf(stderr, "\r\033[K%6.1f s  %.45s", clock_seconds() - solver->started, progress.step);
    if (progress.total > 0)
        fprintf(stderr, "  %ld of %ld", progress.done, progress.total);
    else if (progress.done > 0)
        fprintf(stderr, "  %ld", progress.done);
}

/* Nobody is left to read the answer if this cannot be written. */
static void show_event(const runner *solver)
{
    job_progress progress = runner_progress(solver);
    json_t *event = json_pack("{s:{s:s, s:I, s:I}}", "progress", "step", progress.step, "done",
                              (json_int_t)progress.done, "total", (json_int_t)progress.total);
    char *line = event ? job_encode(event) : NULL;
    if (line && fprintf(stderr, "%s\n", line) < 0)
        _exit(JOB_EXIT_FAILURE);
    free(line);
    json_decref(event);
}

static void solve_watched(json_t **result, json_t **problem, const json_t *request,
                          const local_settings *settings)
{
    /* A child that dies as it is being written to must not take this process with it. */
    void (*on_broken_pipe)(int) = signal(SIGPIPE, SIG_IGN);
    char *encoded = json_dumps(request, JSON_COMPACT);
    message task = message_of(TASK_SOLVE, encoded, NULL, NULL);
    runner solver = {.forks = true};
    runner_begin(&solver, &task, settings->limits, settings->threads);
    free(encoded);

    task_outcome outcome = {0};
    while (!runner_wait(&solver, &outcome, PROGRESS_INTERVAL_SECONDS))
        if (settings->show_events)
            show_event(&solver);
        else if (settings->show_progress)
            show_progress(&solver);
    if (settings->show_progress)
        fputs("\r\033[K", stderr);
    runner_stop(&solver);
    process_collect_killed(true);
    signal(SIGPIPE, on_broken_pipe);

    json_t *document = json_loads(outcome.document, 0, NULL);
    if (!document)
        *problem = problem_new(PROBLEM_INTERNAL, "the answer could not be read");
    else
        *(outcome.type == OUTCOME_ANSWER ? result : problem) = document;
    task_outcome_clear(&outcome);
}

/* The system ends a process at that limit without a word, so another must be there to say why. */
static bool system_limits_time(void)
{
    struct rlimit limit;
    return getrlimit(RLIMIT_CPU, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

void local_solve(json_t **result, json_t **problem, const json_t *request, const local_settings *settings)
{
    *result = NULL;
    *problem = NULL;
    if (settings->limits.seconds > 0 || settings->limits.megabytes > 0 || settings->show_progress ||
        settings->show_events || settings->must_return || system_limits_time())
        solve_watched(result, problem, request, settings);
    else
        solve_here(result, problem, request, settings->threads);
}
