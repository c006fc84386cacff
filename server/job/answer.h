/* What the kinds that eliminate quantifiers share: the field `equivalence`, and the answer in a result. */
#ifndef JOB_ANSWER_H
#define JOB_ANSWER_H

#include "job/kind.h"
#include "realqe/eliminate.h"

/* RQ_ALMOST where the field is absent. */
rq_status answer_read_equivalence(rq_equivalence *equivalence, const json_t *request, rq_context *context);

/* Adds `formula`, `exceptional`, `equivalence`, `parameters` and `exports` to the result, and with one
 * parameter `ranges`, which lie within `assume`. That may be NULL. */
rq_status answer_to_json_within(json_t *result, const rq_answer *answer, const rq_formula *assume,
                                rq_equivalence equivalence, rq_context *context);
/* The same with no assumption. */
rq_status answer_to_json(json_t *result, const rq_answer *answer, rq_equivalence equivalence,
                         rq_context *context);

/* Writes a formula for people, or the start of one that is too long to read, with no newline. */
void answer_print_formula(FILE *out, const json_t *formula);

/* Writes such a result for people: its ranges first, if it has them. */
void answer_print(FILE *out, const json_t *result);

/* Writes the line that names a result's `exceptional` polynomials, if it has any. */
void answer_print_exceptional(FILE *out, const json_t *result);

/* What to ask in place of a request that gets no answer, or "". */
const char *answer_advice(const json_t *request);

/* Adds `advice` to the error of a job that got no answer, or as a warning to one whose formula is too long to
 * read. Returns `status`. */
rq_status answer_advise(rq_status status, const json_t *result, const char *advice, rq_context *context);

#endif
