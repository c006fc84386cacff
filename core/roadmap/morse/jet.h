/* A polynomial's value and first two derivatives on a box, from its Taylor expansion at the centre.
 * Unlike plain interval evaluation this does not suffer from terms that cancel, so the length of a
 * certified step does not depend on where the origin is. */
#ifndef ROADMAP_MORSE_JET_H
#define ROADMAP_MORSE_JET_H

#include "base/ring.h"
#include "numeric/ball.h"
#include "roadmap/morse/dense.h"

/* One step of Horner's rule: coefficient `target` gains coefficient `source` times a coordinate. */
typedef struct {
    slong target;
    slong source;
    slong variable;
} horner_step;

/* How to expand one polynomial, scaled by a power of two. Threads may share it. */
typedef struct {
    slong variable_count;
    slong term_count;           /* all divisors of its monomials, in decreasing order; the last is 1 */
    ulong *exponents;           /* [term * variable_count + variable] */
    slong *quotients;           /* likewise: the term divided by the variable, or -1 */
    slong linear[MAX_UNKNOWNS]; /* the term that is a variable, or -1 */
    arb_ptr coefficients;
    horner_step *steps;
    slong step_count;
} jet_plan;

/* Whether the expansion is small enough to record, and for the rounding of its sums to be covered. */
bool jet_plan_fits(const fmpz_mpoly_t poly, const poly_ring *ring);

void jet_plan_init(jet_plan *plan, const fmpz_mpoly_t poly, const poly_ring *ring);
void jet_plan_clear(jet_plan *plan);

typedef struct {
    const jet_plan *plan;
    arb_ptr taylor;
    ball *rounded;
    double *powers;
    /* Set by jet_enclose. */
    ball value;
    ball gradient[MAX_UNKNOWNS];
    ball hessian[MAX_UNKNOWNS][MAX_UNKNOWNS]; /* only [i][j] with j <= i */
} jet;

void jet_init(jet *expansion, const jet_plan *plan);
void jet_clear(jet *expansion);

void jet_expand(jet *expansion, arb_srcptr centre, slong precision);
/* The value at the centre, and a partial derivative there: NULL if it is identically zero. */
arb_srcptr jet_centre_value(const jet *expansion);
arb_srcptr jet_centre_slope(const jet *expansion, slong variable);

/* Encloses value, gradient and Hessian on the box with these half-widths about the centre. */
void jet_enclose(jet *expansion, const double *radius);

#endif
