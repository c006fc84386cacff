/* The set of a formula in one variable, as intervals with algebraic ends. */
#ifndef REAL_RANGES_RANGES_H
#define REAL_RANGES_RANGES_H

#include "real/point/point.h"
#include "realqe/ranges.h"

/* Each array is indexed by rq_end. */
typedef struct {
    algebraic *ends[2]; /* among the `cuts` of the list; NULL for infinity */
    bool closed[2];
} real_range;

struct rq_ranges {
    algebraic_list cuts; /* the real roots of the formula's polynomials */
    real_range *items;
    slong count;
};

/* As rq_formula_ranges, for a formula without quantifiers in which at most `variable` occurs. */
rq_status ranges_find(rq_ranges **ranges, const formula *set, slong variable, rq_context *context);

/* variable REL value, with no root atom. It may refine `value`. */
formula *formula_compare_algebraic(const poly_ring *ring, slong variable, relation r, algebraic *value);

/* variable REL value */
formula *formula_compare_rational(const poly_ring *ring, slong variable, relation r, const fmpq_t value);

#endif
