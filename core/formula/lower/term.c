/* Terms to polynomials. A `let` name stands for its polynomial wherever it is in scope, also under a
 * quantifier that binds one of that polynomial's variables. */
#include "formula/lower/lowering.h"

#include "base/array.h"
#include "formula/spelling.h"

rq_status lower_variable(slong *variable, const expression *node, lowering *state)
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
    const let_value *value = scope_find(&state->scope, node->name);
    if (value != NULL) {
        state->operations.used |= value->used;
        return expansion_copy(out, value->poly, budget_at(state, node));
    }
    slong variable = 0;
    rq_status status = lower_variable(&variable, node, state);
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
        status = expansion_gather(out, right, budget_at(state, node));
    else if (status == RQ_OK)
        status = expansion_multiply(out, out, right, budget_at(state, node));
    fmpq_mpoly_clear(right, state->ring->q);
    return status;
}

rq_status lower_difference(fmpq_mpoly_t out, const expression *left, const expression *right, lowering *state)
{
    fmpq_mpoly_struct *subtracted = polynomials_new(1, state->ring);
    rq_status status = lower_term(out, left, state);
    if (status == RQ_OK)
        status = lower_term(subtracted, right, state);
    fmpq_mpoly_neg(subtracted, subtracted, state->ring->q);
    if (status == RQ_OK)
        status = expansion_add(out, out, subtracted, budget_at(state, left));
    polynomials_free(subtracted, 1, state->ring);
    return status;
}

rq_status lower_constant(fmpq_t out, const expression *node, const char *complaint, lowering *state)
{
    fmpq_mpoly_struct *value = polynomials_new(1, state->ring);
    rq_status status = lower_term(value, node, state);
    if (status == RQ_OK && !fmpq_mpoly_is_fmpq(value, state->ring->q))
        status = expression_fail(state->context, node, "%s", complaint);
    if (status == RQ_OK)
        fmpq_mpoly_get_fmpq(out, value, state->ring->q);
    polynomials_free(value, 1, state->ring);
    return status;
}

static rq_status lower_power(fmpq_mpoly_t out, const expression *node, lowering *state)
{
    fmpq_t exponent;
    fmpq_init(exponent);
    rq_status status = lower_term(out, node->operands[0], state);
    if (status == RQ_OK)
        status =
            lower_constant(exponent, node->operands[1],
                           "an exponent must be a constant whole number or fraction; write a new variable in "
                           "the place of this power",
                           state);
    if (status == RQ_OK)
        status = lower_rational_power(out, exponent, node, state);
    fmpq_clear(exponent);
    return status;
}

rq_status lower_let(formula **truth, fmpq_mpoly_t value, const expression *node, lowering *state)
{
    slong count = 0;
    let_value *values = array_new(let_value, node->count / 2);
    const let_value **hidden = array_new(const let_value *, node->count / 2);
    uint64_t used = state->operations.used;
    rq_status status = RQ_OK;
    for (; count < node->count / 2 && status == RQ_OK; count++) {
        fmpq_mpoly_init(values[count].poly, state->ring->q);
        state->operations.used = 0;
        status = lower_term(values[count].poly, node->operands[2 * count + 1], state);
        values[count].used = state->operations.used;
        hidden[count] = scope_set(&state->scope, node->operands[2 * count]->name, values + count);
    }
    state->operations.used = used;
    const expression *body = node->operands[node->count - 1];
    if (status == RQ_OK)
        status = truth != NULL ? lower_formula(truth, body, state) : lower_term(value, body, state);
    scope_restore(&state->scope, node, count, 2, hidden);
    for (slong i = 0; i < count; i++)
        fmpq_mpoly_clear(values[i].poly, state->ring->q);
    flint_free(values);
    return status;
}

static const char *advice_on_function(const char *name)
{
    if (spelling_is_among(name, "exp log ln"))
        return "write a new variable for its value, such as y with y > 0 for exp(x)";
    if (spelling_is_among(name, "sinh cosh tanh"))
        return "write new variables c and s for cosh and sinh, with c^2 - s^2 = 1 and c > 0";
    if (spelling_is_among(name, "asin acos atan arcsin arccos arctan"))
        return "quantify the angle instead, as in: exists t: sin(t) = x and cos(t) >= 0";
    if (spelling_is_among(name, "floor ceil mod factorial binomial"))
        return "every variable is real, so list the whole numbers that may occur, joined by 'or'";
    if (spelling_is_among(name, "resolve reduce"))
        return "give only the formula inside it";
    if (spelling_is_among(name, "det trace inv eig eye array matrix"))
        return "a formula has matrices only as in hurwitz([[a, b], [c, d]]), so write out the polynomial; or "
               "write * if it is a product";
    if (strcmp(name, "transpose") == 0)
        return "a prime after a bracket is neither a transpose nor a derivative here, so write out the "
               "result";
    return "write a new variable for its value, or its definition in its place";
}

rq_status refuse_term(const expression *node, rq_context *context)
{
    if (expression_is_formula(node))
        return expression_fail(context, node, "expected a polynomial, found a formula");
    if (node->kind == EXPRESSION_CALL && strcmp(node->name, "root") == 0)
        return expression_fail(
            context, node,
            "root(k, p) must stand alone, opposite a variable: y < root(k, p); the k-th root "
            "of a number is p^(1/k)");
    if (node->kind == EXPRESSION_CALL)
        return expression_fail(context, node, "the function '%s' is not supported here; %s", node->name,
                               advice_on_function(node->name));
    if (node->kind == EXPRESSION_INDEXED)
        return expression_fail(
            context, node,
            "outside a scheme the indices of '%s[...]' are whole numbers, as in %s[1]; write "
            "a product with *",
            node->name, node->name);
    return expression_fail(context, node, "expected a polynomial, found a list; %s",
                           node->operands[0]->kind == EXPRESSION_LIST
                               ? "a matrix stands alone and written out, as in hurwitz([[a, b], [c, d]])"
                               : "a number takes a decimal point, not a comma");
}

rq_status lower_term(fmpq_mpoly_t out, const expression *node, lowering *state)
{
    rq_status status = RQ_OK;
    switch (node->kind) {
    case EXPRESSION_NUMBER:
        fmpq_mpoly_set_fmpq(out, node->value, state->ring->q);
        return RQ_OK;
    case EXPRESSION_NAME:
        return lower_name(out, node, state);
    case EXPRESSION_SUM:
        status = lower_range(out, node, 0, node->count, state);
        fmpq_mpoly_reduce(out, state->ring->q);
        return status;
    case EXPRESSION_PRODUCT:
        return lower_range(out, node, 0, node->count, state);
    case EXPRESSION_NEGATE:
        status = lower_term(out, node->operands[0], state);
        fmpq_mpoly_neg(out, out, state->ring->q);
        return status;
    case EXPRESSION_INVERSE:
        status = lower_term(out, node->operands[0], state);
        return status == RQ_OK ? lower_inverse(out, node, state) : status;
    case EXPRESSION_POWER:
        return lower_power(out, node, state);
    case EXPRESSION_CALL:
        return lower_call(out, node, state);
    case EXPRESSION_LET:
        return lower_let(NULL, out, node, state);
    default:
        return refuse_term(node, state->context);
    }
}
