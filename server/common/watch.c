/* What the daemon's one thread sleeps on. */
#include "common/watch.h"

#include <math.h>

#include "common/clock.h"

static const double LONGEST_SLEEP_SECONDS = 60;

void watch_reset(watch_set *watch)
{
    watch->count = 0;
    watch->seconds = LONGEST_SLEEP_SECONDS;
}

void watch_descriptors(watch_set *watch, const struct pollfd *descriptors, size_t count)
{
    for (size_t i = 0; i < count && watch->count < WATCH_CAPACITY; i++)
        if (descriptors[i].fd >= 0)
            watch->descriptors[watch->count++] = descriptors[i];
}

void watch_readable(watch_set *watch, int descriptor)
{
    watch_descriptors(watch, &(struct pollfd){.fd = descriptor, .events = POLLIN}, 1);
}

void watch_within(watch_set *watch, double seconds)
{
    watch->seconds = fmin(watch->seconds, fmax(seconds, 0));
}

void watch_until(watch_set *watch, double time)
{
    watch_within(watch, time - clock_seconds());
}

void watch_sleep(watch_set *watch)
{
    if (watch->seconds > 0)
        poll(watch->descriptors, watch->count, (int)ceil(1000 * watch->seconds));
}
