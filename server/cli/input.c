/* Requests from files. */
#include "cli/input.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "job/decode.h"
#include "job/limits.h"

bool input_is_script(const char *path)
{
    const char *extension = strrchr(path, '.');
    return extension && strcasecmp(extension, ".smt2") == 0;
}

static rq_status read_bytes(text_buffer *bytes, FILE *file, rq_context *context)
{
    char block[1 << 14];
    for (size_t count; (count = fread(block, 1, sizeof block, file)) > 0;) {
        text_append_bytes(bytes, block, (slong)count);
        if (bytes->length > JOB_MOST_REQUEST_BYTES)
            return context_fail(context, RQ_BAD_INPUT, "the request is larger than the limit of %d MiB",
                                JOB_MOST_REQUEST_BYTES >> 20);
    }
    return ferror(file) ? context_fail(context, RQ_BAD_INPUT, "cannot read it: %s", strerror(errno)) : RQ_OK;
}

static rq_status decode_script(json_t **request, const text_buffer *bytes, rq_context *context)
{
    char *script = NULL;
    rq_status status = decode_text(&script, bytes->data, (size_t)bytes->length, context);
    if (status == RQ_OK)
        *request = json_pack("{s:s, s:s}", "kind", "decide", "smtlib", script);
    free(script);
    return status;
}

rq_status input_read_file(json_t **request, text_buffer *bytes, const char *path, rq_context *context)
{
    *request = NULL;
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (!file)
        return context_fail(context, RQ_BAD_INPUT, "cannot open it: %s%s", strerror(errno),
                            errno == ENOENT && strpbrk(path, "<>=") ? "; to give a formula inline, use -e"
                                                                    : "");
    rq_status status = read_bytes(bytes, file, context);
    if (file != stdin)
        fclose(file);
    if (status == RQ_OK && input_is_script(path))
        status = decode_script(request, bytes, context);
    else if (status == RQ_OK)
        status = decode_request(request, bytes->data, (size_t)bytes->length, context);
    return status;
}

rq_status input_read_request(json_t **request, const char *path, rq_context *context)
{
    text_buffer bytes;
    text_init(&bytes);
    rq_status status = input_read_file(request, &bytes, path, context);
    text_clear(&bytes);
    return status;
}
