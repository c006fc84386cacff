/* The real zeros of a finite system, and their coordinates as numbers of their own. */
#ifndef QE_ZEROS_H
#define QE_ZEROS_H

#include "real/point/point.h"

typedef struct {
    const poly_set *ideal; /* borrowed */
    bool finite;           /* the complex zeros are; otherwise there are no points */
    slong complex_count;
    point_list points;
    algebraic_list *values; /* the real values of each variable, once they were needed */
} real_zeros;

/* Clear the zeros after a failure too. */
rq_status real_zeros_init(real_zeros *zeros, const poly_set *ideal, rq_context *context);
void real_zeros_clear(real_zeros *zeros);

/* As point_coordinate, for one of the points. */
rq_status real_zeros_coordinate(algebraic *value, real_zeros *zeros, rq_point *point, slong variable,
                                rq_context *context);

/* Appends the real ones among the values that a variable takes on the complex zeros of any ideal, if those
 * values are finitely many. */
rq_status qe_variable_values(algebraic_list *values, bool *finite, const poly_set *ideal, slong variable,
                             rq_context *context);

#endif
