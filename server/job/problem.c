/* Problem documents. */
#include "job/problem.h"

#include <stdarg.h>
#include <string.h>

#include "common/utf8.h"
#include "job/kind.h"

static const struct {
    const char *code;
    const char *title;
    int status;
    int exit_status;
} PROBLEMS[] = {
    [PROBLEM_BAD_REQUEST] = {"bad-request", "Bad Request", 400, JOB_EXIT_BAD_REQUEST},
    [PROBLEM_TOO_LARGE] = {"too-large", "Content Too Large", 413, JOB_EXIT_BAD_REQUEST},
    [PROBLEM_UNSUPPORTED] = {"unsupported", "Unprocessable Content", 422, JOB_EXIT_FAILURE},
    [PROBLEM_TIME_LIMIT] = {"time-limit", "Unprocessable Content", 422, JOB_EXIT_LIMIT},
    [PROBLEM_MEMORY_LIMIT] = {"memory-limit", "Unprocessable Content", 422, JOB_EXIT_LIMIT},
    [PROBLEM_CRASHED] = {"crashed", "Internal Server Error", 500, JOB_EXIT_FAILURE},
    [PROBLEM_INTERNAL] = {"internal", "Internal Server Error", 500, JOB_EXIT_FAILURE},
    [PROBLEM_UNAUTHORIZED] = {"unauthorized", "Unauthorized", 401, JOB_EXIT_FAILURE},
    [PROBLEM_FORBIDDEN] = {"forbidden", "Forbidden", 403, JOB_EXIT_FAILURE},
    [PROBLEM_NOT_FOUND] = {"not-found", "Not Found", 404, JOB_EXIT_FAILURE},
    [PROBLEM_METHOD_NOT_ALLOWED] = {"method-not-allowed", "Method Not Allowed", 405, JOB_EXIT_FAILURE},
    [PROBLEM_CONFLICT] = {"conflict", "Conflict", 409, JOB_EXIT_FAILURE},
    [PROBLEM_KEY_IN_USE] = {"key-in-use", "Unprocessable Content", 422, JOB_EXIT_BAD_REQUEST},
    [PROBLEM_QUEUE_FULL] = {"queue-full", "Too Many Requests", 429, JOB_EXIT_FAILURE},
    [PROBLEM_UNAVAILABLE] = {"unavailable", "Service Unavailable", 503, JOB_EXIT_FAILURE},
};

json_t *problem_new(problem_code code, const char *format, ...)
{
    char detail[2 * CONTEXT_ERROR_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    return json_pack("{s:s, s:s, s:i, s:s, s:o}", "type", "about:blank", "title", PROBLEMS[code].title,
                     "status", PROBLEMS[code].status, "code", PROBLEMS[code].code, "detail",
                     utf8_json(detail));
}

json_t *problem_of_limit(problem_code code, double amount, const char *step)
{
    char limit[96];
    bool time = code == PROBLEM_TIME_LIMIT;
    if (amount > 0)
        snprintf(limit, sizeof limit, "the %s limit of %.10g %s%s", time ? "time" : "memory", amount,
                 time ? "second" : "megabyte", amount == 1 ? "" : "s");
    else
        snprintf(limit, sizeof limit, "%s", time ? "the time limit" : "the limit of the available memory");
    if (step[0] == '\0')
        step = "reading";
    json_t *problem = problem_new(code, "%s was reached in the step \"%s\"", limit, step);
    json_object_set_new(problem, "step", utf8_json(step));
    return problem;
}

json_t *problem_of_timeout(double seconds, const rq_context *context)
{
    json_t *problem = problem_of_limit(PROBLEM_TIME_LIMIT, seconds, rq_context_current_step(context));
    const char *known = strstr(rq_context_error(context), "; ");
    if (known) {
        char detail[2 * CONTEXT_ERROR_SIZE];
        snprintf(detail, sizeof detail, "%s%s", json_string_value(json_object_get(problem, "detail")), known);
        json_object_set_new(problem, "detail", utf8_json(detail));
    }
    return problem;
}

/* The length of a place such as `scheme[1]` or `limits.seconds` that is followed by a colon, or 0. */
static size_t place_size(const char *message)
{
    size_t size = strspn(message, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.[]");
    return size < 100 && strncmp(message + size, ": ", 2) == 0 ? size : 0;
}

static json_t *pointer_to(const char *place, size_t size)
{
    char pointer[104] = "/";
    size_t length = 1;
    for (size_t i = 0; i < size; i++)
        if (place[i] != ']')
            pointer[length++] = place[i] == '[' || place[i] == '.' ? '/' : place[i];
    return json_stringn(pointer, length);
}

static json_t *bad_request(const rq_context *context)
{
    const char *message = rq_context_error(context);
    long line = rq_context_error_line(context);
    long column = rq_context_error_column(context);
    size_t size = place_size(message);
    json_t *problem = NULL;
    if (line > 0) {
        problem = problem_new(PROBLEM_BAD_REQUEST, "%.*s%sline %ld, column %ld: %s", (int)size, message,
                              size > 0 ? ", " : "", line, column, size > 0 ? message + size + 2 : message);
        json_object_set_new(problem, "line", json_integer(line));
        json_object_set_new(problem, "column", json_integer(column));
    } else {
        problem = problem_new(PROBLEM_BAD_REQUEST, "%s", message);
    }
    if (size > 0)
        json_object_set_new(problem, "pointer", pointer_to(message, size));
    return problem;
}

json_t *job_problem(rq_status status, const rq_context *context)
{
    const char *step = rq_context_current_step(context);
    if (status == RQ_BAD_INPUT)
        return bad_request(context);
    if (status == RQ_TIMEOUT)
        return problem_of_timeout(0, context);
    json_t *problem = problem_new(status == RQ_UNSUPPORTED ? PROBLEM_UNSUPPORTED : PROBLEM_INTERNAL, "%s",
                                  rq_context_error(context));
    if (step[0] != '\0')
        json_object_set_new(problem, "step", utf8_json(step));
    return problem;
}

bool problem_is(const json_t *problem, problem_code code)
{
    const char *name = json_string_value(json_object_get(problem, "code"));
    return name && strcmp(name, PROBLEMS[code].code) == 0;
}

void problem_print(FILE *out, const char *source, const json_t *problem)
{
    const char *detail = json_string_value(json_object_get(problem, "detail"));
    fputs("realqe: ", out);
    job_print_text(out, source);
    fputs(source ? ": " : "", out);
    job_print_text(out, detail ? detail : "failed for an unknown reason");
    fputc('\n', out);
}

int job_exit_status(const json_t *result, const json_t *problem)
{
    if (result)
        return json_is_false(json_object_get(result, "holds")) ? JOB_EXIT_DOES_NOT_HOLD : JOB_EXIT_ANSWERED;
    for (size_t code = 0; code < sizeof PROBLEMS / sizeof *PROBLEMS; code++)
        if (problem_is(problem, (problem_code)code))
            return PROBLEMS[code].exit_status;
    return JOB_EXIT_FAILURE;
}
