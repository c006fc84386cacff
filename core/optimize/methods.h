/* The parts from which optimize.c builds an answer. */
#ifndef OPTIMIZE_METHODS_H
#define OPTIMIZE_METHODS_H

#include "optimize/problem.h"

/* These two ask for a problem with no root atom. */

/* The best critical point of the set, and of the relaxed set; each stays RQ_INFEASIBLE if there is none. An
 * optimum that is attained has the value of that point. After a failure they hold the best so far, from which
 * another call goes on. */
rq_status optimize_critical(extremum *best, extremum *relaxed_best, const optimization *problem,
                            rq_context *context);

/* Appends numbers among which lies the optimum, if it is finite and not attained. `bounded` is that of
 * optimize_compactness. */
rq_status optimize_limit_values(algebraic_list *values, const optimization *problem, bool bounded,
                                rq_context *context);

/* What a short effort shows: that the variables other than the value are `bounded` on the relaxed set, and
 * that this set is `compact`, or at least each part of it on which the value is better than some number. */
rq_status optimize_compactness(bool *bounded, bool *compact, const optimization *problem,
                               rq_context *context);

/* A set that is empty only if the part of the relaxed set that is nearly as good as `best`, one of its
 * points, is compact: what lies of it 2^bits times as far out as that point, and where it may not be closed.
 */
formula *optimize_escape(const optimization *problem, extremum *best, slong bits);

/* Sets `approached` only if the set has points arbitrarily close to this one. No root atom may occur. */
rq_status optimize_is_approached(bool *approached, rq_point *point, const optimization *problem,
                                 rq_context *context);

/* Looks along lines through `start`, a point of the set, one of them towards `target` unless that is NULL.
 * Replaces `best` by a better value that the set attains or approaches there, and leaves out the point. */
rq_status optimize_along_lines(extremum *best, rq_point *start, rq_point *target, const optimization *problem,
                               rq_context *context);

/* Fills `answer`, which was initialised. Its point is in the problem's ring. */
rq_status optimize_solve(extremum *answer, const optimization *problem, rq_context *context);

#endif
