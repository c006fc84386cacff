/* A hard time limit for work whose state must survive it. A copy of the process stands by during the work,
 * and goes on in its place if the process ends, be it at the limit or in a crash. */
#ifndef CLI_STANDBY_H
#define CLI_STANDBY_H

#include <stdbool.h>

/* Returns true in a new process, which does the work. The first one keeps the id that the caller of the
 * program knows: it returns false, with the exit status, when the last copy has ended. None outlives it. */
bool standby_prepare(int *exit_status);

/* Returns true at once, and ends the process after that long unless standby_end comes first. If the process
 * ends, the call returns again in the copy, with false. The process must have one thread. */
bool standby_begin(double seconds);

/* May be called when no copy stands by. */
void standby_end(void);

bool standby_is_ready(void);

#endif
