/* A propositional solver that takes further clauses between calls. Variable v has the literals 2 v and,
 * negated, 2 v + 1. */
#ifndef QE_COVERING_SAT_H
#define QE_COVERING_SAT_H

#include "base/context.h"

typedef struct sat_solver sat_solver;

sat_solver *sat_new(void);
void sat_free(sat_solver *solver);

/* The positive literal of a new variable. */
slong sat_new_literal(sat_solver *solver);

/* Forgets the current assignment. */
void sat_add_clause(sat_solver *solver, const slong *literals, slong count);

rq_status sat_solve(bool *satisfiable, sat_solver *solver, rq_context *context);

/* In the assignment that sat_solve has just found. */
bool sat_is_true(const sat_solver *solver, slong literal);
/* Whether the clauses alone have been seen to fix the literal's value. */
bool sat_is_fixed(const sat_solver *solver, slong literal);

#endif
