/* Amplification factors in floating point. They only propose frequencies; growth.h decides. */
#ifndef STABILITY_QUESTIONS_SPECTRUM_H
#define STABILITY_QUESTIONS_SPECTRUM_H

#include "stability/system.h"

/* Searches a scheme with no parameter left for the angles, one for each frequency, at which the largest
 * factor is greatest, and returns its modulus there. */
double spectrum_peak(double *angles, const rq_system *fixed);

/* The roots of a polynomial in the eigenvalue and the waves, on a grid of frequencies. */
typedef struct spectrum spectrum;
spectrum *spectrum_new(const fmpz_mpoly_t poly, const rq_system *system);
void spectrum_free(spectrum *s);

/* How far the roots on the grid reach in the direction with this argument. */
double spectrum_rough_reach(spectrum *s, double direction);
/* The same after a search between the grid's points, which gives the frequency and the root's real and
 * imaginary part. `angles` comes with a first guess. */
double spectrum_reach(double *angles, double *root, spectrum *s, double direction);

/* The roots of a polynomial, whose constant coefficient comes first. */
void spectrum_roots(double _Complex *roots, double _Complex *coefficients, slong degree);

/* Between an angle and the rise and run of the tangent of its half. */
void spectrum_tangent(fmpz *tangent, double angle);
double spectrum_angle(const fmpz *tangent);

#endif
