/* The log. A reader that stops reading must not stop the service, so a line that cannot be written at once is
 * dropped, and the next line says how many were. */
#include "common/log.h"

#include <jansson.h>
#include <limits.h>
#include <poll.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/clock.h"

/* No more than a pipe that has room takes without blocking. */
static struct {
    bool gathering;
    char bytes[PIPE_BUF];
    size_t size;
    json_int_t lines; /* with those that they report as dropped */
} held;

static json_int_t dropped;

static bool has_room(void)
{
    return poll(&(struct pollfd){.fd = STDERR_FILENO, .events = POLLOUT}, 1, 0) != 0;
}

static void write_held(void)
{
    if (held.size > 0 && has_room())
        fwrite(held.bytes, 1, held.size, stderr);
    else
        dropped += held.lines;
    held.size = 0;
    held.lines = 0;
}

static void add_line(const char *line, json_int_t stands_for)
{
    size_t size = strlen(line) + 1;
    if (held.size + size > sizeof held.bytes)
        write_held();
    if (size <= sizeof held.bytes) {
        memcpy(held.bytes + held.size, line, size);
        held.size += size;
        held.bytes[held.size - 1] = '\n';
        held.lines += stands_for;
    } else if (has_room()) {
        fprintf(stderr, "%s\n", line);
    } else {
        dropped += stands_for;
    }
    if (!held.gathering)
        write_held();
}

void log_gather(void)
{
    held.gathering = true;
}

void log_flush(void)
{
    held.gathering = false;
    write_held();
}

void log_event(const char *event, const char *format, ...)
{
    char time[CLOCK_TEXT_SIZE];
    clock_format(time, clock_timestamp());
    json_t *line = json_pack("{s:s, s:s}", "time", time, "event", event);

    va_list arguments;
    va_start(arguments, format);
    json_object_update_new(line, json_vpack_ex(NULL, 0, format, arguments));
    va_end(arguments);
    if (dropped > 0)
        json_object_set_new(line, "lines_dropped", json_integer(dropped));
    json_int_t stands_for = 1 + dropped;
    dropped = 0;

    char *encoded = json_dumps(line, JSON_COMPACT | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(6));
    if (encoded)
        add_line(encoded, stands_for);
    free(encoded);
    json_decref(line);
}
