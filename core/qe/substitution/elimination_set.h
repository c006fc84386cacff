/* Finitely many test points, one of which satisfies a formula whenever any value of the variable does. */
#ifndef QE_SUBSTITUTION_ELIMINATION_SET_H
#define QE_SUBSTITUTION_ELIMINATION_SET_H

#include "qe/substitution/knowledge.h"
#include "qe/substitution/substitution.h"
#include "qe/substitution/test_point.h"

typedef struct {
    bool possible;
    bool by_equation; /* only the roots of equations are tried */
    slong degree;     /* 2 if square roots are needed, 0 if the variable does not occur, else 1 */
    slong atoms;      /* about how many atoms that writes, before simplification */
} substitution_cost;

typedef struct {
    slong variable;
    graph_node *body; /* what the points are substituted into; after a degree shift, not the input */
    test_point *points;
    slong count;
    slong capacity;
    /* If not NULL, the points are the roots of this equation among the body's conjuncts, and they are
     * enough only where it does not vanish identically. */
    graph_node *equation;
    substitution_cost cost;
    slong weight; /* lower is better: it counts the growth of degrees as well as atoms */
} elimination_set;

/* Finds the cheapest set for `exists variable: body`; cost.possible tells whether there is one. */
void elimination_set_init(elimination_set *set, knowledge *known, graph_node *body, slong variable);
void elimination_set_clear(elimination_set *set);

#endif
