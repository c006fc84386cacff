/* Jobs in the database. Every function returns false if the database failed (see store_error), and one that
 * changes something must be called from a store_write. */
#ifndef STORE_JOBS_H
#define STORE_JOBS_H

#include <stdint.h>

#include "job/limits.h"
#include "store/store.h"

enum { JOB_ID_SIZE = 37 };

/* JOB_ABSENT is the number of states, and stands for a job that does not exist. */
typedef enum { JOB_QUEUED, JOB_RUNNING, JOB_DONE, JOB_FAILED, JOB_CANCELLED, JOB_ABSENT } job_state;

/* The names of the states, ending with NULL. */
extern const char *const job_state_names[];

/* The state with that name, or JOB_ABSENT. */
job_state job_state_named(const char *name);

static inline bool job_state_is_open(job_state state)
{
    return state == JOB_QUEUED || state == JOB_RUNNING;
}

/* ---- Reading ---- */

/* A job as stored. Its strings last until the visitor returns. A time that has not come yet is 0. */
typedef struct {
    int64_t number;
    const char *id;
    job_state state;
    const char *kind;
    const char *name;
    job_limits limits;
    bool cached;
    int attempts;
    int64_t created;
    int64_t started;
    int64_t finished;
    const char *error;
    const char *request; /* NULL in a list */
    const char *result;
} job_record;

typedef void job_visitor(const job_record *job, void *data);

/* Visits the job if it exists. */
bool jobs_read(store *database, const char *id, job_visitor *visit, void *data);
bool jobs_read_state(store *database, const char *id, job_state *state);

typedef struct {
    job_state state;  /* JOB_ABSENT for any */
    const char *kind; /* NULL for any */
    const char *name; /* a part of the name, or NULL */
    int64_t before;   /* only jobs with a smaller number */
    int limit;
} job_filter;

/* Visits matching jobs, newest first. `*next` is the `before` of the following page, or 0 after the last.
 * The search for a kind or name looks at a bounded number of jobs, so such a page may be short. */
bool jobs_list(store *database, const job_filter *filter, job_visitor *visit, void *data, int64_t *next);

bool jobs_count(store *database, int64_t counts[JOB_ABSENT]);

/* What a worker needs of a queued job. `number` is 0 if there was none; otherwise the caller frees `request`.
 */
typedef struct {
    int64_t number;
    char id[JOB_ID_SIZE];
    job_limits limits;
    int attempts;
    int trials;
    char *request;
} job_task;

/* The oldest queued job whose number is above `after`. */
bool jobs_next_queued(store *database, int64_t after, job_task *task);

/* Its number, or 0, and its id, without the cost of reading its request. */
bool jobs_peek_queued(store *database, int64_t after, int64_t *number, char id[JOB_ID_SIZE]);

/* The oldest or the newest of the queued jobs that have had that many trials. */
bool jobs_next_for_trial(store *database, int trials, bool oldest, job_task *task);

/* ---- Writing ---- */

typedef struct {
    const char *request;
    const char *kind;
    const char *name;
    job_limits limits;
    const char *question;
    const char *request_digest;
    const char *idempotency_key; /* or NULL */
    const char *solver;          /* the build whose stored answer may be used, or NULL to solve again */
} job_submission;

typedef enum {
    ADMITTED_QUEUED,
    ADMITTED_FROM_CACHE,
    ADMITTED_BEFORE, /* the same request came earlier with the same idempotency key */
    REFUSED_KEY_IN_USE,
    REFUSED_QUEUE_FULL,
} job_admission;

/* `id` is set unless the job is refused. */
bool jobs_add(store *database, const job_submission *job, int64_t queue_capacity, job_admission *admission,
              char id[JOB_ID_SIZE]);

/* Each of these leaves a job alone that is not in the state it expects. */
bool jobs_start(store *database, const char *id);
bool jobs_requeue(store *database, const char *id, bool count_attempt);
bool jobs_count_trial(store *database, const char *id);

typedef struct {
    job_state state;      /* done, failed or cancelled */
    const char *document; /* the result, the error, or NULL */
    const char *solver;   /* the build that found the result */
    double seconds;       /* how long it ran, if it was never marked as running */
} job_ending;

/* `*ended` is false if the job had ended before, or is gone. */
bool jobs_end(store *database, const char *id, const job_ending *ending, bool *ended);

bool jobs_delete(store *database, const char *id, bool *deleted);

/* Deletes up to `most` jobs that ended before that time. */
bool jobs_expire(store *database, int64_t before, int most, int *deleted);

/* After a daemon died: queues again the jobs that it left running, but fails with `error` those that have had
 * `most_attempts` already. */
bool jobs_recover(store *database, int most_attempts, const char *error, int *requeued, int *failed);

#endif
