/* The program `realqe`. Loading the libraries for HTTP, TLS and NATS takes longer than solving a small
 * problem, so the commands that need them are in a second program, which this one turns into. */
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands.h"
#include "job/job.h"

static const char *const COMMANDS[] = {"solve", "smt", "serve", "submit", "worker", "health", "backup", NULL};

static const char USAGE[] =
    "Usage: realqe COMMAND [OPTION]... [FILE]...\n"
    "\n"
    "Exact answers to questions about real polynomials.\n"
    "\n"
    "Commands:\n"
    "  solve     solve requests here, with no daemon\n"
    "  smt       hold an SMT-LIB dialogue on standard input and output\n"
    "  serve     run the daemon and its dashboard\n"
    "  submit    send requests to a daemon, wait, and print the answers\n"
    "  worker    solve for a daemon on another machine, through NATS\n"
    "  health    ask a daemon whether it is well\n"
    "  backup    copy a daemon's database, while it runs\n"
    "\n"
    "'realqe COMMAND --help' lists a command's options; 'realqe --version' names the release.\n"
    "\n"
    "Example:\n"
    "  realqe solve -e 'exists x: x^2 + b*x + c = 0'\n"
    "\n"
    "Exit status: 0 answered; 1 a check does not hold, or a limit is below at_least;\n"
    "2 bad request or usage; 3 a time or memory limit was reached; 4 anything else.\n";

static int run_service(char **argv)
{
    static const char *const places[] = {"realqe-service", "../libexec/realqe/realqe-service"};
    char folder[PATH_MAX] = "";
    if (readlink("/proc/self/exe", folder, sizeof folder - 1) > 0)
        *strrchr(folder, '/') = '\0';
    errno = ENOENT;
    for (size_t i = 0; i < sizeof places / sizeof *places && errno == ENOENT; i++) {
        char path[PATH_MAX + 64];
        snprintf(path, sizeof path, "%s/%s", folder, places[i]);
        execv(path, argv);
    }
    fprintf(stderr, "realqe: cannot run realqe-service from %s or from %s/../libexec/realqe: %s\n", folder,
            folder, strerror(errno));
    return JOB_EXIT_FAILURE;
}

static int run_command(char **argv, int argc)
{
    if (strcmp(argv[1], "solve") == 0)
        return solve_main(argc - 1, argv + 1);
    if (strcmp(argv[1], "smt") == 0)
        return smt_main(argc - 1, argv + 1);
    for (const char *const *command = COMMANDS; *command; command++)
        if (strcmp(argv[1], *command) == 0)
            return run_service(argv);
    const char *nearest = job_nearest_word(argv[1], COMMANDS);
    fprintf(stderr, "realqe: unknown command '%s'", argv[1]);
    if (nearest)
        fprintf(stderr, "; did you mean '%s'?", nearest);
    fputs("\nTry 'realqe --help'.\n", stderr);
    return JOB_EXIT_BAD_REQUEST;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        fputs(USAGE, stderr);
        return JOB_EXIT_BAD_REQUEST;
    }
    if (argc == 3 && strcmp(argv[1], "help") == 0)
        return run_command((char *[]){argv[0], argv[2], "--help", NULL}, 3);
    if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0 || strcmp(argv[1], "help") == 0)
        fputs(USAGE, stdout);
    else if (strcmp(argv[1], "--version") == 0)
        printf("realqe %s\n", rq_version());
    else
        return run_command(argv, argc);
    return 0;
}
