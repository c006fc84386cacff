/* Proves a system stable on a region, or finds an unstable point, without eliminating any quantifier. */
#ifndef STABILITY_QUESTIONS_PROOF_H
#define STABILITY_QUESTIONS_PROOF_H

#include "numeric/positivity/positivity.h"
#include "stability/system.h"

typedef struct {
    positivity_verdict verdict;
    /* A value for each parameter, and zero for the other variables of the system's ring. After
     * POSITIVITY_FAILS it is a point of the region that is proved unstable. After POSITIVITY_DOUBT, if
     * `located`, the doubt lies near it. */
    fmpq *values;
    /* For each frequency a rise and a run, whose ratio is the tangent of half its angle. At a counterexample
     * of a scheme that is not `singular`, this mode is proved to grow; it need not grow fastest. */
    fmpz *tangents;
    slong count;
    slong frequencies;
    bool singular; /* the system has no meaning at the counterexample */
    bool located;
    double settled; /* the share of the proof that is done, from 0 to 1 */
} stability_proof;

void stability_proof_init(stability_proof *proof, const rq_system *system);
void stability_proof_clear(stability_proof *proof);

/* `region` is a formula in the parameters, without quantifiers and in the system's ring. An empty region
 * holds. Statuses are those of positivity_decide; bound the work with an attempt. A verdict is proved.
 * It records no method and no step. */
rq_status stability_prove(stability_proof *proof, const rq_system *system, const formula *region,
                          rq_context *context);

/* About how many coefficients the last of a system's root conditions has, as a dense array. */
double stability_margin_size(const rq_system *system);

#endif
