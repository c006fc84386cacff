/* The Schur-Cohn sequence of a symbol, one step at a time, for parameters and frequencies in general
 * position.
 *
 * Take a point at which the leading coefficient is not zero and each margin that was `divided` by is
 * positive. The roots there lie in the closed unit disc if and only if no margin is negative (Miller 1971).
 */
#ifndef STABILITY_CRITERIA_MARGINS_H
#define STABILITY_CRITERIA_MARGINS_H

#include "base/context.h"
#include "stability/system.h"

typedef struct {
    const rq_system *system;
    fmpz_mpoly_t poly;
    poly_set margins; /* those of the last step: Hermitian symbols */
    bool divided;     /* the later steps need this step's one margin to be positive */
    poly_set earlier; /* the margins since the last derivative */
    int lead_sign;    /* 0, unless the caller knows it: see margins_are_real */
} margin_sequence;

void margins_init(margin_sequence *sequence, const fmpz_mpoly_t poly, const rq_system *system);
void margins_clear(margin_sequence *sequence);

/* The degree of the polynomial that is left; the sequence ends below 1. */
slong margins_degree(const margin_sequence *sequence);
/* Whether the next step is the last, on real coefficients. If the caller then sets `lead_sign` to a sign that
 * the leading coefficient has wherever it is not zero, the margins have half the degree. */
bool margins_are_real(const margin_sequence *sequence);
/* Takes the next step. RQ_UNSUPPORTED if that would need too much memory. */
rq_status margins_advance(margin_sequence *sequence, rq_context *context);

#endif
