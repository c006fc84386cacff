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
    atomic_bool cut_short;
    double deadline;
    uint64_t seed;
    int call_depth;
    int64_t ticks_outside; /* the thread's count of work before the outermost call */
    thread_pool *pool;     /* started by the first parallel_for that needs it */

    pthread_mutex_t lock; /* guards what follows */
    rq_progress *progress;
    void *progress_data;
    rq_trace *trace;
    void *trace_data;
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

void thread_pool_free(thread_pool *pool);
/* Calls the progress callback if it is time to, however quiet the context is. */
void context_report(rq_context *context, slong done, slong total);

#endif
