/* The relay is the child process that talks to the broker for the daemon, so that a slow or absent broker
 * never holds up a client. It keeps no state that matters: after each RELAY_CONNECTED the daemon offers its
 * jobs again. */
#ifndef NATS_RELAY_H
#define NATS_RELAY_H

#define RELAY_ROLE "--relay"

/* The messages, with their parts. */
typedef enum {
    /* From the daemon. */
    RELAY_CONFIGURE, /* the settings */
    RELAY_OFFER,     /* id, {seconds, megabytes}, request: queue the job, unless the broker has it already */
    RELAY_WITHDRAW,  /* id: remove what the broker holds of the job */
    RELAY_STOP,      /* id, address: the worker that reported from there should drop the job */
    RELAY_RECORDED,  /* id, receipt: the outcome is on disk */
    /* To the daemon. */
    RELAY_CONNECTED,
    RELAY_DISCONNECTED, /* the reason */
    RELAY_OFFERED,      /* id: an offer has been dealt with, or else, with the same part: */
    RELAY_BROKER_FULL,  /* the broker takes nothing now */
    RELAY_NO_ROOM,      /* it takes nothing so large now */
    RELAY_NEVER_FITS,   /* it would not take this if it were empty */
    RELAY_HAS_PIECES,   /* id: the broker holds pieces of the job */
    RELAY_PROGRESS,     /* id, {address, step, done, total} */
    RELAY_OUTCOME, /* id, {receipt, state, solver, seconds, large}, result or problem; `queued` means offer it
                      again */
} relay_message;

/* The program `realqe --relay PARENT`. */
int relay_main(int argc, char **argv);

#endif
