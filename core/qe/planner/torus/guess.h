/* The parameters at which some margins are negative at no frequency, guessed from necessary conditions and
 * then proved. */
#ifndef QE_PLANNER_TORUS_GUESS_H
#define QE_PLANNER_TORUS_GUESS_H

#include "qe/planner/torus/cuts.h"

#define GUESS_METHOD "necessary conditions"

/* What has been found, for a later turn to go on from. */
typedef struct {
    const formula *assume;
    margin_list margins;
    poly_set cuts[2];   /* as for cuts_collect */
    slong screened[2];  /* how many of each have been compared with the candidate */
    poly_set known;     /* lowest forms that the candidate keeps from being negative */
    formula *candidate; /* holds at every such point of the assumption; NULL before guess_start */
    bool is_tidy;
    bool probabilistic;
    slong improvised; /* the cuts that were made for a counterexample */
} guess;

/* Borrows the assumption. The caller adds the margins. */
guess *guess_new(const formula *assume);
/* Takes NULL too. */
void guess_free(guess *g);

/* These enclose a turn, and carry its certainty to the next. The second records the method, and returns
 * `status`. */
void guess_begin_turn(const guess *g, rq_context *context);
rq_status guess_end_turn(guess *g, rq_status status, rq_context *context);

/* Consumes the first candidate. */
rq_status guess_start(guess *g, formula *necessary, rq_context *context);

/* After RQ_OK the candidate is the set, exactly. RQ_UNSUPPORTED if no such conditions describe it. */
rq_status guess_prove(guess *g, rq_context *context);

/* The candidate within the assumption. */
formula *guess_region(const guess *g);
/* Consumes the condition. */
void guess_narrow(guess *g, formula *condition);
/* Shortens the candidate. */
rq_status guess_tidy(guess *g, rq_context *context);

#endif
