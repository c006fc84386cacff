/* What a kind of request provides, and the helpers it reads its fields with.
 *
 * The file server/job/kind_NAME.c defines `const job_kind job_kind_NAME` (with `_` for `-`), and
 * schema/kinds/NAME.request.json and NAME.result.json describe the kind's own fields. The build
 * finds them by name, so no other file in this folder may start with `kind_`.
 *
 * The framework reads `kind`, `name`, `limits`, `cache` and `seed`, and refuses unknown fields. It adds
 * `kind`, `method`, `certainty`, `warnings`, `steps` and `seconds` to every result, from the context.
 * A result whose `holds` is false gives exit status 1.
 *
 * Errors are left in the context. A message that starts with the place, as in `formula: ...` or
 * `scheme[1]: ...`, also tells clients which field its line and column refer to. */
#ifndef JOB_KIND_H
#define JOB_KIND_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

#include "base/context.h"

typedef struct job_kind {
    const char *name;
    /* The kind's own request fields, ending with NULL. */
    const char *const *fields;
    /* Refuses a malformed request. It reads every field but solves nothing: the daemon calls it,
     * under a short deadline, before it accepts a job. */
    rq_status (*validate)(const json_t *request, rq_context *context);
    /* Adds the answer's members to the object `result`. It may run without `validate` before it, so
     * it reads the request with the same care. */
    rq_status (*solve)(json_t *result, const json_t *request, rq_context *context);
    /* Writes the answer for people, ending with a newline; the framework writes method, certainty
     * and warnings. `result` may have come over the network: expect missing members, and write
     * its strings with job_print_text. */
    void (*print)(FILE *out, const json_t *result);
} job_kind;

/* Every kind, in the order of their names, ending with NULL. */
extern const job_kind *const job_kinds[];

/* The kind with that name, or NULL. `name` may be NULL. */
const job_kind *job_kind_find(const char *name);

/* Puts `PLACE: ` before the context's error message when `status` says that the input is bad, and
 * returns `status`. `place` is a printf format, such as "scheme[%zu]". */
rq_status job_blame(rq_context *context, rq_status status, const char *place, ...)
    __attribute__((format(printf, 3, 4)));

/* Fails unless the field is present and not null. */
rq_status job_require(const json_t *request, const char *field, rq_context *context);

/* Each reader leaves `*value` as it is when the field is absent or null, and fails when the field has
 * another type. Strings belong to `request`. */
rq_status job_read_string(const char **value, const json_t *request, const char *field, rq_context *context);
rq_status job_read_boolean(bool *value, const json_t *request, const char *field, rq_context *context);

/* The index of the field's word in `choices` (which ends with NULL), in any letter case. */
rq_status job_read_choice(int *value, const json_t *request, const char *field, const char *const *choices,
                          rq_context *context);

/* Forces the method that the field `method` names, one of `methods`, on the context. */
rq_status job_force_method(const json_t *request, const char *const *methods, rq_context *context);

/* A list of strings; one string stands for a list of one. `*value` becomes a new reference. */
rq_status job_read_strings(json_t **value, const json_t *request, const char *field, rq_context *context);

/* Fails on a member of `object` that is not in `known` (which ends with NULL), and suggests the nearest. */
rq_status job_check_members(const json_t *object, const char *const *known, rq_context *context);

/* The word of `known` (which ends with NULL) that `word` is most likely a slip for, or NULL. */
const char *job_nearest_word(const char *word, const char *const *known);

/* Writes text that came from a user, with control characters other than newline and tab made
 * harmless to a terminal. NULL writes nothing. */
void job_print_text(FILE *out, const char *text);

#endif
