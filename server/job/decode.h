/* From the bytes that people save or send to a request. This is the one place that knows about encodings. */
#ifndef JOB_DECODE_H
#define JOB_DECODE_H

#include <jansson.h>

#include "base/context.h"

/* Gives UTF-8 with LF line ends and no byte-order mark, from UTF-8, UTF-16 or UTF-32. Anything else is
 * refused, since a code page can only be guessed. The caller frees `*text`. */
rq_status decode_text(char **text, const char *bytes, size_t size, rq_context *context);

/* Reads a JSON request, in which comments are allowed, or makes one from a formula or an SMT-LIB script. */
rq_status decode_request(json_t **request, const char *bytes, size_t size, rq_context *context);

#endif
