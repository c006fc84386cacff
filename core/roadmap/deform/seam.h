/* Seams of a cover: where a stratum may border on a larger one, and no basic set within the set holds both.
 *
 * Take the factors that vanish on the lower stratum, each negated or squared so that it is not negative on
 * the upper set, and let S be their sum. The *hull* is the upper set where these may vanish too. A *bridge*
 * is the part of the hull where the product of those that the upper set keeps from zero is at least a small
 * multiple of a high power of S. It lies in the set, so whatever it joins is joined. A *patch* is the part of
 * the hull where S is small beside a power of the nearness to the ends of the lower stratum. It holds the end
 * of every arc that crosses the seam, so whatever it leaves apart is apart. Both become exact once the power
 * is high enough and the multiple small enough. */
#ifndef ROADMAP_DEFORM_SEAM_H
#define ROADMAP_DEFORM_SEAM_H

#include "roadmap/deform/basic.h"

typedef enum { SEAM_BRIDGE, SEAM_PATCH } seam_kind;

typedef struct {
    seam_kind kind;
    slong power; /* from 0; raises the degree */
    slong bits;  /* of the small multiple */
} seam_closure;

/* Fills an empty list with the cover's basic sets, and then a bridge or a patch for each seam. They have
 * further factors, which are appended to `factors`, a copy of the set's. Appends to `junctions` the two parts
 * of each bridge through which it joins anything. RQ_UNSUPPORTED if there would be too many factors. */
rq_status seams_close(basic_list *closed, basic_list *junctions, poly_set *factors, const basic_cover *cover,
                      seam_closure closure, rq_context *context);

#endif
