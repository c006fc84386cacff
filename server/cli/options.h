/* Command-line flags, read from a table that also gives `--help`, so that the two cannot disagree. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>

enum { OPTION_LIST_CAPACITY = 32 };

typedef struct {
    const char *items[OPTION_LIST_CAPACITY];
    size_t count;
} option_list;

/* Exactly one of the five targets is set. A target keeps its value when the flag is not given. */
typedef struct {
    const char *flag;        /* "--threads" or "-e" */
    const char *placeholder; /* "N"; NULL for a switch */
    const char *help;
    bool *on;
    const char **text;
    option_list *list; /* the flag may be repeated */
    long *integer;
    double *number;
    double least; /* the range of an integer or a number */
    double most;
} option_spec;

typedef struct {
    const char *name;           /* "solve" */
    const char *operands;       /* "FILE...", or NULL if the command takes none */
    const char *description;    /* whole lines */
    const option_spec *options; /* ends with an entry whose flag is NULL */
} option_command;

/* Reads argv[1..], as `--flag VALUE` or `--flag=VALUE`, and moves the operands to argv[0..*operand_count).
 * Returns false if the command is over, after the help or a usage error; `*exit_status` is then set. */
bool options_read(const option_command *command, int argc, char **argv, int *operand_count, int *exit_status);

/* Reports a mistake in the use of the command, and returns the exit status for it. */
int options_misuse(const option_command *command, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
