/* One connection to NATS, and how jobs lie in JetStream. For the queue named Q there are three streams:
 *
 *   Q-jobs      Q.job.ID            requests, pulled through the consumer `workers`
 *   Q-outcomes  Q.outcome.ID        outcomes, pushed through the consumer `daemon`
 *   Q-parts     Q.part.ID.SERIES.N  the pieces of bodies that are too large for one message
 *
 * Reports of progress go to Q.progress.ID and are not stored; a reply tells the worker to stop. Each stream's
 * description names the release that made it. A connection does not mend itself: its owner opens another. */
#ifndef NATS_BROKER_H
#define NATS_BROKER_H

#include <nats/nats.h>
#include <stdbool.h>

#include "base/text.h"
#include "nats/settings.h"

enum {
    BROKER_NAME_SIZE = 256,
    BROKER_ID_SIZE = 64,
    BROKER_REDELIVERY_SECONDS = 5,
    BROKER_WAIT_MILLISECONDS = 2000,
};

/* The daemon and its workers must agree on this exactly, because a worker's answer stands for the daemon's.
 */
extern const char BROKER_RELEASE[];

typedef struct {
    natsConnection *connection;
    jsCtx *jetstream;
    const char *queue;
    const char *job_in_hand; /* a receipt that is kept alive while pieces are sent, or NULL */
    char error[256];
    bool refused;      /* the last failure was about the address, the credentials or a certificate */
    bool incompatible; /* the queue belongs to another release */
} nats_broker;

/* Each function that returns false leaves the reason in `error`. */
bool broker_open(nats_broker *broker, const nats_settings *settings, const char *client_name);
void broker_close(nats_broker *broker);
bool broker_is_connected(const nats_broker *broker);

/* Whether `status` is NATS_OK; otherwise notes it as the failure of `action`. */
bool broker_check(nats_broker *broker, natsStatus status, const char *action);

/* The queue's name followed by `suffix`, a printf format. Returns `name`. */
__attribute__((format(printf, 3, 4))) const char *
broker_name(char name[BROKER_NAME_SIZE], const nats_broker *broker, const char *suffix, ...);

/* For the daemon: makes the streams and consumers that are missing, and replaces those of another release. */
bool broker_make_streams(nats_broker *broker);

/* For a worker: whether a daemon of this release has made them. */
bool broker_check_streams(nats_broker *broker);
bool broker_check_release(nats_broker *broker, const char *release);

/* A job's request or outcome, with a few facts about it. */
typedef struct {
    char id[BROKER_ID_SIZE];
    json_t *facts;
    char *body;    /* NULL if the broker has lost a piece of it */
    char *receipt; /* for broker_acknowledge */
} broker_parcel;

typedef enum {
    SEND_STORED,
    SEND_FAILED,      /* see `error` */
    SEND_BROKER_FULL, /* the broker takes nothing now */
    SEND_NO_ROOM,     /* it takes nothing so large now */
    SEND_NEVER_FITS,  /* it seems that it would not take this even if it were empty */
} send_result;

/* Stores a body of any size under Q.`topic`.`id`. While a message is there already, that one stands. If there
 * is no room, none of its pieces stays. */
send_result broker_send(nats_broker *broker, const char *topic, const char *id, const json_t *facts,
                        const char *body);

/* Appends a message: the facts with `release`, then the bytes. */
void broker_pack(text_buffer *message, const json_t *facts, const char *bytes, size_t size);

/* The most bytes of a body that go in one message. */
size_t broker_piece_size(const nats_broker *broker);

/* A name for a series of pieces that no other sender uses. It is above 0. */
json_int_t broker_new_series(void);

/* Unpacks a delivered message. The facts gain `release`, and `pieces` if the body came in pieces. */
bool broker_unpack(nats_broker *broker, broker_parcel *parcel, natsMsg *delivered);
void broker_parcel_clear(broker_parcel *parcel);

/* Removes a job's request and pieces. */
void broker_withdraw(nats_broker *broker, const char *id);

typedef enum { RECEIPT_DONE, RECEIPT_WORKING, RECEIPT_GIVE_BACK } receipt_word;

/* Works on a later connection too. If it is lost, the message is delivered again. */
void broker_acknowledge(nats_broker *broker, const char *receipt, receipt_word word);

#endif
