/* The equations that a rational parametrization satisfies, as sums of products of two values.
 *
 * The values are polynomials in t, taken modulo the first. Each equation is made homogeneous with the
 * denominator, and a last one says that the form is t. Where a monomial has more than two factors, its halves
 * are further values. */
#ifndef IDEAL_SOLVE_CIRCUIT_H
#define IDEAL_SOLVE_CIRCUIT_H

#include "base/poly_set.h"

typedef struct {
    fmpz factor;
    slong left;
    slong right;
} circuit_term;

/* A sum that is a further value, or else vanishes. It uses the values of earlier gates only. */
typedef struct {
    slong value; /* 0 for an equation */
    circuit_term *terms;
    slong term_count;
} circuit_gate;

/* Value 0 is the polynomial f, and the numerators of the unknowns follow. Then come these two. */
typedef struct {
    slong denominator;
    slong variable;
    slong value_count;
    circuit_gate *gates;
    slong gate_count;
    slong gate_capacity;
    slong equation_count;
    slong term_count;
    slong weight_bits; /* of the largest sum of a gate's factors */
} circuit;

/* The degrees of the generators are below MONOMIAL_DEGREE_LIMIT. */
void circuit_init(circuit *program, const poly_set *generators, const fmpz *form);
void circuit_clear(circuit *program);

#endif
