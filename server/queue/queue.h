/* Takes queued jobs from the store to workers, and their outcomes back.
 *
 * The store is the record and is always ahead: a job is marked as running before a worker gets it, and a
 * worker's outcome is held until its commit succeeds. A daemon that is killed at any moment therefore finds
 * every job either ended or ready to run again. */
#ifndef QUEUE_QUEUE_H
#define QUEUE_QUEUE_H

#include "common/watch.h"
#include "nats/settings.h"
#include "store/jobs.h"
#include "worker/runner.h"

enum { QUEUE_MOST_WORKERS = 256, DURATION_BUCKETS = 8 };

typedef struct {
    int workers;
    int threads;        /* for each job */
    double retain_days; /* 0 keeps jobs until they are deleted */
    nats_settings nats;
} queue_settings;

/* The upper bounds, in seconds, of the buckets of queue_figures.durations. */
extern const double duration_bounds[DURATION_BUCKETS];

typedef struct {
    int workers;
    int busy_workers;
    bool uses_broker;
    bool broker_connected;
    bool broker_full;           /* queued jobs wait for room there */
    const char *broker_trouble; /* why no job gets through it, or NULL; lasts until the next queue_advance */
    int remote_jobs;            /* running on other machines */
    int64_t ended[JOB_ABSENT];  /* since the daemon started, as are those below */
    int64_t crashes;
    int64_t durations[DURATION_BUCKETS + 1];
    double total_duration;
} queue_figures;

typedef struct job_queue job_queue;

/* Told of each job that has ended or gone, once that is on disk. */
typedef void queue_listener(void *data, const char *id);

job_queue *queue_new(store *database, const queue_settings *settings);
void queue_listen(job_queue *queue, queue_listener *listener, void *data);

/* Stops the workers and queues their jobs again, as if they had not been started. */
void queue_free(job_queue *queue);

/* A write that adds a job is waiting: the same commit may hand it to a worker. */
void queue_expect_job(job_queue *queue);

/* Someone else has ended or deleted the job, and that is on disk. Stops any work on it. */
void queue_forget(job_queue *queue, const char *id, job_state ended_as);

void queue_watch(const job_queue *queue, watch_set *watch);
void queue_advance(job_queue *queue);

/* Whether there is something to record or to hand out. queue_commit does it, and flushes the store. */
bool queue_wants_commit(const job_queue *queue);
void queue_commit(job_queue *queue);

/* From now on no job is started. */
void queue_drain(job_queue *queue);

/* Returns false if no worker reports on the job. */
bool queue_progress(const job_queue *queue, const char *id, job_progress *progress);

queue_figures queue_measure(const job_queue *queue);

#endif
