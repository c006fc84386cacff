/* A point in every connected component of a set, generalized critical values, and regular points.
 *
 * Each of the three main calls takes NULL for its result, and then only checks its input. */
#ifndef REALQE_SAMPLE_H
#define REALQE_SAMPLE_H

#include "formula.h"
#include "point.h"

typedef struct rq_points rq_points;

/* Distinct points that satisfy `set`, a formula without quantifiers, at least one in each connected
 * component. `variables` names the coordinates and includes those of the formula; NULL means just those. */
rq_status rq_sample(rq_points **points, const rq_formula *set, const char *const *variables, size_t count,
                    rq_context *context);

size_t rq_points_count(const rq_points *points);
/* The point still belongs to the list. */
rq_point *rq_points_get(rq_points *points, size_t index);
/* Takes NULL too. */
void rq_points_free(rq_points *points);

typedef struct rq_values rq_values;

/* The real numbers, in increasing order, among the critical and the asymptotic critical values of a
 * polynomial that is not constant. The points that give rise to them may be complex. */
rq_status rq_critical_values(rq_values **values, const char *polynomial, rq_context *context);

size_t rq_values_count(const rq_values *values);
/* The number still belongs to the list. */
rq_number *rq_values_get(rq_values *values, size_t index);
bool rq_values_is_critical(const rq_values *values, size_t index);
bool rq_values_is_asymptotic(const rq_values *values, size_t index);
/* Takes NULL too. */
void rq_values_free(rq_values *values);

/* A real zero of a nonzero polynomial at which the gradient of its squarefree part is not zero. *witness
 * becomes NULL if there is none; otherwise the caller frees it. */
rq_status rq_regular_point(rq_point **witness, const char *polynomial, rq_context *context);

#endif
