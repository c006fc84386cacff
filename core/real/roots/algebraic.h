/* Real algebraic numbers: a squarefree integer polynomial, not necessarily irreducible, and an
 * interval that isolates one of its roots. Rationals carry no polynomial.
 *
 * Queries refine their arguments in place, which is why few take them const. The value never
 * changes. Roots of one polynomial share it, so a copy is cheap. Different objects may be used from
 * different threads, even if one is a copy of the other. An `algebraic` may be moved with memcpy. */
#ifndef REAL_ROOTS_ALGEBRAIC_H
#define REAL_ROOTS_ALGEBRAIC_H

#include <stdbool.h>

#include "real/roots/roots.h"

#include ARB_HEADER(arb.h)

typedef struct shared_poly shared_poly;

typedef struct {
    shared_poly *poly;      /* NULL when the number is known to be the rational interval.low */
    root_interval interval; /* may be read at any time */
} algebraic;

/* Starts as zero. */
void algebraic_init(algebraic *number);
void algebraic_clear(algebraic *number);
void algebraic_set(algebraic *number, const algebraic *source);
void algebraic_swap(algebraic *left, algebraic *right);
void algebraic_set_fmpq(algebraic *number, const fmpq_t value);

/* Whether the number is known to be rational; its value is then interval.low. After
 * algebraic_minimize, false means irrational. */
bool algebraic_is_rational(const algebraic *number);

/* The defining polynomial, or NULL for a known rational. Valid until the number is next passed to
 * a function that does not take it const. */
const fmpz_poly_struct *algebraic_poly(const algebraic *number);

/* Factors the defining polynomial and keeps the minimal one. */
void algebraic_minimize(algebraic *number);

/* Recognises, without factoring, a rational whose denominator is below 2^bits. Returns
 * algebraic_is_rational. */
bool algebraic_recognise_rational(algebraic *number, slong bits);

/* Shrinks the interval to a width of at most 2^-bits. */
void algebraic_refine(algebraic *number, slong bits);

/* A ball that contains the number, with a radius of at most about 2^-bits. */
void algebraic_enclose(arb_t ball, algebraic *number, slong bits);

/* The signs of left - right, of number - value, and of poly(number). Comparing two different
 * numbers leaves their closed intervals disjoint. */
int algebraic_compare(algebraic *left, algebraic *right);
int algebraic_compare_fmpq(algebraic *number, const fmpq_t value);
int algebraic_sign_of(const fmpz_poly_t poly, algebraic *number);

/* The rational strictly between low < high with the smallest denominator, and among those the one
 * nearest to zero. NULL stands for an infinite end. */
void algebraic_simplest_between(fmpq_t simplest, algebraic *low, algebraic *high);

/* The same for rational ends. */
void rational_simplest_between(fmpq_t simplest, const fmpq *low, const fmpq *high);

typedef struct {
    algebraic *items;
    slong count;
    slong capacity;
} algebraic_list;

void algebraic_list_init(algebraic_list *list);
void algebraic_list_clear(algebraic_list *list);

/* Appends a copy. */
void algebraic_list_push(algebraic_list *list, const algebraic *number);

/* Appends the distinct real roots of `poly` in increasing order: all of them, or those in the open
 * interval (low, high). See roots_isolate. */
rq_status algebraic_list_add_roots(algebraic_list *list, const fmpz_poly_t poly, rq_context *context);
rq_status algebraic_list_add_roots_between(algebraic_list *list, const fmpz_poly_t poly, const fmpq *low,
                                           const fmpq *high, rq_context *context);

/* Sorts in increasing order and keeps one of each value. If `positions` is not NULL it receives, for
 * each index before the call, the index of that value after it. */
void algebraic_list_sort(algebraic_list *list, slong *positions);

#endif
