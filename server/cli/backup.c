/* The command `realqe backup`. */
#include "store/backup.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands.h"
#include "cli/options.h"
#include "job/problem.h"

enum { ERROR_SIZE = 2 * PATH_MAX };

static bool copy_to_output(FILE *file)
{
    char block[1 << 16];
    for (size_t count; (count = fread(block, 1, sizeof block, file)) > 0;)
        if (fwrite(block, 1, count, stdout) != count)
            return false;
    return !ferror(file) && fflush(stdout) == 0;
}

/* SQLite can write only to a file, and in a container the database's folder may be the only writable one. */
static bool backup_to_output(const char *database, char error[ERROR_SIZE])
{
    char path[PATH_MAX + 32];
    snprintf(path, sizeof path, "%s.backup-%ld", database, (long)getpid());
    if (!backup_file(database, path, error, ERROR_SIZE))
        return false;
    FILE *file = fopen(path, "rbe");
    unlink(path);
    bool written = file && copy_to_output(file);
    snprintf(error, ERROR_SIZE, "cannot write the copy to standard output: %s", strerror(errno));
    if (file)
        fclose(file);
    return written;
}

int backup_main(int argc, char **argv)
{
    const char *database = "realqe.db";
    const option_spec specs[] = {
        {"--db", "FILE", "the database to copy (default: realqe.db)", .text = &database},
        {0},
    };
    const option_command command = {"backup", "FILE",
                                    "Copy a daemon's database to the new FILE; - is standard output.\n"
                                    "The daemon may be running, and goes on meanwhile.\n",
                                    specs};
    int count = 0;
    int exit_status = 0;
    if (!options_read(&command, argc, argv, &count, &exit_status))
        return exit_status;
    if (count != 1 || argv[0][0] == '\0')
        return options_misuse(&command, "give one FILE for the copy, or - for standard output");
    bool to_output = strcmp(argv[0], "-") == 0;
    if (to_output && isatty(STDOUT_FILENO))
        return options_misuse(&command, "standard output is a terminal; send it to a file");
    signal(SIGXFSZ, SIG_IGN);
    char error[ERROR_SIZE];
    if (to_output ? backup_to_output(database, error) : backup_file(database, argv[0], error, sizeof error))
        return 0;
    fprintf(stderr, "realqe: %s\n", error);
    return JOB_EXIT_FAILURE;
}
