/* Guess and prove for a scheme.
 *
 * At a stable point no margin is negative at any frequency, even where the Schur-Cohn sequence degenerates:
 * the polynomial is a limit of strictly stable ones, whose margins are positive. */
#ifndef STABILITY_REGION_SCHEME_GUESS_H
#define STABILITY_REGION_SCHEME_GUESS_H

#include "qe/planner/torus/guess.h"
#include "stability/system.h"

/* Those of each factor of the characteristic polynomial. RQ_UNSUPPORTED if they are too large. */
rq_status margin_list_find(margin_list *list, const rq_system *system, rq_context *context);

/* Holds wherever the scheme can be solved for its next level. */
formula *cut_singular(const rq_system *system);

/* After RQ_OK the candidate is the stable set, exactly. The system is plain, and the same in every turn. */
rq_status scheme_guess_run(guess *g, const rq_system *system, rq_context *context);

#endif
