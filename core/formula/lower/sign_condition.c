/* The sign of a polynomial in operations, as signs of polynomials without them. The last operation goes
 * first, since no other depends on it. Every rule holds wherever all the operations are defined.
 *
 * After a failure each function returns something meaningless at once; `status` keeps the reason. */
#include "formula/lower/operation.h"

#include "base/array.h"

typedef struct {
    operation_stack *stack;
    expansion *budget;
    const poly_ring *ring;
    slong conditions; /* asked for so far */
    rq_status status;
} remover;

static formula *compare(remover *r, const fmpq_mpoly_t poly, relation wanted);

#define ATTEMPT(r, call) ((r)->status = (r)->status == RQ_OK ? (call) : (r)->status)

/* The signs that a product may have, given those of its factors. */
static relation signs_of_product(relation left, relation right)
{
    int signs = (left | right) & RELATION_EQ;
    signs |= left & RELATION_GT ? right : 0;
    signs |= left & RELATION_LT ? relation_mirror(right) : 0;
    return (relation)signs;
}

/* The signs that the polynomial may have, as far as those of its terms tell. */
static relation evident_signs(const remover *r, const fmpq_mpoly_t poly)
{
    ulong *powers = array_new(ulong, r->ring->count);
    int nonzero = 0;
    bool may_vanish = true;
    for (slong i = 0; i < poly->zpoly->length && nonzero != RELATION_NE; i++) {
        relation term = relation_of_sign(fmpz_sgn(poly->zpoly->coeffs + i) * fmpq_sgn(poly->content));
        fmpq_mpoly_get_term_exp_ui(powers, poly, i, r->ring->q);
        for (slong v = 0; v < r->ring->count; v++) {
            relation signs = (relation)r->stack->signs[v];
            if (powers[v] > 0)
                term = signs_of_product(
                    term, powers[v] % 2 ? signs : (relation)(RELATION_GT | (signs & RELATION_EQ)));
        }
        nonzero |= (int)(term & RELATION_NE);
        may_vanish = may_vanish && (term & RELATION_EQ);
    }
    flint_free(powers);
    return (relation)(nonzero |
                      (may_vanish || (nonzero == RELATION_NE && poly->zpoly->length > 1) ? RELATION_EQ : 0));
}

/* 1 if the polynomial is evidently never negative, -1 if never positive, and otherwise 0. */
static int weak_sign(const remover *r, const fmpq_mpoly_t poly)
{
    relation signs = evident_signs(r, poly);
    return !(signs & RELATION_LT) ? 1 : !(signs & RELATION_GT) ? -1 : 0;
}

static bool is_absolute_value(const operation *op, const poly_ring *ring)
{
    return op->kind == OPERATION_MAXIMUM && op->count == 2 &&
           fmpz_mpoly_equal(op->operands[0].zpoly, op->operands[1].zpoly, ring->z) &&
           fmpq_sgn(op->operands[0].content) != fmpq_sgn(op->operands[1].content) &&
           fmpz_cmpabs(fmpq_numref(op->operands[0].content), fmpq_numref(op->operands[1].content)) == 0 &&
           fmpz_equal(fmpq_denref(op->operands[0].content), fmpq_denref(op->operands[1].content));
}

static relation signs_of_operation(const remover *r, const operation *op)
{
    int signs = evident_signs(r, op->operands);
    if (op->kind == OPERATION_INVERSE)
        return (relation)(signs & RELATION_NE);
    if (is_absolute_value(op, r->ring) || (op->kind == OPERATION_ROOT && op->order == 2))
        return (relation)(RELATION_GT | (signs & RELATION_EQ));
    for (slong i = 1; i < op->count; i++) {
        relation other = evident_signs(r, op->operands + i);
        signs = signs == RELATION_GT || other == RELATION_GT
                    ? RELATION_GT
                    : RELATION_GE | (signs & (int)other & RELATION_LT);
    }
    return (relation)signs;
}

static relation oriented(relation wanted, int sign)
{
    return sign < 0 ? relation_mirror(wanted) : wanted;
}

static formula *constant(const remover *r, bool truth)
{
    return formula_constant(r->ring, truth);
}

/* condition and poly REL 0; the second is not worked out if the first is false. */
static formula *and_compare(remover *r, formula *condition, const fmpq_mpoly_t poly, relation wanted)
{
    return condition->kind == FORMULA_FALSE ? condition : formula_and(condition, compare(r, poly, wanted));
}

static formula *or_compare(remover *r, formula *condition, const fmpq_mpoly_t poly, relation wanted)
{
    return condition->kind == FORMULA_TRUE ? condition : formula_or(condition, compare(r, poly, wanted));
}

/* The quotient of G by P^d has the sign of G, or of G*P if d is odd. */
static formula *without_inverse(remover *r, fmpq_mpoly_t poly, relation wanted, slong variable,
                                const fmpq_mpoly_t divisor)
{
    slong degree = fmpq_mpoly_degree_si(poly, variable, r->ring->q);
    ATTEMPT(r, polynomial_replace_inverse(poly, variable, divisor, r->budget));
    if (degree % 2 == 0 || wanted == relation_mirror(wanted))
        return compare(r, poly, wanted);
    int sign = weak_sign(r, divisor);
    if (sign == 0)
        ATTEMPT(r, expansion_multiply(poly, poly, divisor, r->budget));
    return compare(r, poly, oriented(wanted, sign));
}

/* condition and poly(variable = value) REL 0. */
static formula *and_compare_at(remover *r, formula *condition, const fmpq_mpoly_t poly, relation wanted,
                               slong variable, const fmpq_mpoly_t value)
{
    fmpq_mpoly_struct *image = polynomials_new(1, r->ring);
    ATTEMPT(r, expansion_copy(image, poly, r->budget));
    ATTEMPT(r, polynomial_replace_power(image, variable, 1, value, r->budget));
    condition = and_compare(r, condition, image, wanted);
    polynomials_free(image, 1, r->ring);
    return condition;
}

static formula *without_sign(remover *r, const fmpq_mpoly_t poly, relation wanted, slong variable,
                             const fmpq_mpoly_t operand)
{
    fmpq_mpoly_struct *value = polynomials_new(1, r->ring);
    formula *cases = constant(r, false);
    for (int sign = -1; sign <= 1; sign++) {
        fmpq_mpoly_set_si(value, sign, r->ring->q);
        formula *where = compare(r, operand, relation_of_sign(sign));
        cases = formula_or(cases, and_compare_at(r, where, poly, wanted, variable, value));
    }
    polynomials_free(value, 1, r->ring);
    return cases;
}

/* The comparison at each operand of the maximum, joined by `kind`. */
static formula *at_operands(remover *r, formula_kind kind, const fmpq_mpoly_t poly, relation wanted,
                            slong variable, const operation *op)
{
    formula **parts = array_new(formula *, op->count);
    for (slong i = 0; i < op->count; i++)
        parts[i] = and_compare_at(r, constant(r, true), poly, wanted, variable, op->operands + i);
    formula *joined = formula_join(r->ring, kind, parts, op->count);
    flint_free(parts);
    return joined;
}

/* A polynomial that never falls as the maximum grows is the maximum of its values at the operands. */
static formula *rising_with_maximum(remover *r, const fmpq_mpoly_t poly, relation wanted, slong variable,
                                    const operation *op)
{
    if (wanted == RELATION_NE)
        return formula_not(rising_with_maximum(r, poly, RELATION_EQ, variable, op));
    if (wanted != RELATION_EQ)
        return at_operands(r, wanted & RELATION_GT ? FORMULA_OR : FORMULA_AND, poly, wanted, variable, op);
    formula *reached = at_operands(r, FORMULA_OR, poly, RELATION_EQ, variable, op);
    return formula_and(reached, at_operands(r, FORMULA_AND, poly, RELATION_LE, variable, op));
}

static formula *cases_of_maximum(remover *r, const fmpq_mpoly_t poly, relation wanted, slong variable,
                                 const operation *op)
{
    fmpq_mpoly_struct *lead = polynomials_new(1, r->ring);
    formula *cases = constant(r, false);
    for (slong i = 0; i < op->count && r->status == RQ_OK; i++) {
        formula *largest = constant(r, true);
        for (slong j = 0; j < op->count && r->status == RQ_OK; j++) {
            fmpq_mpoly_neg(lead, op->operands + j, r->ring->q);
            ATTEMPT(r, expansion_add(lead, lead, op->operands + i, r->budget));
            largest = and_compare(r, largest, lead, j < i ? RELATION_GT : RELATION_GE);
        }
        cases = formula_or(cases, and_compare_at(r, largest, poly, wanted, variable, op->operands + i));
    }
    polynomials_free(lead, 1, r->ring);
    return cases;
}

static formula *without_maximum(remover *r, fmpq_mpoly_t poly, relation wanted, slong variable,
                                const operation *op)
{
    fmpq_mpoly_struct *scratch = polynomials_new(1, r->ring);
    if (is_absolute_value(op, r->ring) && fmpq_mpoly_degree_si(poly, variable, r->ring->q) > 1) {
        ATTEMPT(r, expansion_multiply(scratch, op->operands, op->operands, r->budget));
        ATTEMPT(r, polynomial_replace_power(poly, variable, 2, scratch, r->budget));
    }
    slong degree = fmpq_mpoly_degree_si(poly, variable, r->ring->q);
    polynomial_coefficient(scratch, poly, variable, 1, r->ring);
    int slope = degree == 1 ? weak_sign(r, scratch) : 0;
    polynomials_free(scratch, 1, r->ring);
    if (degree < 1)
        return compare(r, poly, wanted);
    if (slope == 0)
        return cases_of_maximum(r, poly, wanted, variable, op);
    fmpq_mpoly_scalar_mul_si(poly, poly, slope, r->ring->q);
    return rising_with_maximum(r, poly, oriented(wanted, slope), variable, op);
}

/* a + b*sqrt(p) REL 0, given the norm a^2 - b^2*p; REL is =, < or <=. The rules are those of virtual
 * substitution, shortened where the sign of b is evident. */
static formula *surd_compare(remover *r, fmpq_mpoly_t a, const fmpq_mpoly_t b, const fmpq_mpoly_t norm,
                             relation wanted)
{
    int slope = weak_sign(r, b);
    if (wanted == RELATION_EQ) {
        if (slope == 0)
            ATTEMPT(r, expansion_multiply(a, a, b, r->budget));
        return and_compare(r, compare(r, a, oriented(RELATION_LE, slope)), norm, RELATION_EQ);
    }
    formula *a_below = compare(r, a, wanted);
    if (slope < 0)
        return or_compare(r, a_below, norm, wanted);
    formula *a_decides = and_compare(r, formula_retain(a_below), norm, relation_mirror(wanted));
    formula *b_helps = slope > 0 ? constant(r, false) : compare(r, b, RELATION_LE);
    if (b_helps->kind == FORMULA_FALSE)
        formula_release(a_below);
    else
        b_helps = formula_and(b_helps, or_compare(r, a_below, norm, wanted));
    return formula_or(a_decides, b_helps);
}

/* a^order + b^order * radicand^degree, or with a minus sign for the order 2, of a + b*root^degree. */
static void binomial_norm(remover *r, fmpq_mpoly_t norm, const fmpq_mpoly_t a, const fmpq_mpoly_t b,
                          slong degree, const operation *op)
{
    fmpq_mpoly_struct *power = polynomials_new(1, r->ring);
    const fmpz order = op->order;
    const fmpz exponent = degree;
    ATTEMPT(r, expansion_power(norm, b, &order, r->budget));
    ATTEMPT(r, expansion_power(power, op->operands, &exponent, r->budget));
    ATTEMPT(r, expansion_multiply(norm, norm, power, r->budget));
    fmpq_mpoly_scalar_mul_si(norm, norm, op->order == 2 ? -1 : 1, r->ring->q);
    ATTEMPT(r, expansion_power(power, a, &order, r->budget));
    ATTEMPT(r, expansion_add(norm, norm, power, r->budget));
    polynomials_free(power, 1, r->ring);
}

/* Of the conjugates of `poly` under a root of odd order one is real, and the others come in pairs with
 * positive products. So the last elementary symmetric function e_k of them all that is not zero has the sign
 * of `poly` if k is odd, and shows that `poly` is zero if k is even. Newton's identities give the e_k from
 * traces. */
static formula *sign_by_conjugates(remover *r, const fmpq_mpoly_t poly, relation wanted, slong variable,
                                   const operation *op)
{
    slong n = op->order;
    fmpq_mpoly_struct *symmetric = polynomials_new(2 * n + 4, r->ring);
    fmpq_mpoly_struct *traces = symmetric + n + 1;
    fmpq_mpoly_struct *power = traces + n + 1;
    fmpq_mpoly_struct *term = power + 1;
    fmpq_mpoly_one(symmetric, r->ring->q);
    fmpq_mpoly_one(power, r->ring->q);
    formula *result = constant(r, wanted & RELATION_EQ);
    for (slong k = 1; k <= n && r->status == RQ_OK; k++) {
        ATTEMPT(r, expansion_multiply(power, power, poly, r->budget));
        ATTEMPT(r, polynomial_replace_power(power, variable, n, op->operands, r->budget));
        polynomial_coefficient(traces + k, power, variable, 0, r->ring);
        fmpq_mpoly_scalar_mul_si(traces + k, traces + k, k % 2 ? n : -n, r->ring->q);
        for (slong i = 1; i <= k; i++) {
            ATTEMPT(r, expansion_multiply(term, symmetric + k - i, traces + i, r->budget));
            ATTEMPT(r, expansion_add(symmetric + k, symmetric + k, term, r->budget));
        }
        fmpq_mpoly_scalar_div_si(symmetric + k, symmetric + k, k, r->ring->q);
        relation decisive = (relation)(k % 2 ? wanted & RELATION_NE : wanted & RELATION_EQ ? RELATION_NE : 0);
        result = or_compare(r, and_compare(r, result, symmetric + k, RELATION_EQ), symmetric + k, decisive);
    }
    polynomials_free(symmetric, 2 * n + 4, r->ring);
    return result;
}

static formula *without_square_root(remover *r, fmpq_mpoly_t a, fmpq_mpoly_t b, relation wanted,
                                    const operation *op)
{
    if (wanted == RELATION_NE)
        return formula_not(without_square_root(r, a, b, RELATION_EQ, op));
    if (fmpq_mpoly_is_zero(a, r->ring->q) && (wanted & RELATION_EQ))
        return or_compare(r, compare(r, op->operands, RELATION_EQ), b, wanted);
    if (fmpq_mpoly_is_zero(a, r->ring->q))
        return and_compare(r, compare(r, op->operands, RELATION_GT), b, wanted);
    int sign = wanted & RELATION_GT ? -1 : 1;
    fmpq_mpoly_scalar_mul_si(a, a, sign, r->ring->q);
    fmpq_mpoly_scalar_mul_si(b, b, sign, r->ring->q);
    fmpq_mpoly_struct *norm = polynomials_new(1, r->ring);
    binomial_norm(r, norm, a, b, 1, op);
    formula *result = surd_compare(r, a, b, norm, oriented(wanted, sign));
    polynomials_free(norm, 1, r->ring);
    return result;
}

static formula *without_root(remover *r, fmpq_mpoly_t poly, relation wanted, slong variable,
                             const operation *op)
{
    ATTEMPT(r, polynomial_replace_power(poly, variable, op->order, op->operands, r->budget));
    slong degree = fmpq_mpoly_degree_si(poly, variable, r->ring->q);
    if (degree < 1)
        return compare(r, poly, wanted);
    fmpq_mpoly_struct *parts = polynomials_new(3, r->ring);
    polynomial_coefficient(parts, poly, variable, 0, r->ring);
    polynomial_coefficient(parts + 1, poly, variable, degree, r->ring);
    formula *result = NULL;
    if (op->order == 2) {
        result = without_square_root(r, parts, parts + 1, wanted, op);
    } else if (parts[0].zpoly->length + parts[1].zpoly->length < poly->zpoly->length) {
        result = sign_by_conjugates(r, poly, wanted, variable, op);
    } else {
        binomial_norm(r, parts + 2, parts, parts + 1, degree, op);
        result = compare(r, parts + 2, wanted);
    }
    polynomials_free(parts, 3, r->ring);
    return result;
}

/* `poly` is overwritten. */
static formula *without_last_operation(remover *r, fmpq_mpoly_t poly, relation wanted)
{
    slong variable = r->stack->first + r->stack->count - 1;
    while (variable >= r->stack->first && fmpq_mpoly_degree_si(poly, variable, r->ring->q) < 1)
        variable--;
    if (variable < r->stack->first)
        return formula_rational_atom(r->ring, poly, wanted);
    const operation *op = r->stack->items + (variable - r->stack->first);
    if (op->kind == OPERATION_INVERSE)
        return without_inverse(r, poly, wanted, variable, op->operands);
    if (op->kind == OPERATION_ROOT)
        return without_root(r, poly, wanted, variable, op);
    if (op->kind == OPERATION_SIGN)
        return without_sign(r, poly, wanted, variable, op->operands);
    return without_maximum(r, poly, wanted, variable, op);
}

static formula *compare(remover *r, const fmpq_mpoly_t poly, relation wanted)
{
    if (++r->conditions > LIMIT_SIGN_CONDITIONS)
        ATTEMPT(r, context_fail_at(
                       r->budget->context, r->budget->line, r->budget->column,
                       "this comparison splits into more than %d sign conditions, the limit; name some "
                       "of its parts, as in: exists r: r = sqrt(p) and ...",
                       LIMIT_SIGN_CONDITIONS));
    if (r->status != RQ_OK)
        return constant(r, false);
    relation possible = evident_signs(r, poly);
    if ((possible & wanted) == 0 || (possible & ~wanted) == 0)
        return constant(r, (possible & wanted) != 0);
    fmpq_mpoly_struct *copy = polynomials_new(1, r->ring);
    ATTEMPT(r, expansion_copy(copy, poly, r->budget));
    formula *result = without_last_operation(r, copy, wanted);
    polynomials_free(copy, 1, r->ring);
    return result;
}

static remover remover_begin(operation_stack *stack)
{
    remover r = {.stack = stack, .budget = stack->budget, .ring = stack->budget->ring};
    for (slong i = 0; i < stack->count; i++)
        stack->signs[stack->first + i] = (unsigned char)signs_of_operation(&r, stack->items + i);
    return r;
}

static rq_status remover_finish(formula **out, const remover *r, formula *result)
{
    if (r->status == RQ_OK)
        *out = result;
    else
        formula_release(result);
    return r->status;
}

rq_status operations_defined(formula **out, operation_stack *stack)
{
    remover r = remover_begin(stack);
    formula *defined = constant(&r, true);
    for (slong i = 0; i < stack->count; i++) {
        const operation *op = stack->items + i;
        bool partial = op->kind == OPERATION_INVERSE || (op->kind == OPERATION_ROOT && op->order == 2);
        if (partial && (stack->used >> i & 1))
            defined = and_compare(&r, defined, op->operands,
                                  op->kind == OPERATION_ROOT ? RELATION_GE : RELATION_NE);
    }
    return remover_finish(out, &r, defined);
}

static formula *atom_without_operations(void *data, const formula *atom)
{
    remover *r = data;
    fmpq_mpoly_struct *poly = polynomials_new(1, r->ring);
    fmpz_mpoly_set(poly->zpoly, atom->poly, r->ring->z);
    fmpq_one(poly->content);
    formula *image = compare(r, poly, atom->relation);
    polynomials_free(poly, 1, r->ring);
    return image;
}

rq_status operations_remove(formula **out, operation_stack *stack, const formula *f)
{
    remover r = remover_begin(stack);
    formula *image = formula_replace_atoms(f, atom_without_operations, &r);
    return remover_finish(out, &r, image);
}
