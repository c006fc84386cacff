/* One daemon at a time serves a queue: two would take each other's outcomes, and stop each other's jobs.
 *
 * The holder answers on Q.claim, and a daemon that gets an answer stays out. So the claim ends with its
 * holder's connection, and nothing is left to clear away. Should two get in all the same, each announces
 * there since when it has held the queue, and the later one leaves. */
#ifndef NATS_CLAIM_H
#define NATS_CLAIM_H

#include <stdatomic.h>

#include "nats/broker.h"

/* A zeroed claim is ready. It must outlast the threads of the library. */
typedef struct {
    natsSubscription *subscription;
    _Atomic int64_t held_since;
    atomic_bool outranked;
    bool contested; /* another daemon was found, and the queue has not been free for long since */
    double free_since;
    double announce_at;
} queue_claim;

/* Both return false, with the reason in the broker's `error`, if the queue is another daemon's. */
bool claim_take(queue_claim *claim, nats_broker *broker);
bool claim_keep(queue_claim *claim, nats_broker *broker);

void claim_release(queue_claim *claim);

#endif
