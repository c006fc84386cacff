/* A quick search for an unstable point of a scheme, before any elimination. */
#ifndef STABILITY_QUESTIONS_SCREEN_H
#define STABILITY_QUESTIONS_SCREEN_H

#include "base/context.h"
#include "stability/system.h"

/* Walks through `region`, a formula in the parameters with no quantifier, from `values`, which has an entry
 * for each variable of the system's ring. If `found`, `values` is a point of the region that is proved
 * unstable. */
rq_status screen_region(bool *found, fmpq *values, const rq_system *system, const formula *region,
                        rq_context *context);

#endif
