/* An outcome that the broker has no room to store goes through it unstored, to Q.direct.ID. Otherwise
 * requests could fill the broker for good, since each leaves it only when its outcome is safe.
 *
 * The daemon answers each piece, and the last one when the outcome is on its disk. */
#ifndef NATS_DIRECT_H
#define NATS_DIRECT_H

#include "base/text.h"
#include "nats/broker.h"

/* For a worker. Returns whether the daemon has recorded the outcome. */
bool direct_send(nats_broker *broker, const char *id, const json_t *facts, const char *body);

/* The one outcome whose pieces are coming in. The senders of others try again later. */
typedef struct {
    json_int_t series; /* 0 if there is none */
    char id[BROKER_ID_SIZE];
    text_buffer body;
    double heard;
} direct_assembly;

/* Takes the piece in `parcel`. If it was the last, returns true, and the parcel holds the whole outcome. */
bool direct_assemble(direct_assembly *assembly, nats_broker *broker, broker_parcel *parcel);

/* Drops the pieces of a sender that has fallen silent. */
void direct_expire(direct_assembly *assembly);

#endif
