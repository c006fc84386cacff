/* The values of the HTTP headers that the daemon reads itself, and the messages between its processes. */
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "http/exchange.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static void read_as_headers(const char *text)
{
    unsigned char no_digest[1][TOKEN_DIGEST_SIZE] = {{0}};
    access_rules open = {.hosts = (const char *[]){"qe.example"}, .host_count = 1};
    access_rules closed = {.digests = no_digest, .token_count = 1};
    bool names_us = strcasestr(text, "qe.example") != NULL;
    bool names_loopback = strcasestr(text, "localhost") || strstr(text, "127.") || strchr(text, '[');
    if (access_allows_token(&closed, text) ||
        (access_allows_host(&open, text) && !names_us && !names_loopback) ||
        (access_allows_origin(&open, text, "qe.example:80") && !names_us))
        abort();
    if (waiting_preference(text) >= 0 && !strcasestr(text, "wait"))
        abort();
}

static void read_as_messages(const uint8_t *bytes, size_t size)
{
    int ends[2];
    if (pipe2(ends, O_NONBLOCK) != 0 || write(ends[1], bytes, size) < 0)
        abort();
    channel link;
    message received;
    channel_init(&link, ends[0], ends[1]);
    while (channel_receive(&link, &received))
        for (int i = 0; i < MESSAGE_PARTS; i++)
            if (strlen(received.parts[i]) > received.sizes[i])
                abort();
    channel_clear(&link);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    char *text = strndup((const char *)bytes, size);
    read_as_headers(text);
    free(text);
    read_as_messages(bytes, size);
    return 0;
}
