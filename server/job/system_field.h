/* What the kinds `stability`, `check` and `limit` share: the system in a request, and its derivation in a
 * result. */
#ifndef JOB_SYSTEM_FIELD_H
#define JOB_SYSTEM_FIELD_H

#include "job/kind.h"
#include "realqe/stability.h"

#define SYSTEM_FIELDS                                                                                        \
    "scheme", "semidiscrete", "integrator", "amplification", "hurwitz", "schur", "variable", "tolerance",    \
        "zero_frequency"

/* Reads the request's one system. With `or_formula`, the field `formula` may stand in its place, and
 * `*system` is then left as it is. */
rq_status system_field_read(rq_system **system, const json_t *request, bool or_formula, rq_context *context);

/* Reads a formula about the system's parameters, and leaves `*out` as it is where the field is absent. */
rq_status system_field_read_formula(rq_formula **out, const rq_system *system, const json_t *request,
                                    const char *field, rq_context *context);

/* Adds `derivation`, `notes` and, where there is such a set, `necessary_only`. `analysis` may be NULL. */
void system_to_json(json_t *result, const rq_system *system, const rq_analysis *analysis);

/* Writes what was understood and the notes for people. */
void system_print(FILE *out, const json_t *result);

#endif
