/* Quotients, powers and the algebraic functions, as operations. Those of rational numbers are worked out
 * where their values are rational. */
#include "formula/lower/lowering.h"

#include "base/factor.h"
#include "formula/spelling.h"

static rq_status push(fmpq_mpoly_t out, operation wanted, const expression *node, lowering *state)
{
    if (!state->extended)
        return expression_fail(
            state->context, node, "%s",
            wanted.kind == OPERATION_INVERSE
                ? "division by a variable is not polynomial; multiply through by the denominator"
                : "only a polynomial with rational coefficients may stand here");
    budget_at(state, node);
    return operations_push(out, &state->operations, wanted);
}

static rq_status apply(fmpq_mpoly_t value, operation_kind kind, slong order, const expression *node,
                       lowering *state)
{
    return push(value, (operation){kind, order, 1, value}, node, state);
}

/* Multiplies by the inverse of a power of a primitive polynomial with a positive leading coefficient. */
static rq_status divide(fmpq_mpoly_t value, const fmpz_mpoly_t factor, const fmpz_t exponent,
                        const expression *node, lowering *state)
{
    fmpq_mpoly_struct *inverse = polynomials_new(1, state->ring);
    fmpz_mpoly_set(inverse->zpoly, factor, state->ring->z);
    fmpq_one(inverse->content);
    fmpq_mpoly_reduce(inverse, state->ring->q);
    rq_status status = apply(inverse, OPERATION_INVERSE, 0, node, state);
    if (status == RQ_OK)
        status = expansion_power(inverse, inverse, exponent, &state->budget);
    if (status == RQ_OK)
        status = expansion_multiply(value, value, inverse, &state->budget);
    polynomials_free(inverse, 1, state->ring);
    return status;
}

/* Each irreducible factor is inverted by itself, so that sums go over their least common denominator. */
rq_status lower_inverse(fmpq_mpoly_t value, const expression *node, lowering *state)
{
    const poly_ring *ring = state->ring;
    if (fmpq_mpoly_is_zero(value, ring->q))
        return expression_fail(state->context, node, "division by zero");
    if (fmpq_mpoly_is_fmpq(value, ring->q)) {
        fmpq_inv(value->content, value->content);
        return RQ_OK;
    }
    fmpz_mpoly_factor_t factors;
    fmpz_mpoly_factor_init(factors, ring->z);
    rq_status status = RQ_OK;
    if (state->extended && polynomial_is_small(value, ring) && poly_factor(factors, value->zpoly, ring)) {
        fmpq_mul_fmpz(value->content, value->content, factors->constant);
        fmpq_inv(value->content, value->content);
        fmpz_mpoly_one(value->zpoly, ring->z);
        for (slong i = 0; i < factors->num && status == RQ_OK; i++)
            status = divide(value, factors->poly + i, factors->exp + i, node, state);
    } else {
        status = apply(value, OPERATION_INVERSE, 0, node, state);
    }
    fmpz_mpoly_factor_clear(factors, ring->z);
    return status;
}

/* Replaces a rational number by its real root, if that is rational. */
static bool take_exact_root(fmpq_t number, slong order)
{
    fmpq_t root, power;
    fmpq_init(root);
    fmpq_init(power);
    fmpq_abs(root, number);
    fmpz_root(fmpq_numref(root), fmpq_numref(root), order);
    fmpz_root(fmpq_denref(root), fmpq_denref(root), order);
    fmpq_canonicalise(root);
    fmpq_mul_si(root, root, fmpq_sgn(number));
    fmpq_pow_si(power, root, order);
    bool exact = fmpq_equal(power, number);
    if (exact)
        fmpq_swap(number, root);
    fmpq_clear(power);
    fmpq_clear(root);
    return exact;
}

/* A root is a chain of roots of prime orders. */
static rq_status take_root(fmpq_mpoly_t value, slong order, const expression *node, lowering *state)
{
    rq_status status = RQ_OK;
    for (slong prime = 2; order > 1 && status == RQ_OK;) {
        if (order % prime != 0) {
            prime++;
            continue;
        }
        order /= prime;
        bool number = fmpq_mpoly_is_fmpq(value, state->ring->q);
        if (number && prime == 2 && fmpq_sgn(value->content) < 0)
            context_warn(
                state->context,
                "line %d, column %d: this root of a negative number is undefined, so the comparison is false",
                node->line, node->column);
        if (!number || fmpq_height_bits(value->content) > 10000 || !take_exact_root(value->content, prime))
            status = apply(value, OPERATION_ROOT, prime, node, state);
    }
    return status;
}

rq_status lower_rational_power(fmpq_mpoly_t value, const fmpq_t exponent, const expression *node,
                               lowering *state)
{
    if (fmpz_cmp_si(fmpq_denref(exponent), LIMIT_ROOT_ORDER) > 0)
        return expression_fail(
            state->context, node,
            "the denominator of this exponent is beyond %d, the limit; write it as a simple "
            "fraction, as in x^(1/3)",
            LIMIT_ROOT_ORDER);
    rq_status status = take_root(value, fmpz_get_si(fmpq_denref(exponent)), node, state);
    if (status == RQ_OK && fmpq_sgn(exponent) < 0)
        status = lower_inverse(value, node, state);
    fmpz_t size;
    fmpz_init(size);
    fmpz_abs(size, fmpq_numref(exponent));
    if (status == RQ_OK)
        status = expansion_power(value, value, size, budget_at(state, node));
    fmpz_clear(size);
    return status;
}

static rq_status lower_radical(fmpq_mpoly_t out, const expression *node, lowering *state)
{
    static const char complaint[] = "the order of a root must be a positive whole number";
    fmpq_t exponent;
    fmpq_init(exponent);
    fmpq_set_si(exponent, strcmp(node->name, "cbrt") == 0 ? 3 : 2, 1);
    rq_status status = lower_term(out, node->operands[0], state);
    if (status == RQ_OK && node->count == 2)
        status = lower_constant(exponent, node->operands[1], complaint, state);
    if (status == RQ_OK && (fmpq_sgn(exponent) <= 0 || !fmpz_is_one(fmpq_denref(exponent))))
        status = expression_fail(state->context, node, "%s", complaint);
    if (status == RQ_OK) {
        fmpq_inv(exponent, exponent);
        status = lower_rational_power(out, exponent, node, state);
    }
    fmpq_clear(exponent);
    return status;
}

static rq_status take_maximum(fmpq_mpoly_t out, fmpq_mpoly_struct *values, slong count,
                              const expression *node, lowering *state)
{
    slong largest = 0;
    for (slong i = 0; i < count; i++) {
        if (!fmpq_mpoly_is_fmpq(values + i, state->ring->q))
            return push(out, (operation){OPERATION_MAXIMUM, 0, count, values}, node, state);
        largest = fmpq_cmp(values[i].content, values[largest].content) > 0 ? i : largest;
    }
    fmpq_mpoly_swap(out, values + largest, state->ring->q);
    return RQ_OK;
}

/* min(p, q) is -max(-p, -q). The operands may stand in one list, as in max([p, q]). */
static rq_status lower_extremum(fmpq_mpoly_t out, const expression *node, lowering *state)
{
    const expression *list =
        node->count == 1 && node->operands[0]->kind == EXPRESSION_LIST ? node->operands[0] : node;
    if (list->count < 2)
        return expression_fail(state->context, node, "%s takes two or more terms, as in %s(p, q)", node->name,
                               node->name);
    slong sign = strcmp(node->name, "min") == 0 ? -1 : 1;
    fmpq_mpoly_struct *values = polynomials_new(list->count, state->ring);
    rq_status status = RQ_OK;
    for (slong i = 0; i < list->count && status == RQ_OK; i++) {
        status = lower_term(values + i, list->operands[i], state);
        fmpq_mpoly_scalar_mul_si(values + i, values + i, sign, state->ring->q);
    }
    if (status == RQ_OK)
        status = take_maximum(out, values, list->count, node, state);
    fmpq_mpoly_scalar_mul_si(out, out, sign, state->ring->q);
    polynomials_free(values, list->count, state->ring);
    return status;
}

/* abs(p) is max(p, -p). */
static rq_status lower_absolute_value(fmpq_mpoly_t out, const expression *node, lowering *state)
{
    fmpq_mpoly_struct *values = polynomials_new(2, state->ring);
    rq_status status = lower_term(values, node->operands[0], state);
    fmpq_abs(values->content, values->content);
    fmpq_mpoly_neg(values + 1, values, state->ring->q);
    if (status == RQ_OK)
        status = take_maximum(out, values, 2, node, state);
    polynomials_free(values, 2, state->ring);
    return status;
}

static rq_status lower_sign(fmpq_mpoly_t out, const expression *node, lowering *state)
{
    rq_status status = lower_term(out, node->operands[0], state);
    if (status == RQ_OK && !fmpq_mpoly_is_fmpq(out, state->ring->q))
        return apply(out, OPERATION_SIGN, 0, node, state);
    fmpq_mpoly_set_si(out, fmpq_sgn(out->content), state->ring->q);
    return status;
}

static rq_status lower_hypotenuse(fmpq_mpoly_t out, const expression *node, lowering *state)
{
    fmpq_mpoly_struct *side = polynomials_new(1, state->ring);
    fmpq_mpoly_zero(out, state->ring->q);
    rq_status status = RQ_OK;
    for (slong i = 0; i < node->count && status == RQ_OK; i++) {
        status = lower_term(side, node->operands[i], state);
        if (status == RQ_OK)
            status = expansion_multiply(side, side, side, budget_at(state, node));
        if (status == RQ_OK)
            status = expansion_add(out, out, side, &state->budget);
    }
    polynomials_free(side, 1, state->ring);
    return status == RQ_OK ? take_root(out, 2, node, state) : status;
}

rq_status lower_call(fmpq_mpoly_t out, const expression *node, lowering *state)
{
    static const struct {
        const char *names;
        slong operands; /* 0 for any number */
        rq_status (*lower)(fmpq_mpoly_t, const expression *, lowering *);
    } functions[] = {{"sqrt cbrt", 1, lower_radical},
                     {"nthroot", 2, lower_radical},
                     {"abs", 1, lower_absolute_value},
                     {"sign", 1, lower_sign},
                     {"min max", 0, lower_extremum},
                     {"hypot", 0, lower_hypotenuse},
                     {"sin cos tan cot sec csc", 1, lower_trigonometric}};
    for (size_t i = 0; i < sizeof functions / sizeof *functions; i++) {
        if (!spelling_is_among(node->name, functions[i].names))
            continue;
        if (functions[i].operands != 0 && functions[i].operands != node->count)
            return expression_fail(state->context, node,
                                   "%s takes %s; a number has a decimal point, not a comma", node->name,
                                   functions[i].operands == 1 ? "one term" : "two terms");
        return functions[i].lower(out, node, state);
    }
    return refuse_term(node, state->context);
}
