/* What is known of a limit so far, and the steps that narrow it. */
#ifndef STABILITY_LIMIT_PROGRESS_H
#define STABILITY_LIMIT_PROGRESS_H

#include "base/schedule.h"
#include "stability/limit/limit.h"

/* The bounds have so many more digits than were asked for. */
enum { GUARD_DIGITS = 2 };

typedef struct {
    const limit_question *question;
    const rq_system *system;
    const formula *region; /* the parameter is positive there */
    mode_search search;
    fmpq_t low; /* the system is stable below it */
    bool finite;
    fmpq_t high;   /* unstable points lie at it or arbitrarily close above it */
    bool rational; /* `high` may well be the limit itself */
    bool exact;    /* `value` is the limit, unless that is not finite */
    algebraic value;
    bool probabilistic; /* `low` is; a turn that runs out of budget would forget that */
    slong claims;
    slong counterexamples;
} limit_proof;

/* Defined in limit.c. */

/* The part of the region that is not yet known to be stable. */
formula *limit_unsettled(const limit_proof *p);

enum {
    EXACTLY = 1,   /* up to `high` itself, and not to just below it */
    BY_CHECK = 2,  /* by every method of a check, and not by positivity alone */
    FIXED_STEP = 4 /* at the largest step alone */
};

/* Proves stability further up or finds a counterexample, or else gives RQ_UNSUPPORTED. */
rq_status limit_prove_claim(limit_proof *p, int option, rq_context *context);

/* Defined in value.c. */

/* A method that finds the exact limit, and the rule for its turns. Their data is a limit_proof. */
schedule_method limit_by_elimination;
schedule_rule limit_if_affordable;

/* Once the bounds agree, spends a bounded effort on the exact value. */
rq_status limit_try_exact_value(limit_proof *p, rq_context *context);

#endif
