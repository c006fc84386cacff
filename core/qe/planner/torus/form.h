/* A real polynomial on a torus, and its behaviour at the vertices, where each angle is 0 or pi. The variable
 * of a frequency is the tangent of half its angle, with the weight 1, or the square of that half's sine, with
 * the weight 2. */
#ifndef QE_PLANNER_TORUS_FORM_H
#define QE_PLANNER_TORUS_FORM_H

#include "base/context.h"
#include "formula/formula.h"

enum { FORM_MOST_FREQUENCIES = 4 };

typedef struct {
    const poly_ring *ring;
    slong frequencies;
    slong tangents[FORM_MOST_FREQUENCIES]; /* the two variables of each frequency, of which one occurs */
    slong sines[FORM_MOST_FREQUENCIES];
    fmpz_mpoly_t poly;
    unsigned even; /* a bit for each frequency whose variable is the squared sine, between 0 and 1 */
} form;

void form_init_copy(form *f, const form *source);
void form_clear(form *f);

slong form_variable(const form *f, slong frequency);
/* The bounds of the squared sines. */
formula *form_domain(const form *f);
/* A bit for each frequency that occurs. */
unsigned form_frequencies(const form *f);

/* Puts pi - angle for each angle that has a bit in `vertex`. Done twice, it gives the first signs again. */
void form_turn(form *f, unsigned vertex);

/* Keeps the terms of least weight, and returns that weight. */
slong form_keep_lowest(form *f);

/* The first coefficient that is not zero along a curve from the origin; each slope is -1, 0 or 1. */
void form_along(fmpz_mpoly_t out, const form *f, const int *slopes);

/* If the form is quadratic, or has the weight 2, appends polynomials in the parameters whose being not
 * negative implies the same of the form. For the weight 2 the converse holds too. */
bool form_minors(poly_set *minors, const form *f, rq_context *context);

/* Subtracts from `f` its lowest form, evaluated at half the sines of the angles or, without `sines`, as it
 * stands. Where neither that form nor the rest is negative, `f` is not. */
void form_peel(form *f, const form *lowest, bool sines);

/* Negates each tangent that has a bit in `flips`. */
void form_flip(form *f, unsigned flips);

/* Puts the tangents of a quarter of the angles, from -1 to 1, in the place of the tangents of `f`, and
 * evaluates `other` at the sines of half the angles. Both get one positive factor. */
void form_in_quarters(form *f, form *other);

/* For a form A t^2 + B t + C in some tangent, sets three copies of it to A, C and 4 A C - B^2. */
bool form_split_quadratic(form *parts, const form *f);

/* Changes to the squared sine for each tangent that has only even powers. */
void form_fold(form *f);

#endif
