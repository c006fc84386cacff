/* A request's bytes, as the daemon checks them: encodings, JSON with comments, the shared fields and each
 * kind's. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "job/filing.h"
#include "job/job.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/* A refusal must be fit to send. What is stored for an accepted request must be accepted again, as the same
 * request. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    char *requests[2] = {NULL, NULL};
    char *details[2] = {NULL, NULL};
    rq_context *context = rq_context_new();
    rq_context_set_timeout(context, 1);
    rq_status status = job_file(&requests[0], &details[0], (const char *)bytes, size,
                                "application/x-www-form-urlencoded", context);
    if (status == RQ_OK) {
        status = job_file(&requests[1], &details[1], requests[0], strlen(requests[0]), "", context);
        if (status != RQ_TIMEOUT && (status != RQ_OK || strcmp(details[0], details[1]) != 0))
            abort();
    } else {
        json_t *problem = job_problem(status, context);
        if (status == RQ_INTERNAL || json_string_length(json_object_get(problem, "detail")) == 0)
            abort();
        json_decref(problem);
    }
    for (int i = 0; i < 2; i++) {
        free(requests[i]);
        free(details[i]);
    }
    rq_context_free(context);
    return 0;
}
