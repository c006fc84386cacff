/* From a characteristic polynomial to sign conditions on the parameters. Every formula here is exact,
 * and lives in the system's ring. */
#ifndef STABILITY_CRITERIA_CONDITION_H
#define STABILITY_CRITERIA_CONDITION_H

#include "base/context.h"
#include "stability/system.h"

/* A system is stable where both parts hold. For a scheme, the stable parameters are closed within
 * `regular`: a limit of stable points that satisfies `regular` is stable. */
typedef struct {
    formula *regular; /* no denominator is zero, and the polynomial is not zero at any frequency */
    formula *bounded; /* the roots lie where they should */
} stability_condition;

/* Simplified under `assumption`, which may be NULL. Clear it whatever the status. */
rq_status condition_init(stability_condition *condition, const rq_system *system, const formula *assumption,
                         rq_context *context);
void condition_clear(stability_condition *condition);
/* The conjunction of both parts. */
formula *condition_whole(const stability_condition *condition);

/* The name of the criterion, for the result's `method`. */
const char *condition_method(const rq_system *system);

/* Among the stable parameters of a scheme, those with a repeated root on the unit circle at some frequency.
 */
formula *condition_repeated_root(const rq_system *system, rq_context *context);

/* All roots of `poly` in the variable lie in the open left half-plane or the open unit disc, according to the
 * system's kind. A zero polynomial fails; a leading coefficient may vanish. Defined in hurwitz.c. */
formula *condition_open_region(const fmpz_mpoly_t poly, const rq_system *system, rq_context *context);

#endif
