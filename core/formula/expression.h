/* The syntax tree of a text: what was written, before any meaning is given to it. One grammar covers
 * formulas, polynomials, stencils such as u[n+1,j], calls such as sin(t), division by anything, and lists
 * such as [[1, a], [0, 1]]. Each reader walks the tree and refuses the nodes that have no meaning for it. A
 * tree's depth is within a small multiple of LIMIT_NESTING, so a walk may recurse. */
#ifndef FORMULA_EXPRESSION_H
#define FORMULA_EXPRESSION_H

#include "formula/lexer.h"

typedef enum {
    EXPRESSION_NUMBER,   /* `value`, not negative */
    EXPRESSION_NAME,     /* `name`; whole numbers as indices are part of it, as in x[1] */
    EXPRESSION_INDEXED,  /* name[operands] */
    EXPRESSION_CALL,     /* name(operands): a well-known function, in lower case, or any name before several
                            operands */
    EXPRESSION_LIST,     /* [operands] or {operands}; square brackets around one operand only group it, but in
                            [[a]] */
    EXPRESSION_SUM,      /* two or more operands; a - b is the sum of a and the negation of b */
    EXPRESSION_NEGATE,   /* one operand */
    EXPRESSION_PRODUCT,  /* two or more operands; a / b is the product of a and the inverse of b */
    EXPRESSION_INVERSE,  /* one operand */
    EXPRESSION_POWER,    /* base and exponent */
    EXPRESSION_RELATION, /* two operands and `relation`; a < b < c is the conjunction of two that share b */
    EXPRESSION_TRUE,
    EXPRESSION_FALSE,
    EXPRESSION_NOT,
    EXPRESSION_AND,
    EXPRESSION_OR,
    EXPRESSION_IMPLIES,
    EXPRESSION_IFF,
    EXPRESSION_EXISTS, /* names, then the body */
    EXPRESSION_FORALL, /* names, then the body */
    EXPRESSION_LET     /* a name and its value, repeated, then the body */
} expression_kind;

typedef struct expression {
    expression_kind kind;
    token_kind relation; /* TOKEN_EQUAL to TOKEN_GREATER_EQUAL */
    int line, column;
    bool after_number; /* a name that touches the number before it, as in 2j */
    bool applied;      /* a name that multiplies a bracket, though it looks like a call, as in f(x) */
    bool raised;       /* a name in a grid function's superscript */
    bool typeset;      /* a grid function that had a subscript or a superscript */
    const char *name;  /* of a number: its spelling */
    fmpq_t value;
    struct expression **operands;
    slong count, capacity;
    struct expression *older; /* the tree's chain of all its nodes */
} expression;

typedef enum { TEXT_FORMULA, TEXT_SYSTEM, TEXT_SCHEME, TEXT_SEMIDISCRETE } text_purpose;

typedef struct {
    text_purpose purpose;
    expression *root;
    expression *newest;
    name_table texts;
} expression_tree;

void expression_tree_init(expression_tree *tree);
void expression_tree_clear(expression_tree *tree);

/* Reads the whole of a UTF-8 text into a fresh tree. Errors carry their line and column, and doubtful
 * spellings leave warnings in the context. The tree does not refer to `source` afterwards. */
rq_status expression_tree_read(expression_tree *tree, const char *source, rq_context *context);

/* The same for the texts of a system, in which statements may also end with a semicolon or a line. Those of a
 * scheme are read together since any of them may show that a name is a grid function. Each way of writing one
 * (u^{n+1}_j, u(n+1,j), u[n+1][j]) becomes EXPRESSION_INDEXED, with superscripts first; primes and stars
 * (u'[j], u^*_j) are part of its name. On failure `*culprit` is the text at fault. */
rq_status expression_trees_read(expression_tree *trees, const char *const *texts, slong count,
                                text_purpose purpose, slong *culprit, rq_context *context);

/* A new node of the tree, with no operands. */
expression *expression_make(expression_tree *tree, expression_kind kind, int line, int column);
/* Adds an operand, and returns `node`. */
expression *expression_attach(expression *node, expression *operand);

/* Fails with RQ_BAD_INPUT and a printf-style message at the place of `node`. */
#define expression_fail(context, node, ...)                                                                  \
    context_fail_at(context, (node)->line, (node)->column, __VA_ARGS__)

/* Whether the node has a truth value, rather than a number or a list. */
bool expression_is_formula(const expression *node);
bool expression_is_trigonometric(const expression *node);

/* Fails if a quantifier binds x, but not the x[1] of the text, as if x were a vector. */
rq_status expression_tree_check_vectors(const expression_tree *tree, rq_context *context);

/* Warns of names at or below the root that may be misread, such as `xy` beside `x` and `y`, `f(x)` or `2j`.
 */
void expression_tree_warn(const expression_tree *tree, rq_context *context);

#endif
