/* The stable set of a scheme, guessed from necessary conditions and then proved. */
#ifndef STABILITY_REGION_GUESS_H
#define STABILITY_REGION_GUESS_H

#include "stability/region/cuts.h"

/* What has been found, for a later turn to go on from. */
typedef struct {
    const rq_system *system; /* plain */
    const formula *assume;
    margin_list margins;
    poly_set cuts[2];   /* as for cuts_collect */
    slong screened[2];  /* how many of each have been compared with the candidate */
    poly_set known;     /* lowest forms that the candidate keeps from being negative */
    formula *candidate; /* holds at every stable point of the assumption; NULL before the first turn */
    bool is_tidy;
    bool probabilistic;
    slong improvised; /* the cuts that were made for a counterexample */
} guess;

/* Borrows its arguments. */
guess *guess_new(const rq_system *system, const formula *assume);
/* Takes NULL too. */
void guess_free(guess *g);

/* After RQ_OK the candidate is the stable set, exactly. RQ_UNSUPPORTED if no such conditions describe it. */
rq_status guess_run(guess *g, rq_context *context);

#endif
