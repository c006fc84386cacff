/* Failures as RFC 9457 problem documents, and the exit statuses that go with them. The member `code` names
 * the sort of failure for programs, and `detail` its cause for people. */
#ifndef JOB_PROBLEM_H
#define JOB_PROBLEM_H

#include <jansson.h>
#include <stdio.h>

#include "base/context.h"

enum {
    JOB_EXIT_ANSWERED = 0,
    JOB_EXIT_DOES_NOT_HOLD = 1,
    JOB_EXIT_BAD_REQUEST = 2,
    JOB_EXIT_LIMIT = 3,
    JOB_EXIT_FAILURE = 4,
};

typedef enum {
    PROBLEM_BAD_REQUEST,
    PROBLEM_TOO_LARGE,
    PROBLEM_UNSUPPORTED,
    PROBLEM_TIME_LIMIT,
    PROBLEM_MEMORY_LIMIT,
    PROBLEM_CRASHED,
    PROBLEM_INTERNAL,
    PROBLEM_UNAUTHORIZED,
    PROBLEM_FORBIDDEN,
    PROBLEM_NOT_FOUND,
    PROBLEM_METHOD_NOT_ALLOWED,
    PROBLEM_CONFLICT,
    PROBLEM_KEY_IN_USE,
    PROBLEM_QUEUE_FULL,
    PROBLEM_UNAVAILABLE,
} problem_code;

__attribute__((format(printf, 2, 3))) json_t *problem_new(problem_code code, const char *format, ...);

/* A job reached its limit of `amount` seconds or megabytes in `step`. An amount of 0 stands for what the
 * machine has. */
json_t *problem_of_limit(problem_code code, double amount, const char *step);
/* The same for a call that ended at its deadline. What its message adds after "; " is kept: what was proved
 * by then, or what to ask for in its place. */
json_t *problem_of_timeout(double seconds, const rq_context *context);

/* The document for a failed call, from the error in its context. */
json_t *job_problem(rq_status status, const rq_context *context);

bool problem_is(const json_t *problem, problem_code code);

/* Writes `realqe: SOURCE: DETAIL` as a line. `source` may be NULL. */
void problem_print(FILE *out, const char *source, const json_t *problem);

/* The exit status for a job's result or, if that is NULL, for its problem. */
int job_exit_status(const json_t *result, const json_t *problem);

#endif
