/* The working form of the simplifier and of virtual substitution: formulas in negation normal form in
 * which equal polynomials and equal subformulas are one object. Equality is then a comparison of
 * pointers, and each polynomial is factored once. Everything lives until the graph is cleared. */
#ifndef QE_SUBSTITUTION_GRAPH_H
#define QE_SUBSTITUTION_GRAPH_H

#include "base/context.h"
#include "formula/formula.h"
#include "formula/node_map.h"

/* Formulas with more atoms than this, written out as a tree, are left alone. */
enum { GRAPH_SIZE_LIMIT = 400000 };

/* A primitive polynomial, not constant, with a positive leading coefficient. */
typedef struct graph_term {
    slong id;
    fmpz_mpoly_t poly;
    slong *degrees;
    slong total_degree;
    struct graph_term *body; /* poly is a positive multiple of body - threshold */
    fmpq_t threshold;
    slong variable;     /* the variable that poly is, or -1 */
    slong factor_count; /* 0 until graph_factor */
    struct graph_term **factors;
    slong *exponents;
    relation signs;    /* those that it can take at all; RELATION_NEVER until the simplifier asks */
    relation assumed;  /* those that the simplifier's facts about this very term leave */
    slong newest_fact; /* the simplifier's newest fact about this body, or -1 */
} graph_term;

typedef enum { NODE_FALSE, NODE_TRUE, NODE_ATOM, NODE_OPAQUE, NODE_AND, NODE_OR } node_kind;

typedef struct graph_node {
    slong id;
    node_kind kind;
    graph_term *term;
    relation relation; /* for an opaque node, RELATION_NE if it is negated and else RELATION_EQ */
    formula *opaque;   /* a root atom or a quantified formula */
    slong count;
    struct graph_node **children; /* atoms first, the simplest in front, at most one for each term */
    slong size;                   /* atoms as a tree, capped just above GRAPH_SIZE_LIMIT */
    ulong *variables;             /* a bit for each free variable */
    struct graph_node *negation;  /* these two are filled when first asked for */
    formula *exported;
} graph_node;

typedef struct {
    graph_node **items;
    slong count;
    slong capacity;
} node_list;

typedef struct {
    const poly_ring *ring;
    graph_term **terms; /* by id */
    slong term_capacity;
    hash_table term_index;
    node_list nodes; /* by id */
    hash_table node_index;
    node_map imported; /* the id of each formula, which is kept alive as its own image */
} formula_graph;

void graph_init(formula_graph *graph, const poly_ring *ring);
void graph_clear(formula_graph *graph);

/* The term of a polynomial that is not constant. `sign` is that of poly / term, and may be NULL. */
graph_term *graph_intern(formula_graph *graph, const fmpz_mpoly_t poly, int *sign);
/* For graph_clear alone. */
void graph_term_free(const formula_graph *graph, graph_term *term);
/* Fills in the irreducible factors, whose product with their exponents is exactly the term. */
void graph_factor(formula_graph *graph, graph_term *term);
/* The product of one or more distinct irreducible terms. */
graph_term *graph_product(formula_graph *graph, graph_term *const *factors, slong count);

graph_node *graph_constant(formula_graph *graph, bool truth);
graph_node *graph_atom(formula_graph *graph, graph_term *term, relation r);
graph_node *graph_compare(formula_graph *graph, const fmpz_mpoly_t poly, relation r);
/* NODE_AND or NODE_OR of the parts: flattened, sorted, with atoms on one term merged. */
graph_node *graph_join(formula_graph *graph, node_kind kind, graph_node *const *parts, slong count);
graph_node *graph_and(formula_graph *graph, graph_node *left, graph_node *right);
graph_node *graph_or(formula_graph *graph, graph_node *left, graph_node *right);
graph_node *graph_not(formula_graph *graph, graph_node *node);

graph_node *graph_import(formula_graph *graph, const formula *f);
formula *graph_export(formula_graph *graph, graph_node *node);

static inline bool node_mentions(const graph_node *node, slong variable)
{
    return (node->variables[variable / FLINT_BITS] >> (variable % FLINT_BITS)) & 1;
}

static inline bool node_is_junction(const graph_node *node)
{
    return node->kind == NODE_AND || node->kind == NODE_OR;
}

static inline node_kind node_dual(node_kind kind)
{
    return kind == NODE_AND ? NODE_OR : NODE_AND;
}

/* A list starts as {0}. */
void node_list_push(node_list *list, graph_node *node);
/* Pushes the children of a node of this kind, and any other node itself. */
void node_list_splice(node_list *list, graph_node *node, node_kind kind);
/* Joins the items and frees the list. */
graph_node *node_list_finish(formula_graph *graph, node_list *list, node_kind kind);

#endif
