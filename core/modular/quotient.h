/* Polynomials in lanes modulo a monic one of high degree, and linear systems over them. An element is
 * `degree` coefficients, from the constant term up. */
#ifndef MODULAR_QUOTIENT_H
#define MODULAR_QUOTIENT_H

#include "modular/transform.h"

typedef struct {
    transform plan;
    slong degree;
    lanes *monic;
    lanes *modulus;    /* its spectrum */
    lanes *reciprocal; /* the spectrum of t^(2 degree - 2) over it */
    lanes *scratch;    /* three spectra and two elements */
} quotient_ring;

/* The degree is at least 2. The rest is as for transform_init. */
bool quotient_init(quotient_ring *ring, const lanes *monic, slong degree, slong bits,
                   const lane_field *field);
void quotient_clear(quotient_ring *ring);

/* Divides the residues of a sum of products of elements, and takes quotient * modulus off its spectrum. */
void quotient_divide(lanes *quotient, lanes *remainder, lanes *spectrum, const quotient_ring *ring);

/* out = element * the element with this spectrum. */
void quotient_mul(lanes *out, const lanes *element, const lanes *spectrum, const quotient_ring *ring);

/* A square matrix is held column after column. Replaces one column by that of its triangular factors, once
 * the earlier ones are. Returns false where a leading minor is no unit. `spectra` is room for `size`. */
bool quotient_factor_column(lanes *matrix, slong size, slong column, lanes *spectra,
                            const quotient_ring *ring, rq_context *context);

/* Replaces a right-hand side by the solution, for a matrix that was factored. */
void quotient_solve(lanes *vector, const lanes *matrix, slong size, lanes *spectra,
                    const quotient_ring *ring);

#endif
