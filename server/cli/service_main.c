/* The program `realqe-service`, which `realqe` turns into for the commands that use the network. Its child
 * processes are this program too, under roles that are not for users. */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/submit.h"
#include "job/problem.h"
#include "nats/relay.h"
#include "worker/runner.h"

static const struct {
    const char *name;
    int (*run)(int argc, char **argv);
} COMMANDS[] = {
    {"serve", serve_main},   {"submit", submit_main},    {"worker", worker_main},  {"health", health_main},
    {"backup", backup_main}, {RUNNER_ROLE, runner_main}, {RELAY_ROLE, relay_main},
};

/* If the database took the number of a closed standard stream, the log would be written into it. */
static void fill_standard_streams(void)
{
    int descriptor = 0;
    while (descriptor >= 0 && descriptor <= STDERR_FILENO)
        descriptor = open("/dev/null", O_RDWR);
    if (descriptor >= 0)
        close(descriptor);
}

int main(int argc, char **argv)
{
    fill_standard_streams();
    prctl(PR_SET_NAME, "realqe");
    for (size_t i = 0; argc > 1 && i < sizeof COMMANDS / sizeof *COMMANDS; i++)
        if (strcmp(argv[1], COMMANDS[i].name) == 0)
            return COMMANDS[i].run(argc - 1, argv + 1);
    fputs("This program is a part of realqe. Try 'realqe --help'.\n", stderr);
    return JOB_EXIT_BAD_REQUEST;
}
