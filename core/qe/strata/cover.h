/* Any set without quantifiers as a union of sheets. */
#ifndef QE_STRATA_COVER_H
#define QE_STRATA_COVER_H

#include "qe/strata/sheet.h"

/* Each real point of the set belongs to a point of some sheet, over the same parameters, and conversely. The
 * sheets of a cover that `counts` are disjoint, and their points belong to those of the set one to one. */
typedef struct {
    poly_ring *parameters;
    bool counts;
    sheet *sheets;
    slong count;
    slong capacity;
    slong steps;
} sheet_cover;

/* The parameters are the free variables of `set` that are not marked as `unknown`. Clear the cover after a
 * failure too. */
rq_status sheet_cover_init(sheet_cover *cover, const formula *set, const bool *unknown, bool counts,
                           rq_context *context);
void sheet_cover_clear(sheet_cover *cover);

/* The greatest dimension of the complex solutions over generic parameters; 0 if there are none. */
slong sheet_cover_freedom(const sheet_cover *cover);

/* Comes once, before the calls below. */
rq_status sheet_cover_prepare(sheet_cover *cover, rq_context *context);

/* A vqe_judge: the number of points or INFINITELY_MANY if the cover counts, and else 0 or 1. */
rq_status sheet_cover_judge(slong *value, void *cover, const fmpq *point, rq_context *context);

/* Inserts the factors of the guards, and those of d. Off their zeros, a limit of generic parameters that have
 * a point has one at which the sides hold weakly. */
void sheet_cover_guards(poly_set *boundary, const sheet_cover *cover);
rq_status sheet_cover_poles(poly_set *boundary, const sheet_cover *cover, rq_context *context);

#endif
