/* Solving one request with no daemon. */
#ifndef CLI_LOCAL_H
#define CLI_LOCAL_H

#include "job/job.h"

typedef struct {
    job_limits limits;
    int threads;
    bool show_progress; /* on standard error, which must be a terminal */
    bool show_events;   /* the same as lines of JSON, for a program */
    bool must_return;   /* even after a crash or with no memory left: there is more to do or to report */
} local_settings;

/* Sets one of `*result` and `*problem`. The work is done in this process if nothing has to watch it from
 * outside, and otherwise in a copy of it. */
void local_solve(json_t **result, json_t **problem, const json_t *request, const local_settings *settings);

#endif
