/* A system and a region, with the parameters that the region's equations fix written in terms of the others.
 */
#ifndef STABILITY_PROOF_RESTRICTION_H
#define STABILITY_PROOF_RESTRICTION_H

#include "numeric/positivity/chart.h"
#include "stability/system.h"

typedef struct {
    rq_system *system;
    formula *region;
    chart *map; /* fills in the removed parameters of a point; NULL if there are none */
} restriction;

/* Uses the equations of a conjunction that are linear in some parameter, with a constant coefficient. */
void restriction_init(restriction *r, const rq_system *system, const formula *region);
/* The same, but the parameter `kept` is never the one that is removed. */
void restriction_init_keeping(restriction *r, const rq_system *system, const formula *region, slong kept);
void restriction_clear(restriction *r);

#endif
