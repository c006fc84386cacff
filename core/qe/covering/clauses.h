/* A formula as a covering sees it: constraints that must all hold, and clauses, its other conjuncts, which a
 * point may falsify before it has all of their variables. */
#ifndef QE_COVERING_CLAUSES_H
#define QE_COVERING_CLAUSES_H

#include "formula/node_map.h"
#include "qe/covering/constraints.h"
#include "real/tower/tower.h"

typedef struct {
    slong poly, level;
    int sign;
    slong stamp; /* of its level, when the sign was found */
} clause_atom;

typedef struct {
    catalog *polys;
    formula *whole;     /* in negation normal form */
    node_map numbers;   /* of the atoms */
    clause_atom *atoms; /* one for each polynomial */
    slong atom_count, capacity;
    id_list *levels; /* the conjuncts that have an atom at each level */
    slong *stamps;
    slong level_count;
} clause_set;

/* `condition` is not a constant. Its conjuncts that are atoms go to `units`. `all` gets those and, as
 * disequations, all other polynomials: it is for choosing an order. */
void clause_set_init(clause_set *clauses, constraint_set *units, constraint_set *all,
                     const formula *condition);
void clause_set_clear(clause_set *clauses);

/* Comes once, before any check. */
void clause_set_arrange(clause_set *clauses, const id_list *order);

/* Checks the point whose last coordinate is at `level`; the points below it were the last to be checked at
 * their levels. If it falsifies a clause, `factors`, which is empty, gets the irreducible polynomials whose
 * signs show that. */
rq_status clause_set_check(id_list *factors, clause_set *clauses, tower *point, slong level,
                           rq_context *context);

#endif
