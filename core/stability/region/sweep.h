/* The growth of a scheme at many points of its parameters, in floating point. It only proposes. */
#ifndef STABILITY_REGION_SWEEP_H
#define STABILITY_REGION_SWEEP_H

#include "stability/system.h"

typedef struct sweep sweep;

/* For a scheme that is plain or else only deferred, and that outlives the sweep. */
sweep *sweep_new(const rq_system *system);
void sweep_free(sweep *s);

/* Whether some mode seems to grow at this point of the ring. If so, and `angles` is not NULL, it receives
 * those of the mode that grows fastest. */
bool sweep_finds_growth(double *angles, sweep *s, const fmpq *point);

/* These angles are tried first from now on. */
void sweep_remember(sweep *s, const double *angles);

#endif
