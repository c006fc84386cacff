/* What the daemon's one thread sleeps on. In each turn every part adds its descriptors and deadlines here. */
#ifndef COMMON_WATCH_H
#define COMMON_WATCH_H

#include <poll.h>
#include <stddef.h>

enum { WATCH_CAPACITY = 1024 };

typedef struct {
    struct pollfd descriptors[WATCH_CAPACITY];
    size_t count;
    double seconds;
} watch_set;

void watch_reset(watch_set *watch);
void watch_descriptors(watch_set *watch, const struct pollfd *descriptors, size_t count);
void watch_readable(watch_set *watch, int descriptor);

/* Asks to be woken within that many seconds, or by that time on clock_seconds. */
void watch_within(watch_set *watch, double seconds);
void watch_until(watch_set *watch, double time);

void watch_sleep(watch_set *watch);

#endif
