/* A scout tries something on a thread of its own while its caller goes on with other work. All that it hands
 * back is whether it succeeded. */
#ifndef BASE_SCOUT_H
#define BASE_SCOUT_H

#include "base/context.h"

typedef struct scout scout;

/* Its context is quiet and has one thread. */
typedef bool scout_task(void *data, rq_context *context);

/* Starts `task` after `delay` seconds, unless it is dismissed first. From its success on, the caller's
 * context_poll gives RQ_BUDGET. Returns NULL if there is no thread to be had. */
scout *scout_send(scout_task *task, void *data, double delay, rq_context *context);

/* Stops the task, waits for it, and returns whether it had succeeded. */
bool scout_dismiss(scout *self, rq_context *context);

#endif
