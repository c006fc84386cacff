/* Interval propagation: a range for each variable that contains every solution of a conjunction. */
#ifndef QE_COVERING_BOX_H
#define QE_COVERING_BOX_H

#include "numeric/range.h"
#include "qe/covering/constraints.h"

typedef struct {
    range range;
    bool nonzero;
    fmpz_t origin; /* of both facts */
} variable_bounds;

typedef struct {
    const poly_ring *ring;
    variable_bounds *sides;
} variable_box;

/* Starts as the whole space. */
void variable_box_init(variable_box *box, const poly_ring *ring);
void variable_box_clear(variable_box *box);

/* Narrows the box by the constraints, and refutes the set if it becomes empty. */
rq_status variable_box_propagate(variable_box *box, constraint_set *set, rq_context *context);

/* Each adds the origins of what it uses to `origin`. `exponents` has an entry for each variable of the ring.
 */
void variable_box_monomial(range *out, fmpz_t origin, const variable_box *box, const ulong *exponents);
relation variable_box_signs(fmpz_t origin, const variable_box *box, const catalog_entry *entry);

#endif
