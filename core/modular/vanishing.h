/* An exact proof, modulo primes, that polynomials vanish on a rational parametrization.
 *
 * Let g have degree d, and H = D^d g(N / D). Let f1 be an irreducible factor of f, of degree n1. If f divides
 * H modulo primes with the product M, none of which divides its leading coefficient, then M^n1 divides the
 * resultant of f1 and H. That is at most |H|^n1 |f1|^(deg H), in the norms of sums and of squares. So it is
 * zero, and f1 divides H, once log M exceeds log |H| + deg H log |f1| / n1. No prime is random. */
#ifndef MODULAR_VANISHING_H
#define MODULAR_VANISHING_H

#include "base/context.h"
#include "base/poly_set.h"

/* An upper bound on log2 |f1| / n1 over the factors of a primitive squarefree polynomial. Where it may have
 * several, the bound comes from the degrees that they can have modulo a few small primes. */
double height_of_irreducible(const fmpz_poly_t poly);
double height_by_degrees(const fmpz_poly_t poly);

/* Sets vanishes[i] if member i of `polys` is zero wherever variable j is fractions[j] / fractions[k] at a
 * root of `poly`, where k is the number of variables. `height` is one of the bounds above. Gives
 * RQ_UNSUPPORTED, before any work, if substituting over the integers promises to be cheaper; and also if
 * the denominator shares a root with `poly` modulo one of the primes. */
rq_status vanish_on_fractions(bool *vanishes, const poly_set *polys, const fmpz_poly_t poly,
                              const fmpz_poly_struct *fractions, double height, rq_context *context);

#endif
