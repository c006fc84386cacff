/* First-order formulas over the reals: reading, combining, writing, and truth at a point.
 *
 * A formula never changes, and may be shared between threads. Calls borrow their arguments; a formula that
 * they return is freed with rq_formula_free, and a string with rq_free. On failure the outputs are unchanged.
 */
#ifndef REALQE_FORMULA_H
#define REALQE_FORMULA_H

#include "context.h"

typedef struct rq_formula rq_formula;

typedef enum { RQ_NOT, RQ_AND, RQ_OR, RQ_IMPLIES, RQ_IFF } rq_connective;
typedef enum { RQ_EXISTS, RQ_FORALL } rq_quantifier;

typedef enum {
    RQ_FORMAT_TEXT,       /* reads back with rq_formula_parse */
    RQ_FORMAT_SMTLIB,     /* a script that declares the free variables and asserts the formula */
    RQ_FORMAT_LATEX,      /* for math mode */
    RQ_FORMAT_SYMPY,      /* an expression for sympify; SymPy has no quantifiers */
    RQ_FORMAT_MATHEMATICA /* an expression */
} rq_format;

/* Reads UTF-8 text. An error has its line and column in the context, and doubtful spellings leave warnings
 * there. */
rq_status rq_formula_parse(rq_formula **formula, const char *text, rq_context *context);

/* Takes NULL too. */
void rq_formula_free(rq_formula *formula);

/* RQ_NOT takes one part, RQ_IMPLIES and RQ_IFF two, RQ_AND and RQ_OR any number. Variables are matched by
 * name. */
rq_status rq_formula_combine(rq_formula **formula, rq_connective connective, const rq_formula *const *parts,
                             size_t count, rq_context *context);

/* Binds the named variables, the first outermost. */
rq_status rq_formula_quantify(rq_formula **formula, rq_quantifier quantifier, const char *const *variables,
                              size_t count, const rq_formula *body, rq_context *context);

bool rq_formula_has_quantifier(const rq_formula *formula);

/* The free variables, in alphabetical order for a formula that was read or combined. A name lives as long as
 * the formula; past the last one it is NULL. */
size_t rq_formula_variable_count(const rq_formula *formula);
const char *rq_formula_variable(const rq_formula *formula, size_t index);

/* The formula in RQ_FORMAT_TEXT. */
char *rq_formula_text(const rq_formula *formula);

/* Fails with RQ_UNSUPPORTED where the format cannot say the formula. */
rq_status rq_formula_export(char **text, const rq_formula *formula, rq_format format, rq_context *context);

/* The exact truth of a formula without quantifiers where variables[i] is values[i], a rational such as "-3/7"
 * or "0.25". Every free variable needs a value, and other names are ignored. */
rq_status rq_formula_holds_at(bool *truth, const rq_formula *formula, const char *const *variables,
                              const char *const *values, size_t count, rq_context *context);

#endif
