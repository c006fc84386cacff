/* Certified descents of a penalty function, by polynomial arcs. */
#ifndef ROADMAP_DEFORM_PROXIMAL_H
#define ROADMAP_DEFORM_PROXIMAL_H

#include "roadmap/deform/guide.h"

/* Where descents run and end. */
typedef struct {
    const penalty *function;
    slong precision;
    arb_ptr minima; /* [minimum * variables + variable]: a box around each local minimum */
    slong minimum_count;
} terrain;

/* Whether G < ceiling on every segment between the two boxes. The first meets the function's domain. */
bool terrain_segment_is_below(const terrain *land, arb_srcptr from, arb_srcptr to, const arb_t ceiling,
                              bool from_critical);

/* Appends arcs on which G < ceiling, from the exact point `start` to the centre of a box of `land`. Returns
 * the index of that minimum, or -1 if the precision does not suffice or the context stops the work. */
slong proximal_descent(guide *path, const terrain *land, arb_srcptr start, const arb_t ceiling,
                       rq_context *context);

#endif
