/* Elimination by case analysis: equations are used up, case by case, until what is left is finite or small.
 * It suits problems with many unknowns and few degrees of freedom, as those of geometry. */
#ifndef QE_CASES_CASES_H
#define QE_CASES_CASES_H

#include "base/context.h"
#include "formula/formula.h"

/* Eliminates, exactly, an `exists` over a body without quantifiers that the analysis cannot reduce. */
typedef rq_status cases_fallback(formula **answer, const formula *block, rq_context *context);

/* A formula without quantifiers that equals `input` wherever `assume` holds. It may be long. Both are in
 * negation normal form, and `input` starts with a quantifier. Gives RQ_UNSUPPORTED for a very large input or
 * one with root atoms, and unless it `insists`, for one that only the fallback could work on. On failure
 * `*answer` is unchanged. It does not record a method. */
rq_status cases_eliminate(formula **answer, const formula *input, const formula *assume,
                          cases_fallback *fallback, bool insists, rq_context *context);

#endif
