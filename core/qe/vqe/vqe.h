/* Variant quantifier elimination [HS09, HS12]. docs/vqe.md has the proofs. */
#ifndef QE_VQE_VQE_H
#define QE_VQE_VQE_H

#include "base/context.h"
#include "formula/formula.h"

/* An input's boundary, which can outlast the attempt that found it. */
typedef struct vqe_elimination vqe_elimination;

/* Takes NULL too. */
void vqe_elimination_free(vqe_elimination *e);

/* Eliminates one block of `exists`, or of `forall`, over a body without quantifiers and with at least
 * one free variable. Adds to `exceptional` squarefree polynomials, irreducible unless they are very
 * large. Gives RQ_UNSUPPORTED, with the reason, where the fibres are not seen to be compact and smooth
 * or the equivalence cannot be proved. On failure both outputs are unchanged. `*kept` is NULL at first, and
 * carries the boundary to a later call on the same input; the caller frees it. */
rq_status vqe_eliminate(formula **answer, poly_set *exceptional, vqe_elimination **kept, const formula *input,
                        rq_equivalence equivalence, rq_context *context);

#endif
