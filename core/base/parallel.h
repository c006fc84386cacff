/* Independent tasks on the context's threads. */
#ifndef BASE_PARALLEL_H
#define BASE_PARALLEL_H

#include "base/context.h"

/* `worker` is below the caller's context->threads, and no two running tasks share one: it indexes
 * scratch space. */
typedef rq_status parallel_task(void *data, slong index, int worker, rq_context *context);

/* Runs task 0 .. count-1, handing them out in order, and reports their count as progress.
 * Each gets a quiet context whose random state depends only on the caller's and on the index, so
 * results do not depend on the number of threads. A task has one thread, unless it is the only task.
 * After a failure no further task starts. Work is added up in the order of the indices, and the first task
 * that fails or takes the sum past the budget gives the status and the error. */
rq_status parallel_for(slong count, parallel_task *task, void *data, rq_context *context);

/* The same without progress, for a small part of a step. */
rq_status parallel_for_quietly(slong count, parallel_task *task, void *data, rq_context *context);

/* Runs the tasks quietly if they are `worthwhile`. Otherwise they run in turn with the caller's own context,
 * which may then be NULL; that costs nothing, where waking a thread takes tens of microseconds. */
rq_status parallel_if(bool worthwhile, slong count, parallel_task *task, void *data, rq_context *context);

/* Takes in what task `index` left in the scratch space of `worker`, and sets `*enough` if no more is needed.
 */
typedef rq_status parallel_accept(bool *enough, void *data, slong index, int worker, rq_context *context);

/* Runs tasks quietly until enough are accepted. `accept` is called for one task at a time, in order, while
 * later ones run ahead. Those that turn out needless are stopped, and are neither accepted nor charged; the
 * caller frees what they left. */
rq_status parallel_in_order(slong count, parallel_task *task, parallel_accept *accept, void *data,
                            rq_context *context);

#endif
