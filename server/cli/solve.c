/* The command `realqe solve`. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/input.h"
#include "cli/junit.h"
#include "cli/local.h"
#include "cli/options.h"
#include "common/clock.h"
#include "common/utf8.h"
#include "job/decode.h"
#include "job/view.h"

typedef struct {
    bool json;
    bool quiet;
    bool trace;
    bool events;
    long seed; /* negative if the flag is not given */
    long threads;
    job_limits limits;
    const char *text;
    const char *saved;
    const char *plot;
    option_list plot_arguments;
    json_t *plot_options;
    const char *junit;
    junit_report *report;
    bool several;
} solve_options;

/* One request, from its source to its end. `path` is NULL for the text of -e. */
typedef struct {
    const char *path;
    json_t *request;
    json_t *result;
    json_t *problem;
} solve_run;

static void read_saved_result(solve_run *run, const char *path)
{
    json_error_t error;
    json_t *saved = json_load_file(path, 0, &error);
    const json_t *kind = json_object_get(saved, "kind");
    const json_t *asked = json_object_get(run->request, "kind");
    if (!saved)
        run->problem = problem_new(PROBLEM_BAD_REQUEST, "cannot read the result: %s", error.text);
    else if (!json_is_string(kind) || !json_object_get(saved, "certainty") ||
             (json_is_string(asked) && !json_equal(kind, asked)))
        run->problem =
            problem_new(PROBLEM_BAD_REQUEST, "%s is not what --json printed for this request", path);
    else
        run->result = json_incref(saved);
    json_decref(saved);
}

static void read_and_solve(solve_run *run, const solve_options *options)
{
    const char *terminal = getenv("TERM");
    local_settings settings = {
        .threads = (int)options->threads,
        .show_events = options->events,
        .show_progress = !options->quiet && !options->trace && !options->events && isatty(STDERR_FILENO) &&
                         !(terminal && strcmp(terminal, "dumb") == 0),
        .must_return = options->several || options->report,
    };
    rq_context *context = rq_context_new();
    rq_status status = !options->text
                           ? input_read_request(&run->request, run->path, context)
                           : decode_request(&run->request, options->text, strlen(options->text), context);
    if (status == RQ_OK)
        status = job_read_limits(&settings.limits, run->request, context);
    if (status != RQ_OK)
        run->problem = job_problem(status, context);
    rq_context_free(context);

    if (status == RQ_OK && options->seed >= 0)
        json_object_set_new(run->request, "seed", json_integer(options->seed));
    if (options->limits.seconds > 0)
        settings.limits.seconds = options->limits.seconds;
    if (options->limits.megabytes > 0)
        settings.limits.megabytes = options->limits.megabytes;
    if (status == RQ_OK && options->saved)
        read_saved_result(run, options->saved);
    else if (status == RQ_OK)
        local_solve(&run->result, &run->problem, run->request, &settings);
}

static void print_json_line(const json_t *document)
{
    job_write(stdout, document);
    putchar('\n');
}

static void print_problem(const char *source, json_t *problem, const solve_options *options)
{
    json_t *event = options->events ? json_pack("{s:O}", "error", problem) : NULL;
    char *line = event ? job_encode(event) : NULL;
    if (line)
        fprintf(stderr, "%s\n", line);
    else
        problem_print(stderr, source, problem);
    free(line);
    json_decref(event);
}

static void print_run(const solve_run *run, const solve_options *options)
{
    if (options->json && (run->result || options->several)) {
        print_json_line(run->result ? run->result : run->problem);
    } else if (run->result) {
        if (options->several) {
            job_print_text(stdout, run->path);
            fputs(":\n", stdout);
        }
        job_print(stdout, run->result);
    }
    fflush(stdout);
    if (run->problem)
        print_problem(run->path && strcmp(run->path, "-") != 0 ? run->path : NULL, run->problem, options);
    else if (!options->json && !options->quiet && !options->events)
        job_print_remarks(stderr, run->result);
}

static json_t *write_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "we");
    bool written = file && fputs(text, file) >= 0;
    written = file && fclose(file) == 0 && written;
    return written ? NULL : problem_new(PROBLEM_INTERNAL, "cannot write it: %s", strerror(errno));
}

static int draw(const solve_run *run, const solve_options *options)
{
    char *picture = NULL;
    rq_context *context = rq_context_new();
    rq_context_set_timeout(context, options->limits.seconds);
    rq_status status = view_plot(&picture, run->request, run->result, options->plot_options, context);
    json_t *problem = status == RQ_OK ? write_file(options->plot, picture) : job_problem(status, context);
    if (problem)
        print_problem(options->plot, problem, options);
    int exit_status = job_exit_status(problem ? NULL : run->result, problem);
    json_decref(problem);
    rq_context_free(context);
    free(picture);
    return exit_status;
}

static int solve_one(const char *path, const solve_options *options)
{
    solve_run run = {.path = path};
    double start = clock_seconds();
    read_and_solve(&run, options);
    if (options->report)
        junit_add(options->report, path, run.request, run.result, run.problem, clock_seconds() - start);
    if (!options->saved || run.problem)
        print_run(&run, options);
    int exit_status =
        run.result && options->plot ? draw(&run, options) : job_exit_status(run.result, run.problem);
    json_decref(run.request);
    json_decref(run.result);
    json_decref(run.problem);
    return exit_status;
}

static int solve_all(char **paths, int count, solve_options *options)
{
    options->several = count > 1;
    options->report = options->junit ? junit_new() : NULL;
    int worst = count == 0 ? solve_one(NULL, options) : JOB_EXIT_ANSWERED;
    for (int i = 0; i < count; i++) {
        int exit_status = solve_one(paths[i], options);
        worst = exit_status > worst ? exit_status : worst;
    }
    if (options->report && !junit_write(options->report, options->junit))
        worst = JOB_EXIT_FAILURE;
    junit_free(options->report);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fputs("realqe: cannot write the answer to standard output\n", stderr);
        return JOB_EXIT_FAILURE;
    }
    return worst;
}

static int read_plot_options(solve_options *options, const option_command *command, int count)
{
    if (options->plot && count > 1)
        return options_misuse(command, "--plot draws one request, but there are %d", count);
    if (options->saved && !options->plot)
        return options_misuse(command, "--result needs --plot FILE.svg");
    if (!options->plot && options->plot_arguments.count > 0)
        return options_misuse(command, "--plot-option needs --plot FILE.svg");
    for (size_t i = 0; i < options->plot_arguments.count; i++) {
        const char *argument = options->plot_arguments.items[i];
        size_t length = strcspn(argument, "=");
        if (argument[length] == '\0' || json_object_setn_new(options->plot_options, argument, length,
                                                             utf8_json(argument + length + 1)) != 0)
            return options_misuse(command, "--plot-option takes NAME=VALUE, such as window=-2,2,-1,1");
    }
    return 0;
}

int solve_main(int argc, char **argv)
{
    solve_options options = {.seed = -1};
    const option_spec specs[] = {
        {"-e", "TEXT", "take the formula or request from TEXT, in place of a file", .text = &options.text},
        {"--json", NULL, "print the result as one line of JSON", .on = &options.json},
        {"--threads", "N", "use N threads (default: one for each processor)", .integer = &options.threads,
         .most = JOB_MOST_THREADS},
        {"--timeout", "SECONDS", "stop each request after this long, whatever its own limit",
         .number = &options.limits.seconds, .most = JOB_MOST_SECONDS},
        {"--megabytes", "N", "stop each request at this much memory, whatever its own limit",
         .integer = &options.limits.megabytes, .most = JOB_MOST_MEGABYTES},
        {"--plot", "FILE.svg", "draw the result", .text = &options.plot},
        {"--plot-option", "NAME=VALUE", "set view, x, y, z, window, at, size or turn; may be repeated",
         .list = &options.plot_arguments},
        {"--result", "FILE", "with --plot: draw what --json printed earlier, and do not solve",
         .text = &options.saved},
        {"--junit", "FILE", "write a JUnit report, with a test case for each request",
         .text = &options.junit},
        {"--seed", "N", "make other random choices, whatever the request's own seed",
         .integer = &options.seed, .most = UINT32_MAX},
        {"--trace", NULL, "print each attempt, with its work and outcome, on standard error",
         .on = &options.trace},
        {"--events", NULL, "print progress and errors on standard error as lines of JSON",
         .on = &options.events},
        {"--quiet", NULL, "leave out the progress, warnings, method and time", .on = &options.quiet},
        {0},
    };
    const option_command command = {
        "solve", "FILE...",
        "Solve each FILE here, with no daemon. A FILE holds a JSON request, a formula as text,\n"
        "or an SMT-LIB script (.smt2); - is standard input.\n",
        specs};
    int count = 0;
    int exit_status = 0;
    if (!options_read(&command, argc, argv, &count, &exit_status))
        return exit_status;
    if ((count > 0) == (options.text != NULL))
        return options_misuse(&command, "give a FILE, - for standard input, or -e TEXT%s",
                              count ? ", not both" : "");
    job_trace_to(options.trace ? stderr : NULL);
    options.plot_options = json_object();
    exit_status = read_plot_options(&options, &command, count);
    if (exit_status == 0)
        exit_status = solve_all(argv, count, &options);
    json_decref(options.plot_options);
    return exit_status;
}
