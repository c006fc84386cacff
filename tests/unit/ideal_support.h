/* What the tests of core/ideal share: systems from text or at random, and the primes that a run will use. */
#ifndef TESTS_IDEAL_SUPPORT_H
#define TESTS_IDEAL_SUPPORT_H

#include "unit/unit.h"

#include "base/poly_set.h"

/* Each letter of `variables` is one; polynomials are separated by commas. */
void ideal_from_text(poly_set *polys, const char *variables, const char *text);
void ideal_append_text(poly_set *polys, const char *text);

/* Appends a polynomial with up to `terms` terms of at most this total degree. */
void ideal_append_random(poly_set *polys, slong terms, slong degree, rq_context *context);

/* The prime that the first run of F4 draws in a new context. */
ulong first_learning_prime(void);

#endif
