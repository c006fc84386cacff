/* Whether a formula without quantifiers has a real solution, by a search that a partial model guides. */
#ifndef QE_COVERING_COVERING_H
#define QE_COVERING_COVERING_H

#include "base/context.h"
#include "formula/formula.h"
#include "realqe/point.h"

/* Decides whether some point satisfies `condition`, which may have any Boolean structure and root atoms but
 * no quantifier. The answer is proved. If there is such a point and `witness` is not NULL, `*witness` becomes
 * one, in the formula's ring, and has been checked exactly; otherwise it is left alone. The method is
 * complete: it fails only when the context stops it, or with RQ_UNSUPPORTED for some formulas with root
 * atoms. */
rq_status covering_decide(bool *satisfiable, rq_point **witness, const formula *condition,
                          rq_context *context);

#endif
