/* The command `realqe health`, for container images that have no curl. */
#include <curl/curl.h>
#include <stdlib.h>

#include "base/text.h"
#include "cli/commands.h"
#include "cli/options.h"
#include "job/job.h"

enum { TIMEOUT_SECONDS = 5, LONGEST_REPLY = 1 << 16, EXIT_UNWELL = 1 };

static size_t keep(char *bytes, size_t size, size_t count, void *data)
{
    text_buffer *body = data;
    text_append_bytes(body, bytes, (slong)(size * count));
    return body->length <= LONGEST_REPLY ? size * count : 0;
}

static int ask(const char *server)
{
    text_buffer url;
    text_buffer body;
    text_init(&url);
    text_init(&body);
    size_t length = strlen(server);
    text_format(&url, "%.*s/healthz", (int)(length - (length > 0 && server[length - 1] == '/')), server);
    CURL *transfer = curl_easy_init();
    curl_easy_setopt(transfer, CURLOPT_URL, url.data);
    curl_easy_setopt(transfer, CURLOPT_TIMEOUT, (long)TIMEOUT_SECONDS);
    curl_easy_setopt(transfer, CURLOPT_FAILONERROR, 1L);
    curl_easy_setopt(transfer, CURLOPT_WRITEFUNCTION, keep);
    curl_easy_setopt(transfer, CURLOPT_WRITEDATA, &body);
    CURLcode code = curl_easy_perform(transfer);
    curl_easy_cleanup(transfer);

    json_t *health = json_loads(body.data, 0, NULL);
    const char *status = json_string_value(json_object_get(health, "status"));
    bool well = code == CURLE_OK && status && strcmp(status, "ok") == 0;
    if (status)
        job_print_text(stdout, body.data);
    else
        fprintf(stderr, "realqe: %s\n",
                code != CURLE_OK ? curl_easy_strerror(code) : "this is not a realqe daemon");
    json_decref(health);
    text_clear(&body);
    text_clear(&url);
    return well ? 0 : EXIT_UNWELL;
}

int health_main(int argc, char **argv)
{
    const char *server = getenv("REALQE_SERVER");
    const option_spec specs[] = {
        {"--server", "URL", "the daemon (default: $REALQE_SERVER, or http://127.0.0.1:8080)",
         .text = &server},
        {0},
    };
    const option_command command = {
        "health", NULL, "Print a daemon's /healthz. Exit with 0 if its status is ok, and 1 otherwise.\n",
        specs};
    int count = 0;
    int exit_status = 0;
    if (!options_read(&command, argc, argv, &count, &exit_status))
        return exit_status;
    return ask(server && server[0] ? server : "http://127.0.0.1:8080");
}
