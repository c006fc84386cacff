/* The command `realqe solve`. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/input.h"
#include "cli/local.h"
#include "cli/options.h"
#include "common/clock.h"
#include "job/decode.h"

typedef struct {
    bool json;
    bool quiet;
    long threads;
    job_limits limits;
    const char *text;
    bool several;
} solve_options;

/* One request, from its source to its end. `path` is NULL for the text of -e. */
typedef struct {
    const char *path;
    json_t *request;
    json_t *result;
    json_t *problem;
} solve_run;

static void read_and_solve(solve_run *run, const solve_options *options)
{
    const char *terminal = getenv("TERM");
    local_settings settings = {
        .threads = (int)options->threads,
        .show_progress =
            !options->quiet && isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0),
        .must_return = options->several,
    };
    rq_context *context = rq_context_new();
    rq_status status = run->path
                           ? input_read_request(&run->request, run->path, context)
                           : decode_request(&run->request, options->text, strlen(options->text), context);
    if (status == RQ_OK)
        status = job_read_limits(&settings.limits, run->request, context);
    if (status != RQ_OK)
        run->problem = job_problem(status, context);
    rq_context_free(context);

    if (options->limits.seconds > 0)
        settings.limits.seconds = options->limits.seconds;
    if (options->limits.megabytes > 0)
        settings.limits.megabytes = options->limits.megabytes;
    if (status == RQ_OK)
        local_solve(&run->result, &run->problem, run->request, &settings);
}

static void print_json_line(const json_t *document)
{
    char *line = job_encode(document);
    puts(line ? line : "null");
    free(line);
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
        problem_print(stderr, run->path && strcmp(run->path, "-") != 0 ? run->path : NULL, run->problem);
    else if (!options->json && !options->quiet)
        job_print_remarks(stderr, run->result);
}

static int solve_one(const char *path, const solve_options *options)
{
    solve_run run = {.path = path};
    read_and_solve(&run, options);
    print_run(&run, options);
    int exit_status = job_exit_status(run.result, run.problem);
    json_decref(run.request);
    json_decref(run.result);
    json_decref(run.problem);
    return exit_status;
}

static int solve_all(char **paths, int count, solve_options *options)
{
    options->several = count > 1;
    int worst = count == 0 ? solve_one(NULL, options) : JOB_EXIT_ANSWERED;
    for (int i = 0; i < count; i++) {
        int exit_status = solve_one(paths[i], options);
        worst = exit_status > worst ? exit_status : worst;
    }
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fputs("realqe: cannot write the answer to standard output\n", stderr);
        return JOB_EXIT_FAILURE;
    }
    return worst;
}

int solve_main(int argc, char **argv)
{
    solve_options options = {0};
    const option_spec specs[] = {
        {"-e", "TEXT", "take the formula or request from TEXT, in place of a file", .text = &options.text},
        {"--json", NULL, "print the result as one line of JSON", .on = &options.json},
        {"--threads", "N", "use N threads (default: one for each processor)", .integer = &options.threads,
         .most = JOB_MOST_THREADS},
        {"--timeout", "SECONDS", "stop each request after this long, whatever its own limit",
         .number = &options.limits.seconds, .most = JOB_MOST_SECONDS},
        {"--megabytes", "N", "stop each request at this much memory, whatever its own limit",
         .integer = &options.limits.megabytes, .most = JOB_MOST_MEGABYTES},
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
    return solve_all(argv, count, &options);
}
