/* Polynomials and fractions in one variable from their values modulo a prime. */
#include "modular/interpolate.h"

void interpolate_polynomial(nmod_poly_t poly, const ulong *nodes, const ulong *values, slong count)
{
    nmod_poly_interpolate_nmod_vec(poly, nodes, values, count);
}

/* The remainder sequence of the nodes' polynomial and the interpolant passes through every fraction
 * that fits. The one with values to spare is followed by a quotient of degree above 1. */
bool interpolate_fraction(nmod_poly_t numerator, nmod_poly_t denominator, const ulong *nodes,
                          const ulong *values, slong count)
{
    nmod_poly_struct work[6];
    for (int i = 0; i < 6; i++)
        nmod_poly_init_mod(work + i, numerator->mod);
    nmod_poly_struct *previous = work;
    nmod_poly_struct *current = work + 1;
    nmod_poly_struct *previous_cofactor = work + 2;
    nmod_poly_struct *cofactor = work + 3;
    nmod_poly_struct *quotient = work + 4;
    nmod_poly_struct *remainder = work + 5;
    nmod_poly_product_roots_nmod_vec(previous, nodes, count);
    interpolate_polynomial(current, nodes, values, count);
    nmod_poly_one(cofactor);

    while (!nmod_poly_is_zero(current) && previous->length - current->length < 2) {
        nmod_poly_divrem(quotient, remainder, previous, current);
        nmod_poly_swap(previous, current);
        nmod_poly_swap(current, remainder);
        nmod_poly_mul(quotient, quotient, cofactor);
        nmod_poly_sub(previous_cofactor, previous_cofactor, quotient);
        nmod_poly_swap(previous_cofactor, cofactor);
    }
    bool found = !nmod_poly_is_zero(current) || nmod_poly_is_one(cofactor);
    if (found) {
        ulong scale = n_invmod(*nmod_poly_lead(cofactor), cofactor->mod.n);
        nmod_poly_scalar_mul_nmod(numerator, current, scale);
        nmod_poly_scalar_mul_nmod(denominator, cofactor, scale);
    }
    for (int i = 0; i < 6; i++)
        nmod_poly_clear(work + i);
    return found;
}
