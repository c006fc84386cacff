/* The one path from a request to its result, shared by `realqe solve` and by the workers of a daemon. */
#ifndef JOB_JOB_H
#define JOB_JOB_H

#include "job/kind.h"
#include "job/limits.h"
#include "job/problem.h"

/* The fields that every kind shares. `name` belongs to the request. */
typedef struct {
    const job_kind *kind;
    const char *name;
    job_limits limits;
    bool cache;
    uint64_t seed;
} job_envelope;

/* Reads `limits` alone, which takes no time whatever else the request holds. */
rq_status job_read_limits(job_limits *limits, const json_t *request, rq_context *context);

/* Refuses a malformed request without solving it. */
rq_status job_validate(job_envelope *envelope, const json_t *request, rq_context *context);

/* `*result` is a new object on success. The caller applies the request's limits. */
rq_status job_solve(json_t **result, const json_t *request, rq_context *context);

/* Writes a result's answer for people. */
void job_print(FILE *out, const json_t *result);

/* Writes a result's warnings and, in one line, its method, certainty and time. */
void job_print_remarks(FILE *out, const json_t *result);

/* A result or problem as text on one line, which the caller frees. */
char *job_encode(const json_t *document);
/* The same text, without a copy in memory. */
void job_write(FILE *out, const json_t *document);

/* From now, this process and those that it forks write each attempt of a job to `out`. */
void job_trace_to(FILE *out);

#endif
