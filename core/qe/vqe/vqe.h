/* Variant quantifier elimination [HS09, HS12]. docs/vqe.md has the proofs. */
#ifndef QE_VQE_VQE_H
#define QE_VQE_VQE_H

#include "base/context.h"
#include "formula/formula.h"

/* Eliminates one block of `exists`, or of `forall`, over a body without quantifiers and with at least
 * one free variable. Adds to `exceptional` squarefree polynomials, irreducible unless they are very
 * large. Gives RQ_UNSUPPORTED, with the reason, where the fibres are not seen to be compact and smooth
 * or the equivalence cannot be proved. On failure both outputs are unchanged. */
rq_status vqe_eliminate(formula **answer, poly_set *exceptional, const formula *input,
                        rq_equivalence equivalence, rq_context *context);

#endif
