/* Test points, and the formulas that say what holds at them. A test point is no number: it may contain
 * a square root, an infinitesimal or infinity, so it is substituted into atoms and not into polynomials. */
#ifndef QE_SUBSTITUTION_TEST_POINT_H
#define QE_SUBSTITUTION_TEST_POINT_H

#include "qe/substitution/graph.h"

/* A root of a*x^2 + b*x + c, moved by an infinitesimal; or an infinity. */
typedef struct {
    graph_term *term; /* NULL for an infinity */
    int degree;       /* 1: the root -c/b, where a vanishes; 2: (-b + slope * sqrt(b^2 - 4*a*c)) / (2*a) */
    relation slope;   /* the sign of the derivative at the root: LT or GT, or NE for either if linear */
    int shift;        /* -1, 0 or 1: the sign of the infinitesimal or of the infinity */
} test_point;

/* Where the point exists. */
graph_node *test_point_guard(formula_graph *graph, const test_point *point, slong variable);

/* A node without `variable` that, where the guard holds, says that `node` holds at the point. No opaque
 * part may mention the variable. Returns NULL if the context stops the work. */
graph_node *test_point_substitute(formula_graph *graph, const test_point *point, slong variable,
                                  graph_node *node, rq_context *context);

/* Where the term is zero for every value of `variable`. */
graph_node *term_vanishes_identically(formula_graph *graph, const graph_term *term, slong variable);

#endif
