/* How much of a set an inner formula covers. */
#ifndef QE_PLANNER_APPROXIMATE_MEASURE_H
#define QE_PLANNER_APPROXIMATE_MEASURE_H

#include "qe/planner/approximate/approximate.h"

/* Sets the coverage of the result's formula, and its boxes. `outside` holds only outside the set, as do the
 * reasons that the oracle gives. After a failure the bound is valid, and lower than it could be. */
rq_status measure_coverage(approximation *result, const bounding_box *box, const oracle *set,
                           const formula *outside, rq_context *context);

#endif
