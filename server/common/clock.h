/* The two clocks: one for intervals, which never steps, and one for records. */
#ifndef COMMON_CLOCK_H
#define COMMON_CLOCK_H

#include <stdint.h>

enum { CLOCK_TEXT_SIZE = 40 };

/* Seconds since an arbitrary moment. Safe in a signal handler. */
double clock_seconds(void);

/* Microseconds since 1970. */
int64_t clock_timestamp(void);

/* Writes a timestamp in the form of RFC 3339, in UTC. */
void clock_format(char text[CLOCK_TEXT_SIZE], int64_t timestamp);

#endif
