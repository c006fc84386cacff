/* Command-line flags, read from a table. */
#include "cli/options.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "job/job.h"

enum { MOST_FLAGS = 64, HELP_COLUMN = 28 };

int options_misuse(const option_command *command, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "realqe %s: ", command->name);
    vfprintf(stderr, format, arguments);
    fprintf(stderr, "\nTry 'realqe %s --help'.\n", command->name);
    va_end(arguments);
    return JOB_EXIT_BAD_REQUEST;
}

static void print_help(const option_command *command)
{
    printf("Usage: realqe %s [OPTION]...", command->name);
    if (command->operands)
        printf(" %s", command->operands);
    printf("\n\n%s\nOptions:\n", command->description);
    for (const option_spec *option = command->options; option->flag; option++) {
        int width = printf("  %s %s", option->flag, option->placeholder ? option->placeholder : "");
        printf("%*s%s\n", width < HELP_COLUMN ? HELP_COLUMN - width : 1, "", option->help);
    }
    printf("  %-*s%s\n", HELP_COLUMN - 2, "--help", "print this help");
}

static const option_spec *find_option(const option_command *command, const char *word, size_t length)
{
    for (const option_spec *option = command->options; option->flag; option++)
        if (strlen(option->flag) == length && memcmp(option->flag, word, length) == 0)
            return option;
    return NULL;
}

static int refuse_unknown(const option_command *command, const char *word, size_t length)
{
    const char *flags[MOST_FLAGS + 1] = {NULL};
    for (size_t i = 0; i < MOST_FLAGS && command->options[i].flag; i++)
        flags[i] = command->options[i].flag;
    char flag[64];
    snprintf(flag, sizeof flag, "%.*s", (int)length, word);
    const char *nearest = job_nearest_word(flag, flags);
    if (nearest)
        return options_misuse(command, "unknown option '%s'; did you mean '%s'?", flag, nearest);
    return options_misuse(command, "unknown option '%s'", flag);
}

static int store_value(const option_command *command, const option_spec *option, const char *value)
{
    if (option->text) {
        *option->text = value;
        return 0;
    }
    if (option->list) {
        if (option->list->count == OPTION_LIST_CAPACITY)
            return options_misuse(command, "%s is given more than %d times", option->flag,
                                  OPTION_LIST_CAPACITY);
        option->list->items[option->list->count++] = value;
        return 0;
    }
    char *end = NULL;
    double number = option->integer ? (double)strtol(value, &end, 10) : strtod(value, &end);
    if (end == value || *end != '\0' || !(number >= option->least && number <= option->most))
        return options_misuse(command, "%s takes a %snumber from %.10g to %.10g, not '%s'", option->flag,
                              option->integer ? "whole " : "", option->least, option->most, value);
    if (option->integer)
        *option->integer = (long)number;
    else
        *option->number = number;
    return 0;
}

/* Reads the flag at argv[*position], and leaves `*position` at the last word that it used. */
static int read_flag(const option_command *command, int argc, char **argv, int *position)
{
    const char *word = argv[*position];
    size_t length = strcspn(word, "=");
    const option_spec *option = find_option(command, word, length);
    if (!option)
        return refuse_unknown(command, word, length);
    if (option->on) {
        *option->on = true;
        return word[length] ? options_misuse(command, "%s takes no value", option->flag) : 0;
    }
    if (word[length])
        return store_value(command, option, word + length + 1);
    if (++*position == argc)
        return options_misuse(command, "%s needs a value: %s %s", option->flag, option->flag,
                              option->placeholder);
    return store_value(command, option, argv[*position]);
}

bool options_read(const option_command *command, int argc, char **argv, int *operand_count, int *exit_status)
{
    bool only_operands = false;
    *operand_count = 0;
    *exit_status = 0;
    for (int i = 1; i < argc && *exit_status == 0; i++) {
        if (only_operands || argv[i][0] != '-' || argv[i][1] == '\0') {
            if (!command->operands)
                *exit_status = options_misuse(command, "unexpected argument '%s'", argv[i]);
            argv[(*operand_count)++] = argv[i];
        } else if (strcmp(argv[i], "--") == 0) {
            only_operands = true;
        } else if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0) {
            print_help(command);
            return false;
        } else {
            *exit_status = read_flag(command, argc, argv, &i);
        }
    }
    return *exit_status == 0;
}
