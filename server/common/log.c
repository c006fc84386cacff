/* The log. A reader that stops reading must not stop the service, so a line that cannot be written at once is
 * dropped, and the next line says how many were. */
#include "common/log.h"

#include <jansson.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/clock.h"

void log_event(const char *event, const char *format, ...)
{
    static json_int_t dropped;
    if (poll(&(struct pollfd){.fd = STDERR_FILENO, .events = POLLOUT}, 1, 0) == 0) {
        dropped++;
        return;
    }
    char time[CLOCK_TEXT_SIZE];
    clock_format(time, clock_timestamp());
    json_t *line = json_pack("{s:s, s:s}", "time", time, "event", event);

    va_list arguments;
    va_start(arguments, format);
    json_object_update_new(line, json_vpack_ex(NULL, 0, format, arguments));
    va_end(arguments);
    if (dropped > 0)
        json_object_set_new(line, "lines_dropped", json_integer(dropped));
    dropped = 0;

    char *encoded = json_dumps(line, JSON_COMPACT | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(6));
    if (encoded)
        fprintf(stderr, "%s\n", encoded);
    free(encoded);
    json_decref(line);
}
