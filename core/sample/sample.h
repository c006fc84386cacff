/* A point in every connected component of the set that a formula without quantifiers defines.
 *
 * Points have a coordinate for every variable of the formula's ring; one that does not occur is 0.
 * Each is checked against the formula, exactly, before it is returned. So only the claim that no
 * component was missed can rest on random primes, and then the context is marked. The calls run
 * until they have an answer: bound them with context_attempt_begin. */
#ifndef SAMPLE_SAMPLE_H
#define SAMPLE_SAMPLE_H

#include "real/point/point.h"

/* Appends distinct points, at least one in each component. A quantifier is RQ_BAD_INPUT. */
rq_status sample_components(point_list *points, const formula *set, rq_context *context);

/* Stops at the first point, which the caller frees; *point is NULL if the set is empty. Finding one
 * leaves the certainty of the context as it was. */
rq_status sample_any(rq_point **point, const formula *set, rq_context *context);

/* The methods, for tests and benchmarks. Each hands what it does not cover to the others. */
typedef enum {
    SAMPLE_AUTOMATIC,
    SAMPLE_CELLS,      /* a full cylindrical decomposition */
    SAMPLE_PROJECTION, /* properness defects, and open cells where there is no equation */
    SAMPLE_DISTANCE,   /* critical points of the distance to a point */
    SAMPLE_LEVEL,      /* a level set below the generalized critical values */
} sample_method;

rq_status sample_components_by(point_list *points, const formula *set, sample_method method,
                               rq_context *context);

#endif
