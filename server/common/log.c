/* The log. */
#include "common/log.h"

#include <jansson.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/clock.h"

void log_event(const char *event, const char *format, ...)
{
    char time[CLOCK_TEXT_SIZE];
    clock_format(time, clock_timestamp());
    json_t *line = json_pack("{s:s, s:s}", "time", time, "event", event);

    va_list arguments;
    va_start(arguments, format);
    json_object_update_new(line, json_vpack_ex(NULL, 0, format, arguments));
    va_end(arguments);

    char *encoded = json_dumps(line, JSON_COMPACT | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(6));
    if (encoded)
        fprintf(stderr, "%s\n", encoded);
    free(encoded);
    json_decref(line);
}
