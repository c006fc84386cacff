/* The command `realqe worker`. */
#include "nats/worker.h"

#include "cli/commands.h"
#include "cli/options.h"
#include "job/limits.h"

int worker_main(int argc, char **argv)
{
    nats_settings settings = {0};
    long threads = 0;
    const option_spec specs[] = {
        {"--threads", "N", "threads for each job (default: one for each processor)", .integer = &threads,
         .most = JOB_MOST_THREADS},
        NATS_OPTIONS(settings),
        {0},
    };
    const option_command command = {"worker", NULL,
                                    "Solve jobs, one at a time, for a daemon that was started with --nats.\n"
                                    "On SIGTERM the job in hand goes back to the queue.\n",
                                    specs};
    int count = 0;
    int exit_status = 0;
    if (!options_read(&command, argc, argv, &count, &exit_status))
        return exit_status;
    const char *complaint = nats_settings_complete(&settings);
    if (complaint || !settings.url)
        return options_misuse(&command, "%s",
                              complaint ? complaint : "give the broker's address: --nats URL");
    return worker_run(&settings, (int)threads);
}
