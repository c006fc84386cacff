/* The exact stable set of a scheme with one parameter and one frequency. */
#ifndef STABILITY_LIMIT_AXIS_H
#define STABILITY_LIMIT_AXIS_H

#include "base/context.h"
#include "stability/system.h"

/* Whether eliminating from the root conditions would be slower. It gives the plainer formula for a small
 * scheme. */
bool axis_is_worthwhile(const rq_system *system);

/* `set` receives a formula without quantifiers, in the system's ring. The system must be plain and explicit;
 * any other gives RQ_UNSUPPORTED at once. So may, later, one that is stable at an isolated irrational value.
 */
rq_status axis_stable_set(formula **set, const rq_system *system, rq_context *context);

#endif
