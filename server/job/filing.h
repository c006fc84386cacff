/* What a daemon must know of a request in order to accept it. */
#ifndef JOB_FILING_H
#define JOB_FILING_H

#include "base/context.h"

/* Decodes and validates a body of that media type. `*request` becomes its JSON, and `*details` a small JSON
 * object: kind, name, seconds, megabytes, cache, and two SHA-256 digests in hexadecimal. `digest` covers the
 * whole request, `question` only what the answer depends on; neither depends on layout or on the order of
 * fields. The caller frees both. */
rq_status job_file(char **request, char **details, const char *body, size_t size, const char *media_type,
                   rq_context *context);

#endif
