/* The part of a quotient ring that the powers of one element g span, with multiplication by g on it.
 * The ring may have infinite dimension, but g must be algebraic. */
#ifndef IDEAL_SOLVE_POWERS_H
#define IDEAL_SOLVE_POWERS_H

#include "ideal/f4/f4.h"

/* Start from {0}. */
typedef struct {
    monomial_list support;   /* the monomials of the normal forms of the powers, and possibly more */
    monomial_map product_of; /* for each of them, the polynomial that is the normal form of g times it */
} power_space;

/* `value` is g, and the engine holds a basis of a proper ideal. */
rq_status power_space_find(power_space *space, f4 *engine, uint32_t value, rq_context *context);
void power_space_clear(power_space *space);

/* Makes `product_of` known for the given monomials, of any degree. */
rq_status power_space_multiply(power_space *space, f4 *engine, uint32_t value, const monomial *factors,
                               slong count, rq_context *context);

/* Appends to the engine, which has no trace, the normal form of a polynomial. Monomials are reduced one
 * variable at a time, which for a high degree is much cheaper than one matrix. */
rq_status power_normal_form(uint32_t *remainder, f4 *engine, uint32_t poly, rq_context *context);

/* The minimal polynomial of `value` in the finite quotient by a proper ideal, modulo the engine's prime. */
rq_status power_minimal_polynomial(nmod_poly_t minimal, f4 *engine, uint32_t value, rq_context *context);

#endif
