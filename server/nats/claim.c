/* The claim of one daemon on a queue. */
#include "nats/claim.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/clock.h"

/* A holder that restarts, or whose broker does, is back within this time, and keeps its queue. */
static const double TAKE_OVER_SECONDS = 10;
static const double ANNOUNCE_SECONDS = 1;

static void hear(natsConnection *connection, natsSubscription *subscription, natsMsg *heard, void *data)
{
    (void)subscription;
    queue_claim *claim = data;
    if (natsMsg_GetReply(heard))
        natsConnection_PublishString(connection, natsMsg_GetReply(heard), "held");
    else if (natsMsg_GetDataLength(heard) > 0 &&
             strtoll(natsMsg_GetData(heard), NULL, 10) < claim->held_since)
        claim->outranked = true;
    natsMsg_Destroy(heard);
}

static bool refuse(nats_broker *broker)
{
    snprintf(broker->error, sizeof broker->error,
             "another daemon serves the queue \"%s\"; stop it, or give each a --nats-queue of its own",
             broker->queue);
    return false;
}

static void give_way(queue_claim *claim)
{
    claim->contested = true;
    claim->free_since = INFINITY;
    claim->held_since = 0;
}

bool claim_take(queue_claim *claim, nats_broker *broker)
{
    char subject[BROKER_NAME_SIZE];
    natsMsg *answer = NULL;
    broker_name(subject, broker, ".claim");
    natsStatus status =
        natsConnection_RequestString(&answer, broker->connection, subject, "", BROKER_WAIT_MILLISECONDS);
    natsMsg_Destroy(answer);
    if (status == NATS_OK)
        give_way(claim);
    else if (status == NATS_NO_RESPONDERS || status == NATS_TIMEOUT)
        claim->free_since = fmin(claim->free_since, clock_seconds());
    else
        return broker_check(broker, status, "cannot claim the queue");
    if (claim->contested && clock_seconds() - claim->free_since < TAKE_OVER_SECONDS)
        return refuse(broker);

    claim->contested = false;
    claim->outranked = false;
    claim->announce_at = 0;
    if (claim->held_since == 0)
        claim->held_since = clock_timestamp();
    status = natsConnection_Subscribe(&claim->subscription, broker->connection, subject, hear, claim);
    return broker_check(broker, status, "cannot claim the queue") && claim_keep(claim, broker);
}

bool claim_keep(queue_claim *claim, nats_broker *broker)
{
    if (claim->outranked) {
        give_way(claim);
        return refuse(broker);
    }
    if (clock_seconds() >= claim->announce_at) {
        char subject[BROKER_NAME_SIZE];
        char since[24];
        snprintf(since, sizeof since, "%" PRId64, claim->held_since);
        natsConnection_PublishString(broker->connection, broker_name(subject, broker, ".claim"), since);
        claim->announce_at = clock_seconds() + ANNOUNCE_SECONDS;
    }
    return true;
}

void claim_release(queue_claim *claim)
{
    natsSubscription_Destroy(claim->subscription);
    claim->subscription = NULL;
}
