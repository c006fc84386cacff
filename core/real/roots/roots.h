/* Exact isolation and refinement of the real roots of an integer polynomial.
 *
 * This is the layer for callers that only need intervals. real/roots/algebraic.h wraps a root with its
 * polynomial, so that roots of different polynomials can be compared. */
#ifndef REAL_ROOTS_ROOTS_H
#define REAL_ROOTS_ROOTS_H

#include "base/compat.h"
#include "base/context.h"

/* One root of a squarefree polynomial. If low == high, the root is that rational. Otherwise it is
 * the only root in [low, high], and the polynomial has opposite, nonzero signs at the two ends.
 * A rational root need not be recognised as one. */
typedef struct {
    fmpq_t low;
    fmpq_t high;
} root_interval;

/* Distinct roots in increasing order. Neighbouring intervals share at most an end. */
typedef struct {
    fmpz_poly_t poly; /* the squarefree part of the input: primitive, leading coefficient positive */
    root_interval *items;
    slong count;
    slong capacity;
} root_list;

void root_list_init(root_list *roots);
void root_list_clear(root_list *roots);

/* Replaces `roots` by the distinct real roots of `poly`, which may have repeated factors. A
 * constant, zero included, has none. Fails only when the context stops the work; a NULL context
 * never does. */
rq_status roots_isolate(root_list *roots, const fmpz_poly_t poly, rq_context *context);

/* The same for the roots in the open interval (low, high), where NULL stands for an infinite end.
 * The returned intervals lie within [low, high]. */
rq_status roots_isolate_between(root_list *roots, const fmpz_poly_t poly, const fmpq *low, const fmpq *high,
                                rq_context *context);

rq_status roots_exist(bool *exist, const fmpz_poly_t poly, rq_context *context);

/* Shrinks the interval of a root of the squarefree `poly` to a width of at most 2^-bits. `bits`
 * may be negative. Convergence is quadratic. */
void root_refine(root_interval *root, const fmpz_poly_t poly, slong bits);

/* The largest k such that the width is at most 2^-k, or WORD_MAX for a rational. */
slong root_accuracy(const root_interval *root);

/* The exact sign of poly(x): -1, 0 or 1. */
int roots_sign_at(const fmpz_poly_t poly, const fmpq_t x);

/* Whether `poly` is so large that work on one of its roots is worth a thread, and exact algebra is dear. */
bool roots_are_costly(const fmpz_poly_t poly);

/* The primitive squarefree part, with a positive leading coefficient. Aliasing is allowed. */
void roots_squarefree_part(fmpz_poly_t part, const fmpz_poly_t poly);

#endif
