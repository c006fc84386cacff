/* A set of real numbers as a list of intervals. */
#ifndef REALQE_RANGES_H
#define REALQE_RANGES_H

#include "formula.h"
#include "point.h"

typedef struct rq_ranges rq_ranges;

typedef enum { RQ_LOW_END, RQ_HIGH_END } rq_end;

/* The longest intervals on which `set` holds, in increasing order; a single point is an interval too. `set`
 * has no quantifier and at most one free variable, or the call fails with RQ_BAD_INPUT. */
rq_status rq_formula_ranges(rq_ranges **ranges, const rq_formula *set, rq_context *context);

/* Takes NULL too. */
void rq_ranges_free(rq_ranges *ranges);

size_t rq_ranges_count(const rq_ranges *ranges);

/* An end of an interval, which the caller frees, or NULL where it is infinite. */
rq_number *rq_ranges_end(const rq_ranges *ranges, size_t index, rq_end end);

/* Whether that end belongs to the interval. */
bool rq_ranges_is_closed(const rq_ranges *ranges, size_t index, rq_end end);

#endif
