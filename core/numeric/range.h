/* Intervals with exact rational ends, each open, closed or infinite. Openness is kept through arithmetic,
 * because it is what shows that a sum of positive terms is not zero. Outputs may alias inputs. */
#ifndef NUMERIC_RANGE_H
#define NUMERIC_RANGE_H

#include "formula/formula.h"

typedef struct {
    fmpq_t value; /* of an infinite end: -1 or 1 */
    bool infinite;
    bool open; /* an infinite end is open */
} range_end;

typedef struct {
    range_end low, high;
} range;

/* Starts as the whole line. */
void range_init(range *x);
void range_clear(range *x);
void range_set(range *x, const range *source);
void range_set_fmpz(range *x, const fmpz_t value);
/* The numbers whose sign satisfies `r`; for RELATION_NE, the whole line. */
void range_set_signs(range *x, relation r);
/* The same for the sign of their difference from `value`. */
void range_set_relation(range *x, relation r, const fmpq_t value);

bool range_equal(const range *left, const range *right);
bool range_is_empty(const range *x);
bool range_is_point(const range *x);
/* The signs that occur in it. */
relation range_signs(const range *x);

void range_negate(range *out, const range *x);
void range_add(range *out, const range *left, const range *right);
void range_multiply(range *out, const range *left, const range *right);
void range_power(range *out, const range *x, ulong exponent);
/* Zero is not in `x`. */
void range_invert(range *out, const range *x);
/* Opens an end that is at zero. */
void range_exclude_zero(range *x);

/* Contains the real roots of this order of the numbers in `x`; for an even order, those that are not
 * negative. */
void range_root(range *out, const range *x, ulong order);

/* Narrows `x` to `other`, whose ends are first rounded outward if they are long. Returns whether that changed
 * `x` by enough to be worth passing on. */
bool range_narrow(range *x, const range *other);

/* The signs that a product can have. */
relation relation_product(relation left, relation right);
/* Contains the signs of `poly` on a box, which has a range for each variable. */
relation range_signs_on_box(const fmpz_mpoly_t poly, const range *box, const poly_ring *ring);

#endif
