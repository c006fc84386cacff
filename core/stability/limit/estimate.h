/* The stability of one mode in floating point, where rounding leaves no doubt. It saves the search most of
 * its exact tests, and proves nothing. */
#ifndef STABILITY_LIMIT_ESTIMATE_H
#define STABILITY_LIMIT_ESTIMATE_H

#include "stability/system.h"

typedef struct estimator estimator;

typedef enum { ESTIMATE_STABLE, ESTIMATE_UNCLEAR, ESTIMATE_UNSTABLE } estimate;

/* `parameter` is the one that changes most often. */
estimator *estimator_new(const rq_system *system, slong parameter);
void estimator_free(estimator *e);

/* `values` has the parameters, and then the half-angle tangent of each frequency. Pi is added to the angles
 * that are `opposite`. */
void estimator_load(estimator *e, const fmpq *values, const bool *opposite);
/* At the loaded mode, with this value of the parameter. */
estimate estimator_judge(estimator *e, const fmpq_t value);

#endif
