/* A system with roots or absolute values in its coefficients, or with a domain, as several plain ones. */
#ifndef STABILITY_CASES_H
#define STABILITY_CASES_H

#include "base/context.h"
#include "stability/system.h"

typedef struct {
    /* Plain. Its parameters are those of the whole, under the same indices, and then one for each root.
     * Where the whole has no meaning, its characteristic polynomial is zero. */
    rq_system *system;
    /* In that system's ring, without quantifiers. It fixes the value of each root. */
    formula *guard;
} system_case;

/* Every point of the whole system's parameters extends to a point of some guard, and wherever a guard holds,
 * its system is as stable as the whole. It starts as {0}. */
typedef struct {
    system_case *items;
    slong count, capacity;
} system_cases;

/* RQ_UNSUPPORTED for a deferred system that is too large to expand. */
rq_status system_admit_expansion(const rq_system *system, rq_context *context);

/* Expands a deferred system, or gives RQ_UNSUPPORTED if it is too large for that. Clear the cases whatever
 * the status. */
rq_status system_cases_find(system_cases *cases, const rq_system *system, rq_context *context);
void system_cases_clear(system_cases *cases);

/* The same, but the cases of a deferred system may stay deferred. */
rq_status system_cases_split(system_cases *cases, const rq_system *system, rq_context *context);

#endif
