/* Finding what a crash has left behind in the broker. */
#ifndef NATS_AUDIT_H
#define NATS_AUDIT_H

#include "nats/broker.h"

/* The first piece in the stream. A zeroed one is ready. */
typedef struct {
    uint64_t sequence;
    char id[BROKER_ID_SIZE];
} oldest_piece;

/* A new object whose keys are the ids of the jobs of which pieces are stored. A broker that was killed may no
 * longer find a piece by its subject, so the oldest is also looked up by its place in the stream. */
json_t *audit_list_pieces(oldest_piece *oldest, nats_broker *broker);

/* Removes the oldest piece if it is that job's, and returns whether it did. */
bool audit_remove_oldest(oldest_piece *oldest, nats_broker *broker, const char *id);

/* What an audit has seen of a work queue. A zeroed one is ready. */
typedef struct {
    uint64_t suspect; /* a message that has seemed stranded at every audit since that time, or 0 */
    double since;
} stream_audit;

/* A broker that is killed saves a stream and its consumer at different moments. Afterwards the consumer may
 * pass over stored messages for good. If it has done so for some time, this removes it and returns true: the
 * caller makes it again, and it then delivers every stored message. It also returns true if either has been
 * removed. */
bool audit_consumer(stream_audit *audit, nats_broker *broker, const char *topic, const char *consumer);

#endif
