/* The least or greatest value of one variable on a set, as the methods see it. An objective is the variable
 * that its graph adds. "Better" means less in a minimum, and greater in a maximum. */
#ifndef OPTIMIZE_PROBLEM_H
#define OPTIMIZE_PROBLEM_H

#include "real/point/point.h"
#include "realqe/optimize.h"

typedef struct {
    const poly_ring *ring; /* has just the value and the variables that occur */
    slong value;
    int sense;        /* 1 for a minimum, -1 for a maximum */
    formula *set;     /* without quantifiers, in negation normal form */
    formula *relaxed; /* the same with <= for < and >= for > */
    bool has_strict;  /* the two differ */
    bool has_root;    /* there is a root atom */
} optimization;

typedef struct {
    rq_optimum_kind kind;
    algebraic value; /* if it is attained or approached */
    rq_point *point; /* if it is attained */
} extremum;

/* `set` is any formula. Clear the problem whatever the status. */
rq_status optimization_init(optimization *problem, const formula *set, slong value, rq_goal goal,
                            rq_context *context);
void optimization_clear(optimization *problem);

/* Starts as RQ_INFEASIBLE, which is the worst. */
void extremum_init(extremum *e);
void extremum_clear(extremum *e);
/* Negative if the first is better, and zero if neither is. Whether they are attained does not matter. */
int extremum_compare(extremum *first, extremum *second, const optimization *problem);

/* The relation between a better value and a worse one. */
relation optimization_better(const optimization *problem);

/* The extremum over `set`, a formula in the problem's ring, by eliminating every other variable. It leaves
 * out the point. */
rq_status extremum_by_elimination(extremum *e, const formula *set, const optimization *problem,
                                  rq_context *context);

/* Whether `condition`, which is consumed, has a solution. Unless `point` is NULL it receives one in the
 * condition's ring, or NULL. No method or step is recorded. */
rq_status formula_satisfiable(bool *truth, rq_point **point, formula *condition, rq_context *context);

/* Sets `empty` if `condition`, which is consumed, is shown within `budget` to have no solution. */
rq_status formula_try_empty(bool *empty, formula *condition, double budget, rq_context *context);

#endif
