/* The complete method: cylindrical algebraic coverings. */
#ifndef QE_COVERING_CYLINDER_H
#define QE_COVERING_CYLINDER_H

#include "qe/covering/clauses.h"

/* Refutes the set, or sets `*solution` to a point with a coordinate for each variable of `order`, which lists
 * those of the set and of `clauses`, which may be NULL and must hold too. `takes_ends` lets samples lie on
 * the boundary of closed constraints, where simple solutions often are. */
rq_status cylinder_search(tower **solution, constraint_set *set, clause_set *clauses, const id_list *order,
                          bool takes_ends, rq_context *context);

#endif
