/* The margins of a scheme, and necessary conditions on its parameters that follow from them.
 *
 * At a stable point no margin is negative at any frequency, even where the Schur-Cohn sequence degenerates:
 * the polynomial is a limit of strictly stable ones, whose margins are positive. */
#ifndef STABILITY_REGION_CUTS_H
#define STABILITY_REGION_CUTS_H

#include "qe/question.h"
#include "stability/region/form.h"

typedef struct {
    form shape;
    bool divided; /* as in margins.h */
    bool proved;
    bool explored; /* its lowest form has been looked at */
} margin_form;

/* It starts as {0}. */
typedef struct {
    margin_form *items;
    slong count, capacity;
} margin_list;

/* Those of each factor of the characteristic polynomial. RQ_UNSUPPORTED if they are too large. */
rq_status margin_list_find(margin_list *list, const rq_system *system, rq_context *context);
void margin_list_clear(margin_list *list);

/* A cut is a polynomial in the parameters that is not negative at any stable point. `first` receives those
 * of the vertices, and `later` those of the diagonals and of the angle pi / 2; both from the shortest up. */
rq_status cuts_collect(poly_set *first, poly_set *later, const margin_list *list, rq_context *context);

/* The cut of a simple frequency near that of `point` which is negative at its parameters, if there is one. */
bool cut_near(fmpz_mpoly_t cut, const form *f, const fmpq *point);

/* In long_waves.c. Where a lowest form of even weight is negative in no direction, exactly. */
rq_status long_waves_bounded(qe_answer *answer, const form *lowest, const formula *assume,
                             rq_context *context);

/* Holds wherever the scheme can be solved for its next level. */
formula *cut_singular(const rq_system *system);

#endif
