/* Requests from files and from the command line. */
#ifndef CLI_INPUT_H
#define CLI_INPUT_H

#include <jansson.h>

#include "base/context.h"

/* Reads a JSON request, a formula or an SMT-LIB script from a file, or from standard input if `path` is "-".
 * For text that is already in memory, use decode_request. */
rq_status input_read_request(json_t **request, const char *path, rq_context *context);

/* Whether the name ends in .smt2. */
bool input_is_script(const char *path);

#endif
