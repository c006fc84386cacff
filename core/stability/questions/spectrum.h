/* Amplification factors in floating point. They only propose frequencies; growth.h decides. */
#ifndef STABILITY_QUESTIONS_SPECTRUM_H
#define STABILITY_QUESTIONS_SPECTRUM_H

#include "stability/system.h"

/* Searches a scheme with no parameter left for the angles, one for each frequency, at which the largest
 * factor is greatest, and returns its modulus there. */
double spectrum_peak(double *angles, const rq_system *fixed);

/* The same for the root of `poly`, in the eigenvalue and the waves, that reaches farthest in the direction
 * with this argument; returns how far, and gives its real and imaginary part. `angles` comes with a first
 * guess. */
double spectrum_reach(double *angles, double *root, const fmpz_mpoly_t poly, double direction,
                      const rq_system *system);

/* Between an angle and the rise and run of the tangent of its half. */
void spectrum_tangent(fmpz *tangent, double angle);
double spectrum_angle(const fmpz *tangent);

#endif
