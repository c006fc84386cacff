/* Points that satisfy a condition. The free variables of a condition are among the first `count` of its
 * ring, and its points are in that ring. */
#ifndef STABILITY_QUESTIONS_WITNESS_H
#define STABILITY_QUESTIONS_WITNESS_H

#include "base/context.h"
#include "real/point/point.h"

/* Sets `point` to one, or to NULL if there is none. Consumes `condition`. */
rq_status witness_find(rq_point **point, formula *condition, slong count, rq_context *context);

bool witness_is_rational(const rq_point *point, slong count);

/* Replaces a point of `condition` by a rational one, if a short search finds one. The search cannot be
 * complete, but it covers sets with an interior, finite sets, graphs of rational functions, and quadrics
 * that have a small rational point. */
rq_status witness_make_rational(rq_point **point, const formula *condition, slong count, rq_context *context);

/* Sets `point` to one of the region that fails the claim, rational if that search finds one, or to NULL. */
rq_status witness_refute(rq_point **point, const formula *region, const formula *claim, slong count,
                         rq_context *context);

/* The coordinates if they are rational, and else the simplest rationals within 2^-bits. */
void witness_approximate(fmpq *values, rq_point *point, slong count, slong bits);

/* variable REL value */
formula *formula_compare_variable(const poly_ring *ring, slong variable, relation r, const fmpq_t value);
/* Each of the first `count` variables has its value, but for those that `skipped` marks, if it is not NULL.
 */
formula *formula_at_values(const poly_ring *ring, const fmpq *values, slong count, const bool *skipped);

/* The formula with strict inequalities for weak ones, which implies it. Unless `keep_equations`, equations,
 * root atoms and quantified parts become false, so that the set is open. */
formula *formula_strict(const formula *f, bool keep_equations);

#endif
