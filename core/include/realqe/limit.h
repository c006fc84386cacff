/* The largest stable step or gain. Calls borrow their arguments, and on failure leave their outputs
 * unchanged. A `char *` that is returned is freed with rq_free; every other pointer lives as long as the
 * limit. */
#ifndef REALQE_LIMIT_H
#define REALQE_LIMIT_H

#include "optimize.h"
#include "stability.h"

typedef struct rq_limit rq_limit;

/* The largest L such that the system is stable at every point of `region` with 0 < parameter < L. It may be
 * zero or infinite. A region with no such point at all is RQ_BAD_INPUT.
 *
 * `parameter` may be NULL for the system's only parameter, or else `dt`. `region` may be NULL for every
 * point. The bounds agree to `digits` digits, from 1 to RQ_MOST_DIGITS. `at_least` is NULL, or a rational
 * such as "1.43" that the limit is compared with exactly. With NULL for `limit` the call only checks its
 * arguments. */
rq_status rq_system_limit(rq_limit **limit, const rq_system *system, const char *parameter,
                          const rq_formula *region, int digits, const char *at_least, rq_context *context);

/* Takes NULL too. */
void rq_limit_free(rq_limit *limit);

const char *rq_limit_parameter(const rq_limit *limit);

/* Proved rationals low <= L <= high as text, or twice "infinity". */
void rq_limit_bounds(const rq_limit *limit, char **low, char **high);

/* L exactly, where that was cheap to prove and L is finite; else NULL. */
rq_number *rq_limit_value(const rq_limit *limit);

/* Whether L >= at_least; true if there was none. */
bool rq_limit_holds(const rq_limit *limit);

/* Rational values of all parameters near which stability is first lost, with the parameter at its lower
 * bound. For an infinite limit it is some point of the region. */
rq_point *rq_limit_point(const rq_limit *limit);

/* What goes unstable first, as decimals: RQ_GROWTH_FREQUENCY for a scheme and RQ_GROWTH_ROOT for a
 * polynomial. NULL where that is not known or does not apply. */
const char *rq_limit_growth(const rq_limit *limit, rq_growth_part part, size_t index);

/* Where the modes that grow first tend to that frequency without reaching it, as ever longer waves do: the
 * index-th component of the direction from which they come, the largest being 1 or -1. Else NULL. */
const char *rq_limit_direction(const rq_limit *limit, size_t index);

#endif
