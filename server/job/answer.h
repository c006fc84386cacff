/* What the kinds that eliminate quantifiers share: the field `equivalence`, and the answer in a result. */
#ifndef JOB_ANSWER_H
#define JOB_ANSWER_H

#include "job/kind.h"
#include "realqe/eliminate.h"

/* RQ_ALMOST where the field is absent. */
rq_status answer_read_equivalence(rq_equivalence *equivalence, const json_t *request, rq_context *context);

/* Adds `formula`, `exceptional`, `equivalence`, `parameters` and `exports` to the result. */
rq_status answer_to_json(json_t *result, const rq_answer *answer, rq_equivalence equivalence,
                         rq_context *context);

/* Writes such a result for people. */
void answer_print(FILE *out, const json_t *result);

#endif
