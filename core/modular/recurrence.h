/* Linear recurrences and polynomials in lanes. Coefficients run from the constant term up.
 *
 * The sequences here are s_k = l(t^k) for a random linear form l on an algebra. All their Hankel
 * determinants up to the degree of t are nonzero, but for bad luck, so every lane takes the same
 * steps and a lane that cannot is reported. */
#ifndef MODULAR_RECURRENCE_H
#define MODULAR_RECURRENCE_H

#include "modular/lanes.h"

/* The monic minimal polynomial of a sequence of 2 * bound terms, and its degree, which is at most
 * `bound`. It is the largest among the lanes, and those that fall short are added to *unlucky.
 * `minimal` has room for bound + 1 coefficients. Unless it is NULL, `inverse` gets `degree`
 * coefficients: the inverse of the sequence's numerator modulo `minimal`. */
slong recurrence_minimal(lanes *minimal, lanes *inverse, lane_mask *unlucky, const lanes *sequence,
                         slong bound, const lane_field *field);

/* The same polynomial from `count` sequences with independent random forms, which need fewer terms: each has
 * recurrence_common_length(bound, count), and term k of sequence r is at k * count + r. */
slong recurrence_common(lanes *minimal, lane_mask *unlucky, const lanes *sequences, slong count, slong bound,
                        const lane_field *field);
slong recurrence_common_length(slong bound, slong count);

/* From the terms l(t^k), the first `count` of l(poly t^k). No aliasing. */
void recurrence_apply(lanes *out, slong count, const lanes *poly, slong length, const lanes *sequence,
                      const lane_field *field);

/* Continues a sequence from `known` terms, at least `degree`, to `length`. */
void recurrence_extend(lanes *sequence, slong known, slong length, const lanes *minimal, slong degree,
                       const lane_field *field);

/* The `degree` coefficients of N with N / minimal = sum of s_k / t^(k+1), from `degree` terms. */
void recurrence_numerator(lanes *numerator, const lanes *sequence, const lanes *minimal, slong degree,
                          const lane_field *field);

/* The left_length + right_length - 1 coefficients of a product. No aliasing. */
void lanes_poly_mul(lanes *out, const lanes *left, slong left_length, const lanes *right, slong right_length,
                    const lane_field *field);

/* Leaves the remainder by a monic polynomial in the first `degree` of length >= degree coefficients, and the
 * quotient in the others. */
void lanes_poly_reduce(lanes *poly, slong length, const lanes *monic, slong degree, const lane_field *field);

/* Multiplies `degree` coefficients by as many, modulo a monic polynomial. */
void lanes_poly_mul_mod(lanes *poly, const lanes *factor, const lanes *monic, slong degree,
                        const lane_field *field);

/* Inverts them. Returns false unless they are a unit in every lane; and rarely if they are. */
bool lanes_poly_invert_mod(lanes *poly, const lanes *monic, slong degree, const lane_field *field,
                           rq_context *context);

/* The `degree` coefficients of the derivative. No aliasing. */
void lanes_poly_derivative(lanes *out, const lanes *poly, slong degree, const lane_field *field);

/* The degree of the monic gcd, which is left in one of `polys`; they and their lengths are overwritten. Lanes
 * in which a remainder of Euclid's algorithm is shorter than in others are added to *unlucky. */
slong lanes_poly_gcd(lanes **gcd, lane_mask *unlucky, lanes *polys[2], slong lengths[2],
                     const lane_field *field);

/* The monic squarefree part of a monic polynomial of positive degree, and its degree. Lanes are unlucky as
 * for the gcd. No aliasing. */
slong lanes_poly_squarefree(lanes *out, lane_mask *unlucky, const lanes *monic, slong degree,
                            const lane_field *field);

#endif
