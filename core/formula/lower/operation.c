/* The list of operations, and the substitutions that remove their variables. */
#include "formula/lower/operation.h"

#include "base/array.h"

fmpq_mpoly_struct *polynomials_new(slong count, const poly_ring *ring)
{
    fmpq_mpoly_struct *items = array_new(fmpq_mpoly_struct, count);
    for (slong i = 0; i < count; i++)
        fmpq_mpoly_init(items + i, ring->q);
    return items;
}

void polynomials_free(fmpq_mpoly_struct *items, slong count, const poly_ring *ring)
{
    for (slong i = 0; i < count; i++)
        fmpq_mpoly_clear(items + i, ring->q);
    flint_free(items);
}

void polynomial_coefficient(fmpq_mpoly_t out, const fmpq_mpoly_t poly, slong variable, slong degree,
                            const poly_ring *ring)
{
    ulong power = (ulong)degree;
    fmpq_mpoly_get_coeff_vars_ui(out, poly, &variable, &power, 1, ring->q);
}

bool polynomial_is_small(const fmpq_mpoly_t poly, const poly_ring *ring)
{
    return poly->zpoly->length <= 200 && fmpq_mpoly_total_degree_si(poly, ring->q) <= 32 &&
           FLINT_ABS(fmpz_mpoly_max_bits(poly->zpoly)) <= 1000;
}

/* Each power k of the variable becomes variable^(k mod order) * value^(k / order); with order 0 it becomes
 * value^(degree - k). */
static rq_status replace(fmpq_mpoly_t poly, slong variable, slong order, const fmpq_mpoly_t value,
                         expansion *budget)
{
    const poly_ring *ring = budget->ring;
    fmpq_mpoly_univar_t terms;
    fmpq_mpoly_univar_init(terms, ring->q);
    fmpq_mpoly_to_univar(terms, poly, variable, ring->q);
    fmpq_mpoly_zero(poly, ring->q);
    fmpq_mpoly_struct *power = polynomials_new(1, ring);
    rq_status status = RQ_OK;
    for (slong i = 0; i < terms->length && status == RQ_OK; i++) {
        slong k = fmpz_get_si(terms->exps + i);
        const fmpz exponent = order > 0 ? k / order : fmpz_get_si(terms->exps) - k;
        fmpq_mpoly_gen(power, variable, ring->q);
        fmpq_mpoly_pow_ui(power, power, order > 0 ? (ulong)(k % order) : 0, ring->q);
        fmpq_mpoly_mul(terms->coeffs + i, terms->coeffs + i, power, ring->q);
        status = expansion_power(power, value, &exponent, budget);
        if (status == RQ_OK)
            status = expansion_multiply(power, power, terms->coeffs + i, budget);
        if (status == RQ_OK)
            status = expansion_add(poly, poly, power, budget);
    }
    polynomials_free(power, 1, ring);
    fmpq_mpoly_univar_clear(terms, ring->q);
    return status;
}

rq_status polynomial_replace_power(fmpq_mpoly_t poly, slong variable, slong order, const fmpq_mpoly_t value,
                                   expansion *budget)
{
    if (fmpq_mpoly_degree_si(poly, variable, budget->ring->q) < order)
        return RQ_OK;
    return replace(poly, variable, order, value, budget);
}

rq_status polynomial_replace_inverse(fmpq_mpoly_t poly, slong variable, const fmpq_mpoly_t value,
                                     expansion *budget)
{
    return replace(poly, variable, 0, value, budget);
}

void operations_truncate(operation_stack *stack, slong count)
{
    while (stack->count > count) {
        const operation *last = stack->items + --stack->count;
        polynomials_free(last->operands, last->count, stack->budget->ring);
    }
}

static bool same_operation(const operation *left, const operation *right, const poly_ring *ring)
{
    bool same = left->kind == right->kind && left->order == right->order && left->count == right->count;
    for (slong i = 0; i < left->count && same; i++)
        same = fmpq_mpoly_equal(left->operands + i, right->operands + i, ring->q);
    return same;
}

rq_status operations_push(fmpq_mpoly_t out, operation_stack *stack, operation wanted)
{
    expansion *budget = stack->budget;
    slong index = 0;
    while (index < stack->count && !same_operation(stack->items + index, &wanted, budget->ring))
        index++;
    if (index == LIMIT_OPERATIONS)
        return context_fail_at(
            budget->context, budget->line, budget->column,
            "one comparison has more than %d different divisors, roots, abs, min and max, the limit",
            LIMIT_OPERATIONS);
    rq_status status = RQ_OK;
    if (index == stack->count) {
        operation *kept = stack->items + stack->count++;
        *kept = wanted;
        kept->operands = polynomials_new(wanted.count, budget->ring);
        for (slong i = 0; i < wanted.count && status == RQ_OK; i++)
            status = expansion_copy(kept->operands + i, wanted.operands + i, budget);
    }
    stack->used |= (uint64_t)1 << index;
    fmpq_mpoly_gen(out, stack->first + index, budget->ring->q);
    return status;
}

void operations_learn(operation_stack *stack, const formula *f)
{
    for (slong i = 0; f->kind == FORMULA_AND && i < f->count; i++)
        operations_learn(stack, f->children[i]);
    const poly_ring *ring = f->ring;
    if (f->kind != FORMULA_ATOM || f->poly->length > 2 || fmpz_mpoly_total_degree_si(f->poly, ring->z) != 1)
        return;
    slong variable = -1;
    slong variables = 0;
    for (slong v = 0; v < stack->first; v++) {
        if (fmpz_mpoly_degree_si(f->poly, v, ring->z) > 0) {
            variable = v;
            variables++;
        }
    }
    if (variables != 1)
        return;
    /* The leading coefficient is positive, so the atom compares the variable with a bound of this sign. */
    int bound = f->poly->length == 1 ? 0 : -fmpz_sgn(f->poly->coeffs + 1);
    if (bound == 0)
        stack->signs[variable] &= f->relation;
    else if (!relation_holds(f->relation, -bound))
        stack->signs[variable] &= relation_of_sign(bound);
}
