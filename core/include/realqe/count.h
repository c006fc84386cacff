/* How many real solutions a system has, in each region of its parameters. */
#ifndef REALQE_COUNT_H
#define REALQE_COUNT_H

#include "eliminate.h"

typedef struct rq_counts rq_counts;

enum { RQ_INFINITELY_MANY = -1 };

/* Counts the distinct real values of the `unknowns` at which `system` holds. Its other free variables are the
 * parameters; there may be none. Each unknown must be free in `system`, and listed once. With NULL for
 * `counts` the call only checks its arguments. */
rq_status rq_count(rq_counts **counts, const rq_formula *system, const char *const *unknowns,
                   size_t unknown_count, rq_context *context);

/* Takes NULL too. What the calls below return lives as long as the counts. */
void rq_counts_free(rq_counts *counts);

/* There is one region for each number of solutions that occurs on an open set of parameters, by increasing
 * number. */
size_t rq_counts_region_count(const rq_counts *counts);

/* The number of solutions in a region, or RQ_INFINITELY_MANY. Past the last region it is 0. */
long rq_counts_solutions(const rq_counts *counts, size_t index);

/* A region, or NULL past the last. All have the same parameters and exceptional polynomials. Where none of
 * those vanishes, the formula of exactly one region holds. */
const rq_answer *rq_counts_region(const rq_counts *counts, size_t index);

#endif
