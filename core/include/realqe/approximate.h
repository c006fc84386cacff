/* Answers that people can read: short formulas that are proved safe, and sets as a person would write them.
 */
#ifndef REALQE_APPROXIMATE_H
#define REALQE_APPROXIMATE_H

#include "eliminate.h"

/* A proved lower bound on the formula's share of the true set's volume. It is 1 but after RQ_APPROXIMATE. */
double rq_answer_coverage(const rq_answer *answer);

/* After RQ_APPROXIMATE, box 0 contains the assumption, and in each further box the input is proved false, but
 * perhaps on a part without volume. An end of a parameter's side is a rational, as text; NULL past the last.
 */
size_t rq_answer_box_count(const rq_answer *answer);
const char *rq_answer_box_end(const rq_answer *answer, size_t box, size_t parameter, bool high);

/* A set as a person would write it, such as "0 <= a + b <= 1.43498…". It is for reading: an irrational bound
 * is cut off. It may rely on the bounds in `assume`, which may be NULL. RQ_UNSUPPORTED for a formula with
 * quantifiers, or with hundreds of atoms. Free the text with rq_free. */
rq_status rq_formula_readable(char **text, const rq_formula *set, const rq_formula *assume,
                              rq_context *context);

#endif
