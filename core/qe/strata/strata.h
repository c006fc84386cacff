/* Variant elimination for fibres of any kind, and the number of their points. qe/strata/sheet.h has the
 * theorem. Both calls give RQ_UNSUPPORTED, with the reason, if the set falls into too many parts. */
#ifndef QE_STRATA_STRATA_H
#define QE_STRATA_STRATA_H

#include "base/context.h"
#include "formula/formula.h"

/* As vqe_eliminate, with no condition on the fibres. With one parameter, every equivalence is reached. */
rq_status strata_eliminate(formula **answer, poly_set *exceptional, const formula *input,
                           rq_equivalence equivalence, rq_context *context);

typedef struct {
    slong solutions; /* -1 for infinitely many */
    formula *where;
} count_region;

/* Off the zeros of `exceptional`, exactly one region holds. They are by increasing number, -1 last. */
typedef struct {
    count_region *regions;
    slong count;
    slong capacity;
    poly_set exceptional;
} count_regions;

void count_regions_init(count_regions *regions, const poly_ring *ring);
void count_regions_clear(count_regions *regions);

/* The number of real values of the variables marked as `unknown` at which `set` holds, as a function of its
 * other variables. `set` has no quantifier, and `regions` is empty and has its ring. Solutions that are not
 * isolated get a fixed amount of work, and then RQ_UNSUPPORTED. */
rq_status strata_count(count_regions *regions, const formula *set, const bool *unknown, rq_context *context);

#endif
