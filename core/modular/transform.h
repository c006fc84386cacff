/* Exact sums of products of polynomials in lanes, by number-theoretic transforms.
 *
 * A residue is read as the integer that stands for it. A spectrum is the values of an integer polynomial at
 * the roots of unity of a few other primes, whose product exceeds its coefficients. So a spectrum holds more
 * than residues do, and can be divided by its lane's prime. */
#ifndef MODULAR_TRANSFORM_H
#define MODULAR_TRANSFORM_H

#include "modular/lanes.h"

enum { TRANSFORM_MOST_PRIMES = 12 };

typedef struct {
    lane_field field;
    ulong *roots;                        /* in the order of their use, and then their inverses */
    lanes garner[TRANSFORM_MOST_PRIMES]; /* the factors of its mixed-radix digit */
    lanes offset;                        /* a multiple of the lane's prime that makes coefficients positive */
    lanes reciprocal;                    /* of the lane's prime */
} transform_prime;

typedef struct {
    lane_field field;
    lanes weights[TRANSFORM_MOST_PRIMES]; /* of the mixed-radix digits */
    transform_prime primes[TRANSFORM_MOST_PRIMES];
    slong prime_count;
    slong length;
    slong size; /* of a spectrum, in vectors */
} transform;

/* For polynomials with `length` coefficients, each at most 2^`bits` times a product of two residues. Returns
 * false if there are too few primes for that. It must be cleared in any case. */
bool transform_init(transform *plan, slong length, slong bits, const lane_field *field);
void transform_clear(transform *plan);

/* The ticks of one transform with these bounds. */
double transform_work(slong length, slong bits);

void transform_forward(lanes *spectrum, const lanes *poly, slong count, const transform *plan);

/* The residues of the coefficients first .. first + count - 1. Overwrites the spectrum. */
void transform_back(lanes *poly, lanes *spectrum, slong first, slong count, const transform *plan);

/* sum += factor * left * right, where `right` may be NULL for 1. */
void transform_add_product(lanes *sum, const fmpz_t factor, const lanes *left, const lanes *right,
                           const transform *plan);

/* Divides a polynomial whose residues are zero by the prime of each lane. No aliasing. */
void transform_divide(lanes *quotient, const lanes *spectrum, const transform *plan);

#endif
