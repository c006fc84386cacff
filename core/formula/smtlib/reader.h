/* The state that reading commands and reading terms have in common. Private to this folder. */
#ifndef FORMULA_SMTLIB_READER_H
#define FORMULA_SMTLIB_READER_H

#include "formula/expansion.h"
#include "formula/smtlib/script.h"

/* A Boolean term has `truth`, and a real one has NULL there and `value`. */
typedef struct {
    formula *truth;
    fmpq_mpoly_t value;
} smt_term;

typedef struct binding {
    slong name;
    smt_term term;
    const sexpr *function; /* the whole define-fun, if it has parameters; `term` is then unused */
    slong serial;          /* bindings are numbered as they are made */
    slong frame;           /* the call in whose body it is visible, or GLOBAL_FRAME */
    struct binding *hidden;
} binding;

enum { GLOBAL_FRAME = -1 };

typedef struct {
    binding **items;
    slong count, capacity;
} binding_stack;

/* What a quantifier binds: its own variables, and the defined ones that depend on bound variables. */
typedef struct quantifier_scope {
    slong *variables;
    slong count, capacity;
    formula *definitions;
    struct quantifier_scope *outer;
} quantifier_scope;

typedef enum { SORT_UNKNOWN, SORT_REAL, SORT_BOOL } smt_sort;

typedef struct {
    smtlib_script *script;
    const poly_ring *ring;
    slong variable_count; /* beyond the ring's count, reading stops so that it can start again with a larger
                             ring */
    bool *is_bound;       /* for each variable */
    binding **meanings;   /* for each name of the tree */
    smt_sort *sorts;      /* for each name of the tree */
    binding_stack globals, locals;
    slong serial;
    slong frame;   /* 0 outside any function body */
    slong horizon; /* a function body sees only the globals with a smaller serial */
    quantifier_scope *scope;
    slong depth, visits, quotients;
    expansion budget;
    rq_context *context;
} smt_reader;

void smt_term_init(smt_term *term, const smt_reader *reader);
void smt_term_clear(smt_term *term, const smt_reader *reader);

/* `out` is freshly initialised. */
rq_status smt_read_term(smt_term *out, const sexpr *node, smt_reader *reader);
rq_status smt_read_sorted(smt_term *out, const sexpr *node, smt_sort sort, smt_reader *reader);
rq_status smt_read_sort(smt_sort *sort, const sexpr *node, smt_reader *reader);

/* Applies the operator that `call` starts with to its operands, which it may change. */
rq_status smt_apply(smt_term *out, const sexpr *call, smt_term *operands, smt_reader *reader);
bool smt_is_operator(const char *name);
/* The error for a symbol that has no meaning, naming the theory that it comes from. */
rq_status smt_refuse_symbol(const sexpr *symbol, smt_reader *reader);

/* Makes `out`, which is freshly initialised, a new variable of the sort. */
rq_status smt_new_variable(smt_term *out, slong *variable, smt_sort sort, const sexpr *where,
                           smt_reader *reader);
/* Records a definition for the whole script, and consumes `condition`. */
script_definition *smt_define(slong variable, formula *condition, smt_reader *reader);
/* left REL right; for Boolean terms `r` is RELATION_EQ or RELATION_NE. */
rq_status smt_compare(formula **out, const smt_term *left, relation r, const smt_term *right,
                      smt_reader *reader);

/* Gives a new name to `term`, which is left freshly initialised, or to a function. */
rq_status smt_bind_global(const sexpr *name, smt_term *term, const sexpr *function, smt_reader *reader);
/* Forgets all but the first `count` bindings of the stack. */
void smt_unbind(binding_stack *stack, slong count, smt_reader *reader);

/* Fails unless `list` is a list of pairs that each start with a symbol, all different. */
rq_status smt_check_pairs(const sexpr *list, smt_reader *reader);

#endif
