/* What the files of this folder share. In each commit the queue makes one write: every part applies its
 * changes, and changes its own state only when they have settled on disk. */
#ifndef QUEUE_PARTS_H
#define QUEUE_PARTS_H

#include "queue/queue.h"

/* How often a job may crash its worker, and how often a daemon may die under it. */
enum { MOST_CRASHES = 3, MOST_INTERRUPTIONS = 8 };

typedef struct local_workers local_workers;
typedef struct remote_workers remote_workers;

struct job_queue {
    store *database;
    queue_settings settings;
    local_workers *local;
    remote_workers *remote; /* NULL without a broker */
    queue_listener *listener;
    void *listener_data;
    queue_figures figures;
    bool draining;
    bool dirty;      /* the next write has something to do */
    double retry_at; /* after a failed write */

    bool recovered;
    int requeued_at_start;
    int failed_at_start;
    double expire_at;
    int expiry_batch;
    int expired;

    size_t refused_result_bytes; /* the write in progress stores no result of this size or more */
    size_t largest_result_bytes; /* of those that it has tried to store */
    char *no_room_error;
};

/* How the write in progress ends a job: as `ending` says, or with an error if the disk has no room for that.
 */
job_ending queue_fit_ending(job_queue *queue, job_ending ending);

/* Logs and counts a job whose end is on disk, and tells the listener. */
void queue_announce(job_queue *queue, const char *id, const job_ending *ending);

local_workers *local_new(job_queue *queue);
void local_free(local_workers *local);
void local_watch(const local_workers *local, watch_set *watch);
void local_advance(local_workers *local);
bool local_apply(local_workers *local);
void local_settle(local_workers *local, bool durable);
void local_forget(local_workers *local, const char *id);
/* Stops every worker, and leaves its job to be queued again by the next write. */
void local_interrupt(local_workers *local);
bool local_progress(const local_workers *local, const char *id, job_progress *progress);
int local_busy(const local_workers *local);

remote_workers *remote_new(job_queue *queue);
void remote_free(remote_workers *remote);
void remote_watch(const remote_workers *remote, watch_set *watch);
void remote_advance(remote_workers *remote);
bool remote_apply(remote_workers *remote);
void remote_settle(remote_workers *remote, bool durable);
void remote_forget(remote_workers *remote, const char *id);
/* A job that was passed over, because it was running, is queued again. */
void remote_rewind(remote_workers *remote);
/* Leaves the jobs that run elsewhere to be marked as queued by the next write. They go on running. */
void remote_interrupt(remote_workers *remote);
bool remote_progress(const remote_workers *remote, const char *id, job_progress *progress);
void remote_measure(const remote_workers *remote, queue_figures *figures);

#endif
