/* What remote.c and offer.c share. */
#ifndef QUEUE_REMOTE_H
#define QUEUE_REMOTE_H

#include "base/compat.h"
#include "nats/relay.h"
#include "queue/parts.h"
#include "worker/process.h"

typedef struct {
    char id[JOB_ID_SIZE];
    int64_t number;
    size_t size;   /* of its request; 0 until that has been read */
    int misfits;   /* offers in a row for which the whole broker seemed too small */
    bool sent;     /* since the relay last connected */
    bool reported; /* a worker is on it */
    bool running;  /* what the store says */
    double heard;
    job_progress progress;
} offered_job;

typedef struct {
    char id[JOB_ID_SIZE];
    json_t *details;
    char *document;
    bool end_recorded;
} held_outcome;

struct remote_workers {
    job_queue *queue;
    child_process relay;
    bool connected;
    char error[256]; /* why it is not */
    bool interrupted;
    double tick_at;

    double reoffer_at;
    int64_t cursor; /* the number of the last job considered for an offer */
    bool may_offer;
    int offers_under_way;
    size_t refused_size;  /* until the next tick, no request of this size or more is offered */
    int64_t resume_after; /* the cursor from which those are offered again */
    bool full;
    bool jammed; /* it is full, though not with jobs of this queue */

    offered_job *jobs;
    slong job_count;
    slong job_capacity;
    held_outcome *outcomes;
    slong outcome_count;
    slong outcome_capacity;
};

/* ---- remote.c ---- */

void remote_tell(remote_workers *remote, relay_message type, const char *first, const char *second,
                 const char *third);
offered_job *remote_find(const remote_workers *remote, const char *id);
offered_job *remote_add(remote_workers *remote, const char *id);

/* Holds an outcome for the next write. `details` are those of RELAY_OUTCOME. */
void remote_hold(remote_workers *remote, const char *id, json_t *details, const char *document);

/* ---- offer.c ---- */

bool offers_are_due(const remote_workers *remote);
void offers_send(remote_workers *remote);

/* Takes the relay's answer to the offer of that job. */
void offers_answered(remote_workers *remote, relay_message answer, const char *id);

/* An offer of a job that the broker has changes nothing, so repeating them mends any loss there. */
void offers_repeat(remote_workers *remote, offered_job *job);
void offers_repeat_all(remote_workers *remote);
void offers_tick(remote_workers *remote);

#endif
