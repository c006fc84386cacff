/* Statements about every frequency, as formulas in the shape that the solver handles best. */
#ifndef STABILITY_CRITERIA_FREQUENCY_H
#define STABILITY_CRITERIA_FREQUENCY_H

#include "stability/system.h"

/* The parameters for which a Hermitian symbol is negative at no frequency. */
formula *frequency_never_negative(const fmpz_mpoly_t symbol, const rq_system *system);

/* The parameters for which the symbols, which are free of the variable, have no zero in common, but
 * for one at a frequency that the system ignores. */
formula *frequency_no_common_zero(const poly_set *symbols, const rq_system *system);

/* `body`, a formula in cosines and sines that is consumed, at every frequency. */
formula *frequency_for_all(formula *body, const rq_system *system);

/* Whether a formula made here has a part that ranges over two or more circles. */
bool frequency_has_torus(const formula *f, const rq_system *system);

#endif
