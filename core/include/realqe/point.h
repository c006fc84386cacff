/* Real algebraic numbers and points, as they appear in results.
 *
 * Reading a number may refine it in place, so an object serves one thread at a time. Every
 * `char *` that is returned belongs to the caller, who releases it with rq_free. */
#ifndef REALQE_POINT_H
#define REALQE_POINT_H

#include "context.h"

typedef struct rq_number rq_number;
typedef struct rq_point rq_point;

/* Accepts NULL. */
void rq_number_free(rq_number *number);

/* The value as "-3/7" if the number is known to be rational, else NULL. */
char *rq_number_rational(const rq_number *number);

/* Rationals low <= number <= high, as text, at most 2^-bits apart. If the number has a polynomial,
 * it is that polynomial's only root in the interval. */
void rq_number_interval(rq_number *number, long bits, char **low, char **high);

/* The number to about `digits` significant digits, such as "1.414" or "-2.5e-30". */
char *rq_number_decimal(rq_number *number, int digits);

/* A squarefree integer polynomial in `variable` that vanishes at the number. NULL for a coordinate
 * that is described by a parametrization instead. */
char *rq_number_polynomial(const rq_number *number, const char *variable);

/* A parametrized coordinate is numerator(t) / denominator(t), where t is its parameter. These
 * return NULL for every other number. The caller frees the parameter, which has a polynomial. */
rq_number *rq_number_parameter(const rq_number *number);
char *rq_number_numerator(const rq_number *number, const char *variable);
char *rq_number_denominator(const rq_number *number, const char *variable);

rq_point *rq_point_copy(const rq_point *point);

/* Accepts NULL. */
void rq_point_free(rq_point *point);

/* The number of coordinates, and the name of one. The name lives as long as the point. */
size_t rq_point_size(const rq_point *point);
const char *rq_point_variable(const rq_point *point, size_t index);

/* A coordinate, which the caller frees. */
rq_number *rq_point_coordinate(rq_point *point, size_t index);

/* Whether the parametrized coordinates of both points come from one parametrization, so that
 * the points differ only in the root taken as parameter. */
bool rq_point_same_parametrization(const rq_point *left, const rq_point *right);

#endif
