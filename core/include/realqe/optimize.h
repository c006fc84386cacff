/* The exact infimum or supremum of a function under constraints. On failure the outputs are unchanged. */
#ifndef REALQE_OPTIMIZE_H
#define REALQE_OPTIMIZE_H

#include "formula.h"
#include "point.h"

/* Bounds may be asked to agree to from 1 to this many significant digits. */
#define RQ_MOST_DIGITS 100

typedef struct rq_optimum rq_optimum;

typedef enum { RQ_MINIMIZE, RQ_MAXIMIZE } rq_goal;

typedef enum {
    RQ_ATTAINED,   /* there is a value, and a point that has it */
    RQ_APPROACHED, /* there is a value, and no point has it */
    RQ_UNBOUNDED,
    RQ_INFEASIBLE /* no point meets the constraints */
} rq_optimum_kind;

/* `objective` is an expression, which may have quotients, roots, abs, min and max. Points where it is
 * undefined do not count, and if no others meet the constraints that is RQ_BAD_INPUT. `constraints` is any
 * formula, or NULL for none. With NULL for `optimum` the call only reads the objective. */
rq_status rq_optimize(rq_optimum **optimum, rq_goal goal, const char *objective,
                      const rq_formula *constraints, rq_context *context);

/* The same where the objective is one variable, which the constraints need not have. */
rq_status rq_optimize_variable(rq_optimum **optimum, rq_goal goal, const char *variable,
                               const rq_formula *constraints, rq_context *context);

/* Takes NULL too. */
void rq_optimum_free(rq_optimum *optimum);

rq_optimum_kind rq_optimum_outcome(const rq_optimum *optimum);

/* Each still belongs to the optimum, and is NULL where there is none. The point has a coordinate for each
 * free variable of the objective and the constraints. */
rq_number *rq_optimum_value(rq_optimum *optimum);
rq_point *rq_optimum_point(rq_optimum *optimum);

/* Rationals around the value that agree to `digits` digits, or twice "infinity" or "-infinity", as text that
 * the caller frees with rq_free. With no feasible point a minimum is "infinity". */
void rq_optimum_bounds(rq_optimum *optimum, int digits, char **low, char **high);

#endif
