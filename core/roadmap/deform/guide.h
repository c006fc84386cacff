/* Guides: chains of polynomial arcs with exact dyadic coefficients, in a neighbourhood of the set. */
#ifndef ROADMAP_DEFORM_GUIDE_H
#define ROADMAP_DEFORM_GUIDE_H

#include "roadmap/deform/penalty.h"

/* Sums and differences without rounding. */
static inline void exact_add(arb_t sum, const arb_t left, const arb_t right)
{
    arf_add(arb_midref(sum), arb_midref(left), arb_midref(right), ARF_PREC_EXACT, ARF_RND_DOWN);
    mag_add(arb_radref(sum), arb_radref(left), arb_radref(right));
}

static inline void exact_sub(arb_t difference, const arb_t left, const arb_t right)
{
    arf_sub(arb_midref(difference), arb_midref(left), arb_midref(right), ARF_PREC_EXACT, ARF_RND_DOWN);
    mag_add(arb_radref(difference), arb_radref(left), arb_radref(right));
}

/* Each arc runs from s = 0 to s = 1, and starts where the one before it ends. */
typedef struct {
    slong variable_count;
    arb_poly_struct *arcs; /* [arc * variable_count + variable] */
    slong count;
    slong capacity;
} guide;

void guide_clear(guide *self);

/* Appends an arc of zeros for the caller to fill, or takes the last one off. */
arb_poly_struct *guide_push(guide *self);
void guide_pop(guide *self);

/* Appends the straight arc, which is exact if the ends are. */
arb_poly_struct *guide_push_segment(guide *self, arb_srcptr from, arb_srcptr to);
void guide_append(guide *self, const guide *other, bool backwards);

/* One polynomial in s for each arc and variable. The caller frees each, and the array. */
char **guide_texts(const guide *self);

/* For drawing: points of the curve in the set onto which the guide retracts, without its ends. The function's
 * neighbourhood is G < level. Returns how many; the caller frees *points. */
slong guide_trace(double **points, const guide *self, const penalty *function, const arb_t level,
                  slong precision, rq_context *context);

#endif
