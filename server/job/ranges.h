/* A set in one variable as the member `ranges` of a result, and for people. */
#ifndef JOB_RANGES_H
#define JOB_RANGES_H

#include "job/kind.h"
#include "realqe/eliminate.h"
#include "realqe/ranges.h"

/* Adds `ranges` to `object`. `set` has no quantifier and at most one variable. An `assume` that is not NULL
 * narrows the ranges, if it is about the variable `name` alone. */
rq_status ranges_to_json(json_t *object, const rq_formula *set, const rq_formula *assume, const char *name,
                         rq_context *context);

/* An answer may be wrong at its exceptional points, so its ranges could miss an isolated value or close an
 * end that is open. This decides `input`, the question, at those points, corrects the result's `ranges` if it
 * has any, and adds `ranges_exact`: whether a bounded effort was enough. `input` and `assume` may be NULL. */
rq_status ranges_settle(json_t *result, const rq_answer *answer, const rq_formula *input,
                        const rq_formula *assume, rq_context *context);

/* Writes such a list as `-1.41421... <= a <= 0 or a >= 1.41421...`, with no newline. */
void ranges_print(FILE *out, const json_t *ranges, const char *name);

#endif
