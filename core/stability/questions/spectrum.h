/* Amplification factors in floating point. They only propose frequencies; growth.h decides. */
#ifndef STABILITY_QUESTIONS_SPECTRUM_H
#define STABILITY_QUESTIONS_SPECTRUM_H

#include "stability/system.h"

/* Searches a scheme with no parameter left for the angles, one for each frequency, at which the largest
 * factor is greatest, and returns its modulus there. */
double spectrum_peak(double *angles, const rq_system *fixed);

#endif
