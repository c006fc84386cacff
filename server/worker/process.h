/* Child processes that run this same program, talk over a channel, and never outlive their parent. */
#ifndef WORKER_PROCESS_H
#define WORKER_PROCESS_H

#include <sys/types.h>

#include "worker/channel.h"

typedef struct {
    pid_t id; /* 0 when there is no process */
    channel link;
    int diagnostics; /* the child's standard output and error, or -1 */
    void *shared;    /* memory that both sides see, zeroed at the start */
} child_process;

enum { PROCESS_SHARED_BYTES = 4096 };

/* Runs `realqe ROLE PARENT` afresh. The child has no descriptor of its parent's but the two pipes, little of
 * the environment, and a process group of its own. On failure returns false with errno set. */
bool process_spawn(child_process *child, const char *role);

/* What a spawned child calls first, with PARENT. From then on it cannot gain privileges. */
bool process_attach(channel *link, void **shared, const char *parent);

/* Runs `serve` in a copy of this process, which must have one thread. That is faster than spawning, and the
 * child keeps the descriptors. */
bool process_fork(child_process *child, int (*serve)(channel *link, void *shared));

/* The processor time that the child has used so far, or 0 if there is none. */
double process_seconds(const child_process *child);

/* Kills the child without waiting for it: a large process takes long to go. */
void process_kill(child_process *child);

/* Collects the killed children that have gone, or waits for all. Returns whether any is left. */
bool process_collect_killed(bool wait);

/* The processor time that the system allows the child in all, or infinity. */
double process_allowed_seconds(const child_process *child);

/* Collects a child whose channel has broken, and says how it ended, with its last words. Returns whether the
 * system ended it for having used up its processor time. */
bool process_bury(child_process *child, char *cause, size_t cause_size);

#endif
