/* Margins, which must be negative at no frequency, and necessary conditions on the parameters that follow. */
#ifndef QE_PLANNER_TORUS_CUTS_H
#define QE_PLANNER_TORUS_CUTS_H

#include "qe/planner/torus/form.h"
#include "qe/question.h"

typedef struct {
    form shape;
    bool divided; /* for the caller: the later margins say nothing where this one is zero */
    bool proved;
    bool explored; /* its lowest form has been looked at */
} margin_form;

/* It starts as {0}. */
typedef struct {
    margin_form *items;
    slong count, capacity;
} margin_list;

/* Takes the form over. */
void margin_list_add(margin_list *list, const form *shape, bool divided);
void margin_list_clear(margin_list *list);

/* A cut is a polynomial in the parameters that is not negative wherever no margin is. `first` receives those
 * of the vertices, and `later` those of the diagonals and of the angle pi / 2; both from the shortest up. */
rq_status cuts_collect(poly_set *first, poly_set *later, const margin_list *list, rq_context *context);

/* The cut of a simple frequency near that of `point` which is negative at its parameters, if there is one. */
bool cut_near(fmpz_mpoly_t cut, const form *f, const fmpq *point);

/* In long_waves.c. Where a lowest form of even weight is negative in no direction, exactly. */
rq_status long_waves_bounded(qe_answer *answer, const form *lowest, const formula *assume,
                             rq_context *context);

#endif
