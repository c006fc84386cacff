/* What the threads of one computation have in common. Private to core/base. */
#ifndef BASE_SHARED_H
#define BASE_SHARED_H

#include <pthread.h>
#include <stdatomic.h>

#include "base/context.h"

enum { STEP_LIMIT = 64 };

typedef struct thread_pool thread_pool;

struct context_shared {
    atomic_bool cancelled;
    double deadline;
    thread_pool *pool; /* started by the first parallel_for that needs it */

    pthread_mutex_t lock; /* guards what follows */
    rq_progress *progress;
    void *progress_data;
    double reported_at;
    struct {
        const char *name;
        double seconds;
    } steps[STEP_LIMIT];
    int step_count;
    int current_step;
    double step_start;
    char **warnings;
    slong warning_count;
    slong warning_capacity;
};

/* With a stack that is deep enough for any part of the solver. */
bool thread_start(pthread_t *thread, void *(*run)(void *), void *argument);
void thread_pool_free(thread_pool *pool);
/* Calls the progress callback if it is time to, however quiet the context is. */
void context_report(rq_context *context, slong done, slong total);

#endif
