/* Roots, absolute values, minima and maxima of the parameters. A root becomes a helper. The others are
 * rational once one sign is known, and that sign becomes the helper: abs(p) is p * sign(p). A helper that is
 * not yet taken has zero for its `below`. */
#include "stability/read/reader.h"

static bool is_call(const expression *node, const char *name)
{
    return node->kind == EXPRESSION_CALL && !strcmp(node->name, name);
}

bool reader_is_piecewise(const expression *node)
{
    if (node->kind == EXPRESSION_POWER) {
        const expression *exponent = node->operands[1];
        exponent = exponent->kind == EXPRESSION_NEGATE ? exponent->operands[0] : exponent;
        return reader_angle_of(node) == NULL &&
               (exponent->kind != EXPRESSION_NUMBER || !fmpz_is_one(fmpq_denref(exponent->value)));
    }
    if (is_call(node, "min") || is_call(node, "max"))
        return true;
    return node->count == 1 &&
           (is_call(node, "sqrt") || is_call(node, "cbrt") || is_call(node, "abs") || is_call(node, "sign"));
}

/* A polynomial that has the sign of `f` wherever that is defined. */
static void sign_polynomial(fmpz_mpoly_t out, const fraction *f, const poly_ring *ring)
{
    fmpz_mpoly_t below;
    fmpz_mpoly_init(below, ring->z);
    fraction_split(out, below, f, ring);
    fmpz_mpoly_mul(out, out, below, ring->z);
    fmpz_mpoly_clear(below, ring->z);
}

void reader_require(system_reader *reader, const fraction *f, relation r)
{
    rq_system *system = reader->system;
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, system->ring->z);
    sign_polynomial(poly, f, system->ring);
    system->domain = formula_and(system->domain, formula_atom(system->ring, poly, r));
    fmpz_mpoly_clear(poly, system->ring->z);
}

/* Sets `out` to the helper that is equal to `wanted`, and takes a new one if there is none. */
static rq_status use_helper(fraction *out, const system_helper *wanted, system_reader *reader,
                            const expression *place)
{
    rq_system *system = reader->system;
    const fmpz_mpoly_ctx_struct *z = system->ring->z;
    for (slong i = 0; i < system->helper_count; i++) {
        system_helper *helper = system->helpers + i;
        if (helper->below->length == 0) {
            helper->index = wanted->index;
            fmpz_mpoly_set(helper->above, wanted->above, z);
            fmpz_mpoly_set(helper->below, wanted->below, z);
        }
        if (helper->index == wanted->index && fmpz_mpoly_equal(helper->above, wanted->above, z) &&
            fmpz_mpoly_equal(helper->below, wanted->below, z)) {
            helper->zero_matters |= wanted->zero_matters;
            fraction_set_power(out, system->parameters->count - system->helper_count + i, 1, reader);
            return RQ_OK;
        }
    }
    return expression_fail(
        reader->context, place,
        "a system may have at most %d different roots and absolute values; write parameters "
        "for some",
        SYSTEM_MOST_HELPERS);
}

static rq_status require_parameters(const fraction *f, const system_reader *reader, const expression *place)
{
    if (fraction_is_real_constant(f, reader))
        return RQ_OK;
    return expression_fail(
        reader->context, place,
        "roots, abs, min and max take real parameters only; for a factor that is a root of an "
        "equation, give that equation, as in G^2 + 2*I*a*sin(t)*G - 1 = 0");
}

/* Replaces `f` by its sign. */
static rq_status take_sign(fraction *f, bool zero_matters, system_reader *reader, const expression *place)
{
    const poly_ring *ring = reader->system->ring;
    rq_status status = require_parameters(f, reader, place);
    system_helper wanted = {.zero_matters = zero_matters};
    fmpz_mpoly_init(wanted.above, ring->z);
    fmpz_mpoly_init(wanted.below, ring->z);
    fmpz_mpoly_one(wanted.below, ring->z);
    sign_polynomial(wanted.above, f, ring);
    int sign = poly_normalize(wanted.above, ring);
    fraction_set_si(f, 1, 1, reader);
    if (status == RQ_OK && !fmpz_mpoly_is_fmpz(wanted.above, ring->z))
        status = use_helper(f, &wanted, reader, place);
    fmpq_mpoly_scalar_mul_si(f->above, f->above, sign, ring->q);
    fmpz_mpoly_clear(wanted.above, ring->z);
    fmpz_mpoly_clear(wanted.below, ring->z);
    return status;
}

static bool take_exact_root(fraction *f, slong index, const system_reader *reader)
{
    fmpq_t root;
    fmpq_t power;
    fmpq_init(root);
    fmpq_init(power);
    fmpz_root(fmpq_numref(root), fmpq_numref(f->above->content), index);
    fmpz_root(fmpq_denref(root), fmpq_denref(f->above->content), index);
    fmpq_pow_si(power, root, index);
    bool exact = fmpq_equal(power, f->above->content);
    if (exact)
        fmpq_mpoly_set_fmpq(f->above, root, reader->system->ring->q);
    fmpq_clear(root);
    fmpq_clear(power);
    return exact;
}

rq_status reader_take_root(fraction *f, slong index, system_reader *reader, const expression *place)
{
    const poly_ring *ring = reader->system->ring;
    bool number = fraction_is_number(f, reader);
    if (number && index % 2 == 0 && fmpq_sgn(f->above->content) < 0)
        return expression_fail(reader->context, place,
                               "this is the root of a negative number; write I for the imaginary unit");
    rq_status status = require_parameters(f, reader, place);
    if (status != RQ_OK || (number && take_exact_root(f, index, reader)))
        return status;
    if (index % 2 == 0)
        reader_require(reader, f, RELATION_GE);
    system_helper wanted = {.index = index};
    fmpz_mpoly_init(wanted.above, ring->z);
    fmpz_mpoly_init(wanted.below, ring->z);
    fraction_split(wanted.above, wanted.below, f, ring);
    status = use_helper(f, &wanted, reader, place);
    fmpz_mpoly_clear(wanted.above, ring->z);
    fmpz_mpoly_clear(wanted.below, ring->z);
    return status;
}

void reader_reduce_roots(fmpq_mpoly_t poly, const system_reader *reader)
{
    const rq_system *system = reader->system;
    const poly_ring *ring = system->ring;
    for (slong i = 0; i < system->helper_count; i++) {
        const system_helper *helper = system->helpers + i;
        slong variable = system->parameters->count - system->helper_count + i;
        if (helper->index == 0 || !fmpz_mpoly_is_fmpz(helper->above, ring->z) ||
            !fmpz_mpoly_is_fmpz(helper->below, ring->z) ||
            fmpq_mpoly_degree_si(poly, variable, ring->q) < helper->index)
            continue;
        fraction *work = fractions_new(2, reader);
        fmpq_mpoly_struct *minimal = work[1].above;
        fraction_set_power(work + 1, variable, helper->index, reader);
        fmpq_mpoly_scalar_mul_fmpz(minimal, minimal, helper->below->coeffs, ring->q);
        fmpq_mpoly_sub_fmpz(minimal, minimal, helper->above->coeffs, ring->q);
        fmpq_mpoly_divrem(work->above, work->below, poly, minimal, ring->q);
        fmpq_mpoly_swap(poly, work->below, ring->q);
        fractions_free(work, 2, reader);
    }
}

static rq_status take_absolute(fraction *f, system_reader *reader, const expression *place)
{
    fraction *sign = fractions_new(1, reader);
    fraction_set(sign, f, reader);
    rq_status status = take_sign(sign, false, reader, place);
    if (status == RQ_OK)
        status = fraction_multiply(f, sign, reader);
    fractions_free(sign, 1, reader);
    return status;
}

/* max(p, q) = p + (d + |d|) / 2 with d = q - p, and min takes the other sign. */
static rq_status take_extreme(fraction *out, system_reader *reader, const expression *node,
                              const expression *other)
{
    fraction *work = fractions_new(3, reader);
    fraction *difference = work;
    fraction *size = work + 1;
    fraction *weight = work + 2;
    fraction_set_si(weight, -1, 1, reader);
    rq_status status = reader_evaluate(difference, reader, other);
    if (status == RQ_OK)
        status = fraction_add_product(difference, out, weight, reader);
    fraction_set(size, difference, reader);
    if (status == RQ_OK)
        status = take_absolute(size, reader, node);
    if (is_call(node, "min"))
        fraction_negate(size, reader);
    fraction_set_si(weight, 1, 2, reader);
    for (int i = 0; i < 2 && status == RQ_OK; i++)
        status = fraction_add_product(out, work + i, weight, reader);
    fractions_free(work, 3, reader);
    return status;
}

rq_status reader_evaluate_piecewise(fraction *out, system_reader *reader, const expression *node)
{
    rq_status status = reader_evaluate(out, reader, node->operands[0]);
    for (slong i = 1; i < node->count && status == RQ_OK; i++)
        status = take_extreme(out, reader, node, node->operands[i]);
    if (status != RQ_OK || is_call(node, "min") || is_call(node, "max"))
        return status;
    if (is_call(node, "abs"))
        return take_absolute(out, reader, node);
    if (is_call(node, "sign"))
        return take_sign(out, true, reader, node);
    return reader_take_root(out, is_call(node, "sqrt") ? 2 : 3, reader, node);
}
