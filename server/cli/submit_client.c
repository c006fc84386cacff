/* The HTTP side of `realqe submit`, on libcurl. Redirects are not followed, so that the token goes only to
 * the server that the user named. */
#include "cli/submit_client.h"

#include <curl/curl.h>
#include <sys/random.h>
#include <unistd.h>

#include "base/text.h"
#include "common/clock.h"
#include "job/job.h"

enum {
    CONNECT_SECONDS = 10,
    SILENCE_SECONDS = 60, /* well above the longest wait that a call asks for */
    LONGEST_REPLY = 1 << 30,
};

#define FIRST_PAUSE 0.1
#define LONGEST_PAUSE 4.0

struct submit_client {
    CURL *curl;
    const char *server;
    const char *token;
    double patience; /* 0 once the server has been given up on, so that later files fail at once */
    bool quiet;
    char error[CURL_ERROR_SIZE];
};

typedef struct {
    const char *path;
    const text_buffer *body; /* NULL for a GET */
    const char *key;
    bool yields;
} call;

bool submit_server_is_valid(const char *server)
{
    CURLU *url = curl_url();
    char *scheme = NULL;
    bool valid = url != NULL && strpbrk(server, "?#") == NULL &&
                 curl_url_set(url, CURLUPART_URL, server, CURLU_GUESS_SCHEME) == CURLUE_OK &&
                 curl_url_get(url, CURLUPART_SCHEME, &scheme, 0) == CURLUE_OK &&
                 (strcmp(scheme, "http") == 0 || strcmp(scheme, "https") == 0);
    curl_free(scheme);
    curl_url_cleanup(url);
    return valid;
}

static size_t receive(char *bytes, size_t size, size_t count, void *data)
{
    text_buffer *reply = data;
    if ((size_t)reply->length + size * count > LONGEST_REPLY)
        return 0;
    text_append_bytes(reply, bytes, (slong)(size * count));
    return size * count;
}

submit_client *submit_client_new(const char *server, const char *token, double patience, bool quiet)
{
    CURL *curl = curl_global_init(CURL_GLOBAL_DEFAULT) == CURLE_OK ? curl_easy_init() : NULL;
    if (curl == NULL)
        return NULL;
    submit_client *client = flint_malloc(sizeof *client);
    *client =
        (submit_client){.curl = curl, .server = server, .token = token, .patience = patience, .quiet = quiet};
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "realqe/" RQ_VERSION);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, client->error);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_SECONDS);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_LIMIT, 1L);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_TIME, (long)SILENCE_SECONDS);
    curl_easy_setopt(curl, CURLOPT_TCP_KEEPALIVE, 1L);
    return client;
}

void submit_client_free(submit_client *client)
{
    curl_easy_cleanup(client->curl);
    curl_global_cleanup();
    flint_free(client);
}

bool submit_key_new(char key[SUBMIT_KEY_SIZE])
{
    unsigned char bytes[SUBMIT_KEY_SIZE / 2];
    if (getentropy(bytes, sizeof bytes) != 0)
        return false;
    for (size_t i = 0; i < sizeof bytes; i++)
        snprintf(key + 2 * i, 3, "%02x", bytes[i]);
    return true;
}

static struct curl_slist *add_header(struct curl_slist *headers, const char *start, const char *value)
{
    if (value == NULL)
        return headers;
    text_buffer line;
    text_init(&line);
    text_format(&line, "%s%s", start, value);
    headers = curl_slist_append(headers, line.data);
    text_clear(&line);
    return headers;
}

/* One attempt. `*document` is the reply if that is JSON. */
static CURLcode exchange(long *status, json_t **document, submit_client *client, const call *c)
{
    text_buffer url;
    text_buffer reply;
    text_init(&url);
    text_init(&reply);
    text_append(&url, client->server);
    while (url.length > 0 && url.data[url.length - 1] == '/')
        url.data[--url.length] = '\0';
    text_append(&url, c->path);
    struct curl_slist *headers = add_header(NULL, "Authorization: Bearer ", client->token);
    headers = add_header(headers, "Idempotency-Key: ", c->key);
    headers = add_header(headers, "Content-Type: ", c->body != NULL ? "application/octet-stream" : NULL);

    curl_easy_setopt(client->curl, CURLOPT_URL, url.data);
    curl_easy_setopt(client->curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(client->curl, CURLOPT_WRITEDATA, &reply);
    if (c->body != NULL) {
        curl_easy_setopt(client->curl, CURLOPT_POSTFIELDSIZE, (long)c->body->length);
        curl_easy_setopt(client->curl, CURLOPT_POSTFIELDS, c->body->data);
    } else {
        curl_easy_setopt(client->curl, CURLOPT_HTTPGET, 1L);
    }
    client->error[0] = '\0';
    CURLcode code = curl_easy_perform(client->curl);
    *status = 0;
    if (code == CURLE_OK)
        curl_easy_getinfo(client->curl, CURLINFO_RESPONSE_CODE, status);
    *document = code == CURLE_OK ? json_loadb(reply.data, reply.length, 0, NULL) : NULL;
    curl_slist_free_all(headers);
    text_clear(&url);
    text_clear(&reply);
    return code;
}

static bool may_pass(CURLcode code, long status)
{
    switch (code) {
    case CURLE_OK:
        return status == 408 || status == 429 || (status >= 502 && status <= 504);
    case CURLE_COULDNT_RESOLVE_HOST:
    case CURLE_COULDNT_CONNECT:
    case CURLE_SSL_CONNECT_ERROR:
    case CURLE_OPERATION_TIMEDOUT:
    case CURLE_GOT_NOTHING:
    case CURLE_PARTIAL_FILE:
    case CURLE_SEND_ERROR:
    case CURLE_RECV_ERROR:
    case CURLE_HTTP2:
    case CURLE_HTTP2_STREAM:
        return true;
    default:
        return false;
    }
}

static json_t *explain(const submit_client *client, CURLcode code, long status, json_t *document)
{
    if (code != CURLE_OK)
        return problem_new(PROBLEM_UNAVAILABLE,
                           "no answer from the server (%s); check --server or REALQE_SERVER",
                           client->error[0] != '\0' ? client->error : curl_easy_strerror(code));
    if (status == 401)
        return problem_new(PROBLEM_UNAUTHORIZED, "the server %s; give it with --token-file or REALQE_TOKEN",
                           client->token != NULL ? "wants another token" : "wants a token");
    if (status >= 400 && json_is_string(json_object_get(document, "detail")))
        return json_incref(document);
    return problem_new(PROBLEM_UNAVAILABLE,
                       "the server replied with status %ld and no job; check --server or REALQE_SERVER",
                       status);
}

static bool is_job(const json_t *document)
{
    return json_string_length(json_object_get(document, "id")) > 0 &&
           json_is_string(json_object_get(document, "state"));
}

static json_t *perform(submit_client *client, const call *c, json_t **problem)
{
    double give_up = 0;
    double pause = FIRST_PAUSE;
    for (bool first = true;; first = false) {
        long status;
        json_t *document;
        CURLcode code = exchange(&status, &document, client, c);
        if (status / 100 == 2 && is_job(document))
            return document;
        *problem = explain(client, code, status, document);
        json_decref(document);
        if (!may_pass(code, status) || (c->yields && problem_is(*problem, PROBLEM_QUEUE_FULL)))
            return NULL;
        if (first)
            give_up = clock_seconds() + client->patience;
        double left = give_up - clock_seconds();
        if (left <= 0) {
            client->patience = 0;
            return NULL;
        }
        if (first && !client->quiet) {
            fputs(isatty(STDERR_FILENO) ? "\r\033[K" : "", stderr);
            problem_print(stderr, "retrying", *problem);
        }
        json_decref(*problem);
        *problem = NULL;
        usleep((useconds_t)(1e6 * FLINT_MIN(pause, left)));
        pause = FLINT_MIN(2 * pause, LONGEST_PAUSE);
    }
}

json_t *submit_client_send(submit_client *client, const text_buffer *body, const char *key, bool yields,
                           json_t **problem)
{
    return perform(client, &(call){"/v1/jobs", body, key, yields}, problem);
}

json_t *submit_client_wait(submit_client *client, const json_t *job, int seconds, json_t **problem)
{
    char *id = curl_easy_escape(client->curl, json_string_value(json_object_get(job, "id")), 0);
    text_buffer path;
    text_init(&path);
    text_format(&path, "/v1/jobs/%s?wait=%d", id != NULL ? id : "", seconds);
    json_t *later = perform(client, &(call){.path = path.data}, problem);
    text_clear(&path);
    curl_free(id);
    return later;
}
