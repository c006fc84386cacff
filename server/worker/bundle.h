/* Several small requests checked as one task, because waking a process costs more than checking one.
 *
 * A bundle only ever accepts. A request that is refused, slow or fatal gets no verdict from it, and is
 * checked again on its own, so its neighbours cannot change what a client is told. */
#ifndef WORKER_BUNDLE_H
#define WORKER_BUNDLE_H

#include "base/text.h"
#include "worker/tasks.h"

/* Whether `task` is a TASK_CHECK that is small enough to share. */
bool bundle_admits(const message *task);

/* The bodies and the media types of the members, each ended by a zero byte. */
typedef struct {
    text_buffer parts[2];
} bundle;

void bundle_init(bundle *group);
void bundle_clear(bundle *group);
void bundle_add(bundle *group, const message *task);
/* The TASK_CHECK_BUNDLE, which lasts as long as `group`. */
message bundle_task(const bundle *group);

/* The performer of TASK_CHECK_BUNDLE. Its document and details have a line for each member that it reached.
 */
task_performer bundle_check;

/* What is left to read of a bundle's outcome. */
typedef struct {
    const char *documents;
    const char *details;
} bundle_reader;

bundle_reader bundle_read(const task_outcome *outcome);
/* Moves on by one member. Returns whether it was accepted, and then gives it the outcome of a TASK_CHECK. */
bool bundle_next(bundle_reader *reader, task_outcome *outcome);

#endif
