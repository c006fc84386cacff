/* Hensel lifting of a parametrization of simple solutions, one p-adic digit at a time, with a prime p in each
 * lane. A digit costs products of polynomials, however hard the Groebner basis was. */
#ifndef IDEAL_SOLVE_HENSEL_H
#define IDEAL_SOLVE_HENSEL_H

#include "ideal/solve/circuit.h"
#include "modular/lanes.h"

enum { HENSEL_MOST_DIGITS = 256 };

typedef struct hensel hensel;

/* About the ticks of one of the first dozen digits, for so many solutions. */
double hensel_work(const circuit *program, slong degree);

/* Starts from an image as shape_image gives it, with a degree of at least 2. Leaves NULL if in some lane
 * these are not distinct solutions at which the Jacobian has full rank. */
rq_status hensel_new(hensel **lifter, const circuit *program, const lanes *image, slong degree,
                     const lane_field *field, rq_context *context);
void hensel_free(hensel *lifter);

/* Writes the next digit of each entry of the image, or sets *lifted to false if in some lane there is none.
 * The first image and all digits must last as long as the lifter. */
rq_status hensel_next(lanes *image, bool *lifted, hensel *lifter, rq_context *context);

#endif
