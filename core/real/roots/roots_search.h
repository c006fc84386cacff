/* The two searches for positive roots that stand behind roots_isolate. Private to roots*.c. */
#ifndef REAL_ROOTS_ROOTS_SEARCH_H
#define REAL_ROOTS_ROOTS_SEARCH_H

#include <stdbool.h>

#include "real/roots/roots.h"

typedef struct {
    root_list *found;
    const fmpq *low; /* intervals outside (low, high) need not be searched; NULL is infinite */
    const fmpq *high;
    rq_context *context;
} root_search;

/* Both fill an empty list with the positive roots of the squarefree `poly`, in any order. They may repeat a
 * rational root, and may include roots outside the window. */
rq_status roots_search_bernstein(root_search *search, const fmpz_poly_t poly);
/* This one does `count` searches, which have one context, and shares their work among its threads. */
rq_status roots_search_truncated(root_search *searches, const fmpz_poly_struct *const *polys, int count);

/* Whether the first may be used: the degree is moderate, and the coefficients fit the range of doubles. */
bool roots_suit_doubles(const fmpz_poly_t poly);

/* Appends the roots in [2^(octave - 1), 2^octave], or their reciprocals if `poly` is the `inverted` input. */
rq_status roots_search_octave(root_search *search, const fmpz_poly_t poly, slong octave, bool inverted);

/* p(t) becomes p(t + 1). */
void roots_shift_by_one(fmpz_poly_t poly);

/* The size in bits of term j at 2^exponent, and the j for which it is largest. */
slong roots_term_bits(const fmpz_poly_t poly, slong j, slong exponent);
slong roots_largest_term(const fmpz_poly_t poly, slong exponent);

/* An exponent k such that every positive root is below 2^k. False if the signs of the coefficients
 * rule out positive roots. */
bool roots_positive_bound(slong *exponent, const fmpz_poly_t poly);

void root_list_empty(root_list *roots);
void root_list_push(root_list *roots, const fmpq_t low, const fmpq_t high);
bool root_search_overlaps(const root_search *search, const fmpq_t low, const fmpq_t high);

/* value = mantissa * 2^exponent */
void rational_set_dyadic(fmpq_t value, const fmpz_t mantissa, slong exponent);

static inline bool root_search_has_positives(const root_search *search)
{
    return search->high == NULL || fmpq_sgn(search->high) > 0;
}

static inline rq_status real_poll(rq_context *context)
{
    return context == NULL ? RQ_OK : context_poll(context);
}

#endif
