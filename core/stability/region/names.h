/* A scheme in fewer or plainer parameters, such as nu*dt/dx^2, c^2 or a + b. Each name takes the place in the
 * ring of a parameter that it makes needless. */
#ifndef STABILITY_REGION_NAMES_H
#define STABILITY_REGION_NAMES_H

#include "qe/question.h"
#include "stability/system.h"

typedef struct {
    rq_system *system; /* in the names, and with no denominators; NULL if no naming helps */
    formula *assume;   /* holds for the names of every point of the assumption */
    bool fewer;        /* there are fewer names than parameters */
    poly_set above;    /* by parameter: the name in its place is above / below */
    poly_set below;    /* positive wherever the scheme has a meaning */
    formula *meaningful;
} naming;

/* One step of naming. Clear it whatever the status. */
rq_status naming_init(naming *n, const rq_system *system, const formula *assume, rq_context *context);
void naming_clear(naming *n);

/* From an answer in the names to one in the parameters. RQ_UNSUPPORTED if it has root atoms. */
rq_status naming_undo(qe_answer *answer, const naming *n, rq_context *context);

#endif
