/* Formulas and polynomials from text, in the syntax of docs/formulas.md. A failure is RQ_BAD_INPUT with its
 * line and column in the context (or the context's own reason to stop), and leaves the outputs unchanged. */
#ifndef FORMULA_PARSE_H
#define FORMULA_PARSE_H

#include "base/context.h"
#include "formula/expression.h"
#include "formula/formula.h"

/* The formula gets a ring of its own, (*out)->ring: every variable of the text, free or bound, in the order
 * of name_compare. Quotients, roots, abs, min, max, hurwitz and schur become sign conditions on polynomials.
 * A quantified angle t gives way to two variables, named cos(t) and sin(t). */
rq_status formula_parse(formula **out, const char *text, rq_context *context);

/* Every variable of the text, free or bound, must be in `ring`. */
rq_status formula_parse_in(formula **out, const poly_ring *ring, const char *text, rq_context *context);

/* The formula "name = text" for one term, which is false where the term is undefined. It has no quantifier,
 * and its ring has `name`, which may be any string, beside the variables of the text. */
rq_status formula_parse_graph(formula **out, const char *name, const char *text, rq_context *context);

/* A polynomial with rational coefficients. On success `*ring` is a new ring and `out` has been initialised in
 * it. */
rq_status polynomial_parse(fmpq_mpoly_t out, poly_ring **ring, const char *text, rq_context *context);

/* `out` is already initialised in `ring`. */
rq_status polynomial_parse_in(fmpq_mpoly_t out, const poly_ring *ring, const char *text, rq_context *context);

/* An integer polynomial that is a positive multiple of the text's, with no content. */
rq_status poly_parse_in(fmpz_mpoly_t out, const poly_ring *ring, const char *text, rq_context *context);

/* An expression with no variable, such as "-3/7", "0.25" or "1e-3". */
rq_status rational_parse(fmpq_t out, const char *text, rq_context *context);

/* The polynomial that a part of a syntax tree stands for; `out` is already initialised in `ring`. */
rq_status polynomial_from_expression(fmpq_mpoly_t out, const poly_ring *ring, const expression *node,
                                     rq_context *context);

/* A new ring of these names, in the order of name_compare. Fails if there are more than the limit on
 * variables. */
rq_status ring_from_names(poly_ring **ring, const name_table *names, rq_context *context);

#endif
