/* Quantifier elimination by virtual substitution (Weispfenning), for a variable in which every
 * irreducible factor has degree at most 2, once a common power x^k has been replaced by x. An equation of
 * such a degree is enough, whatever the degree of the other atoms. Every answer is exact. */
#ifndef QE_SUBSTITUTION_SUBSTITUTION_H
#define QE_SUBSTITUTION_SUBSTITUTION_H

#include "base/context.h"
#include "formula/formula.h"

typedef struct {
    const formula *assumption; /* NULL, or a formula free of the variables: the answer is right under it */
    slong atom_limit;          /* a step estimated to write more atoms than this is declined; 0: no limit */
    slong degree_limit;        /* 1 declines square roots, which raise the other variables' degrees; 0: 2 */
} substitution_options;

/* Eliminates what it can of the block `kind variables: body`, where `kind` is FORMULA_EXISTS or
 * FORMULA_FORALL, choosing the order anew in each branch and simplifying after each step.
 *
 * `answer` is equivalent to the block. Where a step is impossible or declined, that branch keeps its
 * quantifiers, so formula_has_quantifier tells whether work remains. A variable that occurs in a root atom
 * or under an inner quantifier is not eliminated there. Fails only when the context stops the work, and
 * then sets `answer` to NULL. It does not record a method. */
rq_status substitution_eliminate(formula **answer, formula_kind kind, const slong *variables, slong count,
                                 const formula *body, const substitution_options *options,
                                 rq_context *context);

#endif
