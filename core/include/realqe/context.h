/* Statuses, and the context that every call of librealqe takes.
 *
 * A context holds the settings of a computation and collects what it reports. One thread at a time
 * uses it; only rq_context_cancel may be called from another. Separate contexts are independent.
 * A context may be used for any number of questions. An answer depends on the question, the seed and the
 * forced method alone: not on earlier questions, the threads, the processor or its load.
 * A failed allocation aborts the process, as it does in GMP and FLINT. */
#ifndef REALQE_CONTEXT_H
#define REALQE_CONTEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define RQ_VERSION "0.1.0"

typedef enum {
    RQ_OK,
    RQ_BAD_INPUT,   /* the input is malformed, too large, or makes no sense for the call */
    RQ_UNSUPPORTED, /* no sound method covers the input */
    RQ_TIMEOUT,
    RQ_CANCELLED,
    RQ_BUDGET, /* one attempt used up its share of work; never returned by a public function */
    RQ_INTERNAL,
    RQ_CONTINUE, /* a method wants a further turn; never returned by a public function */
} rq_status;

typedef enum {
    RQ_ALMOST, /* right wherever no exceptional polynomial vanishes */
    RQ_INNER,  /* the same, and never true where the input is false */
    RQ_EXACT,  /* right everywhere */
    /* short, never true where the input is false, and true on most of the rest; it needs an assumption that
       bounds every parameter */
    RQ_APPROXIMATE,
} rq_equivalence;

typedef struct rq_context rq_context;

/* Called when a step begins and a few times a second within it, from any thread of the computation
 * but never from two at once. `total` is 0 where it is unknown. */
typedef void rq_progress(void *data, const char *step, long done, long total);

/* Called when an attempt ends, from any thread but never from two at once. `depth` counts the attempts
 * around it, a unit of `work` is about a second, and `reason` is "" unless the method declined. */
typedef void rq_trace(void *data, int depth, const char *method, double work, const char *outcome,
                      const char *reason);

const char *rq_version(void);

/* Frees a string that the library returned as `char *`. */
void rq_free(void *memory);

/* A context with one thread and no time limit. */
rq_context *rq_context_new(void);
void rq_context_free(rq_context *context);

/* Set before the first computation. 0 means one thread for each processor. */
void rq_context_set_threads(rq_context *context, int threads);
/* Counted from now. 0 means no limit. */
void rq_context_set_timeout(rq_context *context, double seconds);
/* Random choices are seeded by a hash of the question. A seed other than 0 gives another stream. */
void rq_context_set_seed(rq_context *context, uint64_t seed);
void rq_context_set_progress(rq_context *context, rq_progress *progress, void *data);
void rq_context_set_trace(rq_context *context, rq_trace *trace, void *data);
/* Ends the running call, or else the next, with RQ_CANCELLED. Later calls work again. Safe in a signal
 * handler. */
void rq_context_cancel(rq_context *context);
/* Forgets all that was reported, warnings and steps included, and a cancellation. The settings stay. */
void rq_context_reset(rq_context *context);

/* Why the last call failed. The line and column count from 1, and are 0 where no place is at fault. */
const char *rq_context_error(const rq_context *context);
long rq_context_error_line(const rq_context *context);
long rq_context_error_column(const rq_context *context);

/* The methods that gave the last answer, joined by " + ". */
const char *rq_context_method(const rq_context *context);
/* False where the answer rests on random primes or on generic choices that were not verified. */
bool rq_context_proved(const rq_context *context);
/* Whether the time limit ended the search for a better answer. The one that was given is right. */
bool rq_context_cut_short(const rq_context *context);

/* Warnings and steps add up over calls, so that those of reading a question stand beside its answer. */
size_t rq_context_warning_count(const rq_context *context);
const char *rq_context_warning(const rq_context *context, size_t index);

/* The steps so far, each name once, in the order in which they first began. */
size_t rq_context_step_count(const rq_context *context);
const char *rq_context_step_name(const rq_context *context, size_t index);
double rq_context_step_seconds(const rq_context *context, size_t index);
/* The step in progress, or "" before the first. */
const char *rq_context_current_step(const rq_context *context);

#endif
