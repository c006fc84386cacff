/* From a syntax tree to polynomials and formulas: what its parts share. Private to core/formula. */
#ifndef FORMULA_LOWER_LOWERING_H
#define FORMULA_LOWER_LOWERING_H

#include "formula/lower/operation.h"
#include "formula/lower/scope.h"

/* What is learnt about a name of the text on the way. */
typedef struct {
    slong parts;                 /* its cosine and sine are those of the name over this number */
    const expression *angle;     /* a call in whose angle it stands, or NULL */
    const expression *bounds[2]; /* the comparisons that give a quantified angle its range, or NULL */
    bool auxiliary;              /* it stands in an angle, or is the variable of hurwitz or schur */
    bool quantified;             /* the formula binds it */
} name_role;

/* The ring has the text's names first. If `extended`, a cosine and a sine for each of them follow where the
 * text has angles, then one spare variable, and last the operations. */
typedef struct {
    const poly_ring *ring;
    name_table variables; /* the text's names, numbered as in the ring */
    name_scope scope;
    expansion budget;
    bool extended; /* terms need not be polynomials */
    bool has_angles;
    bool angles_refined; /* some `parts` grew, so what was made before is void */
    name_role *roles;
    operation_stack operations;
    rq_context *context;
} lowering;

static inline slong lowering_cosine(const lowering *state, slong variable)
{
    return state->variables.length + 2 * variable;
}

static inline slong lowering_sine(const lowering *state, slong variable)
{
    return lowering_cosine(state, variable) + 1;
}

/* The budget, whose refusals now name the place of `node`. */
static inline expansion *budget_at(lowering *state, const expression *node)
{
    state->budget.line = node->line;
    state->budget.column = node->column;
    return &state->budget;
}

/* Defined in term.c. Outputs are already initialised. */
rq_status lower_variable(slong *variable, const expression *node, lowering *state);
rq_status lower_term(fmpq_mpoly_t out, const expression *node, lowering *state);
rq_status lower_difference(fmpq_mpoly_t out, const expression *left, const expression *right,
                           lowering *state);
rq_status lower_constant(fmpq_t out, const expression *node, const char *complaint, lowering *state);
/* The body is a formula if `truth` is given, and otherwise a term. */
rq_status lower_let(formula **truth, fmpq_mpoly_t value, const expression *node, lowering *state);
/* Fails with what to write in the place of `node`. */
rq_status refuse_term(const expression *node, rq_context *context);

/* Defined in function.c. The first two work in place. */
rq_status lower_inverse(fmpq_mpoly_t value, const expression *node, lowering *state);
rq_status lower_rational_power(fmpq_mpoly_t value, const fmpq_t exponent, const expression *node,
                               lowering *state);
rq_status lower_call(fmpq_mpoly_t out, const expression *node, lowering *state);

/* Defined in angle.c. */
rq_status lower_trigonometric(fmpq_mpoly_t out, const expression *node, lowering *state);
/* The cosine and sine of an angle, which is overwritten. */
rq_status angles_point_at(fmpq_mpoly_struct *point, fmpq_mpoly_t angle, const expression *node,
                          lowering *state);
/* Leaves at most the first power of each sine. */
rq_status angles_reduce(fmpq_mpoly_t poly, lowering *state);
/* Quantifies a variable of the text, or its cosine and sine if `body` has those. `*body` stays a formula.
 * `ranged` is the result of arc_find. */
rq_status angles_quantify(formula **body, formula_kind kind, slong variable, bool ranged, lowering *state);
/* Fails if the whole formula has a free cosine or sine. */
rq_status angles_check_bound(const formula *f, const lowering *state);

/* Defined in arc.c. */
/* Notes the bounds that a quantifier's body begins with, if the variable is an angle, and says so. */
bool arc_find(const expression *quantifier, slong variable, lowering *state);
/* The angle that a comparison was noted as a bound of, or -1. */
slong arc_variable(const expression *comparison, const lowering *state);
/* The whole range for the lower bound, and `true` for the upper one. */
rq_status arc_lower(formula **out, const expression *comparison, slong variable, lowering *state);

/* Defined in stable.c: hurwitz(...) or schur(...), with the variables of operations still in it. */
rq_status lower_stability(formula **out, const expression *node, lowering *state);

/* Defined in logic.c. */
bool expression_has_operation(const expression *node);
rq_status lower_formula(formula **out, const expression *node, lowering *state);

#endif
