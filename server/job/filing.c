/* What a daemon must know of a request in order to accept it. */
#include "job/filing.h"

#include <nettle/sha2.h>
#include <string.h>

#include "job/decode.h"
#include "job/job.h"

static int absorb(const char *bytes, size_t size, void *hash)
{
    sha256_update(hash, size, (const uint8_t *)bytes);
    return 0;
}

static json_t *digest_of(const json_t *value)
{
    struct sha256_ctx hash;
    uint8_t digest[SHA256_DIGEST_SIZE];
    char digits[2 * SHA256_DIGEST_SIZE + 1];
    sha256_init(&hash);
    if (json_dump_callback(value, absorb, &hash, JSON_COMPACT | JSON_SORT_KEYS) != 0)
        return NULL;
    sha256_digest(&hash, sizeof digest, digest);
    for (size_t i = 0; i < sizeof digest; i++)
        snprintf(digits + 2 * i, 3, "%02x", digest[i]);
    return json_string(digits);
}

static json_t *question_of(json_t *request, const job_kind *kind)
{
    json_t *question = json_copy(request);
    json_object_del(question, "name");
    json_object_del(question, "limits");
    json_object_del(question, "cache");
    json_object_set_new(question, "kind", json_string(kind->name));
    json_t *digest = digest_of(question);
    json_decref(question);
    return digest;
}

/* `curl -d @FILE` joins the lines of the file. In bare text a comment would then swallow the rest in silence.
 */
static rq_status refuse_joined_comment(const json_t *request, const char *body, size_t size,
                                       const char *media_type, rq_context *context)
{
    const char *text = json_string_value(json_object_get(request, "formula"));
    bool commented = text && (strchr(text, '#') || strchr(text, '%') || strstr(text, "//"));
    if (!text) {
        text = json_string_value(json_object_get(request, "smtlib"));
        commented = text && strchr(text, ';');
    }
    bool bare = text && strlen(text) + strlen("{\"smtlib\":\"\"}") > size;
    if (commented && bare && !memchr(body, '\n', size) && !memchr(body, '\r', size) &&
        strstr(media_type, "x-www-form-urlencoded"))
        return context_fail(
            context, RQ_BAD_INPUT,
            "the text has a comment but no line end, as when curl -d joins the lines of a file; "
            "send it with curl --data-binary");
    return RQ_OK;
}

/* With 15 digits 0.1 stays 0.1. The few numbers that need more get all 17. */
static char *encode_exactly(const json_t *request)
{
    char *text = job_encode(request);
    json_t *read_back = text ? json_loads(text, 0, NULL) : NULL;
    if (!json_equal(request, read_back)) {
        free(text);
        text = json_dumps(request, JSON_COMPACT);
    }
    json_decref(read_back);
    return text;
}

rq_status job_file(char **request, char **details, const char *body, size_t size, const char *media_type,
                   rq_context *context)
{
    json_t *decoded = NULL;
    job_envelope envelope;
    rq_status status = decode_request(&decoded, body, size, context);
    if (status == RQ_OK)
        status = refuse_joined_comment(decoded, body, size, media_type, context);
    if (status == RQ_OK)
        status = job_validate(&envelope, decoded, context);
    if (status == RQ_OK) {
        json_t *filing = json_pack("{s:s, s:s?, s:f, s:I, s:b, s:o, s:o}", "kind", envelope.kind->name,
                                   "name", envelope.name, "seconds", envelope.limits.seconds, "megabytes",
                                   (json_int_t)envelope.limits.megabytes, "cache", envelope.cache, "digest",
                                   digest_of(decoded), "question", question_of(decoded, envelope.kind));
        *request = encode_exactly(decoded);
        *details = job_encode(filing);
        json_decref(filing);
        if (!*request || !*details)
            status = context_fail(context, RQ_INTERNAL, "the request could not be encoded");
    }
    json_decref(decoded);
    return status;
}
