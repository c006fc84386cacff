/* What is known at a place in a formula: a stack of atoms that hold there, and the signs that they
 * leave to a polynomial. One graph has one stack at a time. */
#ifndef QE_SUBSTITUTION_KNOWLEDGE_H
#define QE_SUBSTITUTION_KNOWLEDGE_H

#include "qe/substitution/graph.h"

typedef struct {
    graph_term *term;
    relation relation;
    relation assumed_before; /* of its term */
    /* Facts with the same body, or -1: the previous one; and among those up to this one, the tightest bound
     * on each side and the newest equation. So a question costs the same however many facts there are. */
    slong older, lower, upper, equation;
} known_fact;

typedef struct {
    formula_graph *graph;
    rq_context *context;
    rq_status status; /* once it is not RQ_OK, simplification hands its input back */
    known_fact *facts;
    slong count;
    slong capacity;
    slong variable_facts;   /* how many facts compare a variable with a number */
    graph_term **variables; /* the term of each variable that a fact has been about, else NULL */
} knowledge;

void knowledge_init(knowledge *known, formula_graph *graph, rq_context *context);
void knowledge_clear(knowledge *known);

void knowledge_add(knowledge *known, graph_term *term, relation r);
/* Adds the node if it is an atom, or the atoms among its children if it is an `and`. */
void knowledge_assume(knowledge *known, const graph_node *node);
/* Forgets all but the oldest `count` facts. */
void knowledge_rewind(knowledge *known, slong count);

/* A set that contains every sign that the term takes where the facts hold. */
relation knowledge_signs(knowledge *known, graph_term *term);
/* The number that the facts fix a variable to, or NULL. */
const fmpq *knowledge_value(const knowledge *known, slong variable);
/* Whether all powers in the term are even and all its coefficients positive. */
bool term_is_sum_of_squares(const graph_term *term, const poly_ring *ring);

/* A node that equals `node` where the facts hold; defined with the simplifier. */
graph_node *knowledge_simplify(knowledge *known, graph_node *node);

#endif
