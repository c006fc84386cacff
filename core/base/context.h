/* The context as the algorithms see it: randomness, limits, progress, and what the result must admit to. */
#ifndef BASE_CONTEXT_H
#define BASE_CONTEXT_H

#include <stdatomic.h>

#include "base/compat.h"
#include "realqe/context.h"

typedef enum { KERNEL_BEST, KERNEL_PORTABLE, KERNEL_AVX2, KERNEL_AVX512 } kernel_choice;

enum { CONTEXT_ERROR_SIZE = 1024, CONTEXT_METHOD_SIZE = 256 };

/* Work that another thread may make needless, by setting the flag. */
typedef struct speculation {
    const atomic_bool *needless;
    const struct speculation *outer;
} speculation;

/* Each thread of a computation has a context of its own; they all point to one `shared`. */
struct rq_context {
    flint_rand_t random;
    int threads;          /* how many parallel_for may use: 1 inside one of its tasks */
    kernel_choice kernel; /* tests and benchmarks override the processor's best */
    int quiet;            /* above 0, steps, progress and methods are not recorded: for inner calls */
    bool probabilistic;
    int64_t budget_end; /* in ticks of this thread's count */
    int attempt_depth;
    const char *forced_method;        /* for the outermost choice of the planner; NULL lets it choose */
    const struct qe_planner *planner; /* see qe/question.h */
    bool has_guessed;                 /* an enclosing question gives "guess and prove" its own turns */
    const speculation *speculating;   /* the innermost, or NULL */
    char method[CONTEXT_METHOD_SIZE];
    char error[CONTEXT_ERROR_SIZE];
    long error_line;
    long error_column;
    struct context_shared *shared;
};

/* Record the reason and give `status`: `return context_fail(context, RQ_BAD_INPUT, "...")`.
 * They are macros so that the static analyser sees which status comes back. */
#define context_fail(context, status, ...) (context_set_error((context), 0, 0, __VA_ARGS__), (status))
#define context_fail_at(context, line, column, ...)                                                          \
    (context_set_error((context), (line), (column), __VA_ARGS__), RQ_BAD_INPUT)

__attribute__((format(printf, 4, 5))) void context_set_error(rq_context *context, long line, long column,
                                                             const char *format, ...);

/* RQ_OK, or why the work must stop: RQ_CANCELLED, RQ_TIMEOUT or RQ_BUDGET. Costs a few nanoseconds. */
rq_status context_poll(rq_context *context);

/* Ends the current step and begins `name`, a string that outlives the context. */
void context_step(rq_context *context, const char *name);
/* Reports how far the current step is, and polls. */
rq_status context_progress(rq_context *context, slong done, slong total);

/* Adds to the methods that the result names, unless it is there. */
void context_method(rq_context *context, const char *name);
/* The result rests on random primes or on a generic choice that was not verified. */
void context_probabilistic(rq_context *context);
__attribute__((format(printf, 2, 3))) void context_warn(rq_context *context, const char *format, ...);

/* The answer is right, but a user's limit ended the search for a better one. A poll that meets the time
 * limit says so itself. */
void context_cut_short(rq_context *context);

/* A public function that solves stands between these two. They nest, and the outermost pair starts a new
 * report. `question` is a hash of the arguments, and seeds the random choices. */
void context_begin(rq_context *context, ulong question);
rq_status context_end(rq_context *context, rq_status status);
void context_reseed(rq_context *context, ulong seed);

/* The units of work that have been done, and that the innermost attempt has left, which may be INFINITY. */
double context_work(const rq_context *context);
double context_work_left(const rq_context *context);
/* Polls, and gives RQ_BUDGET at once if that much work would overrun the attempt. It comes before a call
 * that cannot be interrupted. */
rq_status context_afford(rq_context *context, double work);

/* An attempt is work that may be given up. Attempts nest. A choice among methods uses base/schedule.h. */
typedef struct {
    const char *name;
    int64_t start;
    int64_t budget_end;
    bool probabilistic;
    size_t method_length;
} context_attempt;

/* From now, context_poll gives RQ_BUDGET after `budget` units of work (0: only when an enclosing attempt
 * ends). The trace shows the attempt unless `name` is NULL. */
context_attempt context_attempt_begin(rq_context *context, const char *name, double budget);
/* Ends an attempt that returned `status`, and gives its outcome as base/schedule.h defines it. */
rq_status context_attempt_close(rq_context *context, context_attempt attempt, rq_status status);
/* The same for optional work that is tried once, where RQ_UNSUPPORTED stands for both "declined" and "out
 * of its own budget", and every other failure is to be passed up. */
rq_status context_attempt_end(rq_context *context, context_attempt attempt, rq_status status);

/* Seconds on a clock that never goes back: for limits and timings, never for a choice. */
double context_clock(void);

#endif
