/* The exact stability of one Fourier mode at one point of the parameters, or all along a short arc.
 *
 * Every parameter and every half-angle tangent is center + slope * e^power. Where all slopes are zero this is
 * a point. Otherwise an answer holds for every small e > 0, so it can show that unstable points come
 * arbitrarily close to a value; or it holds where e is the algebraic number `at`. */
#ifndef STABILITY_LIMIT_MODE_H
#define STABILITY_LIMIT_MODE_H

#include "stability/limit/gaussian.h"

/* A polynomial in two variables. */
typedef struct {
    slong rows;
    slong columns;
    gaussian *cells;
} mode_table;

typedef struct {
    const rq_system *system; /* plain, or else only deferred */
    slong parameter;         /* the one that changes most often */
    gaussian *above;         /* by variable of the ring: its value is above / below */
    gaussian *below;
    algebraic *at;    /* NULL at first */
    mode_table table; /* the characteristic polynomial in its variable and the parameter, once it is asked */
} mode;

void mode_init(mode *m, const rq_system *system, slong parameter);
void mode_clear(mode *m);

/* `slope` may be NULL for zero, and `power` negative. */
void mode_set_parameter(mode *m, slong variable, const fmpq_t center, const fmpq_t slope, slong power);
/* The angle is 2 atan(tangent), plus pi if it is `opposite`. */
void mode_set_wave(mode *m, slong frequency, bool opposite, const fmpq_t center, const fmpq_t slope,
                   slong power);

/* Each of these is true only if that is proved. All parameters and waves must have been set. */
bool mode_is_unstable(mode *m);
/* `region` is in the parameters, with no quantifier. One with root atoms is not decided. */
bool mode_lies_in(const mode *m, const formula *region);

#endif
