/* A formula in a request: a string, or a JSON tree in which any subformula may be a string. Errors start with
 * the place of the fault, such as `formula.body.and[1]: `, and their line and column are within that string.
 */
#ifndef JOB_FORMULA_FIELD_H
#define JOB_FORMULA_FIELD_H

#include <jansson.h>

#include "realqe/formula.h"

/* Fails if the field is absent or null. The caller frees `*out` with rq_formula_free. */
rq_status formula_field_require(rq_formula **out, const json_t *request, const char *field,
                                rq_context *context);

/* The same, but leaves `*out` as it is where the field is absent or null. */
rq_status formula_field_read(rq_formula **out, const json_t *request, const char *field, rq_context *context);

/* Whether the request's field `formula` has no free variable. */
rq_status formula_field_is_sentence(bool *sentence, const json_t *request, rq_context *context);

#endif
