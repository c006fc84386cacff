/* hurwitz(p, s), schur(p, z), and both of a square matrix. */
#include "base/tuning.h"
#include "formula/lower/lowering.h"

#include "base/determinant.h"
#include "formula/hurwitz.h"

static bool is_matrix(const expression *node)
{
    bool square = node->kind == EXPRESSION_LIST && node->count <= LIMIT_STABILITY_DEGREE;
    for (slong i = 0; i < node->count && square; i++)
        square = node->operands[i]->kind == EXPRESSION_LIST && node->operands[i]->count == node->count;
    return square;
}

/* A multiple of det(variable - matrix). */
static rq_status lower_eigenvalue_polynomial(fmpq_mpoly_t out, const expression *matrix, slong variable,
                                             lowering *state)
{
    const poly_ring *ring = state->ring;
    slong order = matrix->count;
    fmpq_mpoly_struct *entries = polynomials_new(order * order, ring);
    fmpz_t common;
    fmpz_init_set_ui(common, 1);
    fmpq_mpoly_gen(out, variable, ring->q);
    rq_status status = RQ_OK;
    for (slong i = 0; i < order * order && status == RQ_OK; i++) {
        status = lower_term(entries + i, matrix->operands[i / order]->operands[i % order], state);
        if (i / order == i % order)
            fmpq_mpoly_sub(entries + i, entries + i, out, ring->q);
        fmpz_lcm(common, common, fmpq_denref(entries[i].content));
    }
    poly_set whole;
    poly_set_init(&whole, ring);
    for (slong i = 0; i < order * order && status == RQ_OK; i++) {
        fmpq_mpoly_scalar_mul_fmpz(entries + i, entries + i, common, ring->q);
        fmpz_mpoly_scalar_mul_fmpz(poly_set_push(&whole), entries[i].zpoly, fmpq_numref(entries[i].content),
                                   ring->z);
    }
    if (status == RQ_OK)
        status = matrix_determinant(out->zpoly, &whole, order, LOWER_DETERMINANT_WORK, state->context);
    fmpq_mpoly_reduce(out, ring->q);
    poly_set_clear(&whole);
    fmpz_clear(common);
    polynomials_free(entries, order * order, ring);
    return status;
}

static bool depends_on(const operation *op, slong variable, const poly_ring *ring)
{
    bool found = false;
    for (slong i = 0; i < op->count && !found; i++)
        found = fmpq_mpoly_degree_si(op->operands + i, variable, ring->q) > 0;
    return found;
}

/* Some coefficient of the variable is not zero. */
static formula *not_identically_zero(const fmpq_mpoly_t poly, slong variable, const poly_ring *ring)
{
    fmpq_mpoly_univar_t terms;
    fmpq_mpoly_univar_init(terms, ring->q);
    fmpq_mpoly_to_univar(terms, poly, variable, ring->q);
    formula *some = formula_constant(ring, false);
    for (slong i = 0; i < terms->length && some->kind != FORMULA_TRUE; i++)
        some = formula_or(some, formula_rational_atom(ring, terms->coeffs + i, RELATION_NE));
    fmpq_mpoly_univar_clear(terms, ring->q);
    return some;
}

/* Multiplies by the denominators that depend on the variable, and conjoins to `defined` that they are not
 * zero. Nothing is cancelled, so a pole that meets a zero stays a root. */
static rq_status keep_numerator(fmpq_mpoly_t poly, formula **defined, slong variable, const expression *node,
                                lowering *state)
{
    operation_stack *stack = &state->operations;
    rq_status status = RQ_OK;
    for (slong i = 0; i < stack->count && status == RQ_OK; i++) {
        const operation *op = stack->items + i;
        if (!(stack->used >> i & 1) || !depends_on(op, variable, state->ring))
            continue;
        bool simple = op->kind == OPERATION_INVERSE;
        for (slong j = i + 1; j < stack->count && simple; j++)
            simple = !(stack->used >> j & 1) || !depends_on(stack->items + j, stack->first + i, state->ring);
        if (!simple)
            return expression_fail(
                state->context, node,
                "%s takes a polynomial in %s, or sums and products of quotients of such; write "
                "no quotient inside a denominator, and no root or abs of %s",
                node->name, state->ring->names[variable], state->ring->names[variable]);
        stack->used &= ~((uint64_t)1 << i);
        *defined = formula_and(*defined, not_identically_zero(op->operands, variable, state->ring));
        status = polynomial_replace_inverse(poly, stack->first + i, op->operands, budget_at(state, node));
    }
    return status;
}

static rq_status lower_characteristic(fmpq_mpoly_t poly, formula **defined, slong *variable,
                                      const expression *node, lowering *state)
{
    const expression *system = node->operands[0];
    const expression *name = node->operands[node->count - 1];
    *variable = state->operations.first - 1;
    if (node->count == 1 && is_matrix(system))
        return lower_eigenvalue_polynomial(poly, system, *variable, state);
    if (node->count != 2 || name->kind != EXPRESSION_NAME || scope_find(&state->scope, name->name) != NULL)
        return expression_fail(
            state->context, node,
            "write %s(p, s) with a polynomial and its variable, or %s([[a, b], [c, d]]) with a "
            "square matrix of at most %d rows",
            node->name, node->name, LIMIT_STABILITY_DEGREE);
    rq_status status = lower_variable(variable, name, state);
    if (status == RQ_OK)
        status = lower_term(poly, system, state);
    if (status == RQ_OK)
        status = keep_numerator(poly, defined, *variable, node, state);
    if (status != RQ_OK)
        return status;
    state->roles[*variable].auxiliary = true;
    slong degree = fmpq_mpoly_degree_si(poly, *variable, state->ring->q);
    if (degree < 1)
        return expression_fail(state->context, name, "the polynomial does not depend on %s", name->name);
    if (degree > LIMIT_STABILITY_DEGREE)
        return expression_fail(state->context, name, "the degree in %s is beyond %d, the limit", name->name,
                               LIMIT_STABILITY_DEGREE);
    return RQ_OK;
}

/* The factors of a polynomial give shorter conditions than their product. */
static formula *factors_inside(const fmpq_mpoly_t poly, root_test *test)
{
    poly_set factors;
    poly_set_init(&factors, test->ring);
    if (polynomial_is_small(poly, test->ring))
        poly_set_insert_factors(&factors, poly->zpoly);
    else
        poly_set_append(&factors, poly->zpoly);
    formula *all = formula_constant(test->ring, true);
    for (slong i = 0; i < factors.count; i++)
        all = formula_and(all, formula_roots_inside(factors.items + i, test));
    poly_set_clear(&factors);
    return all;
}

rq_status lower_stability(formula **out, const expression *node, lowering *state)
{
    root_test test = {.ring = state->ring,
                      .disc = strcmp(node->name, "schur") == 0,
                      .work_limit = LOWER_DETERMINANT_WORK,
                      .context = state->context};
    fmpq_mpoly_struct *poly = polynomials_new(1, state->ring);
    formula *stable = formula_constant(state->ring, true);
    rq_status status = lower_characteristic(poly, &stable, &test.variable, node, state);
    if (status == RQ_OK)
        stable = formula_and(stable, factors_inside(poly, &test));
    if (test.status == RQ_BAD_INPUT)
        test.status =
            expression_fail(state->context, node,
                            "the determinants of this criterion pass the limit on expanded size; give "
                            "some parameters values");
    status = status == RQ_OK ? test.status : status;
    if (status == RQ_OK)
        *out = formula_retain(stable);
    formula_release(stable);
    polynomials_free(poly, 1, state->ring);
    return status;
}
