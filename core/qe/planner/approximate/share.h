/* A proved lower bound on the share of a cell's volume on which a formula holds. */
#ifndef QE_PLANNER_APPROXIMATE_SHARE_H
#define QE_PLANNER_APPROXIMATE_SHARE_H

#include "qe/planner/approximate/approximate.h"

/* On each side of the box, the part from index / 2^level to (index + 1) / 2^level. */
typedef struct {
    uint32_t index[APPROXIMATE_MOST_AXES];
    uint8_t level[APPROXIMATE_MOST_AXES];
} box_cell;

/* A formula without quantifiers, with each side of the box moved to [0, 1]. */
formula *share_prepare(const formula *f, const bounding_box *box);

/* For a prepared formula. It is 1 only if the formula holds on the whole cell but for a part without volume.
 */
double share_of(const formula *f, const box_cell *cell, const bounding_box *box);

#endif
