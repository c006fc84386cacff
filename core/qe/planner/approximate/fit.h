/* A few linear and quadratic bounds with short coefficients, which keep most inner points of a cloud and no
 * outer one. They only propose. */
#ifndef QE_PLANNER_APPROXIMATE_FIT_H
#define QE_PLANNER_APPROXIMATE_FIT_H

#include "qe/planner/approximate/cloud.h"

enum { FIT_MOST_BOUNDS = 24 };

/* A sum of the names, their squares and a few products, with these weights, is at most `level`. All are short
 * decimals. */
typedef struct {
    double weights[2 * APPROXIMATE_MOST_AXES];
    double level;
} bound;

/* A conjunction. */
typedef struct {
    bound bounds[FIT_MOST_BOUNDS];
    slong count;
    spot seed;    /* an inner point that it keeps */
    double price; /* of a bound, in inner points */
    double slack; /* the distance that it keeps from outer points, as a share of the set's size */
} fit;

/* Starts with no bound, around a point of `wanted` that is far from the outside. */
void fit_init(fit *f, const cloud *c, const spot_list *wanted, double price, rq_context *context);

/* Tightens bounds and adds others until no outer point is left. RQ_UNSUPPORTED if there would be too many. */
rq_status fit_improve(fit *f, const cloud *c, const spot_list *wanted, rq_context *context);

/* A point of the box that the fit keeps, as far out as it can get in some random direction. */
spot fit_corner(const fit *f, const cloud *c, rq_context *context);

bool fit_keeps(const fit *f, const spot *s, slong axes);
formula *fit_formula(const fit *f, const bounding_box *box);

#endif
