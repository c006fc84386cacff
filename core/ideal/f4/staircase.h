/* What the leading monomials of a basis say about its ideal. */
#ifndef IDEAL_F4_STAIRCASE_H
#define IDEAL_F4_STAIRCASE_H

#include "ideal/f4/f4.h"

typedef struct {
    slong dimension; /* -1 for the unit ideal */
    slong degree;    /* 0 for the unit ideal; at most WORD_MAX */
} ideal_size;

/* The degree is that of the ideal only without a block. Unless it is NULL, `independent` gets a flag
 * for each variable: `dimension` of them, as late as possible, in which no leading monomial lies. */
rq_status staircase_measure(ideal_size *size, bool *independent, const f4 *engine, rq_context *context);

/* The numerator of the Hilbert series over (1 - t)^variables, modulo the prime of `numerator`. */
rq_status staircase_hilbert_numerator(nmod_poly_t numerator, const f4 *engine, rq_context *context);

/* Whether only finitely many monomials are standard: divisible by no leading monomial. */
bool staircase_is_finite(const f4 *engine);

/* Appends those monomials, which must be finitely many, in increasing order. */
rq_status staircase_monomials(monomial_list *standard, f4 *engine, rq_context *context);

#endif
