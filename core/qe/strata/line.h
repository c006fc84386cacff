/* A cover with one parameter. Its walls are numbers, so those that matter can be picked out and decided. */
#ifndef QE_STRATA_LINE_H
#define QE_STRATA_LINE_H

#include "qe/intervals.h"
#include "qe/strata/cover.h"

/* What is known of a wall. */
enum {
    WALL_OCCUPIED = 1, /* the set has a point over it */
    WALL_OPAQUE = 2,   /* a guard changes, or the irregular points over it were not listed */
    WALL_POLE = 4,
};

typedef struct {
    algebraic_list walls; /* increasing */
    int *flags;           /* of each wall */
    slong flag_capacity;
    slong *values; /* of sheet_cover_judge, on each of the intervals that the walls leave */
} parameter_line;

/* Clear the line after a failure too. */
rq_status parameter_line_init(parameter_line *line, sheet_cover *cover, rq_context *context);
void parameter_line_clear(parameter_line *line);

/* Whether the set has a point over a wall, as far as that follows from its flags and its neighbours. `closed`
 * says that the set is. */
cell_membership parameter_line_at_wall(const parameter_line *line, slong wall, bool closed);

#endif
