/* An SMT-LIB script, read in full and reduced to what remains to be done: questions of satisfiability, and
 * things to print.
 *
 * Everything becomes a real variable of one ring. A Boolean constant is true where its variable is positive.
 * A real `ite`, a quotient and a term of `get-value` each get a variable with a definition. The ring's names
 * are x0, x1, ... */
#ifndef FORMULA_SMTLIB_SCRIPT_H
#define FORMULA_SMTLIB_SCRIPT_H

#include "formula/formula.h"
#include "formula/smtlib/sexpr.h"

/* A value that a model shows: a declared constant, or a term of `get-value`. */
typedef struct {
    const sexpr *term;
    slong variable;
    bool is_boolean;
    slong previous; /* the one before it in its list, or -1 */
} script_value;

typedef struct {
    formula *condition;
    slong previous; /* the assertion below it on the stack, or -1 */
} script_assertion;

/* A condition that fixes `variable` and can always be met, whatever the earlier variables are. */
typedef struct {
    slong variable;
    formula *condition;
    bool is_quotient;
    fmpq_mpoly_t numerator, denominator;
} script_definition;

typedef enum { STEP_CHECK, STEP_MODEL, STEP_VALUES, STEP_PRINT } script_step_kind;

typedef struct {
    script_step_kind kind;
    const sexpr *command;
    slong assertions; /* STEP_CHECK: the last one, or -1 */
    slong values;     /* the last of the declared constants, or of the terms of STEP_VALUES; or -1 */
    const char *text; /* STEP_PRINT: one line */
} script_step;

/* A STEP_MODEL or STEP_VALUES refers to the STEP_CHECK before it, and there always is one. */
typedef struct {
    sexpr_tree tree;
    poly_ring *ring;
    script_step *steps;
    script_value *values;
    script_assertion *assertions;
    script_definition *definitions;
    slong step_count, value_count, assertion_count, definition_count;
    slong step_capacity, value_capacity, assertion_capacity, definition_capacity;
    script_step last; /* the last check, or where there is none, one of the assertions at the end */
    slong last_index; /* its place among the steps, or step_count */
} smtlib_script;

/* The script must be cleared, whatever the status. */
rq_status smtlib_script_read(smtlib_script *script, const char *text, rq_context *context);
void smtlib_script_clear(smtlib_script *script);

/* What the check at `index` (or at last_index) asks to satisfy: its assertions, and the definitions that they
 * and the following requests for values depend on. */
formula *smtlib_script_condition(const smtlib_script *script, slong index);

#endif
