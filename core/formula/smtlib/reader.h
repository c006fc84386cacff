/* Reading the terms of SMT-LIB, and what their names stand for.
 *
 * Everything becomes a real variable of one ring. A Boolean constant is true where its variable is positive.
 * A real `ite`, a quotient and a `root-obj` each get a variable with a definition. The ring is replaced when
 * it is full, which renumbers the variables; their names stay, and no name is used twice. */
#ifndef FORMULA_SMTLIB_READER_H
#define FORMULA_SMTLIB_READER_H

#include "formula/expansion.h"
#include "formula/formula.h"
#include "formula/smtlib/sexpr.h"

typedef enum { SORT_UNKNOWN, SORT_REAL, SORT_BOOL } smt_sort;

/* A Boolean term has `truth`, and a real one has NULL there and `value`. */
typedef struct {
    formula *truth;
    fmpq_mpoly_t value;
} smt_term;

typedef struct binding {
    sexpr symbol;
    smt_term term;   /* what it stands for, unless one of the next three is set */
    sexpr *function; /* a copy of the whole define-fun, if it has parameters */
    char *refusal;   /* why it cannot be used */
    smt_sort sort;   /* of a declared constant */
    slong variable;  /* of a declared constant, or -1 until it is used */
    slong serial;    /* bindings and variables are numbered as they are made */
    slong frame;     /* the call in whose body it is visible, or GLOBAL_FRAME */
    struct binding *hidden;
} binding;

enum { GLOBAL_FRAME = -1 };

typedef struct {
    binding **items;
    slong count, capacity;
} binding_stack;

/* A condition that fixes `variable` and can always be met, whatever the earlier variables are. */
typedef struct {
    slong variable;
    formula *condition;
    bool is_quotient;
    bool settled; /* the model of the last check has its value */
    fmpq_mpoly_t numerator, denominator;
} smt_definition;

typedef struct {
    smt_definition *items;
    slong count, capacity;
} definition_list;

/* What a quantifier binds: its own variables, and the defined ones that depend on bound variables. */
typedef struct quantifier_scope {
    slong *variables;
    slong count, capacity;
    definition_list definitions;
    struct quantifier_scope *outer;
} quantifier_scope;

typedef struct {
    slong serial;
    bool is_open; /* the value of a division by zero under a quantifier: see smt_reading */
} smt_variable;

typedef struct {
    const poly_ring *ring;
    smt_variable *variables; /* for each variable of the ring */
    slong variable_count;    /* of those that are taken */
    slong names_made;
    slong zero_value; /* the variable of READING_CONSTANT, or -1 while no variable is open */
    definition_list definitions;
    name_table texts;
    binding **meanings; /* for each of `texts` */
    smt_sort *sorts;    /* for each of `texts` */
    binding_stack globals, locals;
    slong serial;
    slong frame;   /* 0 outside any function body */
    slong horizon; /* a function body sees only the globals with a smaller serial */
    quantifier_scope *scope;
    slong depth, visits;
    bool crowded; /* reading failed for lack of room, which a new ring may have */
    bool foreign; /* reading failed on something from another theory */
    expansion budget;
    rq_context *context;
} smt_reader;

#define smt_fail_foreign(reader, node, ...)                                                                  \
    ((reader)->foreign = true, sexpr_fail((reader)->context, node, __VA_ARGS__))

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
/* Appends a definition, and consumes `condition`. */
smt_definition *smt_define(definition_list *list, slong variable, formula *condition, smt_reader *reader);
void smt_definition_clear(smt_definition *definition, const poly_ring *ring);
void smt_definitions_clear(definition_list *list, const poly_ring *ring);
/* A new variable that is defined to have the value of the term. `*sort` may come as SORT_UNKNOWN. */
rq_status smt_read_held(slong *variable, smt_sort *sort, const sexpr *node, smt_reader *reader);
/* left REL right; for Boolean terms `r` is RELATION_EQ or RELATION_NE. */
rq_status smt_compare(formula **out, const smt_term *left, relation r, const smt_term *right,
                      smt_reader *reader);

/* Gives a new name to `term`, which is left freshly initialised. The caller may set the other meanings. */
rq_status smt_bind_global(binding **made, const sexpr *name, smt_term *term, smt_reader *reader);
/* The commands that declare or define a constant, function, sort or datatype. One that needs another theory
 * is accepted, and a later use of its name is refused. */
rq_status smt_declare(const sexpr *command, smt_reader *reader);
/* Forgets all but the first `count` bindings of the stack. */
void smt_unbind(binding_stack *stack, slong count, smt_reader *reader);

/* Fails unless `list` is a list of pairs that each start with a symbol, all different. */
rq_status smt_check_pairs(const sexpr *list, smt_reader *reader);

#endif
