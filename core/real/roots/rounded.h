/* Short polynomials whose coefficients are doubles with error bounds. Whatever these functions affirm holds
 * for every polynomial within the bounds; where rounding leaves a doubt they say so, and the caller turns to
 * exact or ball arithmetic. */
#ifndef REAL_ROOTS_ROUNDED_H
#define REAL_ROOTS_ROUNDED_H

#include <stdbool.h>

#include "base/compat.h"

#include ARB_HEADER(arb_poly.h)

enum { ROUNDED_MOST_LENGTH = 41 };

typedef struct {
    slong length;
    double values[ROUNDED_MOST_LENGTH];
    double errors[ROUNDED_MOST_LENGTH]; /* they also cover the rounding of one evaluation or Taylor shift */
} rounded_poly;

/* One simple root lies strictly inside. */
typedef struct {
    double low;
    double high;
    bool rising;
} rounded_bracket;

/* A positive multiple of `poly`. Both return false if it is constant or too long. */
bool rounded_from_integers(rounded_poly *rounded, const fmpz_poly_t poly);
bool rounded_from_balls(rounded_poly *rounded, const arb_poly_t poly);

/* The sign at x, or 0 if it is in doubt. */
int rounded_sign(const rounded_poly *poly, double x);

/* Proposes the root in a bracket, and a distance from it at which signs should be beyond doubt. */
double rounded_propose(double *radius, const rounded_poly *poly, rounded_bracket bracket);

/* Brackets of all real roots, in increasing order, on each of which the polynomial is strictly monotone.
 * Returns their number, which is below the length, or -1 if roots are multiple or too close. */
slong rounded_isolate(rounded_bracket *brackets, const rounded_poly *poly);

#endif
