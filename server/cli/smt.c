/* The command `realqe smt`. */
#include <errno.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/options.h"
#include "cli/standby.h"
#include "common/clock.h"
#include "job/job.h"
#include "job/memory.h"
#include "realqe/dialogue.h"

/* The solver's own stop comes first, and keeps a core that is not yet the smallest. */
static const double GRACE_SECONDS = 0.25;

typedef struct {
    rq_context *context;
    int threads;
} settings;

static void exit_without_memory(void)
{
    if (!standby_is_ready()) {
        fputs("(error \"the limit of the available memory was reached\")\n", stdout);
        fflush(stdout);
    }
    _exit(JOB_EXIT_LIMIT);
}

static rq_status guard_command(void *data, double seconds)
{
    const settings *given = data;
    double start = clock_seconds();
    rq_context_set_threads(given->context, given->threads); /* this ends them, until they are next needed */
    if (standby_begin(seconds + GRACE_SECONDS))
        return RQ_OK;
    return clock_seconds() - start >= seconds ? RQ_TIMEOUT : RQ_INTERNAL;
}

static void print_response(void *data, const char *text)
{
    (void)data;
    standby_end();
    job_print_text(stdout, text);
    if (fflush(stdout) == 0)
        return;
    fputs("realqe: cannot write the answer to standard output\n", stderr);
    _exit(JOB_EXIT_FAILURE);
}

/* read() gives what has come, where fread() would wait for more. */
static int converse(rq_dialogue *dialogue, rq_context *context)
{
    char block[1 << 14];
    for (;;) {
        ssize_t count = read(STDIN_FILENO, block, sizeof block);
        if (count < 0 && errno != EINTR) {
            fprintf(stderr, "realqe: cannot read standard input: %s\n", strerror(errno));
            return JOB_EXIT_FAILURE;
        }
        if (count == 0 || (count > 0 && !rq_dialogue_feed(dialogue, block, (size_t)count, context)))
            break;
    }
    rq_dialogue_end(dialogue, context);
    return JOB_EXIT_ANSWERED;
}

int smt_main(int argc, char **argv)
{
    long threads = 0;
    long seed = 0;
    double seconds = 0;
    const option_spec specs[] = {
        {"--threads", "N", "use N threads (default: one for each processor)", .integer = &threads,
         .most = JOB_MOST_THREADS},
        {"--timeout", "SECONDS", "answer unknown to a check after this long, whatever :timeout says",
         .number = &seconds, .most = JOB_MOST_SECONDS},
        {"--seed", "N", "make other random choices", .integer = &seed, .most = UINT32_MAX},
        {0},
    };
    const option_command command = {
        "smt", NULL,
        "Hold an SMT-LIB dialogue on standard input and output. Each command is answered at once,\n"
        "and an error is reported and skipped.\n",
        specs};
    int count = 0;
    int exit_status = 0;
    if (!options_read(&command, argc, argv, &count, &exit_status))
        return exit_status;
    if (!standby_prepare(&exit_status))
        return exit_status;
    memory_on_exhaustion(exit_without_memory);
    rq_context *context = rq_context_new();
    rq_context_set_threads(context, (int)threads);
    rq_context_set_seed(context, (uint64_t)seed);
    settings given = {context, (int)threads};
    rq_dialogue *dialogue = rq_dialogue_new(seconds, print_response, &given);
    rq_dialogue_set_guard(dialogue, guard_command);
    exit_status = converse(dialogue, context);
    rq_dialogue_free(dialogue);
    rq_context_free(context);
    return exit_status;
}
