/* Requests from files and from the command line. */
#ifndef CLI_INPUT_H
#define CLI_INPUT_H

#include <jansson.h>

#include "base/context.h"
#include "base/text.h"

/* Reads a JSON request, a formula or an SMT-LIB script from a file, or from standard input if `path` is "-".
 * For text that is already in memory, use decode_request. */
rq_status input_read_request(json_t **request, const char *path, rq_context *context);

/* The same, and fills the empty buffer with what was read. */
rq_status input_read_file(json_t **request, text_buffer *bytes, const char *path, rq_context *context);

/* Whether the name ends in .smt2. */
bool input_is_script(const char *path);

#endif
