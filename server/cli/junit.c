/* Writes the JUnit report. Every string may come from a user or a server, so each goes through write_text. */
#include "cli/junit.h"

#include <errno.h>

#include "base/unicode.h"
#include "job/job.h"

struct junit_report {
    json_t *cases; /* the XML of each test case */
    int failures;
    int errors;
    double seconds;
};

junit_report *junit_new(void)
{
    junit_report *report = flint_calloc(1, sizeof *report);
    report->cases = json_array();
    return report;
}

void junit_free(junit_report *report)
{
    if (report != NULL)
        json_decref(report->cases);
    flint_free(report);
}

/* The length of the character that starts `text` if XML allows it, and else 0. */
static size_t allowed_length(const char *text)
{
    uint32_t code = 0;
    size_t length = unicode_decode(&code, text);
    return (code < ' ' && code != '\n' && code != '\t') || code == 0xfffe || code == 0xffff ? 0 : length;
}

static void write_text(FILE *out, const char *text)
{
    while (*text != '\0') {
        size_t length = allowed_length(text);
        if (length == 0)
            fputc('?', out);
        else if (strchr("<>&\"", *text) != NULL)
            fprintf(out, "&#%d;", *text);
        else
            fwrite(text, 1, length, out);
        text += length > 0 ? length : 1;
    }
}

static void write_attribute(FILE *out, const char *name, const char *value)
{
    fprintf(out, " %s=\"", name);
    write_text(out, value);
    fputc('"', out);
}

static const char *member_or(const json_t *object, const char *key, const char *fallback)
{
    const json_t *value = json_object_get(object, key);
    return json_string_length(value) > 0 ? json_string_value(value) : fallback;
}

/* The answer or the problem as it is printed; the caller frees it. NULL if memory has run out. */
static char *outcome_text(const json_t *result, const json_t *problem)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (out == NULL)
        return NULL;
    if (result != NULL) {
        job_print(out, result);
        job_print_remarks(out, result);
    } else {
        problem_print(out, NULL, problem);
    }
    fclose(out);
    return text;
}

static void write_outcome(FILE *out, int exit_status, const json_t *result, const json_t *problem)
{
    char *text = outcome_text(result, problem);
    if (text == NULL)
        return;
    const char *element = exit_status == JOB_EXIT_ANSWERED        ? "system-out"
                          : exit_status == JOB_EXIT_DOES_NOT_HOLD ? "failure"
                                                                  : "error";
    fprintf(out, "      <%s", element);
    if (exit_status != JOB_EXIT_ANSWERED) {
        char *end = text + strcspn(text, "\n");
        char saved = *end;
        *end = '\0';
        write_attribute(out, "type", result != NULL ? "counterexample" : member_or(problem, "code", "error"));
        write_attribute(out, "message", text);
        *end = saved;
    }
    fputc('>', out);
    write_text(out, text);
    fprintf(out, "</%s>\n", element);
    free(text);
}

void junit_add(junit_report *report, const char *file, const json_t *request, const json_t *result,
               const json_t *problem, double seconds)
{
    int exit_status = job_exit_status(result, problem);
    report->failures += exit_status == JOB_EXIT_DOES_NOT_HOLD;
    report->errors += exit_status > JOB_EXIT_DOES_NOT_HOLD;
    report->seconds += seconds;

    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (out == NULL)
        return;
    bool named = file != NULL && strcmp(file, "-") != 0;
    fputs("    <testcase", out);
    write_attribute(out, "classname", named ? file : "realqe");
    write_attribute(out, "name", member_or(request, "name", named ? file : "request"));
    if (named)
        write_attribute(out, "file", file);
    fprintf(out, " time=\"%.3f\">\n", seconds);
    write_outcome(out, exit_status, result, problem);
    fputs("    </testcase>\n", out);
    fclose(out);
    json_array_append_new(report->cases, json_string(text));
    free(text);
}

bool junit_write(junit_report *report, const char *path)
{
    FILE *out = fopen(path, "w");
    bool written = out != NULL;
    if (written) {
        fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n", out);
        for (int i = 0; i < 2; i++)
            fprintf(out, "%s name=\"realqe\" tests=\"%zu\" failures=\"%d\" errors=\"%d\" time=\"%.3f\">\n",
                    i == 0 ? "<testsuites" : "  <testsuite", json_array_size(report->cases), report->failures,
                    report->errors, report->seconds);
        for (size_t i = 0; i < json_array_size(report->cases); i++)
            fputs(json_string_value(json_array_get(report->cases, i)), out);
        fputs("  </testsuite>\n</testsuites>\n", out);
        written = !ferror(out);
        written &= fclose(out) == 0;
    }
    if (!written) {
        const char *reason = strerror(errno);
        fputs("realqe: cannot write the report to ", stderr);
        job_print_text(stderr, path);
        fprintf(stderr, ": %s\n", reason);
    }
    return written;
}
