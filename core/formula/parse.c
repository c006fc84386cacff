/* A syntax tree to a formula or a polynomial. A `let` name stands for its polynomial wherever it is in scope,
 * also under a quantifier that binds one of that polynomial's variables. */
#include "formula/parse.h"

#include "base/array.h"
#include "formula/expansion.h"
#include "formula/limits.h"
#include "formula/scope.h"

typedef struct {
    const poly_ring *ring;
    name_table variables; /* numbered as in the ring */
    name_scope scope;
    expansion budget;
    rq_context *context;
} lowering;

static rq_status lower_term(fmpq_mpoly_t out, const expression *node, lowering *state);
static rq_status lower_formula(formula **out, const expression *node, lowering *state);

static void lowering_init(lowering *state, const poly_ring *ring, rq_context *context)
{
    *state = (lowering){.ring = ring, .budget = {.ring = ring, .context = context}, .context = context};
    for (slong i = 0; i < ring->count; i++)
        name_table_add(&state->variables, ring->names[i], strlen(ring->names[i]));
}

static void lowering_clear(lowering *state)
{
    scope_clear(&state->scope);
    name_table_clear(&state->variables);
}

static expansion *budget_at(lowering *state, const expression *node)
{
    state->budget.line = node->line;
    state->budget.column = node->column;
    return &state->budget;
}

static rq_status find_variable(slong *variable, const expression *node, lowering *state)
{
    *variable = name_table_find(&state->variables, node->name, strlen(node->name));
    if (*variable >= 0)
        return RQ_OK;
    if (state->ring->count == 0)
        return expression_fail(state->context, node, "expected a number, found '%s'", node->name);
    return expression_fail(state->context, node, "'%s' is not one of the variables", node->name);
}

static rq_status lower_name(fmpq_mpoly_t out, const expression *node, lowering *state)
{
    const fmpq_mpoly_struct *value = scope_find(&state->scope, node->name);
    if (value != NULL)
        return expansion_copy(out, value, budget_at(state, node));
    slong variable = 0;
    rq_status status = find_variable(&variable, node, state);
    if (status == RQ_OK)
        fmpq_mpoly_gen(out, variable, state->ring->q);
    return status;
}

/* Operands first..last-1 of a sum or product, by halves, so that a long one is not quadratic. */
static rq_status lower_range(fmpq_mpoly_t out, const expression *node, slong first, slong last,
                             lowering *state)
{
    if (last - first == 1)
        return lower_term(out, node->operands[first], state);
    fmpq_mpoly_t right;
    fmpq_mpoly_init(right, state->ring->q);
    rq_status status = lower_range(out, node, first, (first + last) / 2, state);
    if (status == RQ_OK)
        status = lower_range(right, node, (first + last) / 2, last, state);
    if (status == RQ_OK && node->kind == EXPRESSION_SUM)
        status = expansion_add(out, out, right, budget_at(state, node));
    else if (status == RQ_OK)
        status = expansion_multiply(out, out, right, budget_at(state, node));
    fmpq_mpoly_clear(right, state->ring->q);
    return status;
}

static rq_status invert(fmpq_mpoly_t poly, const expression *node, lowering *state)
{
    if (!fmpq_mpoly_is_fmpq(poly, state->ring->q))
        return expression_fail(
            state->context, node,
            "division by a variable is not polynomial; multiply through by the denominator");
    if (fmpq_mpoly_is_zero(poly, state->ring->q))
        return expression_fail(state->context, node, "division by zero");
    fmpq_inv(poly->content, poly->content);
    return RQ_OK;
}

static rq_status lower_integer(fmpz_t out, const expression *node, const char *role, lowering *state)
{
    fmpq_mpoly_t value;
    fmpq_mpoly_init(value, state->ring->q);
    rq_status status = lower_term(value, node, state);
    if (status == RQ_OK &&
        (!fmpq_mpoly_is_fmpq(value, state->ring->q) || !fmpz_is_one(fmpq_denref(value->content))))
        status = expression_fail(state->context, node, "%s must be a constant whole number", role);
    fmpz_set(out, fmpq_numref(value->content));
    fmpq_mpoly_clear(value, state->ring->q);
    return status;
}

static rq_status lower_power(fmpq_mpoly_t out, const expression *node, lowering *state)
{
    fmpz_t exponent;
    fmpz_init(exponent);
    rq_status status = lower_term(out, node->operands[0], state);
    if (status == RQ_OK)
        status = lower_integer(exponent, node->operands[1], "an exponent", state);
    if (status == RQ_OK && fmpz_sgn(exponent) < 0 && !fmpq_mpoly_is_fmpq(out, state->ring->q))
        status = expression_fail(state->context, node, "a negative exponent on a variable is not polynomial");
    if (status == RQ_OK && fmpz_sgn(exponent) < 0)
        status = invert(out, node, state);
    fmpz_abs(exponent, exponent);
    if (status == RQ_OK)
        status = expansion_power(out, out, exponent, budget_at(state, node));
    fmpz_clear(exponent);
    return status;
}

/* The body is a formula if `truth` is given, and otherwise a polynomial. */
static rq_status lower_let(formula **truth, fmpq_mpoly_t value, const expression *node, lowering *state)
{
    slong count = 0;
    fmpq_mpoly_struct *values = array_new(fmpq_mpoly_struct, node->count / 2);
    const fmpq_mpoly_struct **hidden = array_new(const fmpq_mpoly_struct *, node->count / 2);
    rq_status status = RQ_OK;
    for (; count < node->count / 2 && status == RQ_OK; count++) {
        fmpq_mpoly_init(values + count, state->ring->q);
        status = lower_term(values + count, node->operands[2 * count + 1], state);
        hidden[count] = scope_set(&state->scope, node->operands[2 * count]->name, values + count);
    }
    const expression *body = node->operands[node->count - 1];
    if (status == RQ_OK)
        status = truth != NULL ? lower_formula(truth, body, state) : lower_term(value, body, state);
    scope_restore(&state->scope, node, count, 2, hidden);
    for (slong i = 0; i < count; i++)
        fmpq_mpoly_clear(values + i, state->ring->q);
    flint_free(values);
    return status;
}

static bool is_root(const expression *node)
{
    return node->kind == EXPRESSION_CALL && strcmp(node->name, "root") == 0;
}

static rq_status refuse_term(const expression *node, rq_context *context)
{
    if (is_root(node))
        return expression_fail(context, node,
                               "root(k, p) must stand alone, opposite a variable: y < root(k, p)");
    if (node->kind == EXPRESSION_CALL)
        return expression_fail(
            context, node, "the function '%s' is not part of the syntax; only polynomials are", node->name);
    if (node->kind == EXPRESSION_INDEXED)
        return expression_fail(
            context, node, "'%s[...]' is an indexed name, which only a scheme may hold; write %s1 or %s_1",
            node->name, node->name, node->name);
    if (node->kind == EXPRESSION_LIST)
        return expression_fail(
            context, node,
            "expected a polynomial, found a list; a number takes a decimal point, not a comma");
    return expression_fail(context, node, "expected a polynomial, found a formula");
}

static rq_status lower_term(fmpq_mpoly_t out, const expression *node, lowering *state)
{
    rq_status status = RQ_OK;
    switch (node->kind) {
    case EXPRESSION_NUMBER:
        fmpq_mpoly_set_fmpq(out, node->value, state->ring->q);
        return RQ_OK;
    case EXPRESSION_NAME:
        return lower_name(out, node, state);
    case EXPRESSION_SUM:
    case EXPRESSION_PRODUCT:
        return lower_range(out, node, 0, node->count, state);
    case EXPRESSION_NEGATE:
        status = lower_term(out, node->operands[0], state);
        fmpq_mpoly_neg(out, out, state->ring->q);
        return status;
    case EXPRESSION_INVERSE:
        status = lower_term(out, node->operands[0], state);
        return status == RQ_OK ? invert(out, node, state) : status;
    case EXPRESSION_POWER:
        return lower_power(out, node, state);
    case EXPRESSION_LET:
        return lower_let(NULL, out, node, state);
    default:
        return refuse_term(node, state->context);
    }
}

static rq_status lower_root(formula **out, const expression *name, relation r, const expression *root,
                            lowering *state)
{
    if (name->kind != EXPRESSION_NAME || scope_find(&state->scope, name->name) != NULL || root->count != 2)
        return refuse_term(root, state->context);
    slong variable = 0;
    fmpz_t index;
    fmpq_mpoly_t poly;
    fmpz_init(index);
    fmpq_mpoly_init(poly, state->ring->q);
    rq_status status = find_variable(&variable, name, state);
    if (status == RQ_OK)
        status = lower_integer(index, root->operands[0], "the index of a root", state);
    if (status == RQ_OK && (fmpz_sgn(index) <= 0 || fmpz_cmp_si(index, LIMIT_DEGREE) > 0))
        status = expression_fail(state->context, root->operands[0], "the index of a root runs from 1 to %d",
                                 LIMIT_DEGREE);
    if (status == RQ_OK)
        status = lower_term(poly, root->operands[1], state);
    if (status == RQ_OK && fmpq_mpoly_degree_si(poly, variable, state->ring->q) < 1)
        context_warn(state->context,
                     "line %d, column %d: this polynomial has no root in %s, so the comparison is false",
                     root->line, root->column, name->name);
    if (status == RQ_OK)
        *out = formula_root(state->ring, variable, r, fmpz_get_si(index), poly->zpoly);
    fmpq_mpoly_clear(poly, state->ring->q);
    fmpz_clear(index);
    return status;
}

static rq_status lower_relation(formula **out, const expression *node, lowering *state)
{
    static const relation relations[] = {[TOKEN_EQUAL] = RELATION_EQ,   [TOKEN_NOT_EQUAL] = RELATION_NE,
                                         [TOKEN_LESS] = RELATION_LT,    [TOKEN_LESS_EQUAL] = RELATION_LE,
                                         [TOKEN_GREATER] = RELATION_GT, [TOKEN_GREATER_EQUAL] = RELATION_GE};
    relation r = relations[node->relation];
    if (is_root(node->operands[1]))
        return lower_root(out, node->operands[0], r, node->operands[1], state);
    if (is_root(node->operands[0]))
        return lower_root(out, node->operands[1], relation_mirror(r), node->operands[0], state);

    fmpq_mpoly_t left, right;
    fmpq_mpoly_init(left, state->ring->q);
    fmpq_mpoly_init(right, state->ring->q);
    rq_status status = lower_term(left, node->operands[0], state);
    if (status == RQ_OK)
        status = lower_term(right, node->operands[1], state);
    fmpq_mpoly_neg(right, right, state->ring->q);
    if (status == RQ_OK)
        status = expansion_add(left, left, right, budget_at(state, node));
    if (status == RQ_OK)
        status = expansion_copy(left, left, budget_at(state, node));
    if (status == RQ_OK)
        *out = formula_rational_atom(state->ring, left, r);
    fmpq_mpoly_clear(right, state->ring->q);
    fmpq_mpoly_clear(left, state->ring->q);
    return status;
}

static rq_status lower_quantifier(formula **out, const expression *node, lowering *state)
{
    slong count = 0;
    slong *variables = array_new(slong, node->count);
    const fmpq_mpoly_struct **hidden = array_new(const fmpq_mpoly_struct *, node->count);
    rq_status status = RQ_OK;
    for (; count + 1 < node->count && status == RQ_OK; count++) {
        status = find_variable(variables + count, node->operands[count], state);
        hidden[count] = scope_set(&state->scope, node->operands[count]->name, NULL);
    }
    formula *body = NULL;
    if (status == RQ_OK)
        status = lower_formula(&body, node->operands[count], state);
    if (status == RQ_OK && body->depth + count > LIMIT_FORMULA_DEPTH) {
        formula_release(body);
        status = expression_fail(state->context, node,
                                 "the nesting of quantified variables is deeper than %d, the limit",
                                 LIMIT_FORMULA_DEPTH);
    }
    for (slong i = count - 1; i >= 0 && status == RQ_OK; i--)
        body = formula_quantify(node->kind == EXPRESSION_EXISTS ? FORMULA_EXISTS : FORMULA_FORALL,
                                variables[i], body);
    if (status == RQ_OK)
        *out = body;
    scope_restore(&state->scope, node, count, 1, hidden);
    flint_free(variables);
    return status;
}

static rq_status lower_connective(formula **out, const expression *node, lowering *state)
{
    formula **parts = array_new(formula *, node->count + 1);
    rq_status status = RQ_OK;
    for (slong i = 0; i < node->count && status == RQ_OK; i++)
        status = lower_formula(parts + i, node->operands[i], state);
    if (status != RQ_OK) {
        for (slong i = 0; i < node->count; i++)
            formula_release(parts[i]);
    } else if (node->kind == EXPRESSION_NOT) {
        *out = formula_not(parts[0]);
    } else if (node->kind == EXPRESSION_IMPLIES) {
        *out = formula_implies(parts[0], parts[1]);
    } else if (node->kind == EXPRESSION_IFF) {
        *out = formula_iff(parts[0], parts[1]);
    } else {
        *out = formula_join(state->ring, node->kind == EXPRESSION_AND ? FORMULA_AND : FORMULA_OR, parts,
                            node->count);
    }
    flint_free(parts);
    return status;
}

static rq_status lower_formula(formula **out, const expression *node, lowering *state)
{
    if (node->kind == EXPRESSION_CALL && !is_root(node))
        return refuse_term(node, state->context);
    if (!expression_is_formula(node))
        return expression_fail(state->context, node, "expected a formula, found a %s",
                               node->kind == EXPRESSION_LIST
                                   ? "list; join formulas with 'and' or 'or'"
                                   : "polynomial; compare it with something, as in p > 0");
    if (node->kind == EXPRESSION_TRUE || node->kind == EXPRESSION_FALSE) {
        *out = formula_constant(state->ring, node->kind == EXPRESSION_TRUE);
        return RQ_OK;
    }
    if (node->kind == EXPRESSION_RELATION)
        return lower_relation(out, node, state);
    if (node->kind == EXPRESSION_LET)
        return lower_let(out, NULL, node, state);
    return expression_is_quantifier(node) ? lower_quantifier(out, node, state)
                                          : lower_connective(out, node, state);
}

rq_status polynomial_from_expression(fmpq_mpoly_t out, const poly_ring *ring, const expression *node,
                                     rq_context *context)
{
    lowering state;
    fmpq_mpoly_t value;
    lowering_init(&state, ring, context);
    fmpq_mpoly_init(value, ring->q);
    rq_status status = lower_term(value, node, &state);
    if (status == RQ_OK)
        fmpq_mpoly_swap(out, value, ring->q);
    fmpq_mpoly_clear(value, ring->q);
    lowering_clear(&state);
    return status;
}

rq_status formula_parse_in(formula **out, const poly_ring *ring, const char *text, rq_context *context)
{
    expression_tree tree;
    poly_ring *own = NULL;
    expression_tree_init(&tree);
    rq_status status = expression_tree_read(&tree, text, context);
    if (status == RQ_OK && ring == NULL)
        status = ring_of_tree(&own, tree.root, context);
    if (status == RQ_OK) {
        lowering state;
        lowering_init(&state, ring != NULL ? ring : own, context);
        status = lower_formula(out, tree.root, &state);
        lowering_clear(&state);
    }
    if (status == RQ_OK)
        expression_tree_warn(&tree, context);
    ring_release(own);
    expression_tree_clear(&tree);
    return status;
}

rq_status formula_parse(formula **out, const char *text, rq_context *context)
{
    return formula_parse_in(out, NULL, text, context);
}

rq_status polynomial_parse(fmpq_mpoly_t out, poly_ring **ring, const char *text, rq_context *context)
{
    expression_tree tree;
    poly_ring *own = NULL;
    expression_tree_init(&tree);
    rq_status status = expression_tree_read(&tree, text, context);
    if (status == RQ_OK)
        status = ring_of_tree(&own, tree.root, context);
    if (status == RQ_OK) {
        fmpq_mpoly_t value;
        fmpq_mpoly_init(value, own->q);
        status = polynomial_from_expression(value, own, tree.root, context);
        if (status == RQ_OK)
            *out = *value;
        else
            fmpq_mpoly_clear(value, own->q);
    }
    if (status == RQ_OK) {
        expression_tree_warn(&tree, context);
        *ring = ring_retain(own);
    }
    ring_release(own);
    expression_tree_clear(&tree);
    return status;
}

rq_status polynomial_parse_in(fmpq_mpoly_t out, const poly_ring *ring, const char *text, rq_context *context)
{
    expression_tree tree;
    expression_tree_init(&tree);
    rq_status status = expression_tree_read(&tree, text, context);
    if (status == RQ_OK)
        status = polynomial_from_expression(out, ring, tree.root, context);
    expression_tree_clear(&tree);
    return status;
}

rq_status poly_parse_in(fmpz_mpoly_t out, const poly_ring *ring, const char *text, rq_context *context)
{
    fmpq_mpoly_t value;
    fmpq_mpoly_init(value, ring->q);
    rq_status status = polynomial_parse_in(value, ring, text, context);
    if (status == RQ_OK)
        fmpz_mpoly_scalar_mul_si(out, value->zpoly, fmpq_sgn(value->content), ring->z);
    fmpq_mpoly_clear(value, ring->q);
    return status;
}

rq_status rational_parse(fmpq_t out, const char *text, rq_context *context)
{
    poly_ring *ring = ring_new(0, NULL);
    fmpq_mpoly_t value;
    fmpq_mpoly_init(value, ring->q);
    rq_status status = polynomial_parse_in(value, ring, text, context);
    if (status == RQ_OK)
        fmpq_mpoly_get_fmpq(out, value, ring->q);
    fmpq_mpoly_clear(value, ring->q);
    ring_release(ring);
    return status;
}
