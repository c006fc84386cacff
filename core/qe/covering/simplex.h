/* Linear reasoning: the constraints as linear ones in their monomials, which the box bounds. */
#ifndef QE_COVERING_SIMPLEX_H
#define QE_COVERING_SIMPLEX_H

#include "qe/covering/box.h"

/* Refutes the set if that relaxation has no solution. Disequations are left out. If every constraint is
 * linear and the set is not refuted, `solution`, which has a coordinate for each variable of the ring,
 * satisfies all the others, and
 * `*solved` is true. A large nonlinear set is left alone. */
rq_status simplex_check(bool *solved, fmpq *solution, constraint_set *set, const variable_box *box,
                        rq_context *context);

#endif
