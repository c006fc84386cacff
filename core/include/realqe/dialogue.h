/* An SMT-LIB dialogue: each command is answered as soon as it is complete. A fault is answered with
 * (error "...") and its command is skipped. A check that cannot be finished is answered with `unknown`. */
#ifndef REALQE_DIALOGUE_H
#define REALQE_DIALOGUE_H

#include "realqe/script.h"

typedef struct rq_dialogue rq_dialogue;

/* No command solves for longer than `seconds`, whatever :timeout says; 0 means no such limit. */
rq_dialogue *rq_dialogue_new(double seconds, rq_script_output *output, void *data);

/* Takes NULL too. */
void rq_dialogue_free(rq_dialogue *dialogue);

/* A single step of arithmetic can overrun a time limit. A program that enforces the limit from outside sets
 * this to be called, with the output's `data`, before each command that has one. That command ends with its
 * output. With RQ_TIMEOUT or RQ_INTERNAL in place of RQ_OK, it is not tried, and has failed so. */
typedef rq_status rq_dialogue_guard(void *data, double seconds);
void rq_dialogue_set_guard(rq_dialogue *dialogue, rq_dialogue_guard *guard);

/* Takes the next bytes of UTF-8, cut anywhere. Returns false once there has been an `exit`. The call replaces
 * the context's time limit, and a cancellation ends one command. */
bool rq_dialogue_feed(rq_dialogue *dialogue, const char *bytes, size_t count, rq_context *context);

/* The end of the input, at which an unfinished command is reported. */
void rq_dialogue_end(rq_dialogue *dialogue, rq_context *context);

#endif
