/* Reading a request's headers and query, and making its reply. */
#include <stdlib.h>
#include <string.h>

#include "common/utf8.h"
#include "http/exchange.h"

const char *exchange_header(const exchange *call, const char *name)
{
    return MHD_lookup_connection_value(call->connection, MHD_HEADER_KIND, name);
}

const char *exchange_argument(const exchange *call, const char *name)
{
    const char *value = MHD_lookup_connection_value(call->connection, MHD_GET_ARGUMENT_KIND, name);
    return value && value[0] != '\0' ? value : NULL;
}

static enum MHD_Result collect_argument(void *arguments, enum MHD_ValueKind kind, const char *name,
                                        const char *value)
{
    (void)kind;
    json_t *key = utf8_json(name);
    if (json_is_string(key) && name[0] != '_' && value && value[0] != '\0')
        json_object_set_new(arguments, json_string_value(key), utf8_json(value));
    json_decref(key);
    return MHD_YES;
}

json_t *exchange_arguments(const exchange *call)
{
    json_t *arguments = json_object();
    MHD_get_connection_values(call->connection, MHD_GET_ARGUMENT_KIND, collect_argument, arguments);
    return arguments;
}

typedef struct {
    exchange *call;
    const char *const *known;
} argument_check;

/* Names that start with `_` are how scripts get past caches. A request that changes something needs none, and
 * could mean anything by one, so there only `_` itself passes. */
static bool is_ignored(const exchange *call, const char *name, const char *value)
{
    bool reads = strcmp(call->method, "GET") == 0 || strcmp(call->method, "HEAD") == 0;
    return (name[0] == '_' && (reads || name[1] == '\0')) ||
           (name[0] == '\0' && (!value || value[0] == '\0'));
}

static enum MHD_Result check_argument(void *data, enum MHD_ValueKind kind, const char *name,
                                      const char *value)
{
    const argument_check *check = data;
    if (is_ignored(check->call, name, value))
        return MHD_YES;
    const char *const *known = check->known;
    while (*known && strcmp(*known, name) != 0)
        known++;
    const char *first = MHD_lookup_connection_value(check->call->connection, kind, name);
    const char *nearest = *known ? NULL : job_nearest_word(name, check->known);
    if (!*known)
        reply_problem(check->call,
                      problem_new(PROBLEM_BAD_REQUEST, "unknown query parameter \"%.100s\"%s%s%s", name,
                                  nearest ? "; did you mean \"" : "", nearest ? nearest : "",
                                  nearest ? "\"?" : ""));
    else if (strcmp(first ? first : "", value ? value : "") != 0)
        reply_problem(check->call, problem_new(PROBLEM_BAD_REQUEST,
                                               "the query parameter \"%s\" has two different values", name));
    return check->call->status == 0 ? MHD_YES : MHD_NO;
}

bool exchange_check_arguments(exchange *call, const char *const *known)
{
    MHD_get_connection_values(call->connection, MHD_GET_ARGUMENT_KIND, check_argument,
                              &(argument_check){call, known});
    return call->status == 0;
}

void reply_header(exchange *call, const char *name, const char *value)
{
    const char *earlier = call->response ? MHD_get_response_header(call->response, name) : NULL;
    if (earlier)
        MHD_del_response_header(call->response, name, earlier);
    if (call->response)
        MHD_add_response_header(call->response, name, value);
}

static void reply(exchange *call, unsigned status, const char *type, struct MHD_Response *response)
{
    call->status = status;
    call->response = response;
    if (type)
        reply_header(call, MHD_HTTP_HEADER_CONTENT_TYPE, type);
    reply_header(call, MHD_HTTP_HEADER_CACHE_CONTROL, "no-store");
    reply_header(call, "X-Content-Type-Options", "nosniff");
    reply_header(call, "Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'");
    reply_header(call, "Referrer-Policy", "no-referrer");
    if (status == MHD_HTTP_SERVICE_UNAVAILABLE || status == MHD_HTTP_TOO_MANY_REQUESTS)
        reply_header(call, MHD_HTTP_HEADER_RETRY_AFTER, "2");
    if (call->suspended) {
        call->suspended = false;
        call->server->resumed = true;
        MHD_resume_connection(call->connection);
    }
}

void reply_constant(exchange *call, unsigned status, const char *type, const void *bytes, size_t size)
{
    if (call->status == 0)
        reply(call, status, type,
              MHD_create_response_from_buffer(size, (void *)bytes, MHD_RESPMEM_PERSISTENT));
}

void reply_copy(exchange *call, unsigned status, const char *type, const char *text)
{
    size_t size = strlen(text);
    if (call->status == 0 && !reply_reserve(call, size))
        reply_no_memory(call);
    if (call->status == 0)
        reply(call, status, type, MHD_create_response_from_buffer(size, (void *)text, MHD_RESPMEM_MUST_COPY));
}

void reply_joined(exchange *call, unsigned status, char *head, const char *tail, size_t tail_size)
{
    const struct MHD_IoVec parts[] = {{head, strlen(head)}, {tail, tail_size}};
    call->head = head;
    if (call->status == 0)
        reply(call, status, "application/json", MHD_create_response_from_iovec(parts, 2, NULL, NULL));
}

static void reply_document(exchange *call, unsigned status, const char *type, json_t *document)
{
    char *encoded = job_encode(document);
    text_buffer text;
    text_init(&text);
    text_format(&text, "%s\n", encoded ? encoded : "{}");
    reply_copy(call, status, type, text.data);
    text_clear(&text);
    free(encoded);
    json_decref(document);
}

void reply_json(exchange *call, unsigned status, json_t *document)
{
    reply_document(call, status, "application/json", document);
}

void reply_problem(exchange *call, json_t *problem)
{
    json_int_t status = json_integer_value(json_object_get(problem, "status"));
    reply_document(call,
                   status >= 400 && status < STATUS_CODES ? (unsigned)status : MHD_HTTP_INTERNAL_SERVER_ERROR,
                   "application/problem+json", problem);
}

void reply_store_failure(exchange *call)
{
    reply_problem(call, problem_new(PROBLEM_UNAVAILABLE, "the database failed (%s), and nothing was changed",
                                    store_error(call->server->database)));
}

void reply_no_memory(exchange *call)
{
    reply_problem(call,
                  problem_new(PROBLEM_UNAVAILABLE,
                              "other large replies hold the %d MiB that replies may use; try again shortly",
                              HTTP_MOST_REPLY_BYTES >> 20));
}

void reply_no_such_job(exchange *call)
{
    reply_problem(call,
                  problem_new(PROBLEM_NOT_FOUND, "there is no job with this id; it may have been deleted"));
}
